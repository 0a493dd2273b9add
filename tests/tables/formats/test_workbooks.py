"""Errors and far-away cells, in every format. LibreOffice saved the files in `workbooks`."""

import io
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from tbdash.runtime.errors import InputError
from tbdash.tables.formats.grid import MOST_ROWS, sheets_of
from tbdash.tables.reading import read_table

TABLE = [["year", "cases"], [2020, 5], [2021, 6]]
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
SHEET = "xl/worksheets/sheet1.xml"
CODES = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}


def placed(lines, top=0, left=0):
    return {(top + row, left + column): cell for row, line in enumerate(lines) for column, cell in enumerate(line)}


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edited(content, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[SHEET], changes = re.subn(pattern, replacement, parts[SHEET])
    assert changes
    return zipped(parts)


def xlsx(cells):
    """None makes a cell that is formatted, but empty."""
    book = openpyxl.Workbook()
    for (row, column), cell in cells.items():
        book.active.cell(row + 1, column + 1, cell).font = Font(bold=True)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_of(rows):
    xml = f'<office:document-content><table:table table:name="Sheet">{rows}</table:table></office:document-content>'
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": xml})


def ods(cells):
    xml, next_row = "", 0
    for row in sorted({row for row, _column in cells}):
        xml += f'<table:table-row table:number-rows-repeated="{row - next_row}"/>' * (row > next_row)
        xml, next_row, next_column = xml + "<table:table-row>", row + 1, 0
        for column in sorted(column for at, column in cells if at == row):
            xml += f'<table:table-cell table:number-columns-repeated="{column - next_column}"/>' * (
                column > next_column
            )
            cell, next_column = cells[row, column], column + 1
            value = "" if cell is None else 0 if cell in CODES else cell if isinstance(cell, int) else ""
            xml += f'<table:table-cell office:value="{value}"><text:p>{cell or ""}</text:p></table:table-cell>'
        xml += "</table:table-row>"
    return ods_of(xml)


def xlsb(cells):
    """The fewest records of Microsoft's MS-XLSB that make a workbook."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 1)) + record(145)
    for (row, column), cell in sorted(cells.items()):
        sheet += record(0, struct.pack("<I13x", row))
        start = struct.pack("<II", column, 0)
        if cell is None:
            sheet += record(1, start)
        elif cell in CODES:  # a formula's result, in odd rows
            sheet += record(11 if row % 2 else 3, start + bytes([CODES[cell]]) + bytes(10 * (row % 2)))
        else:
            sheet += (
                record(6, start + text(cell)) if isinstance(cell, str) else record(5, start + struct.pack("<d", cell))
            )
    about = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Sheet"))
    relations = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.'
            'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
            "xl/workbook.bin": record(131) + record(143) + about + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": relations,
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def csv(cells):
    rows = range(max(cells)[0] + 1)
    return "\n".join(f"{cells.get((row, 0), '')};{cells.get((row, 1), '')}" for row in rows).encode()


def values(content):
    (series,) = read_table(content, "t").series
    return list(series.value)


@pytest.mark.parametrize("suffix", ["xls", "xlsx", "ods"])
def test_every_kind_of_cell(suffix):
    shown, hidden = sheets_of((Path(__file__).parent / "workbooks" / f"cells.{suffix}").read_bytes(), "t")
    assert [(each.name, each.hidden) for each in (shown, hidden)] == [("Données", False), ("Hidden", True)]
    assert shown.rows[1][:4] + shown.rows[1][5:] == ["a  é", 1.5, "2021-03-01", "2021-03-01 12:30:00", 3, ""]
    assert shown.rows[2] == ["#N/A", "#DIV/0!", "#VALUE!", "#NAME?", "#REF!", 0, "end"]
    assert hidden.rows[1] == ["", 7, 7]


@pytest.mark.parametrize("write", [csv, xlsx, xlsb, ods])
@pytest.mark.parametrize(
    "error", [*sorted(CODES.keys() - {"#N/A"}), "#SPILL!", "Err:502", "#VALEUR!", "#NOM?", "#¡REF!", "#NUL!", "#ЗНАЧ!"]
)
def test_an_error_in_a_value_is_refused(write, error):
    with pytest.raises(InputError, match=f"row 4: cases for 2022 is the spreadsheet error {re.escape(error)}"):
        values(write(placed([*TABLE, [2022, error]])))


def test_a_column_that_was_too_narrow():
    with pytest.raises(InputError, match=r"row 4.*Widen the column"):
        values(csv(placed([*TABLE, [2022, "#####"]])))


@pytest.mark.parametrize("write", [csv, xlsx, xlsb, ods])
@pytest.mark.parametrize("error", ["#N/A", "#N/D", "#NV", "#Н/Д"])
def test_not_available_is_missing_and_each_cell_is_named(write, error):
    table = read_table(write(placed([*TABLE, [2022, error], [2023, error]])), "t")
    assert list(table.series[0].value) == [5, 6]
    for row, year in ((4, 2022), (5, 2023)):
        assert any(f"row {row}: cases for {year} is {error}" in note for note in table.notes)


def test_a_column_of_nothing_but_errors_is_not_dropped_in_silence():
    table = read_table(b"year,cases,population\n2020,5,#N/A\n2021,6,#N/A", "t")
    assert any("row 2: population for 2020 is #N/A" in note for note in table.notes)
    assert any("cell C3" in note for note in table.notes)
    with pytest.raises(InputError, match="row 2: population"):
        read_table(b"year,cases,population\n2020,5,#REF!\n2021,6,#REF!", "t")


def test_many_missing_cells_are_counted():
    notes = read_table(csv(placed([*TABLE, *([year, "#N/A"] for year in range(2000, 2015))])), "t").notes
    assert sum("#N/A" in note for note in notes) == 10
    assert "More cells like these, which were left out too: 5." in notes


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
@pytest.mark.parametrize("place", [(LAST_ROW, 0), (0, LAST_COLUMN), (1, LAST_COLUMN), (LAST_ROW, LAST_COLUMN)])
@pytest.mark.parametrize("cell", [None, "x", 1])
def test_a_far_cell_changes_nothing(write, place, cell):
    assert values(write(placed(TABLE) | {place: cell})) == [5, 6]


def test_empty_rows_in_text_do_not_count():
    assert values(csv(placed(TABLE) | {(MOST_ROWS + 9, 0): "x"})) == [5, 6]


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
def test_a_far_table_keeps_the_letters_of_its_columns(write):
    with pytest.raises(InputError, match="cell XFD4 "):
        values(write(placed([*TABLE, [2022, "#REF!"]], left=LAST_COLUMN - 1)))


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
def test_a_far_table_keeps_the_numbers_of_its_rows(write):
    with pytest.raises(InputError, match="row 500004: cases for 2022"):
        values(write(placed([*TABLE, [2022, "#REF!"]], top=500_000, left=9000)))


def test_each_sheet_keeps_its_own_places():
    book = openpyxl.Workbook()
    book.active["B900000"], book.create_sheet("Other", 0)["C2"] = "far", "near"
    book.save(content := io.BytesIO())
    near, far = sheets_of(content.getvalue(), "t")
    assert (near.rows[1], len(far.rows), far.rows[-1]) == (["", "", "near"], 900_000, ["", "far"])


@pytest.mark.parametrize("extent", [b"A1", b"A1:XFD1048576"])
def test_the_stated_extent_is_not_trusted(extent):
    assert values(edited(xlsx(placed(TABLE)), rb'(?<=<dimension ref=")[^"]+', extent)) == [5, 6]


def test_cells_need_not_state_their_place():
    content = xlsx(placed(TABLE) | {(200, 1000): "x"})
    assert values(edited(content, rb' r="B\d"', b"")) == [5, 6]


def test_repeated_cells_and_rows():
    cell = '<table:table-cell table:number-columns-repeated="{}" office:value="7"/>'
    row = f'<table:table-row table:number-rows-repeated="{{}}">{cell}</table:table-row>'
    assert sheets_of(ods_of(row.format(2, 3)), "t")[0].rows == [[7, 7, 7]] * 2
    for rows, columns in ((MOST_ROWS + 1, 1), (1000, 16_384), (1, 10**12)):
        with pytest.raises(InputError, match="more than"):
            sheets_of(ods_of(row.format(rows, columns)), "t")


def test_a_long_ods_is_refused_before_it_is_parsed():
    """The parser would call these rows damaged, since they have no start."""
    with pytest.raises(InputError, match="more than"):
        sheets_of(ods_of('<table:table-cell office:value-type="float"/></table:table-row>' * 2 * MOST_ROWS), "t")


def test_a_formula_without_its_result_in_ods():
    row = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    assert sheets_of(ods_of(row), "t")[0].rows == [["=…"]]


@pytest.mark.parametrize("suffix", ["xls", "xlsx", "ods"])
def test_half_a_file_is_refused(suffix):
    content = (Path(__file__).parent / "workbooks" / f"cells.{suffix}").read_bytes()
    with pytest.raises(InputError, match="damaged"):
        sheets_of(content[: len(content) // 2], "t")
