"""R0: the spectral radius of the next-generation matrix F V⁻¹ at the disease-free state."""

import contextlib
from functools import lru_cache

import casadi as ca
import numpy as np

from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.models.forcing.inputs import frozen_inputs
from tbdash.numerics.arrays import Array
from tbdash.numerics.calls import call, dense
from tbdash.runtime.errors import SolverError


class Frozen:
    """An epidemic's equations with no effort and nothing that varies in time, for any vector p of its values."""

    def __init__(self, epidemic: Epidemic) -> None:
        self.equations, self.inputs = epidemic.equations, frozen_inputs(epidemic)
        self.infected, self.healthy = (_places(self.equations, infected) for infected in (True, False))
        self._guess = np.zeros(self.equations.controlled.core)
        self._guess[self.healthy] = 1

    def linearise(self, state: Array, p: Array, direction: Array | float = 0) -> tuple[Array, Array, Array]:
        """The compartments' slopes, their Jacobian, and their derivative as p moves in a direction."""
        slope, jacobian, change = call(_linearised(self.equations)[0], state, p, self.inputs, direction)
        return slope[0], jacobian.T, change[0]

    def disease_free(self, p: Array) -> Array:
        """Without infection the equations are linear, so one Newton step finds where they rest.

        A state that is not people can multiply another, and then it takes several.
        """
        model, state = self.equations.model, self._guess.copy()
        for _step in range(1 if len(model.people) == len(model.compartments) else 20):
            slope, jacobian, _change = self.linearise(state, p)
            state[self.healthy] -= _solve(jacobian[np.ix_(self.healthy, self.healthy)], slope[self.healthy])
        return state

    def r0(self, p: Array) -> float:
        try:
            return self._next_generation(p)
        except SolverError:
            slope, jacobian, _change = self.linearise(self._guess, p)
            if not np.allclose(slope, jacobian @ self._guess, rtol=0, atol=1e-12):
                raise
        message = _(
            "R0 needs a population that settles, but this model's births are zero or in proportion to its people. "
            "Give births as a number of people a year, or leave “equilibria” out of the model's analyses."
        )
        raise SolverError(message)

    def _next_generation(self, p: Array) -> float:
        state, block = self.disease_free(p), np.ix_(self.infected, self.infected)
        infections, others = (each.T[block] for each in call(_linearised(self.equations)[1], state, p, self.inputs))
        return float(np.abs(np.linalg.eigvals(_solve(others, infections))).max())


def r0(epidemic: Epidemic) -> float:
    return Frozen(epidemic).r0(epidemic.vector())


def _solve(matrix: Array, sides: Array) -> Array:
    with contextlib.suppress(np.linalg.LinAlgError):
        if np.isfinite(solution := np.linalg.solve(matrix, sides)).all():
            return np.asarray(solution, dtype=float)
    raise SolverError(_("R0 cannot be computed with these values. Go back to less extreme ones, or reset them."))


def _places(equations: Equations, infected: bool) -> list[int]:
    compartments = equations.model.compartments.items()
    return [place for name, each in compartments if each.infected == infected for place in equations.states[name]]


@lru_cache(maxsize=16)
def _linearised(equations: Equations) -> tuple[ca.Function, ca.Function]:
    controlled = equations.controlled
    state, v = ca.SX.sym("state", controlled.core), ca.SX.sym("v", controlled.f.numel_in(4))
    p, direction = (ca.SX.sym(name, len(equations.values)) for name in ("p", "direction"))
    arguments = (0, ca.vertcat(state, ca.SX(len(equations.states) - controlled.core, 1)), p, 0, v)
    slope = controlled.f(*arguments)[: controlled.core]
    parts = [ca.jacobian(part[: controlled.core], state) for part in equations.parts(*arguments)]
    derivatives = [slope, ca.jacobian(slope, state), ca.jtimes(slope, p, direction)]
    return (dense("linearised", [state, p, v, direction], derivatives), dense("parts", [state, p, v], parts))
