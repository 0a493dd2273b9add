"""The gradients of weighted totals by the efforts of a stepwise system, each from one backward pass.

The system is x' = f(t, x, u), with running totals q' = h(t, x, u). For J = ∫ m · h dt, the adjoints obey

    λ' = −f_xᵀ λ − h_xᵀ m,   λ(end) = 0,   and   ∂J/∂u = ∫ (f_uᵀ λ + h_uᵀ m) dt over the time for which u holds.

A pass costs the same however many efforts there are. It follows x along a parabola in each interval.
"""

from functools import lru_cache

import casadi as ca
import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import ControlledSystem
from tbdash.numerics.ode.system import System, Trajectory

RTOL = 1e-3
SHRINK = 1e-9  # of the integrals, so that the solver does not control their error, which follows that of λ


class Gradients:
    def __init__(self, controlled: ControlledSystem, time: Array, p: Array, w: Array, path: Trajectory) -> None:
        """`path` is the solution for the values `p`, and for the inputs `w` of the shape (intervals, inputs)."""
        self.core, self.time, self.system = controlled.core, time, adjoint_system(controlled)
        x, slope, lengths = path.y[:, : self.core], path.slope[:-1, : self.core], np.diff(time)[:, None]
        self.along = np.column_stack([time[:-1], x[:-1], slope, (np.diff(x, axis=0) / lengths - slope) / lengths, w])
        self.p = np.append(np.ones(self.system.states), p)
        self.system.compile()  # a search takes many passes

    def of(self, weights: Array) -> Array:
        """Take the weights of the shape (intervals, totals), and return ∂J/∂u of the shape (intervals, efforts).

        The weights may end before the path does.
        """
        count, size = len(weights), np.abs(weights).max() or 1
        w = np.hstack([self.along[:count], weights / size])
        z = self.system.solve(-self.time[count::-1], self.p, w[::-1], rtol=RTOL).y
        return np.diff(z[:, self.core :], axis=0)[::-1] * size / SHRINK


@lru_cache(maxsize=8)
def adjoint_system(controlled: ControlledSystem) -> System:
    """Return the equations of λ and of the integrals, in reversed time.

    Each state is 1 more than its value. The solver's tolerance is relative, and would force tiny steps around 0.
    """
    core, (t, y, p, u, v) = controlled.core, controlled.f.sx_in()
    z, first = (ca.SX.sym(name, core + controlled.efforts) for name in ("z", "first"))
    weights = ca.SX.sym("weights", y.numel() - core)
    hamiltonian = ca.dot(ca.vertcat(z[:core] - 1, weights), ca.cse(controlled.f(t, y, p, u, v)))
    gradient = ca.gradient(hamiltonian, ca.vertcat(y[:core], u))
    back, origin, parabola = ca.SX.sym("back"), ca.SX.sym("origin"), ca.SX.sym("parabola", core, 3)
    since = -back - origin
    x = parabola[:, 0] + since * (parabola[:, 1] + since * parabola[:, 2])
    slope = ca.vertcat(gradient[:core], SHRINK * gradient[core:])
    slope = ca.substitute(slope, ca.vertcat(t, y[:core]), ca.vertcat(-back, x))
    inputs = [back, z, ca.vertcat(first, p), ca.vertcat(origin, ca.vec(parabola), u, v, weights)]
    return System(ca.Function("adjoint", inputs, [slope]), sensitivities=False)
