"""Thousands and millions that a title or a column of units states, and a population whose unit is in doubt."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from tbdash.locale import _, listing
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, POPULATION_UNIT, SCALES, unit_question
from tbdash.tables.structure.entries import Blocks, Body
from tbdash.tables.structure.layout import VALUES, Column
from tbdash.tables.text.headers import GROUP, Meaning, by_code, heads_units, meaning_of, role_of, same_name, words_of
from tbdash.tables.text.numbers import is_missing, readings_of
from tbdash.tables.text.places import is_world_region
from tbdash.tables.text.units import is_unit, may_hold_unit, speaks_of_inhabitants, unit_in

_MONEY = re.compile(
    r"\b(budgets?|costs?|couts?|f?cfa|xaf|xof|usd?|dollars?|euros?|francs?|presupuesto|orcamento|anggaran|rupiah)\b"
)
_SOURCE = re.compile(r"source|fonte|fuente|sumber", re.IGNORECASE)  # a figure in it is the size of a survey
_MOST_UNITS = 30  # different texts in a column of units
# Few tables are of villages, some are of small districts, and no country has two million thousands.
_VILLAGE, _DISTRICT, _MOST_THOUSANDS = 1e4, 1e5, 2e6
_MOST_MILLIONS = 300  # in all but three countries


def with_units(
    body: Body, blocks: dict[str, Blocks], meanings: dict[str, Meaning], chosen: dict[str, str]
) -> dict[str, Meaning]:
    """A label's own unit comes first, then a column of units, then a title or a note."""
    meanings = _from_lines(body, _from_columns(body, blocks, meanings))
    people = {label: each for label, each in meanings.items() if each.series == "population"}
    if answer := SCALES.get(chosen.get(same_name(POPULATION_UNIT), "")):
        meanings |= {label: replace(each, scale=answer) for label, each in people.items()}
    elif people and not body.layout.is_tidy:
        _check_population(body, {label: blocks[label] for label in people}, next(iter(people.values())).scale)
    scales = {each.series: each.scale for each in meanings.values() if each.part == "value"}
    return {
        label: replace(each, scale=scales[each.series]) if each.part != "value" and each.scale == 1 else each
        for label, each in meanings.items()
    }


def _from_columns(body: Body, blocks: dict[str, Blocks], meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    meanings = dict(meanings)
    for column, texts in _columns_of_units(body):
        scales = {text: _scale_in(column, text) for text in set(texts)}
        if set(scales.values()) <= {1}:
            continue
        rows = {label: _rows_with_numbers(body, blocks[label]) for label in meanings}
        for label, own in rows.items():
            units = sorted({texts[index] for index in own})
            if meanings[label].scale != 1 or all(scales[text] == 1 for text in units):
                continue
            if not (heads_units(column.header) or meanings[label].series == "population"):
                continue  # “Juta” may as well be a clinic's name
            sharing = {meanings[other].series for other in rows if rows[other] & own}
            if "population" in sharing and len(sharing) > 1:
                if not speaks_of_inhabitants(" ".join([column.header, *units])):
                    raise _unclear(body, f"{column.header}: {units[-1]}")
                if meanings[label].series != "population":
                    continue
            if len({scales[text] for text in units}) > 1:
                message = _("{file}: “{label}” has several units: {units}. Give all its numbers in one unit.")
                quoted = listing(_("“{words}”", words=text[:40]) for text in units)
                raise InputError(message.format(file=body.file, label=label, units=quoted))
            meanings[label] = replace(meanings[label], scale=scales[units[0]])
    return meanings


def _columns_of_units(body: Body) -> Iterator[tuple[Column, list[str]]]:
    """Each with its text in every row. A blank is a merged cell, unless another indicator begins there."""
    for column in body.layout.having(VALUES, IGNORE, GROUP):
        if column.period:
            continue
        texts = body.texts(column)
        names = set(texts) - {""}
        words = (name for name in names if not readings_of(name) or name.startswith(("'", "0")))
        if len(names) <= _MOST_UNITS and (heads_units(column.header) or any(map(may_hold_unit, words))):
            for indices in body.labels.values():
                last = ""
                for index in indices:
                    last = texts[index] = texts[index] or last
            yield column, texts


def _scale_in(column: Column, text: str) -> float:
    if "mult" in words_of(column.header) and (power := re.match(r"\d\b", text)):  # SDMX's UNIT_MULT
        return 10.0 ** int(power[0])
    return unit_in(text).scale if heads_units(column.header) or is_unit(text) else 1


def _rows_with_numbers(body: Body, blocks: Blocks) -> set[int]:
    return {index for indices, column in blocks for index in indices if body.rows[index].has_number([column])}


def _lines(body: Body) -> list[str]:
    return [*body.layout.titles, *body.remarks[:50], body.layout.sheet.name]


def _from_lines(body: Body, meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    series = {meaning.series for meaning in meanings.values()}
    for line in _lines(body):
        if not (unit := unit_in(line)).set_apart or (_SOURCE.match(line) and "1000" in unit.words):
            continue
        words = f" {words_of(line)} "
        spoken_of = {meaning_of(word).series for word in line.split()} - {""}
        spoken_of |= {each.series for label, each in meanings.items() if f" {words_of(label)} " in words}
        spoken_of |= {"population"} if speaks_of_inhabitants(line) else set()
        named = spoken_of & series if spoken_of or _MONEY.search(words) else series
        if "population" in spoken_of and ("population" not in series or speaks_of_inhabitants(unit.words)):
            named &= {"population"}
        if not named or any(each.scale != 1 for each in meanings.values() if each.series in named):
            continue
        if len(named) > 1:
            raise _unclear(body, line)
        meanings = {
            label: replace(each, scale=unit.scale) if each.series in named else each for label, each in meanings.items()
        }
    return meanings


def _unclear(body: Body, line: str) -> InputError:
    message = _(
        "{file}: it is not clear which series the unit in “{line}” applies to. Put the unit in the column's header."
    )
    return InputError(message.format(file=body.file, line=line[:80]))


def _check_population(body: Body, blocks: dict[str, Blocks], scale: float) -> None:
    """A unit in words that we do not know would make it a thousand times too small."""
    label, cells = next(iter(blocks)), [each for own in blocks.values() for each in own]
    numbers = [max(found.values()) for text in body.texts_in(cells) if (found := readings_of(text))]
    if not numbers:
        return
    usual = median(numbers)
    if scale != 1:
        # In English, “mil” is short for millions.
        if usual < _MOST_MILLIONS and unit_in(label).words == "mil" and "population" in words_of(label):
            raise unit_question(body.file, label)
        return
    rows = _rows_with_numbers(body, cells)
    units = {texts[index] for _column, texts in _columns_of_units(body) for index in rows}
    units |= {*re.findall(r"[(\[（](.*?)[)\]）]", by_code(label)), *filter(may_hold_unit, [label, *_lines(body)])}
    unknown = any(not (is_unit(text) or is_missing(text) or meaning_of(f"population {text}").sure) for text in units)
    foreign = not meaning_of(by_code(label)).sure or any("(" in title for title in body.layout.titles)
    if usual < (_DISTRICT if unknown or any(each % 1 for each in numbers) else _VILLAGE if foreign else 0):
        raise unit_question(body.file, label)
    if usual < _VILLAGE or (usual < _MOST_THOUSANDS and (unknown or foreign or _has_constant_word(body))):
        body.notes.append(_("“{label}” was read as numbers of people, not as thousands.", label=label))


def _has_constant_word(body: Body) -> bool:
    """One word in every row, under a header that we do not know, may be a unit too."""
    columns = (set(body.texts(each)) - {""} for each in body.layout.having(VALUES, IGNORE) if not role_of(each.header))
    words = (texts.pop() for texts in columns if len(texts) == 1)
    return any(not (readings_of(word) or is_unit(word) or is_world_region(word)) for word in words)
