"""Tables as an Excel workbook."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tbdash.figures import theme
from tbdash.locale import _
from tbdash.report.paper import printable
from tbdash.runtime import progress
from tbdash.sections.tables import Number, Table
from tbdash.text.sentences import shortened

NARROWEST, WIDEST, LONGEST_NAME = 14, 70, 31  # in letters; the last is Excel's limit
HEADER_FONT, HEADER_FILL = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", theme.ACCENT[1:])
PER_CENT = '0.00"%"'  # unlike Excel's own format, it does not multiply by 100
STRONG = Font(name="Calibri", bold=True)
WRAPPED = Alignment(wrap_text=True, vertical="top")


def as_excel(tables: Sequence[Table]) -> bytes:
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    book.properties.creator = "tbdash"
    for table in tables:
        progress.report()
        name = re.sub(r"[\\/?*:\[\]]", " ", printable(table.sheet or table.title))
        _fill(book.create_sheet(shortened(name, LONGEST_NAME)), table)
    book.save(file)
    return file.getvalue()


def _fill(page: Any, table: Table) -> None:
    for at, (values, unit) in enumerate(_columns(table), 1):
        cells = [put(page.cell(row, at), value) for row, value in enumerate(values, 1)]
        for cell in cells[1:] if unit == "%" else ():
            cell.number_format = PER_CENT
        for row in table.strong:
            cells[row + 1].font = STRONG
        texts = [len(value) for value in values[1:] if isinstance(value, str)]
        width = max(NARROWEST, len(str(values[0])) // 2 + 4, *texts)
        page.column_dimensions[get_column_letter(at)].width = min(width, WIDEST) + 2
        cells[0].font, cells[0].fill = HEADER_FONT, HEADER_FILL
        cells[0].alignment = Alignment("left" if texts else "right", wrap_text=True)
    page.freeze_panes = "A2"


def _columns(table: Table) -> Iterator[tuple[list[Any], str]]:
    """Yield each column's title and unrounded values, with its unit. Ranges and a currency get further columns."""
    for column, cells in zip(table.columns, zip(*table.rows, strict=True), strict=True):
        unit, scale = (column.format.unit, column.format.scale) if column.format else ("", 1)
        parts: dict[str | int, list[Any]] = {
            column.title: [each.value if isinstance(each, Number) else each for each in cells]
        }
        if any(ranges := [each.ends if isinstance(each, Number) else None for each in cells]):
            parts[f"{column.title} · {_('90% range, low')}"] = [each and float(each.low) for each in ranges]
            parts[f"{column.title} · {_('90% range, high')}"] = [each and float(each.high) for each in ranges]
        for title, values in parts.items():
            yield [title, *(scale * each if unit and isinstance(each, int | float) else each for each in values)], unit
    for currency in {column.format.unit for column in table.columns if column.format} - {"", "%"}:
        yield [_("Unit"), *[currency] * len(table.rows)], ""


def put(cell: Any, value: str | float | None) -> Any:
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
    if size.is_integer() and size < 1e4:  # it may be a year
        return "0"
    if size >= 100 or size.is_integer():
        return "#,##0"
    return "0.00" if size >= 1 else "0.0000" if size >= 1e-3 else "0.00E+00"
