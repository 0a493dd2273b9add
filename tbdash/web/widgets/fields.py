"""The kinds of field: how each shows a value of the project, and reads one back."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tbdash.locale import _, editable
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import read_amount, read_number, read_whole, read_year

PACES = (None, 300, 200, 150, 100, 75, 60, 50, 40, 30, 25, 20, 15, 12, 10, 8, 6, 5, 4, 3, 2, 1, 0)
MONEY = ("money", "price", "optional money", "money cell")
PRECISIONS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)


@dataclass(frozen=True)
class Kind:
    show: Callable[[Any], Any]
    read: Callable[[Any, str], Any]
    """From what the browser sent, and the field's label for a message."""
    stops: int = 0


def _slider(stops: Sequence[float | None]) -> Kind:
    def nearest(value: float | None) -> int:
        if value in stops:
            return stops.index(value)
        distances = [abs(math.log(stop) - math.log(value)) if stop and value else math.inf for stop in stops]
        return distances.index(min(distances))

    def read(position: Any, label: str) -> float | None:
        return stops[min(max(round(read_number(str(position), label)), 0), len(stops) - 1)]

    return Kind(lambda value: str(nearest(value)), read, len(stops))


def _text(typed: Any) -> str:
    return "" if typed is None else str(typed).strip()


def _left_out(typed: Any, label: str) -> list[str]:
    """Years, also as ranges. Single values, which have a series' name, pass as they are."""
    entries = []
    for part in filter(None, map(str.strip, re.split(r"[,;]|(?<=\d{4})\s+(?=\d{4})", _text(typed)))):
        if part[0].isalpha() and re.search(r" \d{4}", part):
            entries.append(part)
        else:
            years = [read_year(end, label) for end in re.split("[-–]", part, maxsplit=1)]
            if not 1900 <= years[0] <= years[-1] <= years[0] + 100:
                raise InputError(
                    _("{field} needs a whole year such as 2025, not “{text}”.", field=label, text=part[:40])
                )
            entries += map(str, range(years[0], years[-1] + 1))
    return list(dict.fromkeys(entries))


def _grouped(amount: float | None) -> str:
    if amount is None:
        return ""
    if amount >= 1e4:
        return f"{amount:,.0f}".replace(",", " ")
    return re.sub(r"^[1-9]\d{0,2}[.,]\d{3}$", r"\g<0>0", editable(amount))  # three decimals would look like thousands


def _name(typed: Any, label: str) -> str:
    if not (name := " ".join(_text(typed).split())[:80]):
        raise InputError(_("{field} cannot be empty.", field=label))
    return name


def _per_cent(share: float | None) -> str:
    return "" if share is None else editable(100 * share)


def _any_share(typed: Any, label: str) -> float | None:
    return read_number(text, label) / 100 if (text := _text(typed).rstrip("% ")) else None


def _share(typed: Any, label: str) -> float | None:
    if (share := _any_share(typed, label)) is not None and not 0 <= share <= 1:
        raise InputError(
            _("{field} must lie between 0% and 100%, not {text}%.", field=label, text=editable(100 * share))
        )
    return share


def _percent(typed: Any, label: str) -> float:
    return read_number(_text(typed).rstrip("% "), label) / 100


def _people(typed: Any, label: str) -> float | None:
    return read_amount(_text(typed), label) if _text(typed) else None


KINDS = {
    "number": Kind(editable, lambda typed, label: read_number(_text(typed), label)),
    "optional": Kind(
        lambda value: "" if value is None else _grouped(value) if value >= 1e6 else editable(value),
        lambda typed, label: read_number(_text(typed), label) if _text(typed) else None,
    ),
    "percent": Kind(_per_cent, _percent),
    "optional percent": Kind(_per_cent, _share),
    "money": Kind(_grouped, lambda typed, label: _text(typed)),  # the form reads it, since it knows the currency
    "price": Kind(_grouped, lambda typed, label: _text(typed)),  # the same, where the page repeats such a field
    "optional money": Kind(_grouped, lambda typed, label: _text(typed) or None),
    "money cell": Kind(_grouped, lambda typed, label: _text(typed) or None),  # or a pasted block of them
    "any percent": Kind(_per_cent, _any_share),
    "cell": Kind(_per_cent, _any_share),  # the form reads a block of cells that is pasted into it
    "coverage": Kind(lambda share: str(round(100 * share)), _any_share),
    "fold": Kind(str, lambda state, label: _text(state)),
    "people": Kind(_grouped, _people),
    "people cell": Kind(_grouped, _people),
    "lines": Kind(str, lambda typed, label: str(typed or "")),  # with its tabs and line breaks
    "whole": Kind(str, lambda typed, label: read_whole(_text(typed), label)),
    "optional year": Kind(
        lambda year: str(year or ""), lambda typed, label: read_year(_text(typed), label) if _text(typed) else None
    ),
    "left out": Kind(", ".join, _left_out),
    "first year": Kind(str, lambda typed, label: read_year(_text(typed), label)),
    # The project holds instants, and people think in calendar years: the end of 2035 is 1 January 2036.
    "last year": Kind(lambda instant: str(instant - 1), lambda typed, label: read_year(_text(typed), label) + 1),
    "name": Kind(str, _name),
    "text": Kind(str, lambda typed, label: _text(typed)),  # which is read when its button is pressed
    "choice": Kind(str, lambda chosen, label: _text(chosen)),
    "tick": Kind(lambda ticked: ["on"] if ticked else [], lambda ticks, label: bool(ticks)),
    "ticks": Kind(list, lambda ticked, label: "\n".join(map(str, ticked if isinstance(ticked, list) else []))),
    "pace": _slider(PACES),
    "precision": _slider(PRECISIONS),
}
