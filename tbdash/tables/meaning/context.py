"""Words around a series that change what its numbers mean, where its own header does not say so."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from tbdash.locale import _
from tbdash.tables.choices import IGNORE, column_question
from tbdash.tables.formats.cells import text_at
from tbdash.tables.structure.entries import Body
from tbdash.tables.structure.layout import VALUES, Column
from tbdash.tables.text.headers import Meaning, meaning_of, narrows, words_of
from tbdash.tables.text.numbers import is_missing

MARKS = ("*", "†", "‡")
_SHORT = 30  # letters, beyond which a cell is a comment
_TARGET = r"targets?|cibles?|objectifs?|projections?|projected|forecasts?|previsions?"
_ACTUAL = r"actuals?|achieved|results?|realisee?s?|resultats?"
_OTHER_PERIODS = r"cumulative|cumulee?s?|year to date|ytd|(fiscal|financial) year|annee (fiscale|budgetaire)"
_ALL_CASES = r"total( general)?|all forms|toutes formes|new and relapses?|nouveaux( cas)? et rechutes"
_RELAPSES = r"relapses?|rechutes?|retreatments?|retraitements?"
_OUTCOMES = r"cured|gueris|lost to follow up|perdus de vue"
_EVERYONE = re.compile(
    r"\b(adult\w+|child\w+|enfants|(wo)?men|hommes|femmes|(fe)?males?|pulmona\w+) (and|et) "
    r"(adult\w+|child\w+|enfants|(wo)?men|hommes|femmes|(fe)?males?|extra ?pulmona\w+)|(including|y compris) .*"
)


def check_context(
    body: Body, cells: dict[str, tuple[list[int], Column]], guessed: dict[str, Meaning], chosen: set[str]
) -> None:
    """`cells` has the rows and a column of every label, and `chosen` the labels on which the user has spoken."""
    others = [each for each in cells if each not in chosen and each not in guessed]
    titles = list(_in_titles(body, list(cells)))
    total = next((each for each in others if re.fullmatch(_ALL_CASES, words_of(each))), "")
    for label, meaning in guessed.items():
        if meaning.series == "population" or meaning.part != "value":
            continue
        only_new = _has("new|nouveaux", label) and not _has(_RELAPSES, label)
        if only_new and total:
            question = _("{file}: “{label}” may be only a part of “{total}”. What does “{total}” hold?")
            raise column_question(question.format(file=body.file, label=label, total=total), total, meaning.series)
        # Deaths among the outcomes of treatment are only those of patients.
        telling = _OUTCOMES if meaning.series == "deaths" else _RELAPSES if only_new else ""
        beside = [each for each in others if telling and _has(telling, each)]
        if telltales := [*beside, *titles, *_in_notes(body, label), *_in_columns(body, *cells[label], meaning)]:
            question = _(
                "{file} says “{text}”, so “{label}” may not be all the people counted in each calendar period. If it "
                "has rates, subgroups, targets or running totals, take them out of the file. What does it hold?"
            )
            question = question.format(file=body.file, text=telltales[0][:80], label=label)
            raise column_question(question, label, meaning.series)


def _in_titles(body: Body, labels: list[str]) -> Iterator[str]:
    """Unless another label is what the title speaks of."""
    for title in (*body.layout.titles, body.layout.sheet.name):
        if _has("ministry|ministere|completeness|completude", title) and not meaning_of(title).series:
            continue
        kinds: list[Callable[[str], bool]] = [_is_subgroup, _is_rate, partial(_has, _OTHER_PERIODS)]
        if _has(_ACTUAL, title):
            kinds.append(partial(_has, _TARGET))
        if any(is_kind(title) and not any(map(is_kind, labels)) for is_kind in kinds):
            yield title


def _in_notes(body: Body, label: str) -> Iterator[str]:
    marks = "".join(MARKS)
    mark = label.removeprefix(label.rstrip(marks))
    for note in body.remarks:
        if _is_target(note) or (mark and note == mark + note.lstrip(marks) and _is_rate(note)):
            yield note


def _in_columns(body: Body, indices: list[int], own: Column, meaning: Meaning) -> Iterator[str]:
    """Such as a status, a unit, or the factor of a DHIS2 indicator."""
    rows = [body.rows[index].cells for index in indices]
    rows = [row for row in rows if not is_missing(text_at(row, own.index))]
    for column in body.layout.having(VALUES, IGNORE) if rows else ():
        if column.period or column == own or meaning_of(column.header).series not in ("", meaning.series):
            continue
        texts = {text_at(row, column.index) for row in rows}
        if column.header.lower() == "factor":
            yield from (f"{column.header} {text}" for text in sorted(texts - {"", "0", "1", "1.0"}))
        elif len(texts) <= _SHORT:
            yield from filter(_is_target, sorted(texts))
            if all(len(text) <= _SHORT and any(map(str.isalpha, text)) and _is_other_measure(text) for text in texts):
                yield min(texts)


def _is_other_measure(text: str) -> bool:
    return _is_subgroup(text) or _is_rate(text)


def _is_subgroup(text: str) -> bool:
    return narrows(_EVERYONE.sub("", words_of(text)))


def _is_rate(text: str) -> bool:
    """A figure such as 98% is a remark, and no unit."""
    return meaning_of(re.sub(r"\d\s?%", "", text)).rate


def _is_target(text: str) -> bool:
    return bool(re.fullmatch(_TARGET, words_of(text[:_SHORT])))


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words_of(text)))
