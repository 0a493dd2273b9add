"""A series of observations, and the tidy table that holds several."""

import csv
from itertools import groupby, pairwise
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from tbdash.locale import _
from tbdash.models.names import in_region
from tbdash.service.errors import InputError
from tbdash.service.values import Value


class Series(Value):
    name: str
    """An output's name, with its region if it has one."""
    per_year: Literal[1, 4, 12]
    time: tuple[float, ...]
    """The start of each period."""
    value: tuple[float, ...]

    @property
    def end(self) -> float:
        return self.time[-1] + 1 / self.per_year

    @property
    def middles(self) -> tuple[float, ...]:
        return tuple(start + 0.5 / self.per_year for start in self.time)

    @model_validator(mode="after")
    def _check(self) -> Self:
        in_order = all(before < after for before, after in pairwise(self.time))
        if not (self.time and in_order and len(self.time) == len(self.value) and min(self.value) > 0):
            raise InputError(_("The series {name} needs one positive value for each period, in order.", name=self.name))
        return self


def read_tidy(path: Path) -> tuple[Series, ...]:
    """One of the shipped tables, whose rows are sorted by series, region and period."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    series = []
    for name, group in groupby(rows, lambda row: in_region(row["series"], row["region"])):
        periods, values = zip(*((_period(row["period"]), row["value"]) for row in group), strict=True)
        fields = {"name": name, "per_year": periods[0][1], "time": [start for start, _ in periods], "value": values}
        series.append(Series.checked(fields))
    return tuple(series)


def period_name(start: float, per_year: int) -> str:
    year, part = divmod(round(start * per_year), per_year)
    return {1: f"{year}", 4: f"{year}-Q{part + 1}", 12: f"{year}-{part + 1:02}"}[per_year]


def _period(text: str) -> tuple[float, int]:
    """The start of `2023`, `2023-Q1` or `2023-03`, and how many such periods make a year."""
    year, _, part = text.partition("-")
    per_year = 4 if part.startswith("Q") else 12 if part else 1
    return int(year) + (int(part.removeprefix("Q") or 1) - 1) / per_year, per_year
