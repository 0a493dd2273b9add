"""Seasons: a Fourier series through a study's cases, by which some parameters are multiplied."""

from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value

MOST_HARMONICS = 30


class Seasons(Value):
    parameters: tuple[str, ...]
    time: tuple[float, ...]
    """The middle of each period. The series counts its time from the first."""
    cases: tuple[float, ...]
    period: int = Field(ge=1, le=100)
    """In years. Harmonics that are not yearly are trend and noise, and end with the data."""
    harmonics: int

    @property
    def coefficients(self) -> Array:
        """The constant, the cosines, then the sines."""
        return _fitted(self)

    @property
    def yearly(self) -> Array:
        """1 for each cosine and sine that repeats every year, and 0 for the others."""
        return np.tile(np.arange(1, self.harmonics + 1) % self.period == 0, 2).astype(float)

    @property
    def error(self) -> float:
        """The root mean square of the series' relative errors."""
        return float(np.sqrt(np.mean((self.curve(np.array(self.time)) / np.maximum(self.cases, 1e-9) - 1) ** 2)))

    @property
    def swing(self) -> float:
        """How far the season takes the cases from their mean, as a share."""
        return float(np.abs(self.pattern(np.arange(0, 1, 1e-3))).max())

    def pattern(self, time: Array) -> Array:
        """The season, as a share above the mean."""
        return self.curve(time, self.yearly) / self.coefficients[0] - 1

    def curve(self, time: Array, kept: Array | float = 1) -> Array:
        """The series in cases, with the `kept` harmonics."""
        return self.basis(time) @ (self.coefficients * np.append(1, kept * np.ones(2 * self.harmonics)))

    def basis(self, time: Array) -> Array:
        angles = np.outer(time - self.time[0], np.arange(1, self.harmonics + 1)) * 2 * np.pi / self.period
        return np.column_stack([np.ones_like(time), np.cos(angles), np.sin(angles)])

    def inputs(self, middles: Array) -> Array:
        """For each interval: the origin, the first frequency, and the harmonics as shares of the constant."""
        kept = np.where(middles[:, None] < np.ceil(self.time[-1]), 1, self.yearly)
        clock = np.tile([self.time[0], 2 * np.pi / self.period], (len(middles), 1))
        return np.hstack([clock, kept * self.coefficients[1:] / self.coefficients[0]])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= self.harmonics <= MOST_HARMONICS:
            message = _("The number of harmonics must lie between 1 and {most}, not {value}.")
            raise InputError(message.format(most=MOST_HARMONICS, value=self.harmonics))
        phases = len(np.unique(np.rint(np.multiply(self.time, 24)) % (24 * self.period)))
        if len(self.time) != len(self.cases) or phases <= 2 * self.harmonics:
            message = _(
                "{harmonics} [harmonic needs|harmonics need] at least {needed} points in a period, and the data "
                "have {points}. Use at most {most}, or add data."
            )
            counts = {"needed": 2 * self.harmonics + 1, "points": phases, "most": max(phases - 1, 0) // 2}
            raise InputError(message.format(harmonics=self.harmonics, **counts))
        cycle = np.linspace(0, self.period, 40 * self.harmonics)
        if not min(self.curve(cycle).min(), self.curve(cycle, self.yearly).min()) > 0:
            raise InputError(_("With this many harmonics the seasonal curve falls below zero. Use fewer."))
        return self


@lru_cache(maxsize=16)
def _fitted(seasons: Seasons) -> Array:
    return np.linalg.lstsq(seasons.basis(np.array(seasons.time)), np.array(seasons.cases))[0]
