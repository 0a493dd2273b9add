"""A DataFrame as a sheet of cells, so that it is read and checked like a file."""

import math
import unicodedata
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd

from tbdash.locale import _
from tbdash.models.names import in_region, split
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import LABEL, MONTH, PERIOD, QUARTER, REGION
from tbdash.tables.formats.cells import Cell, check_size, shown
from tbdash.tables.formats.grid import Sheet
from tbdash.tables.series import period_name
from tbdash.tables.text.headers import TIME_ROLES, is_plain_value, meaning_of, role_of, same_name
from tbdash.tables.text.periods import dates_of, period_in, period_of
from tbdash.tables.text.qualifiers import qualifier_of

_HEADERS = {PERIOD: "period", LABEL: "series", REGION: "region"}


def sheet_of(frame: pd.DataFrame, name: str, answered: Iterable[str] = ()) -> Sheet:
    """The header is row 1, as in the CSV file of the frame. The index comes first, if it says anything."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(_("Give a file or a DataFrame, not a {kind}.", kind=type(frame).__name__))
    check_size(name, len(frame), frame.size)
    headers = _headers(frame.columns, answered)
    columns = [[header, *map(_cell, frame.iloc[:, place].tolist())] for place, header in enumerate(headers)]
    return Sheet(name, "", list(map(list, zip(*_index_columns(frame.index, headers), *columns, strict=True))))


def _cell(value: Any) -> Cell:
    """Numbers stay numbers, so that no decimal point can be taken for a separator of thousands."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    if isinstance(value, pd.Period):
        return _period(value)
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return unicodedata.normalize("NFC", str(value)).strip()


def _period(period: pd.Period) -> str:
    """Go by its days, since pandas names a fiscal year or quarter like a calendar one."""
    first, last = period.asfreq("D", "start"), period.asfreq("D", "end")
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    if first.day == 1 and last.day == last.days_in_month and months in (1, 3, 12) and (first.month - 1) % months == 0:
        return period_name(first.year + (first.month - 1) / 12, 12 // months)
    return str(first) if first == last else f"{first}/{last}"


def _levels(index: pd.Index) -> list[tuple[str, list[Cell]]]:
    levels = map(index.get_level_values, range(index.nlevels))
    return [(level.name if isinstance(level.name, str) else "", list(map(_cell, level.tolist()))) for level in levels]


def _role_shown_by(cells: list[Cell]) -> str:
    """Tell what the labels of a level without a name are. Numbers other than years only count the rows."""
    texts = {shown(cell) for cell in cells} - {""}
    if all(text.isdecimal() for text in texts):
        return PERIOD if texts and all(len(text) == 4 and period_of(text) for text in texts) else ""
    if any(period_of(text) or dates_of(text) for text in texts):
        return PERIOD
    is_label = any(meaning_of(text).series or qualifier_of(text) or is_plain_value(text) for text in texts)
    return LABEL if is_label else REGION


def _index_columns(index: pd.Index, headers: list[str]) -> list[list[Cell]]:
    levels, columns = _levels(index), []
    roles = set(map(role_of, [*headers, *(name for name, _cells in levels)]))
    # The row numbers of a filtered frame can look like years.
    has_years = PERIOD in roles or sum(map(_names_a_year, headers)) > 1
    for name, cells in levels:
        if not name and (role := _role_shown_by(cells)):
            name = "" if (has_years if role == PERIOD else role in roles) else _HEADERS[role]
        if name and name not in headers:
            columns.append([name, *cells])
    return columns


def _names_a_year(header: str) -> bool:
    period = period_in(header)[1]
    return bool(dates_of(period) or ((found := period_of(period)) and found.year))


def _headers(columns: pd.Index, answered: Iterable[str]) -> list[str]:
    """Join the levels of each column's label, in the form `notifications[North] 2023 Q1`."""
    levels = _levels(columns)
    roles = [role_of(name) or _role_shown_by(cells) for name, cells in levels]
    labels = []
    for cells in zip(*(cells for _name, cells in levels), strict=True):
        parts = [(role, text) for role, cell in zip(roles, cells, strict=True) if (text := shown(cell))]
        words = " ".join(
            text
            for role, text in parts
            if role not in (REGION, *TIME_ROLES) and not (is_plain_value(text) and len(parts) > 1)
        )
        region = " ".join(text for role, text in parts if role == REGION)
        periods = [_numbered(text, role) for role, text in parts if role in TIME_ROLES]
        labels.append((words, region, periods))
    # Without a level's name to say so, what looks like a region may be a subgroup.
    are_regions = all(role_of(name) for (name, _cells), role in zip(levels, roles, strict=True) if role == REGION)
    series = _plain_series({words for words, region, _periods in labels if region and are_regions}, answered)
    return [
        " ".join([in_region(series.get(words, words), region) if words else region, *periods]).strip()
        for words, region, periods in labels
    ]


def _plain_series(labels: set[str], answered: Iterable[str]) -> dict[str, str]:
    """Return the series of each label that leaves no doubt, has no rival, and that the user has not explained."""
    explained = {same_name(split(header)[0]) for header in answered}
    meanings = {label: meaning_of(label) for label in labels if same_name(label) not in explained}
    sure = {
        label: each.series for label, each in meanings.items() if each.sure and each.part == "value" and each.scale == 1
    }
    return {label: series for label, series in sure.items() if list(sure.values()).count(series) == 1}


def _numbered(text: str, role: str) -> str:
    return {QUARTER: "Q", MONTH: "M"}.get(role, "") + text if text.isdecimal() else text
