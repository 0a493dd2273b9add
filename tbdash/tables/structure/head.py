"""Which rows of a sheet are its table's header, and which are the notes under it."""

import re
from itertools import zip_longest

from tbdash.tables.choices import IGNORE, LABEL, PERIOD, REGION
from tbdash.tables.formats.cells import Cell, shown, text_at
from tbdash.tables.text.headers import GROUP, TIME_ROLES, is_plain_value, meaning_of, role_of, same_name
from tbdash.tables.text.numbers import is_error, is_missing, readings_of
from tbdash.tables.text.periods import dates_of, period_of, periods_in

_LEAD = re.compile(
    r"(sources?|notes?|n\.?b\.?|remarques?|notas?|fontes?|fuentes?|sumber|catatan)\s*:|[*†‡¹²³]|\(\w\) ", re.IGNORECASE
)
_SENTENCE = 4  # words


def head_of(rows: list[list[str]], numbers: list[int], chosen: dict[str, str]) -> tuple[int, int] | None:
    """The places of its first and its last row. `rows` has no empty row, and `numbers` says where each one stands."""
    places = range(len(rows))
    for first in places:
        row, below = rows[first], rows[first + 1 : first + 6]
        if len(below) > 1 and _names_keys_above_periods(row, below[0], below[1:]):
            return first, first + 1 + (len(below) > 2 and _continues_header(below[0], below[1]))
        if _heads_periods(row, below, chosen):
            break
    else:
        first = next((at for at in places[:-2] if _is_period_over_regions(rows[at], rows[at + 1], chosen)), -1)
    if first < 0:
        return None
    if first + 2 < len(rows) and _continues_header(rows[first], rows[first + 1]):
        return first, first + 1
    grouped = first > 0 and numbers[first - 1] == numbers[first] - 1 and _groups_columns(rows[first - 1], rows[first])
    return first - grouped, first


def _names_keys_above_periods(row: list[str], under: list[str], below: list[list[str]]) -> bool:
    """“Region” is merged down over both rows, and the measure or “Year” is merged across the years."""
    left = next(index for index, text in enumerate(under) if text)
    keys, tops = [text for text in row[:left] if text], {at: text for at, text in enumerate(row) if text and at >= left}
    if not keys or any(readings_of(text) or period_of(text) for text in row if text):
        return False
    across = {index for index, (_label, period) in enumerate(periods_in(under)) if period}
    if not across or any(readings_of(text) for index, text in enumerate(under) if index not in across):
        return False
    # In a row of data, a year stands under a header of its own.
    merged = [at for at in tops if at + 1 in across and tops.get(at + 1, tops[at]) == tops[at]]
    if not merged and (any(map(role_of, tops.values())) or tops.keys() - across):
        return False
    if {*map(role_of, keys)} - {"", LABEL} or PERIOD in map(role_of, tops.values()):
        return True
    # Above rows that name their series, it is as likely a title.
    return bool(tops) and not any(meaning_of(text).series for each in below for text in each[:left])


def is_period(text: str, role: str = "") -> bool:
    return bool(text and (period_of(text, role) or (dates_of(text) and (role or not readings_of(text)))))


def chosen_role(header: str, chosen: dict[str, str]) -> str:
    role, choice = role_of(header), chosen.get(same_name(header))
    if choice is None or (choice == PERIOD and role in TIME_ROLES):
        return role
    if choice == LABEL and role in (LABEL, GROUP):
        return role
    return choice if choice in (*TIME_ROLES, REGION, LABEL) or (choice == IGNORE and role) else ""


def _heads_periods(row: list[str], below: list[list[str]], chosen: dict[str, str]) -> bool:
    filled = {index: text for index, text in enumerate(row) if text}
    roles = {index: chosen_role(text, chosen) for index, text in filled.items()}
    across = [index for index, (_label, period) in enumerate(periods_in(row)) if period]
    if not below or any(readings_of(text) for index, text in filled.items() if index not in across):
        return False
    for index, role in roles.items():
        if role in TIME_ROLES and len(filled) > 1 and any(is_period(text_at(each, index), role) for each in below):
            return True
    if len(across) > 1 or (across and {LABEL, REGION} & set(roles.values()) and len(below[0]) == len(row)):
        return any(readings_of(text_at(each, index)) for each in below for index in across) or any(roles.values())
    # Periods under a header that we do not know, or under none.
    return not across and any(
        len(below) > 1
        and (index < 5 or index in filled)
        and len(filled) > (index in filled)
        and all(is_period(text_at(each, index)) for each in below[:2])
        and any(readings_of(text_at(each, other)) for each in below for other in filled.keys() - {index})
        for index in range(len(below[0]))
    )


def _is_period_over_regions(row: list[str], under: list[str], chosen: dict[str, str]) -> bool:
    """A table of one period may name it only once, above its header."""
    return bool(row[0]) and all(map(period_of, filter(None, row))) and chosen_role(under[0], chosen) == REGION


def _continues_header(row: list[str], under: list[str]) -> bool:
    pairs = [(top, text) for top, text in zip_longest(row, under, fillvalue="") if text]
    if any(readings_of(text) for _top, text in pairs):
        return False
    if _spans_regions(row, under) or all(role_of(text) and not top for top, text in pairs):
        return True
    if any(role_of(top) and not role_of(text) for top, text in pairs):
        return False
    return any(not is_missing(text) for _top, text in pairs[1:]) or (len(pairs) == 1 and not under[0])


def _spans_regions(row: list[str], under: list[str]) -> bool:
    """“Region” is merged over the regions' names, beside a column of periods."""
    left = next(index for index, text in enumerate(under) if text)
    timed = any(role_of(text) in TIME_ROLES for text in row[:left])
    if role_of(under[left]) in TIME_ROLES:  # the periods' header stands in the lower row
        left += 1
        timed = not any(role_of(text) or meaning_of(text).series or is_plain_value(text) for text in under[left:])
    return timed and role_of(text_at(row, left)) == REGION and not text_at(row, left + 1) and any(under[left + 1 :])


def _groups_columns(above: list[str], row: list[str]) -> bool:
    """A title starts in the table's first column; a merged header stands over later ones."""
    left = next(index for index, text in enumerate(row) if text)
    corner = text_at(above, left)
    return any(above[left + 1 : len(row)]) and (not corner or bool(role_of(corner)) or is_period(corner))


def stacked(head: list[list[str]]) -> list[tuple[str, str]]:
    """Each column's upper and lower header. A merged cell has its text in its first column alone."""
    upper = _joined(*head[:2]) if len(head) > 2 else head[0] if len(head) > 1 else []
    pairs, spanning = [], ""
    for top, text in zip_longest(upper, head[-1], fillvalue=""):
        spanning = top or (spanning if text and not role_of(spanning) else "")
        pairs.append((spanning, text))
    if len(head) > 1 and _spans_regions(upper, head[-1]):
        pairs = [("" if text and role_of(top) == REGION else top, text) for top, text in pairs]
    while not any(pairs[-1]):
        pairs.pop()
    return pairs


def _joined(row: list[str], under: list[str]) -> list[str]:
    """The upper two of three rows, as one."""
    joined, spanning = [], ""
    for top, text in zip_longest(row, under, fillvalue=""):
        spanning = "" if role_of(top) else top or spanning
        joined.append(f"{spanning} {text}".strip() if text else top)
    return joined


def end_of_table(rows: list[list[Cell]], start: int) -> int:
    """Return the index of the first row of the footnotes, which a separator may have cut into several cells.

    A row that may hold data stays in the table.
    """
    end = len(rows)
    for index in range(len(rows) - 1, start, -1):
        if not rows[index]:  # A stray cell can lie a million rows down.
            end = index
            continue
        texts = [shown(cell) for cell in rows[index] if cell != ""]
        if len(texts) > 1 and not _is_prose(texts):
            break
        # A long label is prose too, so the notes begin only at a clear sign.
        if len(texts) < 2 or _LEAD.match(texts[0]) or _goes_on(texts[1]) or _goes_on(texts[-1]):
            end = index
    return end


def _goes_on(text: str) -> bool:
    """Like the rest of a sentence, and unlike a value."""
    return len(text.split()) > 2 or (" " in text and text.endswith("."))


def _is_prose(texts: list[str]) -> bool:
    """A sentence may cite a year, but holds no other number in a cell of its own."""
    numbers = [text for text in texts if readings_of(text)]
    if period_of(texts[0]) or dates_of(texts[0]) or any(map(is_error, texts)):
        return False
    if len(numbers) > 1 or not all(map(period_of, numbers)):
        return False
    if numbers:
        return bool(_LEAD.match(texts[0])) or (len(texts[0].split()) >= _SENTENCE and texts[0][-1] != ")")
    return bool(_LEAD.match(texts[0])) or len(" ".join(texts).split()) >= _SENTENCE + len(texts) - 1
