"""A system that efforts steer: y' = f(t, y, p, u, v), with efforts u in [0, 1] and other inputs v.

Within an interval each effort is u = (a + b s) / (1 + c s), where s is the time since an origin. That one form covers
the ramps of a scenario and the straight pieces of an optimal control, so one compiled system serves both.
A stepwise system takes the efforts themselves, which are then constant within each interval.
"""

import casadi as ca
import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.numerics.ode.system import System


class ControlledSystem:
    def __init__(self, f: ca.Function, core: int, sensitivities: bool = True, stepwise: bool = False) -> None:
        """Only the first `core` states feed back. The others are running totals, which start at zero."""
        self.f, self.core, self.stepwise = f, core, stepwise
        self.efforts = f.numel_in(3)
        t, y, p, u, v = f.sx_in()
        given = u
        if not stepwise:
            origin = ca.SX.sym("origin")
            a, b, c = (ca.SX.sym(name, self.efforts) for name in "abc")
            u, given = (a + b * (t - origin)) / (1 + c * (t - origin)), ca.vertcat(origin, a, b, c)
        inputs = [t, y, p, ca.vertcat(given, v)]
        self.system = System(ca.Function("f", inputs, [f(t, y, p, u, v)]), sensitivities and not stepwise)
        self.at_rest = System(ca.Function("f", inputs, [f(t, y, p, 0, v)])) if stepwise else self.system
        """For runs without effort, and their sensitivities. With many efforts, its equations are much shorter."""

    def no_effort(self, time: Array) -> Array:
        if self.stepwise:
            return np.zeros((len(time) - 1, self.efforts))
        return ramp_inputs(time, np.full(self.efforts, np.inf))


def ramp(elapsed: Array, half_time: float) -> Array:
    """The effort s / (T + s) after s years. T = 0 is full effort at once."""
    return elapsed / (half_time + elapsed) if half_time else np.ones_like(elapsed)


def ramp_inputs(time: Array, half_times: Array) -> Array:
    """The inputs for ramps that start at the first time. An infinite half-time is no effort."""
    at_once = half_times == 0
    pace = 1 / np.where(at_once, np.inf, half_times)
    return np.tile(np.concatenate([time[:1], at_once, pace, pace]), (len(time) - 1, 1))


def linear_inputs(time: Array, effort: Array) -> Array:
    """The inputs for efforts that run straight between their values (a row for each time)."""
    rise = np.diff(effort, axis=0) / np.diff(time)[:, None]
    return np.column_stack([time[:-1], effort[:-1], rise, np.zeros_like(rise)])
