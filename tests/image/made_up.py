"""Made-up files in the layouts of WHO, the World Bank and two spreadsheet programs."""

import io

import openpyxl

from tests.who_mock import as_csv, zipped

YEARS = range(2000, 2025)
COUNTRIES = [("Kenya", "KE", "KEN", 2), ("Namibia", "NA", "NAM", 1)]
# Each column's value in 2000, and its yearly factor. Columns of estimates also get a low and a high end.
WHO = {
    "estimates": {
        "e_pop_num": (10_000_000, 1.02),
        "e_inc_num": (30_000, 0.99),
        "e_inc_tbhiv_num": (7_000, 0.96),
        "e_mort_num": (7_000, 0.97),
        "e_mort_exc_tbhiv_num": (4_500, 0.978),
        "e_mort_tbhiv_num": (2_500, 0.95),
    },
    "notifications": {"c_newinc": (16_000, 1.005), "new_labconf": (10_000, 1.005), "newinc_rdx": (3_000, 1.04)},
    "outcomes": {"newrel_coh": (9_000, 1), "newrel_succ": (7_700, 1), "newrel_died": (500, 1), "newrel_lost": (600, 1)},
}
WORLD_BANK = {
    "SP.POP.0014.TO.ZS": (44, 0.995),
    "SH.DYN.AIDS.ZS": (4, 0.98),
    "SH.HIV.ARTC.ZS": (5, 1.12),
    "NY.GDP.PCAP.CD": (800, 1.03),
}


def yearly(first, factor):
    return [first * factor ** (year - YEARS[0]) for year in YEARS]


def who_file(trends):
    columns = {}
    for name, (first, factor) in trends.items():
        ends = {"": 1, "_lo": 0.7, "_hi": 1.4} if name.startswith(("e_inc", "e_mort")) else {"": 1}
        columns |= {name + end: yearly(first * share, factor) for end, share in ends.items()}
    rows = [
        [*names, "AFR", year, *(round(scale * value) for value in values)]
        for *names, scale in COUNTRIES
        for year, *values in zip(YEARS, *columns.values(), strict=True)
    ]
    return as_csv([["country", "iso2", "iso3", "g_whoregion", "year", *columns], *rows])


def world_bank_file(code, trend):
    rows = [
        ["Data Source", "World Development Indicators"],
        [],
        ["Last Updated Date", "2025-07-01"],
        [],
        ["Country Name", "Country Code", "Indicator Name", "Indicator Code", *YEARS],
        *([name, iso3, "Made up", code, *yearly(*trend)] for name, _iso2, iso3, _scale in COUNTRIES),
    ]
    text = "".join("".join(f'"{cell}",' for cell in row) + "\r\n" for row in rows)
    return zipped({f"API_{code}_DS2_en_csv_v2.csv": text.encode("utf-8-sig")})


def write_downloads(folder):
    for kind, trends in WHO.items():
        (folder / f"{kind}.csv").write_bytes(who_file(trends))
    for code, trend in WORLD_BANK.items():
        (folder / f"API_{code}.zip").write_bytes(world_bank_file(code, trend))


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def as_ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    names = ("office", "table", "text")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Cases">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})
