"""The profile of one unknown: the least sum of squares at each of its values, with the others refitted."""

from dataclasses import dataclass, replace

import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting.least_squares import FINEST_PRECISION, Problem, Solution, covariance, solve
from tbdash.runtime import progress

STEPS_TO_THE_LIMIT = 3.5
LONGEST_STEP, MOST_STEPS = 0.7, 40
NEAR, ROUGH = 0.2, 0.01  # in the unknowns


@dataclass(frozen=True)
class Profile:
    points: Array
    residuals: Array
    """Each with a row for each value of the unknown, in order."""
    low: float | None
    high: float | None
    """Where the sum of squares has risen by the allowance. None if it has not, within the reach or the bounds."""


def profile(problem: Problem, best: Solution, jacobian: Array, column: int, allowance: float, reach: float) -> Profile:
    error = np.sqrt(covariance(jacobian, allowance)[column, column])
    step = min(error / STEPS_TO_THE_LIMIT, LONGEST_STEP)
    sides = progress.in_stages(lambda way: _walk(problem, best, column, allowance, way, step), (-reach, reach))
    # A refit on the way may find a better optimum than the one that it set out from.
    fits = [*sides[0][::-1], best, *sides[1]]
    x, squares = np.array([fit.x[column] for fit in fits]), np.array([fit.sum_of_squares for fit in fits])
    height, inside = np.sqrt(squares - squares.min()), np.flatnonzero(squares <= squares.min() + allowance)

    def limit(last: int, beyond: int) -> float | None:
        # The root of the rise is straight in x, where the problem is linear.
        pair = [last, beyond]
        return float(np.interp(np.sqrt(allowance), height[pair], x[pair])) if 0 <= beyond < len(x) else None

    return Profile(
        np.array([fit.x for fit in fits]),
        np.array([fit.residuals for fit in fits]),
        limit(inside[0], inside[0] - 1),
        limit(inside[-1], inside[-1] + 1),
    )


def reusing_jacobians(problem: Problem, near: float = NEAR) -> Problem:
    """For costly Jacobians: the last one serves the points near it. The sum of squares errs only in second order."""
    known: tuple[Array, Array] | None = None

    def linearise(x: Array) -> tuple[Array, Array]:
        nonlocal known
        if known and np.abs(x - known[0]).max() <= near:
            return problem.residuals(x), known[1]
        residuals, jacobian = problem.linearise(x)
        known = (x, jacobian) if np.isfinite(jacobian).all() else None
        return residuals, jacobian

    return replace(problem, linearise=linearise, tolerance=ROUGH)


def _walk(problem: Problem, best: Solution, column: int, allowance: float, reach: float, step: float) -> list[Solution]:
    end = float(np.clip(best.x[column] + reach, problem.lower[column], problem.upper[column]))
    fits: list[Solution] = []
    last = best
    for _ in range(MOST_STEPS):
        least = min(each.sum_of_squares for each in [best, *fits])
        if last.x[column] == end or last.sum_of_squares > least + 1.2 * allowance:
            break
        value = float(np.clip(end, last.x[column] - step, last.x[column] + step))
        fit = pinned(problem, last.x, column, value)
        excess = np.array([last.sum_of_squares, fit.sum_of_squares]) - best.sum_of_squares
        before, after = np.sqrt(np.maximum(excess, 0) / allowance)
        if not after - before <= 2 / STEPS_TO_THE_LIMIT:
            step /= 3
            continue
        step = min(step * (2 if after - before < 0.5 / STEPS_TO_THE_LIMIT else 1), LONGEST_STEP)
        fits.append(last := fit)
    return fits


def pinned(problem: Problem, start: Array, column: int, value: float) -> Solution:
    """The fit of the other unknowns."""

    def whole(x: Array) -> Array:
        return np.insert(x, column, value)

    def linearise(x: Array) -> tuple[Array, Array]:
        residuals, jacobian = problem.linearise(whole(x))
        return residuals, np.delete(jacobian, column, axis=1)

    lower, upper, others = (np.delete(each, column) for each in (problem.lower, problem.upper, start))
    if not len(others):
        residuals = problem.residuals(whole(others))
        squares = float(np.nan_to_num(residuals @ residuals, nan=np.inf))
        return Solution(whole(others), residuals, np.empty((len(residuals), 0)), squares, True, (), (), False, ())
    rest = replace(
        problem, residuals=lambda x: problem.residuals(whole(x)), linearise=linearise, lower=lower, upper=upper
    )
    found = solve(rest, others, FINEST_PRECISION)
    return replace(found, x=whole(found.x))
