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
from tbdash.runtime import progress

USUAL_STEPS, MOST_STEPS = 5, 60
CORRECTIONS = 3
TOLERANCE = 1e-5  # the share of f that a step must promise to gain
SMALL_RADIUS, LEAST_RADIUS = 1e-3, 1e-6  # a step that promises little only for being short proves no optimum
SHORTER, LONGER = 0.5, 1.5  # factors on a column's own move limit
SPARE = 1e-6  # the share of the budget that is left for the solver's error
LEAST_LOAN = 0.01  # added to the loans, since the tolerance is a share of the objective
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
    tolerance: float = TOLERANCE
    reach: Array | None = None
    """Each column's first move limit, if each is to have its own. With hundreds of columns, a few that zigzag would
    otherwise keep all steps short."""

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
    reach, last = np.ones(x.shape[1]) if problem.reach is None else problem.reach, 0 * x
    for step in range(MOST_STEPS):
        progress.report(step / (step + USUAL_STEPS))
        linear = linear or _LinearProgramme(problem, x, f, *problem.gradients(x))
        trial = linear.solve(radius * reach, np.maximum((1 - SPARE) * problem.budget - g, 0))
        if trial is None or radius < LEAST_RADIUS:
            break
        promised = problem.penalty(x) - problem.penalty(trial) - linear.f_x @ (trial - x).ravel()
        if promised <= problem.tolerance * abs(f) * min(radius / SMALL_RADIUS, 1):
            return Solution(x, f, True, step)
        length, gained = np.abs((trial - x) / reach).max(), 0.0
        if found := _corrected(linear, trial, radius * reach, g):
            gained = f + problem.penalty(x) - found[1] - problem.penalty(found[0])
            if gained > 0:
                if problem.reach is not None:
                    reach, last = _adapted(reach, found[0] - x, last, radius), found[0] - x
                (x, f, g), linear = found, None
        if gained < 0.25 * promised:
            radius = length / 3
        elif gained > 0.75 * promised:
            radius = max(radius, 2 * length)
    return Solution(x, f, False, step)


def _adapted(reach: Array, move: Array, last: Array, radius: float) -> Array:
    """Shorten the limit of a column that turns back, and lengthen that of one which goes on as far as it may."""
    turn, is_held = np.sum(move * last, axis=0), np.abs(move).max(axis=0) > 0.99 * radius * reach
    return reach * np.where(turn < 0, SHORTER, np.where(is_held & (turn > 0), LONGER, 1))


def first_step(
    problem: YearlyProblem, x: Array, values: tuple[float, Array], gradients: tuple[Array, Array], radius: float
) -> Array | None:
    """Return the x that the linear programme proposes, if these were the values and the gradients at x."""
    room = np.maximum((1 - SPARE) * problem.budget - values[1], 0)
    return _LinearProgramme(problem, x, values[0], *gradients).solve(radius, room)


def least_overspending(problem: YearlyProblem, x: Array) -> Solution:
    """Minimise what the years spend beyond their budgets, whatever f and the penalty. No year gets worse than at x.

    One more column lends each year the money that it lacks, as a share of its first cost. The loans are the objective.
    """
    cost, years = np.maximum(problem.values(x)[1], 1), len(x)
    lacking, lent = 1 - problem.budget / cost, np.eye(years)[..., None]
    first = np.column_stack([x, np.where(lacking > 0, lacking + 2 * SPARE, 0)])

    def values(z: Array) -> tuple[float, Array]:
        return float(z[:, -1].sum() + LEAST_LOAN), problem.values(z[:, :-1])[1] - cost * z[:, -1]

    def gradients(z: Array) -> tuple[Array, Array]:
        g_x = problem.gradients(z[:, :-1])[1].reshape(years, *x.shape)
        f_z = np.column_stack([0 * x, np.ones(years)])
        return f_z.ravel(), np.concatenate([g_x, -cost[:, None, None] * lent], axis=2).reshape(years, -1)

    bounds = np.column_stack([problem.lower, np.zeros(years)]), np.column_stack([problem.upper, first[:, -1]])
    rise = np.append(problem.rise, 1)
    found = minimise(YearlyProblem(values, gradients, problem.budget, *bounds, rise, 0 * rise), first)
    return Solution(found.x[:, :-1], float(cost @ found.x[:, -1]), found.converged, found.steps)


def _corrected(linear: "_LinearProgramme", trial: Array, radius: Array, g: Array) -> tuple[Array, float, Array] | None:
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
        each, spending = sparse.eye_array(changes), sparse.csr_array(g_x / self.scale[:, None])
        self.rows = sparse.block_array([[differences, -each, each], [spending, None, None]], format="csc")
        # Scaled so that HiGHS's own tolerances are far below ours.
        self.cost = np.concatenate([f_x, np.tile(problem.weight, 2 * (years - 1))]) * 1e4 / (abs(f) or 1)

    def solve(self, radius: Array | float, room: Array) -> Array | None:
        """`room` is how much more each year may spend than at x."""
        if not np.isfinite(np.concatenate([self.cost, self.rows.data, room])).all():
            return None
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
