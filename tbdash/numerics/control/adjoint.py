"""How the objective of a control problem changes with the effort at each time: g = f_uᵀ λ.

The adjoints obey λ' = −f_yᵀ λ, backwards from λ(end) = burden.
"""

from functools import lru_cache

import casadi as ca
import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import ControlledSystem
from tbdash.numerics.control.problem import ControlProblem
from tbdash.numerics.ode.system import System, Trajectory

RTOL = 1e-4  # the path that they follow is only straight pieces, so more would be wasted


def switching_function(problem: ControlProblem, effort: Array, trajectory: Trajectory) -> Array:
    """g = f_uᵀ λ at each time, for the used efforts."""
    adjoint = _adjoint(problem.controlled)[0]
    time, u = problem.time, problem.all_efforts(effort)
    path = np.hstack([trajectory.y, u])
    w = np.column_stack([time[:-1], path[:-1], np.diff(path, axis=0) / np.diff(time)[:, None], problem.v])
    adjoints = adjoint.solve(-time[::-1], np.append(problem.burden, problem.p), w[::-1], rtol=RTOL).y[::-1]
    v = np.vstack([problem.v, problem.v[-1:]])
    g = _at_all_times(problem.controlled, len(time))(time[None], trajectory.y.T, problem.p, u.T, v.T, adjoints.T)
    return g.full().T[:, problem.used]


@lru_cache(maxsize=8)
def _adjoint(controlled: ControlledSystem) -> tuple[System, ca.Function]:
    """The adjoint equations in reversed time, along straight pieces of y and u, and g."""
    t, y, p, u, v = controlled.f.sx_in()
    adjoints, last = ca.SX.sym("adjoints", y.numel()), ca.SX.sym("last", y.numel())
    hamiltonian = ca.dot(adjoints, controlled.f(t, y, p, u, v))
    switching = ca.Function("switching", [t, y, p, u, v, adjoints], [ca.gradient(hamiltonian, u)])

    path = ca.vertcat(y, u)
    back, origin = ca.SX.sym("back"), ca.SX.sym("origin")
    level, rise = ca.SX.sym("level", path.numel()), ca.SX.sym("rise", path.numel())
    along = ca.vertcat(-back, level + rise * (-back - origin))
    slope = ca.substitute(ca.gradient(hamiltonian, y), ca.vertcat(t, path), along)
    inputs = [back, adjoints, ca.vertcat(last, p), ca.vertcat(origin, level, rise, v)]
    return System(ca.Function("adjoint", inputs, [slope]), sensitivities=False), switching


@lru_cache(maxsize=8)
def _at_all_times(controlled: ControlledSystem, times: int) -> ca.Function:
    return _adjoint(controlled)[1].map(times)
