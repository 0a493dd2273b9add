"""A series of observations, and the tidy table that holds several."""

import csv
import re
from collections.abc import Iterable
from itertools import compress, groupby, pairwise
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from tbdash.locale import _
from tbdash.models.names import in_region
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value

LARGEST_DATUM = 1e11

Row = tuple[float, float, float | None, float | None]  # time, value, low and high


class Series(Value):
    name: str
    """An output's name, with its region if it has one."""
    per_year: Literal[1, 4, 12]
    time: tuple[float, ...]
    """The start of each period."""
    value: tuple[float, ...]
    low: tuple[float | None, ...] = ()
    high: tuple[float | None, ...] = ()
    """The ends of each value's 95% interval. Both are empty if no value has one."""

    @property
    def end(self) -> float:
        return self.time[-1] + 1 / self.per_year

    @property
    def middles(self) -> tuple[float, ...]:
        return tuple(start + 0.5 / self.per_year for start in self.time)

    def interval(self) -> list[Array]:
        """The low and high ends, or nothing. An end that is unknown is the value itself."""
        ends = [np.array(each, dtype=float) for each in (self.low, self.high) if each]
        return [np.where(np.isnan(each), self.value, each) for each in ends]

    def row_of(self, time: float) -> int | None:
        return next((row for row, each in enumerate(self.time) if abs(each - time) < 1e-6), None)

    def missing_from(self, other: "Series") -> list[float]:
        """The starts of its periods in which the other has no value."""
        covered = {round(time * 12) + month for time in other.time for month in range(12 // other.per_year)}
        return [time for time in self.time if round(time * 12) not in covered]

    def filled_from(self, other: "Series") -> Self:
        """With the other's values in the periods that it lacks. Both have periods of the same length."""
        rows = {round(row[0] * 12): row for each in (other, self) for row in each.rows()}
        return self._with_rows(list(rows.values()))

    def with_value(self, period: str, value: float | None) -> Self:
        """None removes it. Its interval stays only if it still holds the value."""
        if not re.fullmatch(r"\d{4}(-Q[1-4]|-0[1-9]|-1[012])?", period) or _period(period)[1] != self.per_year:
            example = period_name(self.time[0], self.per_year)
            raise InputError(
                _("“{period}” is not a period of this series, such as {example}.", period=period, example=example)
            )
        rows, time = self.rows(), _period(period)[0]
        row = self.row_of(time)
        low, high = (None, None) if row is None else rows.pop(row)[2:]
        if value is not None:
            rows.append((time, value, low, high) if (low or 0) <= value <= (high or 0) else (time, value, None, None))
        return self._with_rows(rows)

    def rows(self) -> list[Row]:
        unknown = (None,) * len(self.time)
        return list(zip(self.time, self.value, self.low or unknown, self.high or unknown, strict=True))

    def _with_rows(self, rows: list[Row]) -> Self:
        columns = dict(zip(("time", "value", "low", "high"), zip(*sorted(rows), strict=True), strict=False))
        return self.checked(
            dict(self) | {"time": ()} | columns | ({} if any(columns.get("high", ())) else {"low": (), "high": ()})
        )

    def only(self, kept: list[bool]) -> Self | None:
        columns = {name: tuple(compress(getattr(self, name), kept)) for name in ("time", "value", "low", "high")}
        return self if all(kept) else self.model_copy(update=columns) if any(kept) else None

    def within(self, start: float, end: float) -> Self | None:
        is_inside = start <= self.time[0] and self.time[-1] < end  # as it usually is on a slider's path
        return self if is_inside else self.only([start <= time < end for time in self.time])

    @model_validator(mode="after")
    def _check(self) -> Self:
        in_order = all(before < after for before, after in pairwise(self.time))
        sizes = {len(self.time), len(self.value), *([len(self.low), len(self.high)] if self.low or self.high else [])}
        on_periods = all(abs(time * self.per_year - round(time * self.per_year)) < 1e-6 for time in self.time)
        in_range = self.value and 0 <= min(self.value) <= max(self.value) < LARGEST_DATUM
        if not (self.time and in_order and on_periods and len(sizes) == 1 and in_range):
            raise InputError(
                _("The series {name} needs one value of 0 or more for each period, in order.", name=self.name)
            )
        return self


def read_tidy(path: Path) -> tuple[Series, ...]:
    """One of the shipped tables, whose rows are sorted by series, region and period."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    series = []
    for name, group in groupby(rows, lambda row: in_region(row["series"], row["region"])):
        cells = ((_period(row["period"]), row["value"], row["low"] or None, row["high"] or None) for row in group)
        periods, values, low, high = zip(*cells, strict=True)
        fields = {"name": name, "per_year": periods[0][1], "time": [start for start, _ in periods], "value": values}
        series.append(Series.checked(fields | ({"low": low, "high": high} if any(low) else {})))
    return tuple(series)


def period_name(start: float, per_year: int) -> str:
    year, part = divmod(round(start * per_year), per_year)
    return {1: f"{year}", 4: f"{year}-Q{part + 1}", 12: f"{year}-{part + 1:02}"}[per_year]


def period_names(starts: Iterable[float], per_year: int) -> list[str]:
    return [period_name(start, per_year) for start in starts]


def period_label(start: float, per_year: int) -> str:
    """Name the period that starts at this time, as the reader would write it."""
    year, quarterly, quarter = (name := period_name(start, per_year)).partition("-Q")
    return _("{year}-Q{quarter}", year=year, quarter=quarter) if quarterly else name


def _period(text: str) -> tuple[float, int]:
    """The start of `2023`, `2023-Q1` or `2023-03`, and how many such periods make a year."""
    year, _, part = text.partition("-")
    per_year = 4 if part.startswith("Q") else 12 if part else 1
    return int(year) + (int(part.removeprefix("Q") or 1) - 1) / per_year, per_year
