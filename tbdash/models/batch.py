"""Many versions of one epidemic, run together. Their results are read by name, with a last axis for the versions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import breaks, inputs, started
from tbdash.models.forcing.trends import Pieces
from tbdash.models.run import Run
from tbdash.numerics.arrays import Array

RTOL = 1e-5  # a band's ends are in doubt by a hundredth, from the draws' chance alone


@dataclass(frozen=True)
class Batch:
    epidemic: Epidemic
    p: Array
    """By version and value."""
    rates: Array
    surprises: Array
    """By version and trend."""

    @classmethod
    def of(cls, epidemic: Epidemic, values: Mapping[str, Array], surprises: Mapping[str, Array]) -> Self:
        size, layout = len(next(iter(values.values()))), epidemic.equations.values
        p = np.tile(epidemic.vector(), (size, 1))
        for name, column in values.items():
            p[:, layout[name]] = column[:, None]
        rates = epidemic.trend_rates(lambda name: p[:, layout[name][0]])
        columns = ([each.get(name, np.zeros(size)) for name in rates] for each in (rates, surprises))
        return cls(epidemic, started(epidemic, p), *(np.reshape(each, (len(rates), size)).T for each in columns))

    def inputs(self, time: Array) -> Array:
        """Return the inputs, of shape (versions, intervals, inputs). The last ones carry each version's own trends."""
        every = np.tile(inputs(self.epidemic, time), (len(self.p), 1, 1))
        if drift := self.epidemic.drift:
            pieces = Pieces((time[:-1] + time[1:]) / 2)
            curves = drift.remainder(pieces, self.rates[..., None, None], self.surprises[..., None, None])
            own = curves.swapaxes(1, 2).reshape(len(self.p), len(time) - 1, -1)
            every[:, :, -own.shape[2] :] = own
        return every

    def with_values(self, values: Mapping[str, Array]) -> Self:
        p = self.p.copy()
        for name, column in values.items():
            p[:, self.epidemic.equations.values[name]] = column[:, None]
        return replace(self, p=p)

    def only(self, rows: NDArray[np.intp]) -> Self:
        return replace(self, p=self.p[rows], rates=self.rates[rows], surprises=self.surprises[rows])

    def run(self, time: Array, effort: Array | None = None, v: Array | None = None) -> Run:
        """The times include all `breaks`. A version that cannot be solved gives not a number."""
        equations = self.epidemic.equations
        effort = equations.controlled.no_effort(time) if effort is None else effort
        v = self.inputs(time) if v is None else v
        w = np.concatenate([np.broadcast_to(effort, (len(v), *effort.shape[-2:])), v], axis=2)
        return Run(equations, time, equations.controlled.system.solve_many(time, self.p, w, RTOL))

    def at(self, year: int) -> Self:
        """With the states that the versions reach in that year as their initial ones."""
        start, p, core = self.epidemic.start, self.p.copy(), self.epidemic.equations.controlled.core
        if year > start:
            time = np.union1d([start, year], breaks(self.epidemic, start, year))
            p[:, :core] = np.maximum(self.run(time).trajectory.y[-1, :core].T, 0)
        return replace(self, p=p)
