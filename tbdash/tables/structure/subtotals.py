"""Regions whose numbers are the sums of other regions, such as provinces among their districts.

Evidence is counted in powers of ten: 3 means that chance would give so close a match once in 1,000 times.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

Rows = dict[str, np.ndarray]  # each region's numbers, in the table's order, with NaN for a gap

_WEAK, _PLAUSIBLE = 0.7, 1.3
_NEAR, _ROUNDING = 0.02, 0.001
_MOST_SUBSETS = 40_000


class Subtotal(NamedTuple):
    name: str
    parts: list[str]
    evidence: float
    exact: bool


def subtotals_in(rows: Rows) -> list[Subtotal]:
    """Those that stand above or below their parts, or else anywhere in the table."""
    names = list(rows)
    found = max((_below_parts(order, rows) for order in (names, names[::-1])), key=_weight)
    # A grand total may stand on the other side.
    tops = _tops(names, found)
    found += max((_below_parts(order, rows) for order in (tops, tops[::-1])), key=_weight)
    if covers(found, names):
        return found
    # Among many regions, some match by chance.
    found = [each._replace(evidence=each.evidence - math.log10(len(names))) for each in found]
    found = [each for each in found if each.evidence >= _PLAUSIBLE]
    scattered = _scattered(_tops(names, found), rows)
    # Weak matches count only beside a strong one, or if together they leave no region out.
    plausible = any(each.evidence >= _PLAUSIBLE and len(each.parts) > 1 for each in found + scattered)
    if plausible or covers(found + scattered, names):
        found += scattered
    return found if any(len(each.parts) > 1 for each in found) else []


def covers(found: list[Subtotal], names: list[str]) -> bool:
    """Several subtotals that leave no region out are hardly a coincidence."""
    return len(found) > 1 and not loose_regions(found, names)


def loose_regions(found: list[Subtotal], names: list[str]) -> list[str]:
    taken = {name for each in found for name in (each.name, *each.parts)}
    return [name for name in names if name not in taken]


def adds_up(total: np.ndarray, parts: list[np.ndarray], tolerance: float = _ROUNDING) -> bool:
    """In at least half of the periods, since a few may be mistyped."""
    usable, sums = _comparable(total, np.array(parts))
    return bool(usable.any() and np.mean(abs(total - sums)[usable] <= tolerance * total[usable]) >= 0.5)


def _comparable(total: np.ndarray, parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A gap among the parts explains a sum that falls short."""
    sums = np.nansum(parts, axis=0)
    return (total > 0) & (sums > 0) & ~(np.isnan(parts).any(axis=0) & (total > sums)), sums


def _weight(found: list[Subtotal]) -> float:
    """Two equal regions alone are no sign of subtotals."""
    return sum(each.evidence for each in found if len(each.parts) > 1)


def _tops(names: list[str], found: list[Subtotal]) -> list[str]:
    inside = {name for each in found for name in each.parts}
    return [name for name in names if name not in inside]


def _below_parts(names: list[str], rows: Rows) -> list[Subtotal]:
    found: list[Subtotal] = []
    for index, name in enumerate(names):
        # The second list allows for a district that equals the sum of its neighbours by chance.
        above = _tops(names[:index], found), names[:index]
        runs = dict.fromkeys(run for each in above for run in _runs_near(rows[name], each, rows))
        matches = [match for run in runs if (match := _match(name, list(run), rows))]
        matches = [match for match in matches if not any(_overrules(each, match) for each in found)]
        if best := max(matches, key=lambda each: (each.exact, each.evidence), default=None):
            found = [each for each in found if not {*each.parts} & {*best.parts}] + [best]
    return found if _weight(found) > 0 else []


def _runs_near(total: np.ndarray, names: list[str], rows: Rows) -> list[tuple[str, ...]]:
    """The last few names, wherever their sum comes near the total in some period."""
    if not names:
        return []
    sums = np.nancumsum([rows[name] for name in reversed(names)], axis=0)
    return [tuple(names[-1 - last :]) for last in np.flatnonzero((abs(sums - total) <= _NEAR * total).any(axis=1))]


def _overrules(earlier: Subtotal, match: Subtotal) -> bool:
    """Of two sums with parts in common, the exact one holds. If both are, the later must take all the parts."""
    common = len({*earlier.parts} & {*match.parts})
    return bool(common) and (earlier.exact, common < len(earlier.parts)) > (match.exact, False)


def _match(name: str, parts: list[str], rows: Rows) -> Subtotal | None:
    total, numbers = rows[name], [rows[part] for part in parts]
    if not adds_up(total, numbers, _NEAR if len(parts) > 1 else 0):
        return None
    exact, evidence = adds_up(total, numbers), _evidence(total, np.array(numbers))
    return Subtotal(name, parts, evidence, exact) if exact or evidence >= _PLAUSIBLE else None


def _evidence(total: np.ndarray, parts: np.ndarray) -> float:
    """One period tests the regions' sizes. Each other one tests only their noise, about the root of a count."""
    usable, sums = _comparable(total, parts)
    parts = np.nan_to_num(parts)
    units = {at: _unit([total[at], *parts[:, at]]) for at in map(int, np.flatnonzero(usable))}
    kept: list[int] = []
    for at in sorted(units, key=lambda at: total[at] / units[at]):
        # Shares that repeat those of another period tell nothing new.
        ratios = sums[at] / sums[kept] if len(parts) > 1 and sums[at] > 50 else np.ones(len(kept))
        if not (abs(parts[:, kept] * ratios - parts[:, [at]]) <= (1 + ratios) / 2 * (sums[at] > 50)).all(axis=0).any():
            kept.append(at)
    evidence = 0.0
    for at in kept:
        size, miss = total[at] / units[at], abs(total[at] - sums[at]) / units[at]
        spread = max(2 * math.sqrt(size), size / len(parts) * (at == kept[-1]))
        evidence += max(-1, math.log10((1 + spread) / (1 + 2 * miss)))
    return evidence


def _unit(numbers: list[float]) -> int:
    """100 + 200 = 300 is no rarer than 1 + 2 = 3."""
    unit = math.gcd(*map(round, numbers)) or 1
    return unit if len(numbers) > 2 else math.gcd(unit, 10**9)


def _scattered(names: list[str], rows: Rows) -> list[Subtotal]:
    """As in a table that is sorted by name. One weighted sum stands for each region's numbers."""
    if len(names) < 3:
        return []
    numbers = np.array([rows[name] for name in names])
    complete = ~np.isnan(numbers).any(axis=0)
    numbers = numbers[:, complete] if complete.sum() > 1 else np.nan_to_num(numbers)
    sizes = dict(zip(names, numbers @ np.sqrt(np.arange(2, 2 + numbers.shape[1]) + math.pi), strict=True))
    found: list[Subtotal] = []
    for name in sorted(names, key=sizes.__getitem__):
        pool = [each for each in _tops(names, found) if each != name and 0 < sizes[each] <= sizes[name]]
        tried = set()
        for places in _summing_to(sizes[name], np.array([sizes[each] for each in pool])):
            is_run = places[-1] - places[0] == len(places) - 1
            tries = math.log10(len(pool) if is_run else len(places) * math.comb(len(pool), len(places)))
            parts = [pool[place] for place in places]
            if (attempt := (tries, *(rows[each].tobytes() for each in parts))) in tried:  # as among equal regions
                continue
            tried.add(attempt)
            if (match := _match(name, parts, rows)) and match.evidence - tries >= _WEAK:
                evidence = match.evidence - tries - math.log10(len(names))
                # Of two equal regions that stand apart, either may be the province.
                found.append(match._replace(evidence=evidence, exact=len(places) > 1 and evidence >= _PLAUSIBLE))
                break
    return found


def _summing_to(target: float, sizes: np.ndarray) -> Iterator[list[int]]:
    """Runs of neighbours, then unions of two small subsets, one for each half of the sum."""
    slack, ends = 1e-13 * target, np.concatenate([[0], np.cumsum(sizes)])
    for last, first in np.argwhere(abs(ends[:, None] - ends - target) < 100 * slack):
        yield list(range(first, last))
    if len(sizes) < 2 or np.sort(sizes)[:2].sum() > target + slack:
        return
    subsets = _small_subsets(len(sizes))
    sums = np.append(sizes, 0)[subsets].sum(axis=1)
    order = np.flatnonzero(sums < target)
    order = order[np.argsort(sums[order])]
    sums = sums[order]
    partners = np.searchsorted(sums, target - sums - slack).clip(max=len(sums) - 1)
    for at in np.flatnonzero(abs(sums + sums[partners] - target) < slack)[:20]:
        places = [place for place in (*subsets[order[at]], *subsets[order[partners[at]]]) if place < len(sizes)]
        if len(set(places)) == len(places):
            yield sorted(places)


def _small_subsets(count: int) -> np.ndarray:
    """One a row. Rows of smaller subsets are filled up with `count`."""
    tables = [np.arange(count)[:, None]]
    while 2 * len(tables) < count and sum(map(len, tables)) + math.comb(count, len(tables) + 1) <= _MOST_SUBSETS:
        subsets, added = np.nonzero(tables[-1][:, -1:] < np.arange(count))
        tables.append(np.column_stack([tables[-1][subsets], added]))
    padded = (np.pad(each, ((0, 0), (0, len(tables) - each.shape[1])), constant_values=count) for each in tables)
    return np.vstack(list(padded))
