"""A file's bytes as sheets of cells, whatever its format, encoding and separator."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from tbdash.locale import _, count
from tbdash.service.errors import InputError

LARGEST_FILE = 25_000_000
LARGEST_UNPACKED = 200_000_000
MOST_ROWS, MOST_CELLS = 300_000, 12_000_000
UNSAVED_FORMULA = "=…"

Cell = str | float  # only a workbook holds numbers; its dates become ISO text

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA_ALONE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ERROR_CELL = re.compile(rb'(<c [^<>]*)t="e"')


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    rows: list[list[Cell]]
    hidden: bool = False
    guessed_encoding: bool = False

    def at(self, row: int) -> str:
        """How a message begins. Rows count from 1."""
        if self.name:
            return _("{file}, sheet “{sheet}”, row {row}", file=self.file, sheet=self.name, row=row)
        return _("{file}, row {row}", file=self.file, row=row)


def shown(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def sheets_of(content: bytes, file: str) -> list[Sheet]:
    if len(content) > LARGEST_FILE:
        message = _("{file} is larger than {size} MB. Keep only the rows and columns that you need.")
        raise InputError(message.format(file=file, size=LARGEST_FILE // 10**6))
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(content, file)
    text = _unicode(content)
    return [Sheet(file, "", _delimited(text or _legacy(content), file), guessed_encoding=not text)]


def _check_size(file: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        message = _("{file} has more than {rows} rows or {cells} cells. Keep only the rows and columns that you need.")
        raise InputError(message.format(file=file, rows=count(MOST_ROWS), cells=count(MOST_CELLS)))


def _unicode(content: bytes) -> str | None:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if content.startswith("\ufeff".encode(encoding)):
            return content.decode(encoding, errors="replace")
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4:
        return content.decode("utf-16-le" if odd > even else "utf-16-be", errors="replace")
    content = content.removeprefix(b"\xef\xbb\xbf")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return None


def _legacy(content: bytes) -> str:
    """UTF-8 with a few stray bytes, or the page of Windows, Mac or DOS that gives the most usual accents."""
    mixed = content.decode("utf-8-sig", errors="surrogateescape")
    if re.search("[à-ÿ]", mixed):
        return mixed.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})
    texts = (content.decode(page, errors="replace") for page in ("cp1252", "mac_roman", "cp850"))
    return max(texts, key=lambda text: sum(map(text[:100_000].count, "éèêçôïñíóã\xa0")))


def _delimited(text: str, file: str) -> list[list[Cell]]:
    text = (
        re.sub("\ufeff|^ï»¿|\u200b|\x1b\\[[0-9;]*m", "", text)
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .rstrip("\x1a\0")
    )
    if "\0" in text or text.lstrip().startswith(("<html", "<!", "<?xml", "<table", "{", "%PDF")):
        raise InputError(_("{file} is no table. Save it as CSV or as an Excel workbook.", file=file))
    _check_size(file, text.count("\n"), 0)
    declared = re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE)
    separator = declared[1] if declared else max("\t;|,", key=lambda mark: _rows_split_alike(text[:200_000], mark))
    _check_size(file, 0, text.count(separator))
    rows: list[list[Cell]] = []
    try:
        for row in _split(unicodedata.normalize("NFC", text), separator):
            rows.append([cell.strip() for cell in row])
            if any(cell.count("\n") > 1 and cell.count(separator) > 2 * len(row) for cell in row[-1:]):
                raise csv.Error
    except csv.Error:
        where = Sheet(file, "", []).at(len(rows) + 1)
        raise InputError(_("{where}: a quotation mark is not closed, or a cell is too long.", where=where)) from None
    last = str(rows[-1][-1]) if rows and rows[-1] else ""
    if "\n" in last and text.count('"') % 2:  # the quotation mark has swallowed the rows below
        where = Sheet(file, "", []).at(len(rows))
        raise InputError(_("{where}: a quotation mark is not closed, or a cell is too long.", where=where))
    _check_size(file, len(rows), len(rows) * max(map(len, rows), default=0))
    return rows


def _split(text: str, separator: str) -> Iterable[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows_split_alike(text: str, separator: str) -> float:
    """A comma counts for less, since it is also found in numbers and titles."""
    widths: Counter[int] = Counter()
    try:
        widths.update(len(row) for row in islice(_split(text, separator), 200) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0) * (0.6 if separator == "," else 1)


def _workbook(content: bytes, file: str) -> list[Sheet]:
    try:
        if content.startswith(_ZIP):
            content = _checked_archive(content, file)
        sheets, cells = [], 0
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            for about in book.sheets_metadata:
                sheet = book.get_sheet_by_name(about.name)
                height, width = (last + 1 for last in sheet.end or (-1, -1))
                cells += height * width
                _check_size(file, height, cells)
                rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
                sheets.append(Sheet(file, about.name, rows, about.visible != SheetVisibleEnum.Visible))
        return sheets
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the library reports some damage as a Rust panic, which is no Exception
        message = _("{file} is damaged, has a password or is no workbook. Save it again as CSV or .xlsx.", file=file)
        raise InputError(message) from None


def _cell(value: object) -> Cell:
    return float(value) if type(value) in (int, float) else str(value).strip()  # type: ignore[arg-type]


def _checked_archive(content: bytes, file: str) -> bytes:
    """Checks sizes before the library allocates them, and marks the formulas and errors that it takes for blanks."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            message = _("{file} unpacks to more than {size} MB. Keep only the sheets that you need.")
            raise InputError(message.format(file=file, size=LARGEST_UNPACKED // 10**6))
        marked = {}
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                xml = archive.read(name)
                _check_extent(xml, file)
                if b"<f" in xml and _FORMULA_ALONE.search(xml):
                    text = rb'<c r="\1" t="inlineStr"><is><t>%s</t></is></c>' % UNSAVED_FORMULA.encode()
                    marked[name] = xml = _FORMULA_ALONE.sub(text, xml)
                if b't="e"' in xml:
                    marked[name] = _ERROR_CELL.sub(rb'\1t="str"', xml)
        if not marked:
            return content
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
            for name in set(archive.namelist()):
                copy.writestr(name, marked.get(name) or archive.read(name))
        return packed.getvalue()


def _check_extent(xml: bytes, file: str) -> None:
    """One stray value far from the table would make a grid of billions of cells."""
    height = width = 0
    for found in re.finditer(rb' r="([A-Z]+)(\d+)"[^<>/]*>', xml):
        if (row := int(found[2])) > height:
            _check_size(file, height := row, 0)
        if len(found[1]) > 1:
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(found[1][::-1])))
    _check_size(file, height, height * width)
