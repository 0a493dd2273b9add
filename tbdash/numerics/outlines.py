"""Polygons on a flat grid, with few enough points to store and draw."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tbdash.numerics.arrays import Array

GRID = 2000  # steps along the longer side of a map
TOLERANCE, SMALLEST_ISLAND, SMALLEST_SHAPE = 1.5, 5, 24  # steps
MOST_POINTS, MOST_ISLANDS = 4500, 200

Shapes = dict[str, list[Array]]
"""The rings of each shape, as arrays of x and y. An outer ring runs anticlockwise, and a hole clockwise."""


def area(ring: Array) -> float:
    """It is negative if the ring runs clockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def flattened(shapes: Shapes) -> Shapes:
    """Turn degrees into a plane that is true at the middle latitude. A country on the 180th meridian stays whole."""
    points = np.concatenate([ring for rings in shapes.values() for ring in rings])
    used = np.unique(np.floor(points[:, 0]) % 360)
    west = used[np.argmax((used - np.roll(used, 1)) % 360)]  # after the widest gap
    narrowing = np.cos(np.radians((points[:, 1].min() + points[:, 1].max()) / 2))
    return {
        name: [np.column_stack([(ring[:, 0] - west) % 360 * narrowing, ring[:, 1]]) for ring in rings]
        for name, rings in shapes.items()
    }


def simplified(shapes: Shapes) -> Shapes:
    """Return the shapes on the grid, the largest first, so that none hides another when they are drawn in order."""
    points = np.concatenate([ring for rings in shapes.values() for ring in rings])
    corner, step = points.min(axis=0), np.ptp(points, axis=0).max() / GRID
    snapped = {name: [np.rint((ring - corner) / step).astype(int) for ring in rings] for name, rings in shapes.items()}
    large = _largest_rings({name: _dissolved(rings) for name, rings in snapped.items()})
    thinned = iter(_thinned([ring for rings in large.values() for ring in rings]))
    found = {}
    for name, rings in large.items():
        kept = [ring for ring in [next(thinned) for _ring in rings] if len(ring) >= 3]
        is_visible = any(np.ptp(ring, axis=0).max() >= SMALLEST_SHAPE for ring in kept)
        found[name] = kept if is_visible else [_diamond(max(snapped[name], key=area))]
    return dict(sorted(found.items(), key=lambda item: -max(map(area, item[1]))))


def _diamond(ring: Array) -> Array:
    """Stand in for a city or an island that would be too small to see."""
    return ring.mean(axis=0).astype(int) + SMALLEST_SHAPE * 2 // 3 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def _dissolved(rings: list[Array]) -> list[Array]:
    """Remove repeated points, and the borders between the parts of a shape, which run once in each direction."""
    rings = [ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)] for ring in rings]
    if len(rings) == 1:
        return rings
    edges = Counter(
        edge for ring in rings if len(ring) for edge in pairwise(_codes(ring[[*range(len(ring)), 0]]).tolist())
    )
    onward: dict[int, list[int]] = defaultdict(list)
    for (start, end), count in edges.items():
        onward[start] += [end] * (count - edges.get((end, start), 0))
    joined = []
    for start in list(onward):
        while onward[start]:
            walk = [start]
            while (following := onward[walk[-1]].pop()) != start:
                walk.append(following)
            joined.append(np.column_stack(np.divmod(walk, GRID + 1)))
    return joined


def _codes(points: Array) -> Array:
    return points[:, 0] * (GRID + 1) + points[:, 1]


def _largest_rings(shapes: Shapes) -> Shapes:
    """Keep each shape's main ring, and the largest of all the other islands and holes."""
    ordered = {
        name: sorted((ring for ring in rings if len(ring) >= 3), key=area, reverse=True)
        for name, rings in shapes.items()
    }
    others = [(abs(area(ring)), name, ring) for name, rings in ordered.items() for ring in rings[1:]]
    kept = {name: rings[:1] for name, rings in ordered.items()}
    for size, name, ring in heapq.nlargest(MOST_ISLANDS, others, key=lambda each: each[0]):
        if size >= SMALLEST_ISLAND**2 / 2:
            kept[name].append(ring)
    return kept


def _thinned(rings: list[Array]) -> list[Array]:
    """Apply Douglas and Peucker's method to all rings at once, the largest error first, until the points are used up.

    A point that one ring keeps is kept by every ring that has it. So neighbours keep one border, and no gap opens.
    """
    if not rings:
        return []
    _points, places, uses = np.unique(_codes(np.concatenate(rings)), return_inverse=True, return_counts=True)
    numbers = np.split(places, np.cumsum([len(ring) for ring in rings])[:-1])
    junctions = uses >= 3
    kept = junctions & (np.cumsum(uses * junctions) <= MOST_POINTS / 3)
    closed = [np.vstack([ring, ring[:1]]).astype(float) for ring in rings]
    waiting: list[tuple[float, int, int, int, int]] = []
    for at, ring in enumerate(closed):
        # Four points, so that even the smallest ring keeps an area.
        farthest = int(np.argmax(np.hypot(*(ring - ring[0]).T)))
        halves = [*_split(ring, at, 0, farthest), *_split(ring, at, farthest, len(ring) - 1)]
        kept[numbers[at][[0, farthest, *(middle for *_rest, middle, _last in halves)]]] = True
        waiting += halves
    heapq.heapify(waiting)
    count = uses[kept].sum()
    while waiting and -waiting[0][0] > TOLERANCE and count < MOST_POINTS:
        _error, at, first, middle, last = heapq.heappop(waiting)
        point = numbers[at][middle]
        count, kept[point] = count + uses[point] * (not kept[point]), True
        for part in (*_split(closed[at], at, first, middle), *_split(closed[at], at, middle, last)):
            heapq.heappush(waiting, part)
    return [ring[kept[each]] for ring, each in zip(rings, numbers, strict=True)]


def _split(ring: Array, at: int, first: int, last: int) -> Iterator[tuple[float, int, int, int, int]]:
    """Yield an entry of the heap for the point between these two that lies farthest from their segment."""
    if last - first > 1:
        chord, between = ring[last] - ring[first], ring[first + 1 : last] - ring[first]
        along = np.clip(between @ chord / (chord @ chord or 1), 0, 1)
        errors = np.hypot(*(between - along[:, None] * chord).T)
        yield -float(errors.max()), at, first, first + 1 + int(errors.argmax()), last
