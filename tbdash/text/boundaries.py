"""What is said about a map and the names of its shapes."""

from collections.abc import Sequence

from tbdash.locale import _
from tbdash.project.boundaries import Boundaries

MOST_LISTED = 8


def no_opinion() -> str:
    return _("The boundaries on this map imply no opinion on the status of any territory.")


def listed(names: Sequence[str]) -> str:
    if len(names) <= MOST_LISTED:
        return ", ".join(names)
    shown = names[: MOST_LISTED - 2]
    return _("{names} and {number} others", names=", ".join(shown), number=len(names) - len(shown))


def without_shape(names: Sequence[str]) -> str:
    return _("Not on the map: {names}.", names=listed(names)) if names else ""


def coverage_of_map(boundaries: Boundaries, regions: Sequence[str]) -> str:
    drawn = len(set(boundaries.regions_of(regions).values()))
    if drawn == len(regions):
        return _("All {count} regions are on the map.", count=drawn)
    return _("The map has a shape for {count} of the {all} regions.", count=drawn, all=len(regions))
