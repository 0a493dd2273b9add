"""Successive linear programming with a trust region, for a table x of yearly values that a budget limits.

    minimise  f(x) + Σ weight |x[k] − x[k−1]|   where  g(x) ≤ budget,  lower ≤ x ≤ upper,  x[k] − x[k−1] ≤ rise

Each step solves the linear programme at the present x with HiGHS. If the true g then differs from the linear one, the
step is solved again with that error allowed for (a second-order correction). Only steps that keep to the budget and
lower the objective are taken, so the result is affordable, and is never worse than the start.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tbdash.numerics.arrays import Array
from tbdash.service import progress

MOST_STEPS = 60
CORRECTIONS = 3
TOLERANCE = 1e-5  # the share of f that a step must promise to gain
SPARE = 1e-6  # the share of the budget that is left for the solver's error
CAUTION = 0.2  # the share of a step's error that its correction leaves unspent


@dataclass(frozen=True)
class YearlyProblem:
    values: Callable[[Array], tuple[float, Array]]
    """f, and g by year."""
    gradients: Callable[[Array], tuple[Array, Array]]
    """Of f and of each year's g, by the flattened x."""
    budget: Array
    lower: Array
    upper: Array
    """Both by year and column."""
    rise: Array
    weight: Array
    """Both by column."""

    def penalty(self, x: Array) -> float:
        return float(np.sum(self.weight * np.abs(np.diff(x, axis=0))))


@dataclass(frozen=True)
class Solution:
    x: Array
    objective: float
    """f, without the penalty."""
    converged: bool
    steps: int


def minimise(problem: YearlyProblem, x: Array) -> Solution:
    """Improve on an affordable x, whose entries range over about 1."""
    (f, g), radius, linear = problem.values(x), 1.0, None
    for step in range(MOST_STEPS):
        progress.report()
        linear = linear or _LinearProgramme(problem, x, f, *problem.gradients(x))
        trial = linear.solve(radius, np.maximum((1 - SPARE) * problem.budget - g, 0))
        if trial is None:
            break
        promised = problem.penalty(x) - problem.penalty(trial) - linear.f_x @ (trial - x).ravel()
        if promised <= TOLERANCE * abs(f):
            return Solution(x, f, True, step)
        length, gained = np.abs(trial - x).max(), 0.0
        if found := _corrected(linear, trial, radius, g):
            gained = f + problem.penalty(x) - found[1] - problem.penalty(found[0])
            if gained > 0:
                (x, f, g), linear = found, None
        if gained < 0.25 * promised:
            radius = length / 3
        elif gained > 0.75 * promised:
            radius = max(radius, 2 * length)
    return Solution(x, f, False, step)


def _corrected(linear: "_LinearProgramme", trial: Array, radius: float, g: Array) -> tuple[Array, float, Array] | None:
    """Return the step's last correction that is affordable, with its f and g."""
    problem, found = linear.problem, None
    for correction in range(CORRECTIONS + 1):
        new_f, new_g = problem.values(trial)
        error = new_g - g - linear.g_x @ (trial - linear.x).ravel()
        if (new_g <= np.maximum(problem.budget, g)).all():
            found = trial, new_f, new_g
        if (found and correction) or correction == CORRECTIONS:
            break
        room = (1 - SPARE) * problem.budget - g - error - CAUTION * correction * np.abs(error)
        if (corrected := linear.solve(radius, room)) is None:
            break
        trial = corrected
    return found


class _LinearProgramme:
    """Its unknowns are x, then each year's rise, then each year's fall."""

    def __init__(self, problem: YearlyProblem, x: Array, f: float, f_x: Array, g_x: Array) -> None:
        self.problem, self.x, self.f_x, self.g_x = problem, x, f_x, g_x
        years, columns = x.shape
        self.changes = changes = (years - 1) * columns
        differences = sparse.eye_array(changes, x.size, k=columns) - sparse.eye_array(changes, x.size)
        self.scale = np.maximum(problem.budget, 1)
        blocks = [[differences, -sparse.eye_array(changes), sparse.eye_array(changes)]] if changes else []
        self.rows = sparse.block_array(
            [*blocks, [g_x / self.scale[:, None], *[None, None] * len(blocks)]], format="csc"
        )
        # Scaled so that HiGHS's own tolerances are far below ours.
        self.cost = np.concatenate([f_x, np.tile(problem.weight, 2 * (years - 1))]) * 1e4 / max(abs(f), 1e-300)

    def solve(self, radius: float, room: Array) -> Array | None:
        """`room` is how much more each year may spend than at x."""
        problem, x, none = self.problem, self.x, np.zeros(self.changes)
        lower, upper = np.maximum(problem.lower, x - radius), np.minimum(problem.upper, x + radius)
        bounds = Bounds(
            np.concatenate([lower.ravel(), none, none]),
            np.concatenate([upper.ravel(), np.tile(problem.rise, len(x) - 1), none + np.inf]),
        )
        most = (room + self.g_x @ x.ravel()) / self.scale
        limits = LinearConstraint(self.rows, np.append(none, most - np.inf), np.append(none, most))
        found = milp(self.cost, bounds=bounds, constraints=limits, options={"presolve": False})
        return np.clip(found.x[: x.size].reshape(x.shape), lower, upper) if found.success else None
