"""Which columns name countries, and which rows belong to the one that is wanted."""

import re
from dataclasses import replace

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, REGION, Ambiguity
from tbdash.tables.formats.cells import text_at
from tbdash.tables.structure.layout import VALUES, Column, Layout, Row
from tbdash.tables.text.headers import CODE, COUNTRY, GROUP, is_total, role_of, same_name, words_of
from tbdash.tables.text.numbers import readings_of
from tbdash.tables.text.places import country_key, is_country, is_world_region

_MOST_COUNTRIES = 1000
_ANY_PLACE = re.compile(r"(location|place|area|lieu)s?( ?name)?")
_IHME = "locationname"  # its downloads head both countries and their states so


def with_countries(layout: Layout, rows: list[Row], wanted: str | None, chosen: dict[str, str]) -> Layout:
    """Finds the countries under a header that does not announce them."""
    named = country_columns(layout)
    if wanted and any(_holds(_names(rows, each), wanted) for each in named):
        wanted = None
    for column in layout.having(REGION, VALUES, IGNORE):
        if column.period or (column.role != REGION and not wanted):
            continue
        if same_name(column.header) in chosen and not (wanted and column.role == IGNORE):
            continue
        if _names_countries(layout, column, rows, wanted):
            return _with_role(layout, [column], CODE if layout.having(COUNTRY) else COUNTRY)
    return layout


def _names_countries(layout: Layout, column: Column, rows: list[Row], wanted: str | None) -> bool:
    names, named = _names(rows, column), country_columns(layout)
    any_place = bool(_ANY_PLACE.fullmatch(words_of(column.header)))
    if named:  # such as Our World in Data's “Code”, or the names beside WHO's codes
        likely = _holds(names, wanted) if wanted else any_place and not layout.having(COUNTRY)
        return likely and _is_constant(rows, column, named[0])
    if same_name(column.header) == _IHME and (wanted or len(names) == 1):
        return True
    # A country among its own regions is their total.
    is_whole = column.role == REGION and not any_place and len(names) > 1 and sum(map(is_country, names)) == 1
    # “NA” and “No” are no countries here.
    names = {name for name in names if (len(name) > 2 or name == wanted) and not readings_of(name)}
    return bool(wanted and _holds(names, wanted) and not (is_whole and is_country(wanted)))


def country_columns(layout: Layout) -> list[Column]:
    return layout.having(COUNTRY) + layout.having(CODE)


def of_country(layout: Layout, rows: list[Row], wanted: str | None) -> tuple[str, list[Row]]:
    """The country's name, and its rows."""
    columns = country_columns(layout)
    if not columns:
        return "", rows
    by_name: dict[str, list[Row]] = {}
    codes: dict[str, set[str]] = {}
    keys, spellings = {"": ""}, {"": ""}
    for row, name in zip(rows, _countries_of(rows, columns[0]), strict=True):
        if name not in keys:
            keys[name] = spellings.setdefault(same_name(name), name)
            if len(keys) > _MOST_COUNTRIES:
                raise InputError(_("{where}: there are too many countries.", where=layout.sheet.at(row.number)))
        by_name.setdefault(keys[name], []).append(row)
        codes.setdefault(keys[name], set()).update(text_at(row.cells, each.index) for each in columns)
    values = layout.having(VALUES)
    names = [name for name, own in by_name.items() if any(row.has_number(values) for row in own)]
    names = [name for name in names if not is_total(name)] or names
    found = [name for name in by_name if _holds(codes[name], wanted)] if wanted else names
    if len(found) == 1:
        return found[0], by_name[found[0]]
    if not names:
        return "", []
    file = layout.sheet.file
    if wanted:
        question = _("{file} has no country “{name}”. Which one do you want?", file=file, name=wanted[:60])
    else:
        question = _("{file} holds {count} countries. Which one do you want?", file=file, count=len(names))
    raise Ambiguity("country", question, {name: name for name in names})


def without_world_regions(layout: Layout, rows: list[Row], own: list[Row], chosen: dict[str, str]) -> Layout:
    """A “Region” that holds whole countries is no part of one. `own` has the rows of the wanted country.

    In a table of one country, only the name can tell “AFR” from “Centre”.
    """
    if not (named := country_columns(layout)):
        return layout
    several = sum(not is_total(name) for name in _names(rows, named[0])) > 1

    def is_wider(column: Column) -> bool:
        if (names := _names(own, column)) and all(map(is_world_region, names)):
            return True
        if column.role == REGION:
            return several and _is_constant(rows, column, named[0])
        # The income groups “Low” and “High” look like the bounds of an interval.
        differs = not role_of(column.header) and len(_names(rows, column)) > 1 and _is_constant(rows, column, named[0])
        return differs or is_world_region(column.header)

    free = [each for each in layout.having(REGION, GROUP) if same_name(each.header) not in chosen]
    return _with_role(layout, list(filter(is_wider, free)), IGNORE)


def _countries_of(rows: list[Row], column: Column) -> list[str]:
    """A blank stands for the country above, unless a total or another region of the world starts to its left."""
    names, name, above = [], "", dict[int, str]()
    for row in rows:
        wider = {at: text for at in range(column.index) if (text := text_at(row.cells, at))}
        if own := text_at(row.cells, column.index):
            name = own
        elif any(is_total(text) or (text != above.get(at) and is_world_region(text)) for at, text in wider.items()):
            name = "Total"
        above |= wider
        names.append(name)
    return names


def _names(rows: list[Row], column: Column) -> set[str]:
    return {text_at(row.cells, column.index) for row in rows} - {""}


def _holds(names: set[str], wanted: str) -> bool:
    """A cell may have both a code and a name."""
    return country_key(wanted) in {country_key(part.strip()) for name in names for part in (name, *name.split(":"))}


def _is_constant(rows: list[Row], column: Column, countries: Column) -> bool:
    pairs = {
        (country, text)
        for row, country in zip(rows, _countries_of(rows, countries), strict=True)
        if (text := text_at(row.cells, column.index))
    }
    names = [country for country, _text in pairs if not is_total(country)]
    return len(names) == len(set(names))


def _with_role(layout: Layout, columns: list[Column], role: str) -> Layout:
    changed = {each: replace(each, role=role, label=each.header) for each in columns}
    return replace(layout, columns=[changed.get(each, each) for each in layout.columns])
