"""Least squares for unknowns that the data may not determine: which to estimate, their values and their covariance."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf, sqrt

import numpy as np
from scipy.optimize import least_squares

from tbdash.numerics.arrays import Array, Mask
from tbdash.numerics.fitting.gauss_newton import (
    NOISE,
    REACH,
    Iteration,
    Point,
    Problem,
    Search,
    TooMuchWork,
    iterate,
    longest,
)
from tbdash.numerics.fitting.subcondition import factorise

FINEST_PRECISION = 1e-10  # With it, an unknown is held only if it makes no difference at all.
MOST_SETS = 10  # Of free unknowns, tried before the set may only shrink.
MOST_ROUNDS = 30
MOST_TRIALS = 1000  # Of the trust-region method, each time that it takes over.


@dataclass(frozen=True)
class Solution:
    """The end of a fit. From an infeasible start it is that start, unconverged, with an infinite sum of squares.

    A fit that runs out of Jacobians also ends at its start, unconverged.
    `at_bound` lists estimated unknowns only. `log` leaves out attempts that were undone.
    """

    x: Array
    residuals: Array
    jacobian: Array
    sum_of_squares: float
    converged: bool
    held: tuple[int, ...]
    at_bound: tuple[int, ...]
    used_fallback: bool
    log: tuple[Iteration, ...]


@dataclass(frozen=True)
class _Fit:
    point: Point
    free: Mask
    converged: bool


def solve(problem: Problem, start: Array, precision: float) -> Solution:
    """Estimate the unknowns that are determined at the solution, and hold the others at their starting values."""
    return _solve_by(_fit, problem, start, precision)


def solve_in_stages(problem: Problem, start: Array, precision: float) -> Solution:
    """Estimate the best-determined group, hold it, estimate the next among the rest, and repeat until nothing moves.

    Left alone, such rounds creep towards the joint optimum of all the unknowns, which is what the data do not
    determine. So the groups after the first are restrained:

    - Their columns must pass against the longest of the whole Jacobian, not only against each other.
    - A group moves if that lowers the sum of squares by more than the share `precision`. For less it moves only to
      its first estimate, and only if that is within `REACH`.

    `converged` then says that the first group is stationary, and that no later one can gain that share. It does not
    say that their values are unique: they depend on the start. `held` lists the unknowns that were never estimated.
    """
    return _solve_by(_fit_in_stages, problem, start, precision)


def covariance(jacobian: Array, variance: float) -> Array:
    """variance · (JᵀJ)⁻¹. An unknown that the others can stand in for has infinite variance, and zero covariances."""
    rows, columns = jacobian.shape
    if variance == inf:
        return np.diag(np.full(columns, inf))
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1
    # Columns of unit length keep the units out of the rank; rows of zeros make the SVD give the whole null space.
    padded = np.vstack([jacobian / lengths, np.zeros((max(columns - rows, 0), columns))])
    _, singular, directions = np.linalg.svd(padded, full_matrices=False)
    rounding = max(rows, columns) * np.finfo(float).eps
    seen = singular > rounding * singular.max(initial=0)
    root = directions[seen] / singular[seen, None] / lengths
    unseen = np.linalg.norm(directions[~seen], axis=0) > sqrt(rounding)
    root[:, unseen] = 0
    return variance * (root.T @ root) + np.diag(np.where(unseen, inf, 0))


def residual_variance(residuals: Array, n_unknowns: int) -> float:
    freedom = len(residuals) - n_unknowns
    return float(residuals @ residuals) / freedom if freedom > 0 else inf


def _solve_by(
    method: Callable[[Search, Point, Mask], _Fit], problem: Problem, start: Array, precision: float
) -> Solution:
    x = np.asarray(start, dtype=float).clip(problem.lower, problem.upper)
    search, everything = Search(problem, x, precision), np.ones(len(x), dtype=bool)
    with np.errstate(all="ignore"):
        origin = search.at(x)
        if origin.sum_of_squares < inf:
            with suppress(TooMuchWork):
                return _solution(search, method(search, origin, everything))
        return _solution(search, _Fit(origin, everything, False))


def _fit_in_stages(search: Search, point: Point, candidates: Mask) -> _Fit:
    estimated = np.zeros_like(candidates)
    for _ in range(MOST_ROUNDS):
        search.stage = 1
        first = _fit(search, point, candidates)
        later = _fit_later_groups(search, first, estimated)
        point, estimated = later.point, later.free
        if point is first.point:
            return later
    return _Fit(point, estimated, False)


def _fit_later_groups(search: Search, first: _Fit, estimated: Mask) -> _Fit:
    """The rest of a round. The result counts as free all that have been estimated so far."""
    point, converged = first.point, first.converged
    rest, estimated = ~first.free, estimated | first.free
    while (group := _determined(search, point, rest)).any():
        search.stage += 1
        mark = len(search.log)
        fit = _fit(search, point, rest)
        distance = point.distance(fit.point)
        gains = distance > NOISE and fit.point.sum_of_squares < (1 - search.precision) * point.sum_of_squares
        if gains or (distance <= REACH and (fit.free & ~estimated).any()):
            point, estimated = fit.point, estimated | fit.free
        else:
            del search.log[mark:]
        converged &= fit.converged
        rest &= ~(fit.free if fit.free.any() else group)
    return _Fit(point, estimated, converged)


def _fit(search: Search, origin: Point, candidates: Mask) -> _Fit:
    """Fit the candidates that are determined. The others keep their values at the origin."""
    free = _determined(search, origin, candidates)
    fit = _settle(search, origin, origin, free, candidates)
    uphill = fit.point.sum_of_squares > origin.sum_of_squares and origin.distance(fit.point) > sqrt(NOISE)
    if fit.converged and fit.free.sum() >= free.sum() and not uphill:
        return fit
    # Gauss-Newton may have strayed to where an unknown stops mattering. The trust region takes another way.
    mark = len(search.log)
    point = _trust_region(search, origin, candidates)
    second = _settle(search, origin, point, _determined(search, point, candidates), candidates)
    lower = second.point.sum_of_squares < (1 - NOISE) * fit.point.sum_of_squares
    if second.converged > fit.converged or (second.converged == fit.converged and lower):
        return second
    del search.log[mark:]
    return fit


def _settle(search: Search, origin: Point, point: Point, free: Mask, candidates: Mask) -> _Fit:
    """Fit the free unknowns, and again whenever the solution shows that others of the candidates should be free."""
    fits: dict[bytes, _Fit] = {}
    sound: list[_Fit] = []
    while True:
        # Once the sets go round in a circle they may only shrink, which must end.
        circling = free.tobytes() in fits or len(fits) >= MOST_SETS
        if free.tobytes() not in fits:
            fits[free.tobytes()] = _minimise(search, _restart(search, origin, point, free), free)
        fit = fits[free.tobytes()]
        point = fit.point
        kept = _determined(search, point, free)
        if (kept == free).all():
            if not _can_add(search, point, free, candidates & ~free):
                return fit
            sound.append(fit)
            if circling:
                return min(sound, key=lambda fit: (not fit.converged, fit.point.sum_of_squares))
        free = kept if circling else _determined(search, point, candidates)


def _determined(search: Search, point: Point, candidates: Mask) -> Mask:
    """The candidates that pass, each measured against the longest column of the whole Jacobian."""
    columns = candidates.nonzero()[0]
    jacobian = point.jacobian * point.scale
    _, r, ranking = factorise(jacobian.take(columns, axis=1))
    floor = search.precision * longest(jacobian)
    passed = [column for j, column in enumerate(ranking.determined(search.precision)) if abs(r[j, j]) > floor]
    determined = np.zeros(len(candidates), dtype=bool)
    determined[columns.take(passed)] = True
    return determined


def _can_add(search: Search, point: Point, free: Mask, others: Mask) -> bool:
    """Whether one of the other columns adds enough to the free ones to pass."""
    if not others.any():
        return False
    jacobian = point.jacobian * point.scale
    q = factorise(jacobian[:, free])[0]
    added = jacobian[:, others] - q @ (q.T @ jacobian[:, others])
    return longest(added) > search.precision * longest(jacobian)


def _restart(search: Search, origin: Point, latest: Point, free: Mask) -> Point:
    """The latest point with the held unknowns put back, unless the origin is better than that."""
    if latest is origin:
        return origin
    x = np.where(free, latest.x, origin.x)
    point = latest if (x == latest.x).all() else search.at(x)
    return point if point.sum_of_squares < origin.sum_of_squares else origin


def _minimise(search: Search, point: Point, free: Mask) -> _Fit:
    point, converged = iterate(search, point, free)
    if not converged:
        # Gauss-Newton has the last word: it lands on bounds exactly, sees through noise, and tests for stationarity.
        point, converged = iterate(search, _trust_region(search, point, free), free)
    return _Fit(point, free, converged)


def _trust_region(search: Search, origin: Point, free: Mask) -> Point:
    """Go on with SciPy's method, in unknowns z that start at 1, because it takes their length as its first radius."""
    lower, upper, scale = search.problem.lower, search.problem.upper, origin.scale
    free = free & (lower < upper)
    accepted = trial = origin

    def residuals(z: Array) -> Array:
        nonlocal trial
        x = origin.x.copy()
        x[free] += (z - 1) * scale[free]
        trial = search.at(x.clip(lower, upper))
        return trial.residuals if trial.sum_of_squares < inf else np.full_like(origin.residuals, inf)

    def jacobian(z: Array) -> Array:
        # SciPy asks for it only at the start, and at a trial that it has just accepted.
        nonlocal accepted
        search.record("trust-region", accepted, trial, None, len(z))
        accepted = trial
        return accepted.jacobian[:, free] * scale[free]

    bounds = [1 + ((bound - origin.x) / scale)[free] for bound in (lower, upper)]
    least_squares(residuals, np.ones(free.sum()), jacobian, bounds, ftol=1e-10, gtol=1e-15, max_nfev=MOST_TRIALS)
    return accepted


def _solution(search: Search, fit: _Fit) -> Solution:
    point = fit.point
    at_bound = fit.free & ((point.x <= search.problem.lower) | (point.x >= search.problem.upper))
    return Solution(
        x=point.x,
        residuals=point.residuals,
        jacobian=point.jacobian,
        sum_of_squares=point.sum_of_squares,
        converged=fit.converged,
        held=tuple((~fit.free).nonzero()[0].tolist()),
        at_bound=tuple(at_bound.nonzero()[0].tolist()),
        used_fallback=any(iteration.method == "trust-region" for iteration in search.log),
        log=tuple(search.log),
    )
