"""A file's bytes as sheets of cells, whatever its format, encoding and separator."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.formats.cells import MOST_ROWS, Cell, SparseSheet, check_size, column_letters
from tbdash.tables.formats.ods import ods_sheets
from tbdash.tables.formats.xls import xls_sheets
from tbdash.tables.formats.xlsx import xlsx_sheets

LARGEST_FILE = 25_000_000
LARGEST_UNPACKED = 200_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHEET_HEIGHT = 1_048_576  # in Excel and LibreOffice
_WIDEST_GAP = 30  # empty columns, which is more than a screen shows
# A note may cite a year, and an estimate may have its interval in brackets.
_FIGURE = re.compile(r"(?!(19|20)\d\d\.?$)[-+]?\d[\d\s.,'’/*-]*([\[(][^\[\]()]*\d[\])])?")


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    rows: list[list[Cell]]
    hidden: bool = False
    guessed_encoding: bool = False
    places: tuple[int, ...] = ()
    """Each column's place in the workbook, where wide gaps are narrowed."""

    def cell_name(self, row: int, column: int) -> str:
        """Such as `B4`. Rows count from 1, and columns from 0."""
        return f"{column_letters(self.places[column] if self.places else column)}{row}"

    def at(self, row: int) -> str:
        """How a message begins. Rows count from 1."""
        if self.name:
            return _("{file}, sheet “{sheet}”, row {row}", file=self.file, sheet=self.name, row=row)
        return _("{file}, row {row}", file=self.file, row=row)


def content_at(path: Path, largest: int = LARGEST_FILE) -> bytes:
    """Read at most one byte more than is allowed, which is enough to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(largest + 1)
    except OSError as error:
        raise InputError(_("{file} cannot be opened: {reason}.", file=path, reason=error.strerror)) from None


def sheets_of(content: bytes, file: str) -> list[Sheet]:
    if len(content) > LARGEST_FILE:
        message = _("{file} is larger than {size} MB. Keep only the rows and columns that you need.")
        raise InputError(message.format(file=file, size=LARGEST_FILE // 10**6))
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(content, file)
    text = _unicode(content)
    return [Sheet(file, "", _delimited(text or _legacy(content), file), guessed_encoding=not text)]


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
        raise InputError(_("{file} is not a table. Save it as CSV or as an Excel workbook.", file=file))
    if MOST_ROWS < (lines := text.count("\n")) <= _SHEET_HEIGHT:
        # A spreadsheet saves every empty row above its farthest cell.
        text = re.sub(r"\n[,;\t| ]+(?=\n|$)", "\n", text)
        lines = len(re.findall(r"\n(?=[^\n])", text)) + 1
    check_size(file, lines, 0)
    declared = re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE)
    separator = declared[1] if declared else max("\t;|,", key=lambda mark: _rows_split_alike(text[:200_000], mark))
    check_size(file, 0, text.count(separator))
    rows: list[list[Cell]] = []
    try:
        for row in _split(unicodedata.normalize("NFC", text), separator):
            rows.append([] if declared and not rows else [cell.strip() for cell in row])  # “sep=” is no September
            if any(cell.count("\n") > 1 and cell.count(separator) > 2 * len(row) for cell in row[-1:]):
                raise csv.Error
    except csv.Error:
        where = Sheet(file, "", []).at(len(rows) + 1)
        raise InputError(_("{where}: a quotation mark is not closed, or a cell is too long.", where=where)) from None
    last = str(rows[-1][-1]) if rows and rows[-1] else ""
    if "\n" in last and text.count('"') % 2:  # the quotation mark has swallowed the rows below
        where = Sheet(file, "", []).at(len(rows))
        raise InputError(_("{where}: a quotation mark is not closed, or a cell is too long.", where=where))
    height = len(rows) - rows.count([])
    check_size(file, height, height * max(map(len, rows), default=0))
    return rows


def _split(text: str, separator: str) -> Iterable[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows_split_alike(text: str, separator: str) -> float:
    """A row without a figure counts for little. A comma counts for less, since it is also found in numbers."""
    widths: dict[int, float] = defaultdict(float)
    try:
        for row in islice(_split(text, separator), 200):
            if len(row) > 1:
                widths[len(row)] += 1 if any(map(_FIGURE.fullmatch, row)) else 0.01
    except csv.Error:
        return 0
    return max(widths.values(), default=0) * (0.6 if separator == "," else 1)


def _workbook(content: bytes, file: str) -> list[Sheet]:
    try:
        sheets, size = [], 0
        for name, hidden, cells in _sparse_sheets(content, file):
            columns, height = _kept_columns(cells), max(cells, default=-1) + 1
            size += len(cells) * len(columns) + height - len(cells)
            check_size(file, len(cells), size)
            rows: list[list[Cell]] = [[]] * height  # empty rows stay, so that messages give the true number of a row
            while cells:
                row, own = cells.popitem()
                rows[row] = [own.get(column, "") for column in columns]
            sheets.append(Sheet(file, name, rows, hidden, places=tuple(columns)))
        return sheets
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Calamine reports some damage as a Rust panic, which is no Exception
        message = _("{file} is damaged, has a password or is not a workbook. Save it again as CSV or .xlsx.", file=file)
        raise InputError(message) from None


def _sparse_sheets(content: bytes, file: str) -> Iterator[SparseSheet]:
    if content.startswith(_OLD_EXCEL):
        yield from xls_sheets(content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            message = _("{file} unpacks to more than {size} MB. Keep only the sheets that you need.")
            raise InputError(message.format(file=file, size=LARGEST_UNPACKED // 10**6))
        if "content.xml" in archive.namelist():
            yield from ods_sheets(archive, file)
        else:
            yield from xlsx_sheets(archive, content, file)


def _kept_columns(cells: dict[int, dict[int, Cell]]) -> list[int]:
    """A lone cell far to the right of all others is a slip of the hand, and is left out."""
    counts = Counter(chain.from_iterable(cells.values()))
    used = sorted(counts)
    while len(used) > 1 and counts[used[-1]] == 1 and used[-1] - used[-2] > _WIDEST_GAP:
        used.pop()
    width = max(used, default=-1) + 1
    if width * max(len(cells), 1000) <= 1_000_000:
        return list(range(width))
    return [
        kept for left, right in pairwise([-1, *used]) for kept in range(max(left, right - _WIDEST_GAP) + 1, right + 1)
    ]
