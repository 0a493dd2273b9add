"""An estimate and its interval in one cell, as WHO and UNAIDS write it: `41 000 [26 000 - 59 000]`."""

import re
from collections.abc import Callable

_NUMBER = r"[<>≤≥]?\s*\d[\d\s.,'’]*"
_NAME = r"(?:95\s?%\s*)?(?:ci|ui|ic|range)?\s*(?:(?:à\s)?95\s?%)?\s*[:,=]?"
_CELL = re.compile(rf"({_NUMBER})\*?\s*[\[(]\s*{_NAME}([^\[\]()]+)[\])]\s*[*†‡]*", re.IGNORECASE)
# A comma comes last, because it also stands inside numbers.
_BETWEEN = (r"[-‐‑‒–—−~;]+|\b(?:to|à|a)\b", r",\s", ",")
_LONGEST = 100


def interval_in(text: str, is_number: Callable[[str], object]) -> tuple[str, str, str] | None:
    """The texts of the estimate and of its two bounds. Any of them may be only a limit, such as `<100`."""
    if len(text) > _LONGEST or not (found := _CELL.fullmatch(text)):
        return None
    estimate, ends = found[1].strip(), found[2]
    for between in _BETWEEN:
        pairs = [(ends[: each.start()].strip(), ends[each.end() :].strip()) for each in re.finditer(between, ends)]
        pairs = [pair for pair in pairs if all(is_number(each.lstrip("<>≤≥ ")) for each in (estimate, *pair))]
        if len(pairs) == 1:
            return estimate, *pairs[0]
    return None
