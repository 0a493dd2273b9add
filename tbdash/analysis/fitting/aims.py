"""A recipe's aims as residuals of the fit."""

from collections.abc import Mapping, Sequence

import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.project.aims import Aim, last_year_of
from tbdash.project.data import Data
from tbdash.tables.series import Series


class AimResiduals:
    """The residuals are (weights · log(sums · x) − values) / deviations.

    x holds the model's value for each datum, and then for each of the further `totals`.
    """

    def __init__(self, aims: Sequence[Aim], data: Data, rows: Mapping[str, slice]) -> None:
        size, series = sum(len(each.time) for each in data.series), {each.name: each for each in data.series}
        terms = list(dict.fromkeys((output, year) for aim in aims for output, year, _weight in aim.terms))
        held = [aim.series for aim in aims if aim.series]
        self.totals = [Series(name=output, per_year=1, time=(year,), value=(1,)) for output, year in terms]
        self._sums = np.eye(len(terms) + len(held), size + len(terms), size)
        for row, name in enumerate(held, len(terms)):
            self._sums[row, rows[name].stop - len(last_year_of(series[name]).time) : rows[name].stop] = 1
        self._weights = np.zeros((len(aims), len(self._sums)))
        for row, aim in enumerate(aims):
            for output, year, weight in aim.terms:
                self._weights[row, terms.index((output, year))] += weight
            if aim.series:
                self._weights[row, len(terms) + held.index(aim.series)] = 1
        self._values = np.array([aim.value for aim in aims])
        self._deviations = np.array([aim.deviation for aim in aims])
        self._follows_data = np.array([bool(aim.series and series[aim.series].low) for aim in aims], dtype=bool)

    def __len__(self) -> int:
        return len(self._values)

    def residuals(self, x: Array) -> Array:
        """`x` is one vector, or a row for each of many."""
        return (np.log(self._added(x)) @ self._weights.T - self._values) / self._deviations

    def jacobian(self, x: Array, slopes: Array) -> Array:
        return self._weights @ (self._sums @ slopes / self._added(x)[:, None]) / self._deviations[:, None]

    def shifts(self, observed: Array, errors: Array, chance: Array) -> Array:
        """Return one draw of the aims' errors, in deviations. An aim that holds an estimate moves with its `errors`.

        Otherwise a tight hold would make WHO's incidence look much surer than it is.
        """
        sums = self._weights @ self._sums[:, : len(observed)]
        with_data = sums @ errors / (sums @ observed + 1) / self._deviations
        return np.where(self._follows_data, with_data, chance)

    def _added(self, x: Array) -> Array:
        return np.abs(x @ self._sums.T) + 1e-9
