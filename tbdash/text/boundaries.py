"""What is said about a map and the names of its shapes."""

from collections.abc import Sequence

from tbdash.locale import _

MOST_LISTED = 8


def no_opinion() -> str:
    return _("The boundaries on this map imply no opinion on the status of any territory.")


def listed(names: Sequence[str]) -> str:
    if len(names) <= MOST_LISTED:
        return ", ".join(names)
    shown = names[: MOST_LISTED - 2]
    return _("{names} and {number} others", names=", ".join(shown), number=len(names) - len(shown))
