"""The optimal control problem: minimise J = burden · y(end) + ∫ Σ B_i u_i² dt over efforts u in [0, 1].

A burden that accrues over time is a running total among the states, so its integral is a final value. `sweep.py` and
`transcription.py` solve the problem in two independent ways; both return efforts that run straight between the times.
"""

from dataclasses import dataclass

import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import ControlledSystem, linear_inputs
from tbdash.numerics.ode.system import Trajectory


@dataclass(frozen=True)
class ControlProblem:
    controlled: ControlledSystem
    time: Array
    p: Array
    v: Array  # a row for each interval
    burden: Array  # a weight for each state; zero for those of the core
    used: list[int]  # the efforts to choose; the others stay at zero
    price: Array  # B, for each of those

    def no_effort(self) -> Array:
        return np.zeros((len(self.time), len(self.used)))

    def all_efforts(self, effort: Array) -> Array:
        return effort @ np.eye(self.controlled.efforts)[self.used]

    def simulate(self, effort: Array) -> Trajectory:
        w = np.hstack([linear_inputs(self.time, self.all_efforts(effort)), self.v])
        return self.controlled.system.solve(self.time, self.p, w)

    def objective(self, effort: Array, trajectory: Trajectory) -> float:
        before, after = effort[:-1], effort[1:]
        mean_square = (before**2 + before * after + after**2) / 3
        return float(self.burden @ trajectory.y[-1] + np.diff(self.time) @ mean_square @ self.price)


@dataclass(frozen=True)
class Optimum:
    effort: Array  # by time and used effort
    converged: bool
    iterations: int
