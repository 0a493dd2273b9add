"""Running an epidemic, and reading the result by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.models.forcing.inputs import breaks, inputs, started
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.numerics.ode.system import STEPPER_RTOL, Trajectory
from tbdash.runtime.memo import memoised


@dataclass(frozen=True)
class Run:
    equations: Equations
    time: Array
    trajectory: Trajectory

    def level(self, name: str) -> Array:
        """A compartment or a stock in people, or a flow in people a year, at each time."""
        source = self.trajectory.slope if split(name)[0] in self.equations.model.outputs else self.trajectory.y
        # A compartment that has emptied can end a rounding error below zero.
        return np.maximum(source[:, self.equations.states[name]].sum(axis=1), 0)

    def total(self, output: str) -> float:
        """The integral of an output over the whole run."""
        return float(self.totals(output))

    def totals(self, output: str) -> Array:
        """The same, for each version in a batch's run."""
        return self.trajectory.y[-1, self.equations.states[output]].sum(axis=0)

    def yearly(self, output: str) -> Array:
        """Its integral over each calendar year."""
        return np.diff(self.trajectory.y[self.time % 1 == 0][:, self.equations.states[output]].sum(axis=1), axis=0)

    def compartments(self) -> dict[str, Array]:
        return self._levels(list(self.equations.model.compartments))

    def outputs(self) -> dict[str, Array]:
        return self._levels(self.equations.model.outputs)

    def _levels(self, names: list[str]) -> dict[str, Array]:
        by_region = [name for name in self.equations.states.names if split(name)[0] in names]
        return {name: self.level(name) for name in dict.fromkeys(names + by_region)}


def run(epidemic: Epidemic, time: Array, p: Array | None = None, effort: Array | None = None) -> Run:
    """Run from the study's start, or from the values `p` of `values_at`, with the controlled system's `effort`."""
    equations, grid = epidemic.equations, np.union1d(time, breaks(epidemic, time[0], time[-1]))
    effort = equations.controlled.no_effort(time) if effort is None else effort
    w = np.hstack([effort[np.searchsorted(time, grid[:-1], side="right") - 1], inputs(epidemic, grid)])
    p = started(epidemic, epidemic.vector()) if p is None else p
    path = equations.controlled.system.solve(grid, p, w, rtol=epidemic.declaration.tolerance or STEPPER_RTOL)
    return Run(equations, time, path.at(np.searchsorted(grid, time)))


def kept_for_each_epidemic(function: Callable[..., Array]) -> Callable[..., Array]:
    """Memoise an array, and hand out copies. The equations are in the key, since a program can declare a model anew."""
    kept = memoised(16)(lambda _equations, *arguments: function(*arguments))
    return wraps(function)(lambda epidemic, *arguments: kept(epidemic.equations, epidemic, *arguments).copy())


@kept_for_each_epidemic
def values_at(epidemic: Epidemic, year: int) -> Array:
    """The epidemic's vector of values, with the state that it reaches in `year` as the initial one."""
    p, core = started(epidemic, epidemic.vector()), epidemic.equations.controlled.core
    if year > epidemic.start:
        p[:core] = np.maximum(run(epidemic, instants(epidemic.start, year)).trajectory.y[-1, :core], 0)
    return p


@kept_for_each_epidemic
def totals_of(epidemic: Epidemic, year: int, years: int = 1) -> Array:
    """Return the baseline's total of each output from that year on, as an array of shape (outputs, years)."""
    course = run(epidemic, instants(year, year + years), values_at(epidemic, year))
    return np.array([course.yearly(name) for name in epidemic.declaration.outputs])


def instants(start: int, end: int, per_year: int = 1) -> Array:
    return start + np.arange((end - start) * per_year + 1) / per_year
