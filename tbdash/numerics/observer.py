"""The adaptive observer of Bowong and Kurths (2010), for any equation y‴ = g(y, y′, y″; parameters).

It follows a spline s(t) through the data. With y1, y2, y3 for y, y′, y″ and the error e = s − y1:

    y1′ = y2 + 3 ρ e        y2′ = y3 + 3 ρ² e        y3′ = g(s, y2, y3) + ρ³ e
    parameter_i′ = gain_i · τ_i / (1 + |τ_i|) · e,   where τ_i = ∂g/∂parameter_i
"""

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from tbdash.numerics.arrays import Array
from tbdash.numerics.ode.system import System

HIGH_GAIN = 5  # ρ


class Observer:
    def __init__(self, g: ca.Function) -> None:
        """`g` is an SX function of (y1, y2, y3) and the parameters."""
        t, y, w = ca.SX.sym("t"), ca.SX.sym("y", 3), ca.SX.sym("w", 5)
        parameters, gains = (ca.SX.sym(name, g.numel_in(1)) for name in ("parameters", "gains"))
        s = ca.polyval(w[1:], t - w[0])
        third, error = g(ca.vertcat(s, y[1:]), parameters), s - y[0]
        tau = ca.gradient(third, parameters)
        correction = ca.DM([3 * HIGH_GAIN, 3 * HIGH_GAIN**2, HIGH_GAIN**3]) * error
        slope = ca.vertcat(ca.vertcat(y[1:], third) + correction, gains * tau / (1 + ca.fabs(tau)) * error)
        state = ca.vertcat(y, parameters)
        p = ca.vertcat(ca.SX.sym("first", state.numel()), gains)
        self.system = System(ca.Function("observer", [t, state, p, w], [slope]))

    def follow(self, spline: CubicSpline, time: Array, parameters: Array, gains: Array) -> tuple[Array, Array]:
        """y1, y2, y3 and the parameters at each time, from (s, 0, 0). The times include the spline's knots."""
        piece = np.searchsorted(spline.x, (time[:-1] + time[1:]) / 2) - 1
        w = np.column_stack([spline.x[piece], spline.c.T[piece]])
        path = self.system.solve(time, np.concatenate([[spline(time[0]), 0, 0], parameters, gains]), w).y
        return path[:, :3], path[:, 3:]
