"""The World Bank's tables of one indicator: title rows, then a row for each country, with the years across."""

import math
import re

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables import who
from tbdash.tables.frames import Frame
from tbdash.tables.who_columns import COMPARED_YEARS, FEW

UNDER_15 = "SP.POP.0014.TO.ZS"
INDICATORS = {UNDER_15: "under15", "SH.DYN.AIDS.ZS": "hiv", "SH.HIV.ARTC.ZS": "art", "NY.GDP.PCAP.CD": "gdp"}
HEADER = re.compile(r"^.{0,20}Country Code.*Indicator Code", re.MULTILINE)
ERROR = re.compile(r'<wb:error|"message"\s*:')  # as XML or JSON, with the status 200


def kind_of(content: bytes) -> str | None:
    start = who.text_of(content[:10_000])
    return next((code for code in INDICATORS if code in start), None) if HEADER.search(start) else None


def read(content: bytes, code: str, name: str) -> Frame:
    """Read one indicator, with a row for each country and year. Percentages become shares."""
    import pandas as pd

    text, found = who.text_of(content), []
    if not (start := HEADER.search(text[:10_000])) or kind_of(content) != code:
        message = (
            _("{name} is an error message. The World Bank may have retired that indicator.")
            if ERROR.search(text[:1000])
            else _("{name} is not the World Bank's table of {code}. A proxy or a sign-in page may be in the way.")
        )
        raise InputError(message.format(name=name, code=code))
    header, *rows = who.table_of(text[start.start() :].encode(), name)
    years = [each for each in header if re.fullmatch(r"2\d{3}", each)]
    first_line = text.count("\n", 0, start.start()) + 2
    for line, cells in who.filled_rows(rows, len(header), name, first_line):
        row = dict(zip(header, cells, strict=False))
        if row.get("Indicator Code") == code:
            found += [(row.get("Country Code"), int(year), _cell(row[year], code, name, line)) for year in years]
    if not found:
        raise InputError(_("{name} is not a CSV table. Fetch it again.", name=name))
    return pd.DataFrame(found, columns=["iso3", "year", INDICATORS[code]]).drop_duplicates(
        ["iso3", "year"], keep="last"
    )


def is_blank(table: Frame) -> bool:
    """Whether nearly no country has a value in the last years. The very last are often blank, as the data lag."""
    counts = table.dropna().groupby("year").size()
    recent = counts[counts.index > table["year"].max() - COMPARED_YEARS]
    return bool(recent.empty or recent.max() <= FEW * counts.max())


def _cell(text: str, code: str, name: str, line: int) -> float:
    if text.strip() in ("", "..", "NA"):
        return math.nan
    unit, most = (1, 1e7) if INDICATORS[code] == "gdp" else (100, 100)
    try:
        if 0 <= (value := float(text.replace(",", "."))) <= most:
            return round(value / unit, 10)
    except ValueError:
        pass
    message = _("{name}, row {row}: {code} must be a number from 0 to {most}, not “{text}”.")
    raise InputError(message.format(name=name, row=line, code=code, most=int(most), text=text[:40]))
