"""What changes slowly: the inputs, a population that follows its data, and parameters that drift.

Each is a curve a + b t in every half year. The equations take a and b as inputs.
"""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from tbdash.locale import _, percent
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value

PIECES_A_YEAR = 2
RECENT_YEARS = 5
LONGEST_WALK = 30  # years
FASTEST_GROWTH = 0.05  # a year, up or down, that a projection keeps


class Pieces:
    """The half year in which each interval lies."""

    def __init__(self, middles: Array) -> None:
        self.begin = np.floor(middles * PIECES_A_YEAR) / PIECES_A_YEAR
        self.ends = np.array([self.begin, self.begin + 1 / PIECES_A_YEAR])

    def straight(self, at_ends: Array) -> Array:
        """The columns a and b of a curve with these values at the `ends`."""
        first, last = at_ends[..., 0, :], at_ends[..., 1, :]
        slope = (last - first) * PIECES_A_YEAR
        return np.stack([first - slope * self.begin, slope], axis=-1)


class Curve(Value):
    """An input's course. It runs straight between its values, and stays level before and after them."""

    time: tuple[float, ...] = Field(min_length=1)
    value: tuple[float, ...]

    def at(self, time: Array) -> Array:
        return np.interp(time, self.time, self.value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.time) != len(self.value) or any(before >= after for before, after in pairwise(self.time)):
            raise InputError(_("An input needs one value at each time, in order."))
        return self


class Population(Value):
    time: tuple[float, ...] = Field(min_length=1)
    people: tuple[float, ...]

    @property
    def growth(self) -> float:
        """The yearly rate with which it goes on after its data: the median of the last years, which ignores a shock.

        Whole years are compared, since a year's figure is often repeated for each quarter, or a census's for years.
        """
        years = min(self.time[-1] - self.time[0], RECENT_YEARS)
        ends = np.linspace(self.time[-1] - years, self.time[-1], max(round(years), 1) + 1)
        rates = np.diff(np.interp(ends, self.time, np.log(self.people))) / np.diff(ends) if years else np.zeros(1)
        return float(np.clip(np.median(rates) or rates.mean(), -FASTEST_GROWTH, FASTEST_GROWTH))

    def at(self, time: Array) -> Array:
        logs = np.log(self.people)
        first = (logs[1] - logs[0]) / (self.time[1] - self.time[0]) if len(logs) > 1 else 0
        before, after = np.minimum(time - self.time[0], 0), np.maximum(time - self.time[-1], 0)
        return np.exp(
            np.interp(time, self.time, logs)
            + np.clip(first, -FASTEST_GROWTH, FASTEST_GROWTH) * before
            + self.growth * after
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        in_order = all(before < after for before, after in pairwise(self.time))
        if not (in_order and len(self.time) == len(self.people) and min(self.people) >= 1):
            raise InputError(_("The population needs at least one person at each time, in order."))
        return self


class Drift(Value):
    """A trend multiplies some parameters by a factor that runs straight between its values at the knots.

    The factor is 1 at the last knot, so the parameters' own values are today's.
    """

    knots: tuple[int, ...] = Field(min_length=2, max_length=60)
    carried: dict[str, float]
    """The share of each trend's recent rate of change that goes on after the last knot."""
    damping: float
    """The share of that rate which is left after each further year."""
    added: dict[str, float] = Field(default_factory=dict)
    """To a trend's yearly rate after the last knot, so that the baseline meets its recipe's outlook."""

    def rate(self, trend: str, factors: list[Any]) -> Any:
        """With which a trend sets out from the last knot, given its factors at the others: numbers, or arrays."""
        recent = max(len(self.knots) - 3, 0)
        slope = -np.log(factors[recent]) / (self.knots[-1] - self.knots[recent])
        return self.carried.get(trend, 0) * slope + self.added.get(trend, 0)

    def weights(self, pieces: Pieces) -> list[Array]:
        """Of the factor at each knot but the last."""
        return [pieces.straight(np.interp(pieces.ends, self.knots, unit)) for unit in np.eye(len(self.knots))[:-1]]

    def remainder(self, pieces: Pieces, rate: Array | float, surprise: Array | float = 0) -> Array:
        """The last knot's part of the factor, and all of it from there on."""
        return pieces.straight(
            np.interp(pieces.ends, self.knots[-2:], [0, 1]) * self.onward(pieces.ends, rate, surprise)
        )

    def onward(self, time: Array, rate: Array | float, surprise: Array | float = 0) -> Array:
        """A surprise grows as a random walk does, with the root of the years."""
        years = np.maximum(time - self.knots[-1], 0)
        walked = np.sqrt(np.minimum(years, LONGEST_WALK))
        return np.exp(rate * (self.damping**years - 1) / np.log(self.damping) + surprise * walked)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not all(before < after for before, after in pairwise(self.knots)):
            raise InputError(_("The years at which the trends have values must be in order."))
        if not 0.01 <= self.damping <= 0.99:
            message = _("The share of a trend that is left after a year must lie between 1% and 99%, not {value}.")
            raise InputError(message.format(value=percent(self.damping, 6)))
        for share in self.carried.values():
            if not 0 <= share <= 1:
                message = _("The share of a trend that goes on must lie between 0% and 100%, not {value}.")
                raise InputError(message.format(value=percent(share, 6)))
        return self
