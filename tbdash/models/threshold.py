"""R0: the spectral radius of the next-generation matrix F V⁻¹ at the disease-free state."""

from functools import lru_cache

import casadi as ca
import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.numerics.arrays import Array


def r0(epidemic: Epidemic) -> float:
    equations, p = epidemic.equations, epidemic.vector()
    infected = _places(equations, infected=True)
    jacobian, infections = (
        matrix.full()[np.ix_(infected, infected)] for matrix in _linearised(equations)(disease_free(epidemic), p)[1:]
    )
    transitions = infections - jacobian
    return float(np.abs(np.linalg.eigvals(np.linalg.solve(transitions, infections))).max())


def disease_free(epidemic: Epidemic) -> Array:
    """Without infection the equations are linear, so one Newton step finds where they rest."""
    equations = epidemic.equations
    healthy = _places(equations, infected=False)
    state = np.zeros(equations.plant.core)
    state[healthy] = 1
    slope, jacobian, _ = (matrix.full() for matrix in _linearised(equations)(state, epidemic.vector()))
    state[healthy] -= np.linalg.solve(jacobian[np.ix_(healthy, healthy)], slope[healthy, 0])
    return state


def _places(equations: Equations, infected: bool) -> list[int]:
    compartments = equations.model.compartments.items()
    return [place for name, each in compartments if each.infected == infected for place in equations.states[name]]


@lru_cache(maxsize=16)
def _linearised(equations: Equations) -> ca.Function:
    """The compartments' slopes without effort, their Jacobian, and that of the new infections."""
    plant = equations.plant
    state, p = ca.SX.sym("state", plant.core), ca.SX.sym("p", len(equations.values))
    arguments = (0, ca.vertcat(state, ca.SX(len(equations.states) - plant.core, 1)), p, 0, 0)
    slope, infections = plant.f(*arguments)[: plant.core], equations.infections(*arguments)[: plant.core]
    return ca.Function("linearised", [state, p], [slope, ca.jacobian(slope, state), ca.jacobian(infections, state)])
