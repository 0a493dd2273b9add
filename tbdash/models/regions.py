"""Regions, and the migration between them."""

from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from tbdash.locale import _, number
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known

MOST_REGIONS = 50
LONGEST_NAME = 80
FASTEST = 1000
MIGRATION = "migration"


@dataclass(frozen=True)
class RegionalTerms:
    """The names of what differs between the regions of a country, for a model whose national fit can be divided."""

    detection: str
    common: tuple[tuple[str, ...], ...]
    """Like case finding, each group gets one factor for all regions, so that incidence and deaths add up."""
    fitted: dict[tuple[str, ...], float]
    """Each group of parameters gets one factor, so that a region has its share of the notifications.

    The number is the standard deviation of that factor's logarithm, before the data.
    """
    hiv: tuple[str, str]
    """The input with its prevalence, and the parameter that multiplies it."""
    ages: tuple[str, str]
    """The inputs with the numbers of children and of adults."""
    survey: str
    """The output that a prevalence survey measures."""
    today: dict[str, str]
    """By service: the parameter that holds the coverage which the fitted values already include."""


class Regions(Value):
    names: tuple[str, ...]
    migration: tuple[tuple[float, ...], ...] = ()
    """The yearly rate to the region of each row from that of each column. Empty: nobody moves."""

    @property
    def routes(self) -> dict[str, tuple[int, int]]:
        """The row and column of each route, by its name: `North>West`."""
        places = list(enumerate(self.names))
        return {f"{source}>{target}": (i, j) for j, source in places for i, target in places if i != j}

    @property
    def linked(self) -> bool:
        return any(map(any, self.migration))

    def rate(self, row: int, column: int) -> float:
        return self.migration[row][column] if self.migration else 0.0

    def with_rates(self, rates: dict[str, float]) -> Self:
        size, routes = range(len(self.names)), self.routes
        matrix = [[self.rate(row, column) for column in size] for row in size]
        for route, rate in rates.items():
            if route not in routes:
                for name in route.split(">"):
                    require_known(name, self.names, _("Region"))
                raise InputError(_("Name a route by two different regions, as in migration[North>West]."))
            row, column = routes[route]
            matrix[row][column] = rate
        return self.checked({"names": self.names, "migration": matrix})

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.names)
        if not 1 <= size <= MOST_REGIONS:
            raise InputError(_("A study can have 1 to {most} regions, not {size}.", most=MOST_REGIONS, size=size))
        for name in self.names:
            if self.names.count(name) > 1 or not 0 < len(name.strip()) <= LONGEST_NAME:
                message = _("Each region needs a name of its own, of 1 to {most} letters, not “{name}”.")
                raise InputError(message.format(most=LONGEST_NAME, name=name[:LONGEST_NAME]))
        if self.migration and {len(self.migration), *map(len, self.migration)} != {size}:
            message = _("The migration matrix needs {size} rows of {size} rates: a row and a column for each region.")
            raise InputError(message.format(size=size))
        for row, rates in enumerate(self.migration):
            for column, rate in enumerate(rates):
                self._check_rate(row, column, rate)
        return self

    def _check_rate(self, row: int, column: int, rate: float) -> None:
        if row == column and rate:
            message = _("Migration from {source} to itself must be 0, not {value}.")
        elif not 0 <= rate <= FASTEST:
            message = _("Migration from {source} to {target} must be 0 or more (at most {most} a year), not {value}.")
        else:
            return
        names = {"source": self.names[column], "target": self.names[row]}
        raise InputError(message.format(value=number(rate, 6), most=number(FASTEST), **names))
