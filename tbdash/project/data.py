"""A project's data, and which of them a fit uses."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from tbdash.locale import _, number
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known
from tbdash.tables.frames import Frame, frame
from tbdash.tables.series import LARGEST_DATUM, Series, period_name, period_names

Z_95 = 1.96
RECENCY, RECENT_YEARS = 0.5, 1.5  # the last year's deviation is cut to this share, and the cut fades over those years
WEIGHING = ("noise", "independent_years", "in_logarithms", "held")  # the fields that say how a fit weighs the data


class Outcome(Value):
    """Of the people who began treatment in a year."""

    year: int
    cured: float = Field(ge=0)
    died: float = Field(ge=0)
    lost: float = Field(ge=0)


class Release(Value):
    """A publisher's data that a project holds, described as its credit needs."""

    year: int | None = None
    """The last year that they cover."""
    accessed: date | None = None
    country: str = Field(default="", max_length=2)
    """The two-letter code of the country that provided them."""
    complete: bool = True
    """If not, an earlier tbdash stored them, and left out columns that are now read."""


class Data(Value):
    series: tuple[Series, ...] = ()
    read_at_start: dict[str, str] = Field(default_factory=dict)
    """Series to compare with this compartment or stock at the start of each period, as some papers do."""
    noise: dict[str, float] = Field(default_factory=dict)
    """The least relative standard deviation of each output's values. Empty: unknown, and the same for all."""
    first: int | None = None
    last: int | None = None
    """The calendar years to use; by default all, or those that a calibration chooses."""
    left_out: tuple[str, ...] = ()
    """Years, such as `2020`, and single values, such as `notifications 2020-Q2`."""
    sources: dict[str, str] = Field(default_factory=dict)
    """The file of each series that is not the study's own."""
    edited: tuple[str, ...] = ()
    """The single values that were changed by hand."""
    outcomes: tuple[Outcome, ...] = ()
    hiv_share: float | None = Field(default=None, ge=0, le=1)
    """Of the latest year's TB deaths."""
    figures: dict[str, float] = Field(default_factory=dict)
    """Single figures that the place has reported, such as the coverage of a service."""
    figure_years: dict[str, int] = Field(default_factory=dict)
    """The year that each of them describes, where that is known."""
    own_figures: dict[str, float] = Field(default_factory=dict)
    """The user's, which take their place."""
    matched: dict[str, float] = Field(default_factory=dict)
    """The coverage at which the calibrated model gives the reported counts. It refines the `figures`."""
    releases: dict[Literal["who", "worldbank"], Release] = Field(default_factory=dict)
    withdrawn: tuple[str, ...] = ()
    """The series that WHO has withdrawn, and that come from an earlier release."""
    independent_years: int | None = Field(default=None, ge=1)
    """The years of a series share their error, so it counts as at most this many. Notified cases count in full."""
    in_logarithms: bool = False
    """Misses are ratios, so that a value far below the rest of its series weighs no more than one as far above."""
    held: dict[str, float] = Field(default_factory=dict)
    """The relative standard deviation within which a calibration holds each of these series' last year."""

    @property
    def regions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(region for each in self.series if (region := split(each.name)[1])))

    def find(self, name: str) -> Series | None:
        """Up to the last year, and without what is left out. A year left out keeps its population."""
        series = next((each for each in self.series if each.name == name), None)
        if series is None or not (self.left_out or self.last):
            return series
        return series.only([self.uses(series, time) for time in series.time])

    def uses(self, series: Series, time: float) -> bool:
        year = str(int(time)) if split(series.name)[0] != "population" else ""
        single = f"{series.name} {period_name(time, series.per_year)}"
        return int(time) <= (self.last or np.inf) and year not in self.left_out and single not in self.left_out

    def in_use(self, start: int, inputs: Collection[str] = ()) -> "Data":
        """Return the values to fit, for an epidemic that begins at `start` and takes these series as inputs."""
        found = (self.find(each.name) for each in self.series if split(each.name)[0] not in inputs)
        used = [each.within(max(start, self.first or 0), np.inf) for each in found if each]
        # A calibration's years end with its notifications.
        others = [each for each in used if each and split(each.name)[0] != "population"]
        cases = [each for each in others if self.noise and split(each.name)[0] == "notifications"]
        ends = [np.ceil(each.end) for each in cases or others]
        series = tuple(filter(None, (each.within(0, max(ends, default=np.inf)) for each in used if each)))
        settings = {name: getattr(self, name) for name in ("read_at_start", *WEIGHING)}
        return Data().model_copy(update={"series": series, **settings})

    def require_values(self, keys: Iterable[str]) -> None:
        """Each is a year, or a series and a period that it has."""
        known = [f"{each.name} {period_name(time, each.per_year)}" for each in self.series for time in each.time]
        for key in sorted(set(keys) - set(known)):
            if not key.isdecimal():
                message = _("The data have no value “{key}”. Give a year, or one value in the form “{example}”.")
                raise InputError(message.format(key=key[:60], example=known[0] if known else "notifications 2020"))

    def with_datum(self, key: str, value: float | None) -> Self:
        """The key is a series and a period: `notifications 2020`. None removes the value, or a series of only one."""
        name, _space, period = key.rpartition(" ")
        series = {each.name: each for each in self.series}
        require_known(name, series, _("Series"))
        if value is not None and not 0 <= value < LARGEST_DATUM:
            message = (
                _("{field} must be 0 or more, not {value}.")
                if value < 0
                else _("{field} must be below {largest}, not {value}.")
            )
            field = _("The value [{name}]", name=key)
            raise InputError(message.format(field=field, value=number(value, 6), largest=number(LARGEST_DATUM)))
        if value is None and period_names(series[name].time, series[name].per_year) == [period]:
            return self._without(name)
        series[name] = series[name].with_value(period, value)
        return self.checked(
            dict(self) | {"series": tuple(series.values()), "edited": dict.fromkeys([*self.edited, key]).keys()}
        )

    def _without(self, name: str) -> Self:
        rest: dict[str, Any] = {"series": tuple(each for each in self.series if each.name != name)}
        rest["sources"] = {other: file for other, file in self.sources.items() if other != name}
        for field in ("edited", "left_out"):
            rest[field] = tuple(key for key in getattr(self, field) if key.rpartition(" ")[0] != name)
        return self.model_copy(update=rest)

    def deviation(self, series: Series) -> Array:
        """How far each value may be off: by its noise and by chance, or by the nearer end of its interval."""
        values = np.array(series.value)
        if not self.noise:
            return np.maximum(values, 1)
        deviation = np.hypot(
            self.noise.get(split(series.name)[0], max(self.noise.values())) * values, np.sqrt(values + 1)
        )
        if series.low:
            low, high = (np.array(ends, dtype=float) for ends in (series.low, series.high))
            deviation = np.fmax(deviation, np.minimum(values - low, high - values) / Z_95)
        return deviation

    def emphasis(self, series: Series) -> Array:
        """The last notifications count for more, since projections set out from them. One quarter is too noisy."""
        if self.independent_years and split(series.name)[0] != "notifications":
            return np.full(len(series.time), min(np.sqrt(self.independent_years / len(series.time)), 1))
        if not self.noise or series.per_year > 1 or split(series.name)[0] != "notifications":
            return np.ones(len(series.time))
        ago = np.floor(series.time[-1] - np.array(series.time))
        return 1 / (1 - (1 - RECENCY) * np.exp(-ago / RECENT_YEARS))

    def to_frame(self) -> Frame:
        """Return all series as the tidy table, which `with_data` and `new_study` read."""
        blocks = (
            {"series": each.name, "period": period_names(each.time, each.per_year), "value": each.value}
            | ({"low": each.low, "high": each.high} if each.low else {})
            for each in sorted(self.series, key=lambda each: split(each.name))
        )
        return frame("series region period value low high", blocks)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({each.name for each in self.series}) < len(self.series):
            raise InputError(_("Each series may be given only once."))
        if self.first is not None and self.last is not None and self.last < self.first:
            message = _("The last year to fit ({last}) must not come before the first ({first}).")
            raise InputError(message.format(first=self.first, last=self.last))
        for name, noise in [*self.noise.items(), *self.held.items()]:
            if not 1e-4 <= noise <= 10:
                message = _("The noise [{name}] must lie between 0.01% and 1000%, not {value}%.")
                raise InputError(message.format(name=name, value=number(100 * noise, 6)))
        return self
