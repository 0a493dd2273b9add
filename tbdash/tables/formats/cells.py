"""What the reader of each file format gives, how it is shown, and how much of it is allowed."""

from typing import NamedTuple

from tbdash.locale import _, count
from tbdash.runtime.errors import InputError

MOST_ROWS, MOST_CELLS = 300_000, 12_000_000
UNSAVED_FORMULA = "=…"

Cell = str | float  # only a workbook holds numbers; its dates become ISO text


class SparseSheet(NamedTuple):
    """Only the cells that hold something, so that one far from the table costs no more than any other."""

    name: str
    hidden: bool
    cells: dict[int, dict[int, Cell]]
    """By row, then by column. Both count from 0."""


def check_size(file: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        message = _("{file} has more than {rows} rows or {cells} cells. Keep only the rows and columns that you need.")
        raise InputError(message.format(file=file, rows=count(MOST_ROWS), cells=count(MOST_CELLS)))


def shown(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def text_at(row: list[Cell] | list[str], index: int) -> str:
    return shown(row[index]) if index < len(row) else ""


def column_letters(index: int) -> str:
    """Return a spreadsheet's name for a column. Column 0 is `A`."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
