"""Sheets as an Excel workbook."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tbdash.figures import theme
from tbdash.report.blocks import Sheet, printable
from tbdash.runtime import progress

NARROWEST, WIDEST, LONGEST_NAME = 14, 70, 31  # in letters; the last is Excel's limit
HEADER_FONT, HEADER_FILL = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", theme.ACCENT[1:])
PER_CENT = '0.00"%"'  # unlike Excel's own format, it does not multiply by 100
WRAPPED = Alignment(wrap_text=True, vertical="top")


def as_excel(sheets: Sequence[Sheet]) -> bytes:
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    book.properties.creator = "tbdash"
    for sheet in sheets:
        progress.report()
        _fill(book.create_sheet(re.sub(r"[\\/?*:\[\]]", " ", printable(sheet.name))[:LONGEST_NAME]), sheet)
    book.save(file)
    return file.getvalue()


def _fill(page: Any, sheet: Sheet) -> None:
    for column, values in enumerate(zip(sheet.header, *sheet.rows, strict=True), 1):
        cells = [_put(page.cell(row, column), value) for row, value in enumerate(values, 1)]
        for cell in cells[1:] if sheet.per_cent else ():
            cell.number_format = PER_CENT
        texts = [len(value) for value in values[1:] if isinstance(value, str)]
        width = max(NARROWEST, len(str(values[0])) // 2 + 4, *texts)
        page.column_dimensions[get_column_letter(column)].width = min(width, WIDEST) + 2
        cells[0].font, cells[0].fill = HEADER_FONT, HEADER_FILL
        cells[0].alignment = Alignment("left" if texts else "right", wrap_text=True)
    page.freeze_panes = "A2"


def _put(cell: Any, value: str | float | None) -> Any:
    if isinstance(value, str):
        cell.value = printable(value) or None
        if value:
            cell.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # and it stays text when the cell is edited
        if len(value) > WIDEST:
            cell.alignment = WRAPPED
    else:
        cell.value = value
        if isinstance(value, float):
            cell.number_format = _format(abs(value))
    return cell


def _format(size: float) -> str:
    """Only for show: the cell keeps every digit."""
    if size >= 100 or size.is_integer():
        return "#,##0"
    return "0.00" if size >= 1 else "0.0000" if size >= 1e-3 else "0.00E+00"
