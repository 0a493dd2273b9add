"""Reading WHO's files, whose columns are found by name, and what is kept of them for each country."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from pydantic import Field

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value
from tbdash.tables.frames import Frame
from tbdash.tables.series import LARGEST_DATUM, Series
from tbdash.tables.who_columns import CHILDREN, MEASURES, columns_of, with_ends

SERIES = {"deaths": "e_mort_num", "incidence": "e_inc_num", "notifications": "c_newinc", "population": "e_pop_num"}
# What each of WHO's main data sets must hold.
KINDS = {
    "estimates": ("e_pop_num", *with_ends("e_inc_num", "e_mort_num")),
    "notifications": ("c_newinc",),
}
# Any one of its columns tells a further data set, unless other files have those too.
SIGNS = {kind: tuple(columns_of(kind)) for kind in MEASURES if kind not in KINDS} | {
    "estimates_age_sex": ("risk_factor",),
    "ltbi_estimates": ("e_hh_size", "e_hh_contacts"),
}
KEYS = ("country", "iso2", "iso3", "year")
GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands or decimals: nothing tells which


class Country(Value):
    name: str
    iso2: str
    series: tuple[Series, ...]
    outcomes: tuple[dict[str, float], ...]
    hiv_share: float | None
    further: tuple[Series, ...] = ()
    """The programme model's other targets, and the shares `hiv`, `art` and `under15`."""
    figures: dict[str, float] = Field(default_factory=dict)
    """The programme's constants, coverage and prices, as far as they were reported."""
    figure_years: dict[str, int] = Field(default_factory=dict)
    """The year that each of those figures describes."""
    withdrawn: tuple[str, ...] = ()
    """The estimates that WHO no longer gives, and that are kept from an earlier release."""


class Countries(Value):
    latest_year: int
    by_code: dict[str, Country]
    has_further: bool = False
    """Whether a programme study can be made, which needs at least the share under 15."""
    kinds: tuple[str, ...] = ()
    """The data sets and indicators that are in use."""
    kept: tuple[str, ...] = ()
    """Those of them that come from an earlier update."""
    failed: dict[str, str] = Field(default_factory=dict)
    """Why the last update could not fetch a data set or an indicator."""
    accessed: dict[str, date] = Field(default_factory=dict)
    """The day on which each was fetched or read."""
    columns: tuple[str, ...] = ()
    """The columns that WHO's files had, of those that tbdash reads."""
    blank: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """For each data set, the columns that nearly no country fills in its last year."""


def kind_of(content: bytes) -> str | None:
    names = set(re.split(r'[\s,;"]+', text_of(content[:50_000]).partition("\n")[0].lower()))
    whole = [kind for kind, columns in KINDS.items() if names.issuperset(columns)]
    further = [kind for kind, columns in SIGNS.items() if names.intersection(columns)]
    return next(iter(whole + further), None) if names >= {"iso3", "year"} else None


def text_of(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")


def table_of(content: bytes, name: str) -> Iterator[list[str]]:
    """Yield the rows of a CSV file, whose first line shows its separator."""
    text = text_of(content)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        yield from csv.reader(io.StringIO(text, newline=None), delimiter=separator)
    except csv.Error:
        raise InputError(_("{name} is not a CSV table. Fetch it again.", name=name)) from None


def filled_rows(rows: Iterable[list[str]], width: int, name: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank with its number, counted from `first`. One that is too short is refused."""
    for line, cells in enumerate(rows, first):
        if not "".join(cells).strip():
            continue
        if len(cells) < width:
            raise InputError(_("{name} is cut off in row {row}. Fetch it again.", name=name, row=line))
        yield line, cells


def read(content: bytes, kind: str, name: str) -> Frame:
    """Read one data set, with a row for each country and year. `name` is how a message calls the file."""
    import pandas as pd

    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise InputError(
            _("{name} is a web page, not WHO's table. A proxy or a sign-in page may be in the way.", name=name)
        )
    table = table_of(content, name)
    header = [each.strip().lower() for each in next(table, [])]
    missing = [column for column in ("iso3", "year", *KINDS.get(kind, ())) if column not in header]
    if not missing and kind in SIGNS and set(header).isdisjoint([*SIGNS[kind], *columns_of(kind)]):
        missing = columns_of(kind)
    if missing:
        raise InputError(_("{name} lacks these columns: {columns}.", name=name, columns=", ".join(missing)))
    places = {column: header.index(column) for column in (*KEYS, *columns_of(kind), *CHILDREN) if column in header}
    found = [
        {column: _cell(column, cells[place].strip(), name, line) for column, place in places.items()}
        for line, cells in filled_rows(table, len(header), name, 2)
    ]
    if not found:
        raise InputError(_("{name} is cut off in row {row}. Fetch it again.", name=name, row=2))
    rows = pd.DataFrame(found)
    return rows.drop_duplicates(rows.columns.intersection(["iso3", "year", *CHILDREN]), keep="last")


def _cell(column: str, text: str, name: str, line: int) -> Any:
    if column in CHILDREN or (column in KEYS and column != "year"):
        return text
    if text in ("", "NA") and column != "year":
        return math.nan
    try:
        value = float(text.replace(",", "."))
        grouped = column != "e_hh_size" and GROUPED.fullmatch(text)
        if 0 <= value < LARGEST_DATUM and not grouped and (column != "year" or value.is_integer()):
            return int(value) if column == "year" else value
    except ValueError:
        pass
    message = _("{name}, row {row}: {column} must be a plain number, not “{text}”.")
    raise InputError(message.format(name=name, row=line, column=column, text=text[:40]))
