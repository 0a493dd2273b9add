"""Where a sheet's table begins, and what each of its columns holds."""

import re
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.tables.choices import IGNORE, PERIOD, REGION
from tbdash.tables.grid import Cell, Sheet, shown
from tbdash.tables.headers import (
    COUNTRY,
    LABEL,
    TIME_ROLES,
    is_country,
    is_plain_value,
    is_total,
    meaning_of,
    role_of,
    same_name,
)
from tbdash.tables.numbers import is_missing, readings_of
from tbdash.tables.periods import dates_of, period_in, period_of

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
    """The index of the first row below the header."""
    columns: list[Column]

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


def layout_of(sheet: Sheet, chosen: dict[str, str]) -> Layout | None:
    """`chosen` holds the user's choices of columns, by `same_name`."""
    filled = list(islice((index for index, row in enumerate(sheet.rows) if row.count("") < len(row)), _SEARCHED_ROWS))
    rows = [[shown(cell)[:300] for cell in sheet.rows[index][:_MOST_COLUMNS]] for index in filled]
    for first, row in enumerate(rows):
        if _heads_periods(row, rows[first + 1 : first + 6], chosen):
            break
    else:
        return None
    last = first
    if first + 2 < len(rows) and _continues_header(rows[first], rows[first + 1]):
        last += 1
    elif first and filled[first - 1] == filled[first] - 1 and _groups_columns(rows[first - 1], rows[first]):
        first -= 1
    head, below = rows[first : last + 1], [row for row in rows[last + 1 :] if row not in rows[first : last + 1]]
    if any(sheet.rows[filled[last]][_MOST_COLUMNS:]):
        raise InputError(
            _("{where}: there are more than {most} columns.", where=sheet.at(filled[last] + 1), most=_MOST_COLUMNS)
        )
    columns = [_column(index, *texts, chosen) for index, texts in enumerate(_stacked(head))]
    titles = [" ".join(filter(None, row)) for row in rows[:first]]
    return Layout(sheet, titles, head, filled[last] + 1, _by_content(columns, below, chosen))


def _is_period(text: str, role: str = "") -> bool:
    return bool(text and (period_of(text, role) or (dates_of(text) and (role or not readings_of(text)))))


def _role(header: str, chosen: dict[str, str]) -> str:
    role, choice = role_of(header), chosen.get(same_name(header))
    if choice is None or (choice == PERIOD and role in TIME_ROLES):
        return role
    return choice if choice in (PERIOD, REGION) or (choice == IGNORE and role) else ""


def _heads_periods(row: list[str], below: list[list[str]], chosen: dict[str, str]) -> bool:
    filled = {index: text for index, text in enumerate(row) if text}
    roles = {index: _role(text, chosen) for index, text in filled.items()}
    across = [index for index, text in filled.items() if period_in(text)[1]]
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
        and filled.keys() - {index}
        and all(_is_period(text_at(each, index)) for each in below[:2])
        and any(readings_of(text_at(each, other)) for each in below for other in filled.keys() - {index})
        for index in range(min(len(below[0]), 5))
    )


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


def _column(index: int, top: str, text: str, chosen: dict[str, str]) -> Column:
    header = f"{top} {text}".strip() or _("column {number}", number=index + 1)
    if role_of(top) and period_in(text)[1]:  # “Year”, merged over the years
        top, header = "", text
    if role := _role(header, chosen) or _role(text, chosen):
        return Column(index, header, role)
    labels, periods = zip(period_in(top), period_in(text), strict=True)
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
            dated = sum(map(_is_period, texts)) > len(texts) / 2 and not meaning_of(column.label).series
            if dated and not has_time and (not across or column.index == 0):
                role, has_time = PERIOD, True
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
