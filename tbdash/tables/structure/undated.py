"""Tables with one row for each region, in which the year is left unsaid for all columns or for some."""

import re
from dataclasses import replace

from tbdash.locale import _, listing
from tbdash.tables.choices import IGNORE, REGION, TABLE_YEAR, year_question
from tbdash.tables.formats.cells import Cell, shown
from tbdash.tables.formats.grid import Sheet
from tbdash.tables.structure.head import chosen_role
from tbdash.tables.structure.layout import VALUES, Layout
from tbdash.tables.text.headers import TIME_ROLES, is_share, meaning_of, same_name
from tbdash.tables.text.numbers import readings_of
from tbdash.tables.text.periods import period_of

_SEARCHED_ROWS = 60
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


def dated(sheet: Sheet, chosen: dict[str, str], notes: list[str]) -> Sheet | None:
    """Return the sheet with a column of years, if it has a table of regions. The year is its title's, or is asked."""
    rows = sheet.rows
    first = next((at for at, row in enumerate(rows[:_SEARCHED_ROWS]) if _heads_regions(row, chosen)), None)
    if first is None or not any(readings_of(cell) for row in rows[first + 1 : _SEARCHED_ROWS] for cell in row):
        return None
    titles = " ".join([sheet.name, *(shown(cell) for row in rows[:first] for cell in row)])
    if not (year := chosen.get(same_name(TABLE_YEAR))):
        if len(named := set(_YEAR.findall(titles))) != 1:
            raise year_question(sheet.file)
        year = named.pop()
    notes.append(_("The table has no column of years, and was read as that of {year}.", year=year))
    width = len(rows[first])

    def with_year(row: list[Cell], cell: str) -> list[Cell]:
        return [*row[:width], *[""] * (width - len(row)), cell, *row[width:]]

    header = with_year(rows[first], _("Year"))
    body = [
        header if row == rows[first] else with_year(row, year) if any(map(readings_of, row)) else row
        for row in rows[first:]
    ]
    return replace(sheet, rows=[*rows[:first], *body], places=sheet.places and (*sheet.places, max(sheet.places) + 1))


def _heads_regions(row: list[Cell], chosen: dict[str, str]) -> bool:
    texts = [shown(cell)[:300] for cell in row if cell != ""]
    series = {meaning_of(text).series for text in texts} - {""}
    has_regions = any(chosen_role(text, chosen) == REGION for text in texts)
    is_text = len(texts) > 1 and not any(map(readings_of, texts))
    return is_text and ({"notifications", "population"} <= series or (has_regions and bool(series)))


def with_last_year(layout: Layout, notes: list[str]) -> Layout:
    """Beside columns such as “Cases 2022” and “Cases 2023”, a bare “Population” is of the last of those years."""
    values = layout.having(VALUES)
    years = [period.year for each in values if (period := period_of(each.period)) and period.year]
    across = {meaning_of(each.label).series for each in values if each.period}
    # The layout takes a column of cells such as “41%” for words.
    shares = [each for each in layout.having(IGNORE) if is_share(meaning_of(each.label).series)]
    bare = [each for each in values + shares if not each.period and meaning_of(each.label).series not in ("", *across)]
    if layout.having(*TIME_ROLES) or not (years and bare):
        return layout
    labels = listing(_("“{words}”", words=each.label[:60]) for each in bare)
    notes.append(_("No year is given for {labels}, so {year} was taken.", labels=labels, year=max(years)))
    columns = [replace(each, role=VALUES, period=str(max(years))) if each in bare else each for each in layout.columns]
    return replace(layout, columns=columns)
