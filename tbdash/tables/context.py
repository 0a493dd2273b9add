"""Words around a series that change what its numbers mean, where its own header does not say so."""

import re
from collections.abc import Iterator

from tbdash.locale import _
from tbdash.tables.choices import IGNORE, column_doubt
from tbdash.tables.entries import Body
from tbdash.tables.headers import Meaning, is_total, meaning_of, narrows, words_of
from tbdash.tables.layout import VALUES, text_at

MARKS = ("*", "†", "‡")
_SHORT = 30  # letters, beyond which a cell is a comment
_TARGET = r"targets?|cibles?|objectifs?|projections?|projected|forecasts?|previsions?"
_ACTUAL = r"actuals?|achieved|results?|realisee?s?|resultats?"
_OTHER_PERIODS = r"cumulative|cumul|cumulee?s?|year to date|ytd|(fiscal|financial) year|annee (fiscale|budgetaire)"


def check_context(body: Body, rows: dict[str, list[int]], guessed: dict[str, Meaning], chosen: set[str]) -> None:
    """`rows` are those of every label, and `chosen` the labels on which the user has spoken."""
    file = body.layout.sheet.file
    for label, meaning in guessed.items():
        if meaning.series == "population" or meaning.part != "value":
            continue
        words = words_of(label)
        total = next((each for each in rows if is_total(each) and not meaning_of(each).series), "")
        if total and total not in chosen and _has("new|nouveaux", words) and not _has("relapses?|rechutes?", words):
            question = _("{file}: “{label}” may be only a part of “{total}”. What does “{total}” hold?")
            raise column_doubt(question.format(file=file, label=label, total=total), total, meaning.series)
        for text in (*_in_titles(body, list(rows)), *_in_notes(body, label), *_in_columns(body, rows[label])):
            question = _(
                "{file} says “{text}”, so “{label}” may not be all the people counted in each calendar period. If it "
                "has rates, subgroups, targets or running totals, take them out of the file. What does it hold?"
            )
            raise column_doubt(question.format(file=file, text=text[:80], label=label), label, meaning.series)


def _in_titles(body: Body, labels: list[str]) -> Iterator[str]:
    """Unless another label is what the title speaks of."""

    def has_targets(text: str) -> bool:
        return _has(_TARGET, words_of(text))

    for title in (*body.layout.titles, body.layout.sheet.name):
        kinds = [narrows, _is_rate, lambda text: _has(_OTHER_PERIODS, words_of(text))]
        kinds += [has_targets] * _has(_ACTUAL, words_of(title))
        if any(is_kind(title) and not any(map(is_kind, labels)) for is_kind in kinds):
            yield title


def _in_notes(body: Body, label: str) -> Iterator[str]:
    for note in body.remarks:
        is_own = note.startswith(MARKS) and label.endswith(note[0])
        if _is_target(note) or (is_own and _is_rate(note)):
            yield note


def _in_columns(body: Body, rows: list[int]) -> Iterator[str]:
    """Such as a status, a unit, or the factor of a DHIS2 indicator."""

    for column in body.layout.having(VALUES, IGNORE):
        if column.period:
            continue
        texts = {text_at(body.rows[index].cells, column.index) for index in rows}
        if column.header.lower() == "factor":
            yield from (f"{column.header} {text}" for text in sorted(texts - {"", "0", "1", "1.0"}))
        elif len(texts) <= _SHORT:
            yield from filter(_is_target, sorted(texts))
            if all(len(text) <= _SHORT and _is_other_measure(text) for text in texts):
                yield min(texts)


def _is_other_measure(text: str) -> bool:
    return narrows(text) or (_is_rate(text) and any(map(str.isalpha, text)))


def _is_rate(text: str) -> bool:
    return meaning_of(text).rate


def _is_target(text: str) -> bool:
    return bool(re.fullmatch(_TARGET, words_of(text[:_SHORT])))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))
