"""Shapes whose names are close to a region's. They are only suggested, and the user decides."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from tbdash.project.boundaries import Boundaries, plain_name

LEAST_LIKENESS = 0.72


def suggestions(boundaries: Boundaries, regions: Collection[str]) -> dict[str, str]:
    """Return a likely region for each shape that is still open, among the regions that have no shape."""
    found = boundaries.regions_of(regions)
    shapes = [each for each in boundaries.shapes if each not in found and boundaries.matches.get(each) != ""]
    return near_misses(shapes, [each for each in regions if each not in found.values()])


def near_misses(shapes: Collection[str], regions: Collection[str]) -> dict[str, str]:
    """Pair the closest first. A region gets a further shape only if its name lists that one, as “A and B” does."""
    words = {name: _words(name) for name in [*shapes, *regions]}
    pairs = []
    for region in regions:
        matcher = SequenceMatcher(b=plain_name(region))
        for shape in shapes:
            matcher.set_seq1(plain_name(shape))
            is_part = bool(words[shape] and words[region]) and (
                words[shape] <= words[region] or words[region] <= words[shape]
            )
            if is_part or (matcher.quick_ratio() >= LEAST_LIKENESS and matcher.ratio() >= LEAST_LIKENESS):
                pairs.append((is_part + matcher.ratio(), shape, region))
    found: dict[str, str] = {}
    for _likeness, shape, region in sorted(pairs, reverse=True):
        if shape not in found and (region not in found.values() or words[shape] < words[region]):
            found[shape] = region
    return {shape: found[shape] for shape in sorted(found)}


def _words(name: str) -> set[str]:
    return set(filter(None, map(plain_name, re.split(r"[\s,/&()_.–-]+", name))))
