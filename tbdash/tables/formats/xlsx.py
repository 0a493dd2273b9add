"""Excel's zipped workbooks: .xlsx, and the binary .xlsb.

Calamine reads them fast, but it takes errors for blanks, and fills all the space up to the farthest cell. So each sheet
is prepared first: its errors become text, and its empty rows and columns are taken out.
"""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import PureWindowsPath
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum
from xlrd import error_text_from_code

from tbdash.tables.formats.cells import MOST_ROWS, UNSAVED_FORMULA, Cell, SparseSheet, check_size, column_letters

_FORMULA_ALONE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ERROR_TYPE = re.compile(rb""" t=["']e["'](?=[^<>]*>)""")
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]+)(\d+)["'](?=[^<>/]*>(?!</))""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?! r=)(?=[\s>])(?![^<>]* r=)")
_FILLED_ROW = re.compile(rb"""row r=["'](\d+)["'][^<>/]*>(?!</)""")

# The kinds of record in .xlsb.
_ROW, _TEXT, _SHEET = 0, 6, 156
_VALUES, _ERRORS = range(2, 12), (3, 11)


class _Places(NamedTuple):
    """The true places of the rows and columns that were kept."""

    rows: Sequence[int]
    columns: Sequence[int]


def xlsx_sheets(archive: ZipFile, content: bytes, file: str) -> Iterator[SparseSheet]:
    changed, moved = {}, {}
    for name in archive.namelist():
        if re.search(r"worksheets[/\\][^/\\]+\.(xml|bin)$", name) and "binaryIndex" not in name:
            original = archive.read(name)
            prepared, places = (_prepared_xml if name.endswith(".xml") else _prepared_binary)(original, file)
            if prepared != original:
                changed[name] = prepared
            if places:
                moved[_base_name(name)] = places
    if changed:
        with ZipFile(packed := io.BytesIO(), "w") as copy:
            for name in set(archive.namelist()):
                copy.writestr(name, changed.pop(name) if name in changed else archive.read(name))
        content = packed.getvalue()
    parts = _parts_by_sheet(archive) if moved else {}
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for about in book.sheets_metadata:
            places = moved.get(parts[about.name]) if moved else None
            cells = _cells(book, about.name, places, file)
            yield SparseSheet(about.name, about.visible != SheetVisibleEnum.Visible, cells)


def _cells(book: CalamineWorkbook, name: str, places: _Places | None, file: str) -> dict[int, dict[int, Cell]]:
    sheet = book.get_sheet_by_name(name)
    height, width = (last + 1 for last in sheet.end or (-1, -1))
    check_size(file, 0, height * width)
    rows, columns = places or (range(height), range(width))
    cells = {}
    for row, values in zip(rows, sheet.to_python(skip_empty_area=False), strict=False):
        found = {at: cell for at, value in zip(columns, values, strict=False) if (cell := _cell(value)) != ""}
        if found:
            cells[row] = found
    return cells


def _cell(value: object) -> Cell:
    return float(value) if type(value) in (int, float) else str(value).strip()  # type: ignore[arg-type]


def _places(rows: set[int], columns: set[int], file: str) -> _Places | None:
    """None if there is too little empty space to be worth taking out."""
    size = len(rows) * len(columns)
    check_size(file, len(rows), size)
    if (max(rows, default=0) + 1) * (max(columns, default=0) + 1) <= 1.5 * size + 100_000:
        return None
    return _Places(sorted(rows), sorted(columns))


def _prepared_xml(xml: bytes, file: str) -> tuple[bytes, _Places | None]:
    if b"<f" in xml:
        xml = _FORMULA_ALONE.sub(rb'<c r="\1" t="inlineStr"><is><t>%s</t></is></c>' % UNSAVED_FORMULA.encode(), xml)
    xml = _ERROR_TYPE.sub(b' t="str"', xml)
    letters, numbers = set(), set()
    for found in _FILLED_CELL.finditer(xml):
        letters.add(found[1])
        numbers.add(found[2])
        if len(numbers) > MOST_ROWS:
            break
    rows, columns = {int(number) - 1 for number in numbers}, set(map(_column_index, letters))
    places = _places(rows, columns, file)
    if _UNPLACED_CELL.search(xml):  # such a cell follows the one before it, so none can be moved
        height = max((int(found[1]) for found in _FILLED_ROW.finditer(xml)), default=0)
        check_size(file, 0, max(height, *rows, 0) * max(columns, default=0))
        return xml, None
    if not places:
        return xml, None
    new_letters = {old: column_letters(at).encode() for at, old in enumerate(sorted(letters, key=_column_index))}
    new_numbers = dict(zip(sorted(numbers, key=int), count(1)))
    return _FILLED_CELL.sub(lambda found: b' r="%s%d"' % (new_letters[found[1]], new_numbers[found[2]]), xml), places


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _prepared_binary(part: bytes, file: str) -> tuple[bytes, _Places | None]:
    """A row's record starts with its number, and a cell's with its column, in four bytes."""
    rows, columns, row, has_errors = set(), set(), 0, False
    for kind, body in _records(part):
        if kind == _ROW:
            row = _integer(body)
        elif kind in _VALUES:
            rows.add(row)
            columns.add(_integer(body))
            has_errors |= kind in _ERRORS
            check_size(file, len(rows), 0)
    if not (_places(rows, columns, file) or has_errors):
        return part, None
    places = _Places(sorted(rows), sorted(columns))
    new_rows, new_columns = (dict(zip(each, count())) for each in places)
    prepared = bytearray()
    for kind, body in _records(part):
        if kind in _ERRORS:
            text = error_text_from_code.get(body[8], "#VALUE!")
            kind, body = _TEXT, body[:8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
        if kind == _ROW or kind in _VALUES:
            body = struct.pack("<I", (new_rows if kind == _ROW else new_columns).get(_integer(body), 0)) + body[4:]
        prepared += _varint(kind) + _varint(len(body)) + body
    return bytes(prepared), places


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varint_at(part, at)
        size, at = _varint_at(part, at)
        yield kind, part[at : at + size]
        at += size


def _varint_at(part: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, and the place after it."""
    if part[at] < 128:
        return part[at], at + 1
    higher, end = _varint_at(part, at + 1)
    return part[at] - 128 + 128 * higher, end


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([128 + number % 128]) + _varint(number // 128)


def _integer(body: bytes) -> int:
    return int.from_bytes(body[:4], "little")


def _base_name(path: str) -> str:
    return PureWindowsPath(path).name.lower()  # some writers use backslashes


def _parts_by_sheet(archive: ZipFile) -> dict[str, str]:
    """The name of the part of the archive that holds each sheet."""
    names = {_base_name(name): name for name in archive.namelist()}
    book = "workbook.xml" if "workbook.xml" in names else "workbook.bin"
    relations = ElementTree.fromstring(archive.read(names[f"{book}.rels"]))
    targets = {each.get("Id"): _base_name(each.get("Target", "")) for each in relations}
    if book == "workbook.xml":
        sheets = ElementTree.fromstring(archive.read(names[book])).iterfind("{*}sheets/{*}sheet")
        return {each.attrib["name"]: targets[each.get(key)] for each in sheets for key in each.attrib if "}id" in key}
    parts = {}
    for kind, body in _records(archive.read(names[book])):
        if kind == _SHEET:  # eight bytes, then two texts, each after its length: the relation and the name
            end = 12 + 2 * _integer(body[8:])
            parts[body[end + 4 :].decode("utf-16-le")] = targets[body[12:end].decode("utf-16-le")]
    return parts
