"""Where a sheet's table begins, and what each of its columns holds."""

import re
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.tables.choices import IGNORE, LABEL, MONTH, PERIOD, QUARTER, REGION, Ambiguity
from tbdash.tables.formats.grid import Cell, Sheet, shown
from tbdash.tables.structure.footnotes import end_of_table
from tbdash.tables.text.headers import (
    COUNTRY,
    GROUP,
    TIME_ROLES,
    is_code,
    is_country,
    is_plain_value,
    is_total,
    meaning_of,
    role_of,
    same_name,
    says_per_cent,
)
from tbdash.tables.text.numbers import is_error, is_missing, readings_of
from tbdash.tables.text.periods import dates_of, period_of, periods_in
from tbdash.tables.text.qualifiers import BOUND, COUNT, qualifier_of

VALUES = "values"
TIDY_HEADER = ("series", "region", "period", "value", "low", "high")
_SEARCHED_ROWS, _MOST_COLUMNS = 60, 3000


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    role: str
    label: str = ""
    period: str = ""
    """What the header of a column of values says of their series, and of their period."""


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


def text_at(row: list[Cell] | list[str], index: int) -> str:
    return shown(row[index]) if index < len(row) else ""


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
    places = range(len(rows))
    first = next((at for at in places if _heads_periods(rows[at], rows[at + 1 : at + 6], chosen)), None)
    if first is None:
        first = next((at for at in places[:-2] if _is_period_over_regions(rows[at], rows[at + 1], chosen)), None)
    if first is None:
        return None
    last = first
    if first + 2 < len(rows) and _continues_header(rows[first], rows[first + 1]):
        last += 1
    elif first and filled[first - 1] == filled[first] - 1 and _groups_columns(rows[first - 1], rows[first]):
        first -= 1
    head, end = rows[first : last + 1], end_of_table(sheet.rows, filled[last] + 1)
    below = [row for index, row in zip(filled, rows, strict=True) if filled[last] < index < end and row not in head]
    if any(sheet.rows[filled[last]][_MOST_COLUMNS:]):
        raise InputError(
            _("{where}: there are more than {most} columns.", where=sheet.at(filled[last] + 1), most=_MOST_COLUMNS)
        )
    stacked = _stacked(head)
    parts = zip(*(periods_in(texts) for texts in zip(*stacked, strict=True)), strict=True)
    columns = [_column(index, *stacked[index], own, chosen) for index, own in enumerate(parts)]
    titles = [" ".join(filter(None, row)) for row in rows[:first]]
    layout = Layout(sheet, titles, head, filled[last] + 1, end, _by_content(columns, below, chosen))
    return replace(layout, columns=[_refined(layout, each, below, chosen) for each in layout.columns])


def _is_period(text: str, role: str = "") -> bool:
    return bool(text and (period_of(text, role) or (dates_of(text) and (role or not readings_of(text)))))


def _role(header: str, chosen: dict[str, str]) -> str:
    role, choice = role_of(header), chosen.get(same_name(header))
    if choice is None or (choice == PERIOD and role in TIME_ROLES):
        return role
    if choice == LABEL and role in (LABEL, GROUP):
        return role
    return choice if choice in (*TIME_ROLES, REGION, LABEL) or (choice == IGNORE and role) else ""


def _heads_periods(row: list[str], below: list[list[str]], chosen: dict[str, str]) -> bool:
    filled = {index: text for index, text in enumerate(row) if text}
    roles = {index: _role(text, chosen) for index, text in filled.items()}
    across = [index for index, (_label, period) in enumerate(periods_in(row)) if period]
    if not below or any(readings_of(text) for index, text in filled.items() if index not in across):
        return False
    for index, role in roles.items():
        if role in TIME_ROLES and len(filled) > 1 and any(_is_period(text_at(each, index), role) for each in below):
            return True
    if len(across) > 1 or (across and {LABEL, REGION} & set(roles.values()) and len(below[0]) == len(row)):
        return any(readings_of(text_at(each, index)) for each in below for index in across) or any(roles.values())
    # Periods under a header that we do not know, or under none.
    return not across and any(
        len(below) > 1
        and (index < 5 or index in filled)
        and len(filled) > (index in filled)
        and all(_is_period(text_at(each, index)) for each in below[:2])
        and any(readings_of(text_at(each, other)) for each in below for other in filled.keys() - {index})
        for index in range(len(below[0]))
    )


def _is_period_over_regions(row: list[str], under: list[str], chosen: dict[str, str]) -> bool:
    """A table of one period may name it only once, above its header."""
    return bool(row[0]) and all(map(period_of, filter(None, row))) and _role(under[0], chosen) == REGION


def _continues_header(row: list[str], under: list[str]) -> bool:
    pairs = [(top, text) for top, text in zip_longest(row, under, fillvalue="") if text]
    if any(readings_of(text) or (role_of(top) and not role_of(text)) for top, text in pairs):
        return False
    return any(not is_missing(text) for _top, text in pairs[1:]) or (len(pairs) == 1 and not under[0])


def _groups_columns(above: list[str], row: list[str]) -> bool:
    """A title starts in the table's first column; a merged header stands over later ones."""
    left = next(index for index, text in enumerate(row) if text)
    corner = text_at(above, left)
    return any(above[left + 1 : len(row)]) and (not corner or bool(role_of(corner)) or _is_period(corner))


def _stacked(head: list[list[str]]) -> list[tuple[str, str]]:
    """Each column's upper and lower header. A merged cell has its text in its first column alone."""
    stacked, spanning = [], ""
    for top, text in zip_longest(head[0] if len(head) > 1 else [], head[-1], fillvalue=""):
        spanning = top or (spanning if text and not role_of(spanning) else "")
        stacked.append((spanning, text))
    while not any(stacked[-1]):
        stacked.pop()
    return stacked


def _column(index: int, top: str, text: str, parts: tuple[tuple[str, str], ...], chosen: dict[str, str]) -> Column:
    """`parts` has the label and the period in the upper and in the lower header."""
    header = f"{top} {text}".strip() or _("column {number}", number=index + 1)
    if role_of(top) and parts[1][1]:  # “Year”, merged over the years
        top, header, parts = "", text, parts[1:]
    if role := _role(header, chosen) or _role(text, chosen):
        return Column(index, header, role)
    labels, periods = zip(*parts, strict=True)
    label = " ".join(each for each in labels if each and not is_plain_value(each))
    return Column(index, header, VALUES, label if top or text else header, " ".join(filter(None, periods)))


def _are_countries(names: set[str]) -> bool:
    return len(names) > 1 and all(map(is_country, names))


def _by_content(columns: list[Column], below: list[list[str]], chosen: dict[str, str]) -> list[Column]:
    """Settles the columns whose header does not tell."""
    across = any(column.period for column in columns)
    has_time = any(column.role in TIME_ROLES for column in columns)
    if has_time and not any(column.period and not column.label for column in columns):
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
            dated = sum(map(_is_period, own)) > len(own) / 2 and not meaning_of(column.label).series
            lacking = not has_time or (not (has_year or across) and any(map(_has_year, own)))
            if dated and lacking and not is_code(column.header) and (not across or column.index == 0):
                role, has_time, has_year = PERIOD, True, any(map(_has_year, own))
            elif not (has_label or has_series) and column.label and any(meaning_of(text).sure for text in texts[:10]):
                role, has_label = LABEL, True
            elif (across and (is_total(column.header) or not any(map(readings_of, texts)))) or (
                has_label and re.fullmatch(r"column \d+|.*(id|code|description)", column.header.lower())
            ):
                role = IGNORE
        elif role == VALUES and split_years and is_total(column.label):
            role = IGNORE
        settled.append(replace(column, role=role))
    return settled


def _has_year(text: str) -> bool:
    period = period_of(text, PERIOD)
    return bool(period.year if period else dates_of(text))


def _refined(layout: Layout, column: Column, below: list[list[str]], chosen: dict[str, str]) -> Column:
    """Finds the columns of words such as `low` and `Rate`, and completes what the user has said of a column."""
    if column.role == GROUP and same_name(column.header) not in chosen and meaning_of(column.header).series:
        # “HIV” can head the names or codes of subgroups, or a model's input, which has fractions, per cent, or one
        # number for each period.
        cells = [text_at(row, column.index) for row in below]
        has_fractions = any(each % 1 for text in cells for each in readings_of(text).values())
        numbered = [row for row in below if readings_of(text_at(row, column.index))]
        periods = {tuple(text_at(row, each.index) for each in layout.having(*TIME_ROLES)) for row in numbered}
        is_input = (
            has_fractions or any(map(says_per_cent, [column.header, *cells])) or 1 < len(periods) == len(numbered)
        )
        return Column(column.index, column.header, VALUES, column.header) if is_input else column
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
        if all(kinds) and (BOUND in kinds or (COUNT in kinds and len(texts) > 1)):
            return replace(column, role=GROUP)
    return column


def _quarters_or_months(layout: Layout, column: Column, numbers: set[int], below: list[list[str]]) -> str:
    years = {text_at(row, each.index) for each in layout.having(PERIOD) if each != column for row in below} - {""}
    if max(numbers) > 4:
        return MONTH
    if numbers == {1, 2, 3, 4} and len(years) > 1:
        return QUARTER
    question = _("{file}: does “{header}” count quarters or months?", file=layout.sheet.file, header=column.header)
    raise Ambiguity("column", question, {QUARTER: _("Quarters"), MONTH: _("Months")}, column.header)
