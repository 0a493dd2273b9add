"""Where a sheet's table begins, and what each of its columns holds."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, LABEL, MONTH, PERIOD, QUARTER, REGION, Ambiguity
from tbdash.tables.formats.cells import Cell, shown, text_at
from tbdash.tables.formats.grid import Sheet
from tbdash.tables.structure.head import chosen_role, end_of_table, head_of, is_period, stacked
from tbdash.tables.text.headers import (
    COUNTRY,
    GROUP,
    TIME_ROLES,
    is_code,
    is_plain_value,
    is_total,
    meaning_of,
    role_of,
    same_name,
    says_per_cent,
    words_of,
)
from tbdash.tables.text.numbers import is_error, is_missing, readings_of
from tbdash.tables.text.periods import dates_of, period_of, periods_in
from tbdash.tables.text.places import is_country, is_country_code, is_world_region
from tbdash.tables.text.qualifiers import BOUND, COUNT, qualifier_of

VALUES = "values"
TIDY_HEADER = ("series", "region", "period", "value", "low", "high")
_SEARCHED_ROWS, _MOST_COLUMNS, _MOST_CODES = 60, 3000, 5


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    role: str
    label: str = ""
    period: str = ""
    """What the header of a column of values says of their series, and of their period."""


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def has_number(self, columns: list[Column]) -> bool:
        return any(readings_of(self.cells[each.index]) for each in columns if each.index < len(self.cells))


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    titles: list[str]
    head: list[list[str]]
    start: int
    end: int
    """The indices of the first row below the header, and of the first row of the footnotes."""
    columns: list[Column]
    left: int = 0
    """How many columns of other tables stand to the left of this one."""

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def headers(self) -> list[str]:
        return [column.header.lower() for column in self.columns]

    @property
    def is_tidy(self) -> bool:
        return tuple(self.headers[:6]) == TIDY_HEADER


def error_at(sheet: Sheet, row: int, column: int, error: Cell) -> InputError:
    """Rows count from 1, and columns from 0."""
    message = _(
        "{where}: cell {cell} holds the spreadsheet error “{error}” in place of a name or a period. "
        "Correct its formula, or type the text."
    )
    return InputError(message.format(where=sheet.at(row), cell=sheet.cell_name(row, column), error=error))


def check_errors(sheet: Sheet, rows: range, left: int = 0) -> None:
    for row in rows:
        for column, cell in enumerate(sheet.rows[row]):
            if is_error(cell):
                raise error_at(sheet, row + 1, left + column, cell)


def layout_of(sheet: Sheet, chosen: dict[str, str]) -> Layout | None:
    """`chosen` holds the user's choices of columns, by `same_name`."""
    filled = list(islice((index for index, row in enumerate(sheet.rows) if row.count("") < len(row)), _SEARCHED_ROWS))
    rows = [[shown(cell)[:300] for cell in sheet.rows[index][:_MOST_COLUMNS]] for index in filled]
    if not (found := head_of(rows, filled, chosen)):
        return None
    first, last = found
    head, end = rows[first : last + 1], end_of_table(sheet.rows, filled[last] + 1)
    below = [row for index, row in zip(filled, rows, strict=True) if filled[last] < index < end and row not in head]
    if any(sheet.rows[filled[last]][_MOST_COLUMNS:]):
        raise InputError(
            _("{where}: there are more than {most} columns.", where=sheet.at(filled[last] + 1), most=_MOST_COLUMNS)
        )
    pairs = stacked(head)
    parts = zip(*(periods_in(texts) for texts in zip(*pairs, strict=True)), strict=True)
    columns = [_column(index, *pairs[index], own, chosen) for index, own in enumerate(parts)]
    titles = [" ".join(filter(None, row)) for row in rows[:first]]
    layout = Layout(sheet, titles, head, filled[last] + 1, end, _by_content(columns, below, chosen))
    return replace(layout, columns=[_refined(layout, each, below, chosen) for each in layout.columns])


def _column(index: int, top: str, text: str, parts: tuple[tuple[str, str], ...], chosen: dict[str, str]) -> Column:
    """`parts` has the label and the period in the upper and in the lower header."""
    header = (text if top == text and role_of(top) else f"{top} {text}".strip()) or _(
        "column {number}", number=index + 1
    )
    if role_of(top) and parts[1][1]:  # “Year”, merged over the years
        top, header, parts = "", text, parts[1:]
    if role := chosen_role(header, chosen) or chosen_role(text, chosen):
        return Column(index, header, role)
    labels, periods = zip(*parts, strict=True)
    label = " ".join(each for each in labels if each and not is_plain_value(each))
    return Column(index, header, VALUES, label if top or text else header, " ".join(filter(None, periods)))


def _are_countries(names: set[str]) -> bool:
    """Babel lacks formal names such as “Viet Nam”, and some regions have a country's name or code."""
    known = sum(map(is_country, names))
    known += sum(is_world_region(name) and not is_country(name) for name in names) if known else 0
    return (
        known == len(names) > 1 or known > max(2, len(names) / 2) or 1 < len(names) == sum(map(is_country_code, names))
    )


def _by_content(columns: list[Column], below: list[list[str]], chosen: dict[str, str]) -> list[Column]:
    """Settles the columns whose header does not tell."""
    across = any(column.period for column in columns)
    has_time = any(column.role in TIME_ROLES for column in columns)
    in_parts = Counter(each.label for each in columns if each.period and not _has_year(each.period))  # “Cases Q1”
    divided = {meaning_of(label).series for label, parts in in_parts.items() if label and parts > 1}
    if has_time and not divided and not any(column.period and not column.label for column in columns):
        # “Population 2020”, beside a column of years, is only a name.
        columns = [replace(each, label=each.header, period="") if each.period else each for each in columns]
        across = False
    has_label = any(column.role == LABEL for column in columns)
    has_series = any(meaning_of(column.label).sure for column in columns)
    region_chosen = any(chosen.get(same_name(column.header)) == REGION for column in columns)
    split_years = any((period := period_of(each.period)) and period.per_year > 1 for each in columns)
    # A row without numbers may be a heading or a note, and tells nothing of a column of periods.
    data = [row for row in below if any(map(readings_of, row))]
    has_year = any(_has_year(text_at(row, each.index)) for each in columns if each.role in TIME_ROLES for row in data)
    settled = []
    for column in columns:
        texts = [text for row in below if (text := text_at(row, column.index))]
        role = column.role
        free = same_name(column.header) not in chosen
        apart = divided and meaning_of(column.label).series not in ("", *divided)  # “Total population” is no sum
        if role == PERIOD and across and free and any(meaning_of(text).series for text in texts):
            role, has_label = LABEL, True  # “Year” names the row of years
        if (
            role in (VALUES, REGION)
            and free
            and _are_countries(set(texts))
            and not any(each.role == COUNTRY for each in columns)
        ):
            role = COUNTRY
        elif role == REGION and free and region_chosen:
            role = IGNORE
        elif role == VALUES and not column.period and free:
            own = [text for row in data if (text := text_at(row, column.index))]
            dated = sum(map(is_period, own)) > len(own) / 2 and not meaning_of(column.label).series
            lacking = not has_time or (not (has_year or across) and any(map(_has_year, own)))
            if dated and lacking and not is_code(column.header) and (not across or column.index == 0):
                role, has_time, has_year = PERIOD, True, any(map(_has_year, own))
            elif not (has_label or has_series) and column.label and any(meaning_of(text).sure for text in texts[:10]):
                role, has_label = LABEL, True
            elif (across and ((is_total(column.header) and not apart) or not any(map(readings_of, texts)))) or (
                has_label and re.fullmatch(r"column \d+|.*(id|code|description)", column.header.lower())
            ):
                role = IGNORE
        elif role == VALUES and split_years and is_total(column.label) and not apart:
            role = IGNORE
        settled.append(replace(column, role=role))
    return settled


def _has_year(text: str) -> bool:
    period = period_of(text, PERIOD)
    return bool(period.year if period else dates_of(text))


def _refined(layout: Layout, column: Column, below: list[list[str]], chosen: dict[str, str]) -> Column:
    """Finds the columns of words such as `low` and `Rate`, and completes what the user has said of a column."""
    if column.role == GROUP and same_name(column.header) not in chosen and _holds_measure(layout, column, below):
        return Column(column.index, column.header, VALUES, column.header)
    if column.period or role_of(column.header):
        return column
    texts, choice = {text_at(row, column.index) for row in below} - {""}, chosen.get(same_name(column.header))
    if choice == LABEL and not any(meaning_of(text).series and not qualifier_of(text) for text in texts):
        return replace(column, role=GROUP)
    parts = [text for text in texts if not is_total(text)] if choice == PERIOD else []
    if parts and all(re.fullmatch(r"I{1,3}|IV", text) for text in parts):
        return replace(column, role=QUARTER)
    if parts and all(re.fullmatch(r"\d\d?", text) for text in parts):
        return replace(column, role=_quarters_or_months(layout, column, set(map(int, parts)), below))
    if not choice and column.role in (VALUES, IGNORE) and any(map(qualifier_of, texts)):
        rows = layout.sheet.rows[layout.start : layout.end]
        texts = {text_at(row, column.index) for row in rows if len(row) - row.count("") > 1} - {"", column.header}
        kinds = {qualifier_of(text) for text in texts if not (is_total(text) or is_missing(text))}
        # One measure alone tells no rows apart. If it is a rate, it is asked about later.
        # “2.5%” names a bound beside “97.5%”, but alone it is a share.
        has_bound = BOUND in kinds and not (len(texts) == 1 and min(texts).endswith("%"))
        if all(kinds) and (has_bound or (COUNT in kinds and len(texts) > 1)):
            return replace(column, role=GROUP)
    return column


def _holds_measure(layout: Layout, column: Column, below: list[list[str]]) -> bool:
    """“HIV” can head the names or codes of subgroups, but also counts of patients, or a model's input."""
    is_input = bool(meaning_of(column.header).series)
    if not is_input and words_of(column.header) not in ("hiv", "vih"):
        return False
    cells = [text_at(row, column.index) for row in below]
    numbers = {each for text in cells for each in readings_of(text).values()}
    if any(each % 1 for each in numbers) or says_per_cent(column.header) or any("%" in text for text in cells):
        return True
    # Subgroups have a few small codes, and share their period and region with each other.
    keys = layout.having(*TIME_ROLES, REGION, COUNTRY)
    rows = [
        tuple(text_at(row, each.index) for each in keys) for row in below if readings_of(text_at(row, column.index))
    ]
    alone = len(set(rows)) == len(rows)
    return len(numbers) > _MOST_CODES or (alone and (max(numbers, default=0) > 2 or (is_input and len(rows) > 1)))


def _quarters_or_months(layout: Layout, column: Column, numbers: set[int], below: list[list[str]]) -> str:
    years = {text_at(row, each.index) for each in layout.having(PERIOD) if each != column for row in below} - {""}
    if max(numbers) > 4:
        return MONTH
    if numbers == {1, 2, 3, 4} and len(years) > 1:
        return QUARTER
    question = _("{file}: does “{header}” count quarters or months?", file=layout.sheet.file, header=column.header)
    raise Ambiguity("column", question, {QUARTER: _("Quarters"), MONTH: _("Months")}, column.header)
