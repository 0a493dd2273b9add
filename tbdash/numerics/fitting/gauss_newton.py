"""Error-oriented damped Gauss-Newton, after Deuflhard, Newton Methods for Nonlinear Problems, chapter 4.

We minimise |r(x)|² in a box. J is the Jacobian of r. J⁺ inverts, by pivoted QR, those columns that the subconditions
admit and no bound blocks; the other unknowns stay where they are. An iteration moves to x + λ Δx, with

    Δx = −J⁺ r(x)             the correction, and 0 < λ ≤ 1 the damping
    Δx̄ = −J⁺ r(x + λ Δx)      the simplified correction: the new residuals with the old Jacobian

Progress is judged by the estimated error in x, not by the sum of squares, so that narrow valleys do not force short
steps. A step is accepted if it passes the natural monotonicity test |Δx̄| < |Δx|.

If |J⁺ (J(y) − J(x)) v| ≤ ω |y − x| |v|, then |Δx̄ − (1 − λ) Δx| ≤ ω λ² |Δx|² / 2, and so
|Δx̄| ≤ (1 − λ + ω λ² |Δx| / 2) |Δx|, which is least at λ = 1 / (ω |Δx|). Each inequality gives an estimate of ω:

    predicted, from the last step s and its Jacobian J₋     ω = |J⁺ (J − J₋) Δx̄| / (|s| |Δx̄|)
    corrected, from a trial that failed                     ω = 2 |Δx̄ − (1 − λ) Δx| / (λ |Δx|)²

When λ collapses, the worst-determined column is dropped for this iteration, which shortens Δx.

Two limits on λ are our own. A step is at most `REACH` long, or twice the last one, since nothing is known of ω at
first. And large residuals add a curvature that the test above cannot see, so that full steps overshoot for ever. With
the gradient g = Jᵀ r, the true curvature along s is sᵀ (g − g₋) where the method assumes |J s|²: λ is at most the
ratio of the two.

All lengths are taken after dividing each unknown by its scale.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import hypot, inf, isfinite, sqrt
from typing import Literal

import numpy as np
from scipy.linalg.lapack import dtrtri

from tbdash.numerics.arrays import Array, Mask
from tbdash.numerics.fitting.subcondition import factorise, subconditions
from tbdash.runtime import progress

Method = Literal["gauss-newton", "trust-region"]

TOLERANCE = 1e-8
NOISE = 1e-6  # The most relative noise that residuals may carry.
REACH = 1.0  # The longest first step: a factor of e, for logarithms.
SHORT = 0.2  # A step this short so seldom fails that its trial brings the Jacobian along.
LEAST_DAMPING = 1e-3
MOST_ITERATIONS = 100
PATIENCE = 10  # Iterations in a row that may fail to lower the sum of squares.
FLOOR = 1e-3  # The least relative scale, as a share of the start: it lets an unknown reach zero, or cross it.


@dataclass(frozen=True)
class Problem:
    """Residuals to make small, for unknowns in a box. They are not finite at a point that is infeasible.

    Unknowns are taken to be alike in scale, as logarithms are. With `relative`, each is measured against its own size.
    """

    residuals: Callable[[Array], Array]
    linearise: Callable[[Array], tuple[Array, Array]]
    lower: Array
    upper: Array
    relative: bool = False
    tolerance: float = TOLERANCE
    """A correction is the last if it is this short, or leaves no more than this to correct."""
    most_jacobians: float = inf


class TooMuchWork(Exception):
    """The search has used all the Jacobians that its problem allows."""


@dataclass(frozen=True)
class Iteration:
    """A step taken, with the sum of squares after it. `rank` counts the unknowns that it could move."""

    method: Method
    stage: int
    sum_of_squares: float
    step_norm: float
    damping: float | None
    rank: int


@dataclass(frozen=True)
class Point:
    """The problem linearised at x. The sum of squares is infinite if x is infeasible."""

    x: Array
    residuals: Array
    jacobian: Array
    sum_of_squares: float
    scale: Array

    def distance(self, other: "Point") -> float:
        return _norm((other.x - self.x) / self.scale)


@dataclass
class Search:
    """What all the iterations of one fit share."""

    problem: Problem
    start: Array
    precision: float
    stage: int = 1
    log: list[Iteration] = field(default_factory=list)
    jacobians: int = 0

    def at(self, x: Array) -> Point:
        self.jacobians += 1
        if self.jacobians > self.problem.most_jacobians:
            raise TooMuchWork
        # Copied, because the caller may write into the same buffers again.
        residuals, jacobian = (np.array(values, dtype=float) for values in self.problem.linearise(x))
        total = float(residuals @ residuals)
        feasible = isfinite(total) and np.count_nonzero(np.isfinite(jacobian)) == jacobian.size
        return Point(x, residuals, jacobian, total if feasible else inf, self._scale(x))

    def record(self, method: Method, old: Point, new: Point, damping: float | None, rank: int) -> None:
        self.log.append(Iteration(method, self.stage, new.sum_of_squares, old.distance(new), damping, rank))
        progress.report()

    def _scale(self, x: Array) -> Array:
        if not self.problem.relative:
            return np.ones(len(x))
        return np.maximum(np.abs(x), np.where(self.start == 0, 1, FLOOR * np.abs(self.start)))


@dataclass(frozen=True)
class _Correction:
    scaled: Array  # Δx
    length: float  # |Δx|
    removable: float  # |J Δx|, the part of the residuals that Δx promises to remove
    inverse: Array  # J⁺, with a row of zeros for each unknown that stays
    rank: int


@dataclass(frozen=True)
class _Step:
    origin: Point
    end: Point
    damping: float
    simplified: Array  # Δx̄, unscaled
    correction: _Correction


def iterate(search: Search, point: Point, free: Mask) -> tuple[Point, bool]:
    """Move the free unknowns. Returns a point that is stationary for those determined there, or else the best seen."""
    best, idle = point, 0
    last: _Step | None = None
    for _ in range(MOST_ITERATIONS):
        correction = _correct(search, point, free, len(free))
        if correction.length == 0:
            return point, True
        # Noise puts a floor under the corrections, so the end is also reached when small ones stop shrinking.
        shrinking = last is None or correction.removable < last.correction.removable
        if not shrinking and _within_noise(point, correction):
            return point, True
        final = _is_final(correction, last, search.problem.tolerance)
        step = _damp(search, point, correction, last)
        if step is None and _within_noise(point, correction):
            return point, True
        while step is None and correction.rank > 1:
            correction = _correct(search, point, free, correction.rank - 1)
            if _within_noise(point, correction):
                return best, False
            step = _damp(search, point, correction, None)
        if step is None:
            break
        search.record("gauss-newton", point, step.end, step.damping, correction.rank)
        point, last = step.end, step
        if final or correction.length <= TOLERANCE:
            return point, True
        best, idle = (point, 0) if point.sum_of_squares < best.sum_of_squares else (best, idle + 1)
        if idle >= PATIENCE and not _within_noise(step.origin, correction):
            break
    if _within_noise(point, _correct(search, point, free, len(free))):
        return point, True
    return best, False


def _correct(search: Search, point: Point, free: Mask, most_rank: int) -> _Correction:
    """The correction, without the unknowns at a bound that descent, or the correction itself, would take outside."""
    at_lower, at_upper = point.x <= search.problem.lower, point.x >= search.problem.upper

    def blocked(direction: Array) -> Mask:
        return (at_lower & (direction < 0)) | (at_upper & (direction > 0))

    bounded = np.count_nonzero(at_lower | at_upper)
    moving = free & ~blocked(-point.residuals @ point.jacobian) if bounded else free
    while True:
        columns = moving.nonzero()[0]
        q, r, ranking = factorise((point.jacobian * point.scale).take(columns, axis=1))
        rank = len(ranking.determined(search.precision))
        if rank < len(columns) < free.sum():
            # Leaving out a blocked column changes the pivots, which must not cost another its place.
            whole = subconditions((point.jacobian * point.scale)[:, free]).determined(search.precision)
            rank = len(columns) if len(whole) == free.sum() else rank
        rank = min(rank, most_rank)
        inverse = np.zeros(point.jacobian.shape[::-1])
        if rank:
            inverse[columns.take(ranking.order[:rank])] = dtrtri(r[:rank, :rank])[0] @ q[:, :rank].T
        scaled = -(inverse @ point.residuals)
        if not bounded or not (leaving := blocked(scaled)).any():
            return _Correction(scaled, _norm(scaled), _norm(point.residuals @ q[:, :rank]), inverse, rank)
        moving = moving & ~leaving


def _damp(search: Search, point: Point, correction: _Correction, last: _Step | None) -> _Step | None:
    """A step that passes the monotonicity test, or None if the damping collapses."""
    problem = search.problem
    direction = correction.scaled * point.scale
    wall = np.where(direction > 0, problem.upper, problem.lower)
    room = (wall - point.x) / direction
    room[direction == 0] = inf
    damping = min(1.0, _predict(point, correction, last) if last else REACH / correction.length)
    least = min(LEAST_DAMPING, REACH / correction.length)
    nearest = min(room.tolist())
    while damping >= least > 0:
        damping = min(damping, nearest)
        x = np.where(room <= damping, wall, point.x + damping * direction)
        x, length = np.minimum(np.maximum(x, problem.lower), problem.upper), damping * correction.length
        end = search.at(x) if length <= SHORT else None
        simplified = -(correction.inverse @ (end.residuals if end else problem.residuals(x)))
        remaining = _norm(simplified)
        # In a very short step, such as the last bit of the way to a bound, the test would see only noise.
        if remaining < correction.length or length <= TOLERANCE or (damping == nearest and length <= NOISE):
            end = end or search.at(x)
            if end.sum_of_squares < inf:
                return _Step(point, end, damping, simplified * point.scale, correction)
        deviation = _norm(simplified - (1 - damping) * correction.scaled)
        corrected = damping * length / (2 * deviation) if 0 < deviation < inf else inf
        # A trial far out of range overstates ω by any amount, so it may cut the damping only tenfold.
        damping = max(damping / 10, min(damping / 2, corrected))
    return None


def _predict(point: Point, correction: _Correction, last: _Step) -> float:
    step = point.x - last.origin.x
    length = _norm(step / point.scale)
    damping = max(REACH, 2 * length) / correction.length
    if length <= NOISE and last.damping < LEAST_DAMPING:
        return damping  # A bound cut the last step too short to learn from.
    change = _norm(correction.inverse @ ((point.jacobian - last.origin.jacobian) @ last.simplified))
    if change > 0:
        damping = min(damping, length * _norm(last.simplified / point.scale) / (change * correction.length))
    along = point.jacobian @ step
    curvature = float(point.residuals @ along - last.origin.residuals @ (last.origin.jacobian @ step))
    if curvature > 0:
        damping = min(damping, float(along @ along) / curvature)
    return damping


def _is_final(correction: _Correction, last: _Step | None, tolerance: float) -> bool:
    """Once small corrections shrink tenfold, the next would be a tenth of this one."""
    length = correction.length
    closing_in = last is not None and last.correction.rank == correction.rank and length <= last.correction.length / 10
    return length <= tolerance or (closing_in and length <= min(10 * tolerance, sqrt(NOISE)))


def _within_noise(point: Point, correction: _Correction) -> bool:
    """Whether noise can explain the correction: beside the residuals or, where they vanish, beside the model."""
    if correction.removable <= 10 * NOISE * sqrt(point.sum_of_squares):
        return True
    return correction.length <= sqrt(NOISE) and correction.removable <= NOISE * longest(point.jacobian * point.scale)


def longest(columns: Array) -> float:
    return float(np.sqrt((columns * columns).sum(axis=0).max(initial=0)))


def _norm(vector: Array) -> float:
    """Quicker than NumPy's on short vectors, and it does not overflow."""
    return hypot(*vector.tolist())
