"""Excel's old workbooks. Calamine would drop their errors, and fill all the space up to the farthest cell."""

import io
from collections.abc import Iterator

import xlrd

from tbdash.tables.formats.cells import Cell, SparseSheet


def xls_sheets(content: bytes) -> Iterator[SparseSheet]:
    # Many exporters write a slightly wrong container, about which xlrd would complain on standard output.
    options = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}
    with xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, **options) as book:
        for index in range(book.nsheets):
            sheet, cells = book.sheet_by_index(index), {}
            for row in range(sheet.nrows):
                values = enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True))
                found = {at: cell for at, (kind, value) in values if (cell := _cell(kind, value, book.datemode)) != ""}
                if found:
                    cells[row] = found
            book.unload_sheet(index)
            yield SparseSheet(sheet.name, bool(sheet.visibility), cells)


def _cell(kind: int, value: Cell, date_mode: int) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#VALUE!")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if kind == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(value, date_mode)
        except OverflowError:  # a count in a cell that is formatted as a date
            return float(value)
        return str(moment.time() if 0 <= value < 1 else moment if value % 1 else moment.date())
    return float(value)
