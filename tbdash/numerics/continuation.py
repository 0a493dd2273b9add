"""Follows a curve F(z) = 0, of n equations in n + 1 unknowns, by pseudo-arclength continuation.

The last unknown is the parameter. Each step goes along the tangent, and Newton's method returns to the curve across it,
so the curve is followed round a fold, where the parameter turns back. All unknowns should be alike in scale.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tbdash.numerics.arrays import Array
from tbdash.runtime import progress

LONGEST_STEP, SHORTEST_STEP = 0.3, 1e-7
LONGEST_PARAMETER_STEP = 0.1
MOST_POINTS = 3000
TOLERANCE = 1e-9
STRAIGHT = 0.97  # the least cosine between one tangent and the next


class Lost(Exception):
    """Newton's method did not return to the curve."""


@dataclass(frozen=True)
class Point:
    z: Array
    tangent: Array
    fold: bool = False


def _passes(before: Point, after: Point, other: Point) -> bool:
    """Whether the step between two neighbours goes through another point, in that point's direction."""
    length = np.linalg.norm(after.z - before.z)
    detour = np.linalg.norm(other.z - before.z) + np.linalg.norm(after.z - other.z) - length
    return bool(detour < 0.02 * length and other.tangent @ before.tangent > STRAIGHT)


@dataclass(frozen=True)
class Curve:
    linearise: Callable[[Array], tuple[Array, Array]]
    """F and its Jacobian."""
    inside: Callable[[Array], bool]

    def through(self, guess: Array) -> list[Point]:
        """The piece of the curve near `guess`, in both directions until it leaves or closes, with its folds."""
        start = self._correct(guess, np.eye(len(guess))[-1])
        forwards = self._follow(start)
        if len(forwards) > 1 and forwards[-1] is start:
            return forwards
        backwards = self._follow(Point(start.z, -start.tangent))
        return [Point(each.z, -each.tangent, each.fold) for each in backwards[:0:-1]] + forwards

    def crossings(self, points: list[Point], parameter: float) -> list[Array]:
        """Where the piece has this value of the parameter."""
        offsets = np.array([each.z[-1] - parameter for each in points])
        found = [points[index] for index in np.flatnonzero(offsets == 0)]
        for index in np.flatnonzero(offsets[:-1] * offsets[1:] < 0):
            found.append(self._where(points[index], points[index + 1], lambda point: point.z[-1] - parameter))
        return [each.z for each in found]

    def _follow(self, start: Point) -> list[Point]:
        points, step = [start], LONGEST_STEP
        while self.inside(points[-1].z) and step >= SHORTEST_STEP and len(points) < MOST_POINTS:
            progress.report()
            last = points[-1]
            rate = max(np.abs(last.tangent).max(), abs(last.tangent[-1]) * LONGEST_STEP / LONGEST_PARAMETER_STEP)
            try:
                point = self._correct(last.z + step * last.tangent / rate, last.tangent)
                if point.tangent @ last.tangent < STRAIGHT:
                    raise Lost
                if last is not start and _passes(last, point, start):
                    point = start
                if point.tangent[-1] * last.tangent[-1] < 0:
                    fold = self._where(last, point, lambda point: point.tangent[-1])
                    points.append(Point(fold.z, fold.tangent, fold=True))
            except Lost:
                step /= 2
                continue
            points.append(point)
            if point is start:
                break
            step = min(1.5 * step, LONGEST_STEP)
        return points

    def _where(self, before: Point, after: Point, zero: Callable[[Point], float]) -> Point:
        """Between two neighbours at which `zero` differs in sign."""
        chord = after.z - before.z

        def at(share: float) -> Point:
            return {0: before, 1: after}.get(share) or self._correct(before.z + share * chord, chord)  # type: ignore[call-overload]

        return at(brentq(lambda share: zero(at(share)), 0, 1, xtol=1e-13))

    def _correct(self, z: Array, across: Array) -> Point:
        """The point of the curve in the plane through z that is normal to `across`."""
        for _ in range(10):
            residual, jacobian = self.linearise(z)
            size = np.abs(jacobian).max(axis=1)
            sides = np.zeros((len(z), 2))
            sides[:-1, 0], sides[-1, 1] = -residual / size, 1
            try:
                move, tangent = np.linalg.solve(np.vstack([jacobian / size[:, None], across]), sides).T
            except np.linalg.LinAlgError:
                break
            z = z + move
            if not np.abs(move).max() < 3:
                break
            if np.abs(move).max() < TOLERANCE:
                return Point(z, tangent / np.linalg.norm(tangent))
        raise Lost
