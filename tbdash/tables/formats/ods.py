"""OpenDocument spreadsheets, read as a stream. The libraries drop errors, or expand every run of empty cells."""

from collections.abc import Iterator
from xml.parsers import expat
from zipfile import ZipFile

from tbdash.tables.formats.cells import UNSAVED_FORMULA, Cell, SparseSheet, check_size

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_NOT_CONTENT = ("office:annotation", "draw:", "table:dde-links", "table:tracked-changes")


def ods_sheets(archive: ZipFile, file: str) -> list[SparseSheet]:
    _check_rows(archive, file)
    reader = _Reader(file)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    for chunk in _chunks(archive):
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return reader.sheets


def _chunks(archive: ZipFile) -> Iterator[bytes]:
    with archive.open("content.xml") as xml:
        while chunk := xml.read(1 << 20):
            yield chunk


def _check_rows(archive: ZipFile, file: str) -> None:
    """A quick count that is never too high, so that a long sheet is refused without being parsed."""
    rows = 0
    for chunk in _chunks(archive):
        *earlier, last = chunk.split(b"</table:table>")
        rows = (0 if earlier else rows) + sum(b"value-type" in row for row in last.split(b"</table:table-row>")[1:])
        check_size(file, rows, 0)


class _Reader:
    def __init__(self, file: str) -> None:
        self.file, self.sheets, self.size = file, list[SparseSheet](), 0
        self.style, self.hidden_styles = "", set[str]()
        self.row, self.repeats, self.column, self.cells = 0, 1, 0, dict[int, Cell]()
        self.attributes, self.paragraphs, self.in_paragraph = dict[str, str](), list[list[str]](), False
        self.skipped_depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.skipped_depth:
            self.skipped_depth += 1
        elif tag in _CELLS:
            self.attributes, self.paragraphs = attributes, []
        elif tag == "text:p":
            self.in_paragraph = True
            self.paragraphs.append([])
        elif tag == "table:table-row":
            self.repeats, self.column, self.cells = int(attributes.get("table:number-rows-repeated", 1)), 0, {}
        elif tag in _SPACES:
            self.characters(_SPACES[tag])
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self.hidden_styles
            self.sheets.append(SparseSheet(attributes.get("table:name", str(len(self.sheets) + 1)), hidden, {}))
            self.row = 0
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)
        elif tag.startswith(_NOT_CONTENT):
            self.skipped_depth = 1

    def characters(self, text: str) -> None:
        if self.in_paragraph and not self.skipped_depth:
            self.paragraphs[-1].append(text)

    def end(self, tag: str) -> None:
        if self.skipped_depth:
            self.skipped_depth -= 1
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag in _CELLS:
            repeats = int(self.attributes.get("table:number-columns-repeated", 1))
            if (cell := _cell(self.attributes, self.paragraphs)) != "":
                self.size += repeats * self.repeats
                check_size(self.file, 0, self.size)
                for column in range(self.column, self.column + repeats):
                    self.cells[column] = cell
            self.column += repeats
        elif tag == "table:table-row":
            if self.cells:
                rows = self.sheets[-1].cells
                check_size(self.file, len(rows) + self.repeats, 0)
                for row in range(self.row, self.row + self.repeats):
                    rows[row] = self.cells
            self.row += self.repeats


def _cell(attributes: dict[str, str], paragraphs: list[list[str]]) -> Cell:
    if number := float(attributes.get("office:value") or 0):
        return number
    text = "\n".join(map("".join, paragraphs)).strip()
    # Some programs store an error as the number 0, and only its text tells.
    if attributes.get("calcext:value-type") == "error" or text.startswith(("#", "Err:")):
        return text or "#VALUE!"
    if attributes.get("office:value"):
        return number
    if "office:date-value" in attributes:
        return attributes["office:date-value"].removesuffix("T00:00:00").replace("T", " ")
    if "office:boolean-value" in attributes:
        return attributes["office:boolean-value"].capitalize()
    if "table:formula" in attributes and not paragraphs and "office:string-value" not in attributes:
        return UNSAVED_FORMULA
    return attributes.get("office:string-value", "").strip() or text
