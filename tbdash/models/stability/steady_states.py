"""The states in which an epidemic can rest, as some of its parameters change."""

import contextlib
from collections.abc import Sequence

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.formula import evaluate
from tbdash.models.run import Run
from tbdash.models.stability.r0 import Frozen
from tbdash.numerics.arrays import Array
from tbdash.numerics.continuation import Curve, Lost, Point
from tbdash.runtime.errors import SolverError

# The unknowns are asinh(x / unit): like logarithms, but they reach zero.
PEOPLE_UNIT, FACTOR_UNIT = 1e-6, 1e-3
FEWEST_INFECTED = 0.01  # people; with fewer, a branch has met the disease-free state
SETTLING_YEARS = 3000.0


class Family:
    """The epidemic with some parameters multiplied by one factor. If they are all zero, the factor is their value."""

    def __init__(self, epidemic: Epidemic, names: Sequence[str], reach: float) -> None:
        """The factor runs from 0 to `reach`, as far as the parameters' ranges allow."""
        self.frozen, self.base = Frozen(epidemic), epidemic.vector()
        layout, model = epidemic.equations.values, epidemic.declaration
        places = [place for name in names for place in layout[name]]
        self.here = float(self.base[places].any())
        self.direction = np.zeros_like(self.base)
        self.direction[places] = self.base[places] if self.here else 1
        self.base[places] = 0
        self.mean_value = float(self.direction[places].mean())

        limits = [epidemic.largest(name) / max(self.direction[layout[name]].max(), 1e-300) for name in names]
        for formula in model.shares:
            rest, own = (
                evaluate(formula, {name: p[layout[name]] for name in model.parameters})
                for p in (self.base, self.direction)
            )
            limits += list((1 - rest[own > 0]) / own[own > 0])
        self.least, self.most = min(FACTOR_UNIT, self.here), min(reach, *limits)
        self.curve = Curve(self._linearise, self._inside)

    def values(self, factor: float) -> Array:
        return self.base + factor * self.direction

    def unpack(self, z: Array) -> tuple[Array, float]:
        """The state and the factor."""
        return PEOPLE_UNIT * np.sinh(z[:-1]), float(FACTOR_UNIT * np.sinh(z[-1]))

    def is_stable(self, state: Array, factor: float) -> bool:
        return bool(np.linalg.eigvals(self.frozen.linearise(state, self.values(factor))[1]).real.max() < 0)

    def run(self, state: Array, factor: float, time: Array) -> Run:
        equations, p = self.frozen.equations, self.values(factor)
        p[: len(state)] = state
        w = np.hstack([equations.controlled.no_effort(time), np.tile(self.frozen.inputs, (len(time) - 1, 1))])
        return Run(equations, time, equations.controlled.system.solve(time, p, w))

    def branches(self, factors: Sequence[float], known: Sequence[Array] = ()) -> list[list[Point]]:
        """Through the `known` endemic states here, and those in which a heavy epidemic settles at each factor."""
        found: list[list[Point]] = []
        for state, factor in [*((state, self.here) for state in known), *((None, factor) for factor in factors)]:
            with contextlib.suppress(Lost, SolverError):
                level = np.arcsinh(factor / FACTOR_UNIT)
                others = [other for branch in found for other in self.curve.crossings(branch, level)]
                if state is None and any(self.is_stable(*self.unpack(other)) for other in others):
                    continue  # settling is the dear part, and a state to settle in is known
                z = self._pack(self._settle(factor) if state is None else state, factor)
                if self._is_endemic(z) and not any(np.abs(other - z).max() < 0.05 for other in others):
                    found.append(self.curve.through(z))
        return found

    def endemic_here(self, branches: list[list[Point]]) -> list[Array]:
        """From the least infected to the most."""
        here = np.arcsinh(self.here / FACTOR_UNIT)
        found = [z for branch in branches for z in self.curve.crossings(branch, here) if self._is_endemic(z)]
        distinct = [z for index, z in enumerate(found) if all(np.abs(z - y).max() > 1e-6 for y in found[:index])]
        states = [np.maximum(self.unpack(z)[0], 0) for z in distinct]
        return sorted(states, key=lambda state: state[self.frozen.infected].sum())

    def _settle(self, factor: float) -> Array:
        core = self.frozen.equations.controlled.core
        heavy = np.full(core, self.frozen.disease_free(self.values(factor)).mean())
        return self.run(heavy, factor, np.array([0, SETTLING_YEARS])).trajectory.y[-1, :core]

    def _pack(self, state: Array, factor: float) -> Array:
        return np.arcsinh(np.append(state / PEOPLE_UNIT, factor / FACTOR_UNIT))

    def _linearise(self, z: Array) -> tuple[Array, Array]:
        state, factor = self.unpack(z)
        slope, jacobian, change = self.frozen.linearise(state, self.values(factor), self.direction)
        return slope, np.column_stack([jacobian * PEOPLE_UNIT, change * FACTOR_UNIT]) * np.cosh(z)

    def _is_endemic(self, z: Array) -> bool:
        return z[:-1].min() > -1e-3 and self.unpack(z)[0][self.frozen.infected].sum() > FEWEST_INFECTED

    def _inside(self, z: Array) -> bool:
        return self._is_endemic(z) and self.least * (1 - 1e-9) <= self.unpack(z)[1] <= self.most * (1 + 1e-9)
