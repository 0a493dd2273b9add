"""The notes under a table, which a separator may have cut into several cells."""

import re

from tbdash.tables.formats.cells import Cell, shown
from tbdash.tables.text.numbers import is_error, readings_of
from tbdash.tables.text.periods import dates_of, period_of

_LEAD = re.compile(
    r"(sources?|notes?|n\.?b\.?|remarques?|notas?|fontes?|fuentes?|sumber|catatan)\s*:|[*†‡¹²³]|\(\w\) ", re.IGNORECASE
)
_SENTENCE = 4  # words


def end_of_table(rows: list[list[Cell]], start: int) -> int:
    """The index of the first row of the footnotes. A row that may hold data stays in the table."""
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
