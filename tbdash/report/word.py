"""Blocks as a Word document, in named styles so that it can be edited."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from tbdash.figures import theme
from tbdash.locale import language
from tbdash.report.charts import WIDTH, draw
from tbdash.report.paper import CAUTION_TINT, SHORT_TABLE, printable
from tbdash.runtime import progress
from tbdash.sections.blocks import Block, Bullets, Chart, Heading, KeyFigures, Paragraph
from tbdash.sections.tables import Table

# Size, colour, bold, and the space before and after. Sizes and spaces are in points.
WIDE_FIGURES = 3
STYLES = {
    "Normal": (10, theme.INK, False, 0, 5),
    "Title": (19, theme.INK, True, 0, 2),
    "Heading 1": (13, theme.ACCENT, True, 16, 2),
    "Heading 2": (11, theme.INK, True, 10, 2),
    "List Bullet": (10, theme.INK, False, 2, 2),
    "Caption": (10, theme.INK, True, 9, 1),
    "Chart Title": (10, theme.INK, True, 9, 1),
    "Question": (10.5, theme.MUTED, False, 2, 0),
    "Lead": (13.5, theme.ACCENT, False, 9, 9),
    "Key Figure": (15, theme.INK, True, 5, 0),
    "Key Meaning": (9.5, theme.INK, False, 0, 0),
    "Note": (8.5, theme.MUTED, False, 2, 3),
    "Caution": (9.5, theme.INK, False, 7, 8),
    "Gap": (1, theme.INK, False, 0, 0),
    "Cell": (9, theme.INK, False, 3, 3),
    "Strong Cell": (9, theme.INK, True, 3, 3),
    "Column Head": (9, theme.MUTED, True, 3, 3),
}
LETTER = 0.075  # inches, in a table
PARAGRAPHS = {"caution": "Caution", "plain": "Normal", "question": "Question", "lead": "Lead", "note": "Note"}


def as_word(blocks: Sequence[Block]) -> bytes:
    document, file = docx.Document(), io.BytesIO()
    _set_styles(document)
    _set_page(document)
    about = document.core_properties
    about.title = printable(next(block.text for block in blocks if isinstance(block, Heading)))[:255]
    about.author, about.comments, about.language = "tbdash", "", language()
    about.created = about.modified = datetime.now(UTC)
    for block in progress.counting(blocks):
        _add(document, block)
    document.save(file)
    return file.getvalue()


def _add(document: Any, block: Block) -> None:
    match block:
        case Heading():
            heading = document.add_heading(printable(block.text), block.level)
            heading.paragraph_format.page_break_before = block.starts_page or None
        case Paragraph():
            document.add_paragraph(printable(block.text), PARAGRAPHS[block.style])
        case Bullets():
            for item in block.items:
                document.add_paragraph(printable(item), "List Bullet")
        case KeyFigures():
            _add_key_figures(document, block)
        case Table():
            _add_table(document, block)
        case Chart():
            _add_chart(document, block)


def _add_frame(document: Any, columns: int, gap: int = 0) -> Any:
    """Return the cells of one row that cannot split."""
    document.add_paragraph(style="Gap")  # or the frame would join a table before it, and repeat that one's header
    frame = document.add_table(1, columns)
    frame.autofit = False
    _set_cell_margins(frame, gap)
    frame.rows[0]._tr.get_or_add_trPr().append(_element("cantSplit"))
    return frame.rows[0].cells


def _add_key_figures(document: Any, figures: KeyFigures) -> None:
    for cell, figure in zip(_add_frame(document, len(figures.items), 160), figures.items, strict=True):
        value, what, ends = figure.texts
        rule = _element("top", val="single", sz="4", color=theme.PALE[1:])
        cell._tc.get_or_add_tcPr().append(_element("tcBorders", rule))
        cell.paragraphs[0].text, cell.paragraphs[0].style = printable(value), "Key Figure"
        if len(figures.items) > WIDE_FIGURES:
            cell.paragraphs[0].runs[0].font.size = Pt(13)  # or an amount would break within a word
        cell.add_paragraph(printable(what), "Key Meaning")
        cell.add_paragraph(printable(ends), "Note")


def _add_chart(document: Any, chart: Chart) -> None:
    """In a frame, since LibreOffice parts a picture from a caption that is only kept with it."""
    (cell,) = _add_frame(document, 1)
    cell.paragraphs[0].text, cell.paragraphs[0].style = printable(chart.title), "Chart Title"
    if chart.reading:
        cell.add_paragraph(printable(chart.reading), "Note")
    run = cell.add_paragraph(style="Note").add_run()
    picture = run.add_picture(io.BytesIO(draw(chart.figure, "png", chart.height)), width=Inches(WIDTH))._inline
    picture.attrib.update({"distL": "0", "distR": "0"})
    picture.docPr.set("descr", printable(chart.title))
    if chart.footer:
        cell.add_paragraph(printable(chart.footer), "Note")


def _add_table(document: Any, table: Table) -> None:
    if table.title:
        document.add_paragraph(printable(table.title), "Caption")
    rows = [table.header, *table.texts]
    grid = document.add_table(len(rows), len(table.header))
    grid.autofit = False
    _set_cell_margins(grid, 100)
    widths = [Inches(each) for each in _widths(table)]
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    head, body, strong = (document.styles[name].style_id for name in ("Column Head", "Cell", "Strong Cell"))
    for index, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *([] if index else [_element("tblHeader")])])
        for at, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.width, paragraph = widths[at], cell.paragraphs[0]
            rule = _element("bottom", val="single", sz="4", color=(theme.GRID if index else theme.PALE)[1:])
            cell._tc.get_or_add_tcPr().extend(
                [_element("tcBorders", rule), _element("vAlign", val="top" if index else "bottom")]
            )
            paragraph.text = printable(text)
            # `paragraph.style` would search all styles for each cell.
            paragraph._p.style = strong if index - 1 in table.strong else body if index else head
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if table.columns[at].is_number else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.keep_with_next = index < min(len(table.rows), SHORT_TABLE)


def _widths(table: Table) -> list[float]:
    """In proportion to their text. A column of numbers then takes from the others what its longest word lacks."""
    columns = list(zip(table.header, *table.texts, strict=True))
    needs = [min(max([11, *map(len, column[1:])]) + 3, 40) for column in columns]
    widths = [WIDTH * need / sum(needs) for need in needs]
    least = [LETTER * (1 + max(len(word) for cell in column for word in cell.split(" "))) for column in columns]
    floors = [floor * column.is_number for floor, column in zip(least, table.columns, strict=True)]
    lacking = sum(max(floor - width, 0) for floor, width in zip(floors, widths, strict=True))
    spare = [max(width - floor, 0) for floor, width in zip(least, widths, strict=True)]
    if not 0 < lacking <= sum(spare):
        return widths
    return [
        max(width - lacking * room / sum(spare), floor)
        for width, floor, room in zip(widths, floors, spare, strict=True)
    ]


def _set_cell_margins(table: Any, gap: int) -> None:
    """Text starts in line with the page's. The gap after it is in twentieths of a point."""
    table._tbl.tblPr.xpath("w:tblLook")[0].addprevious(
        _element("tblCellMar", _element("left", w="0", type="dxa"), _element("right", w=str(gap), type="dxa"))
    )


def _set_styles(document: Any) -> None:
    for name, (size, colour, bold, before, after) in STYLES.items():
        styles = document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        if name == "Caution":
            tint = CAUTION_TINT[1:]
            bar = _element("left", val="single", sz="18", space="8", color=theme.SECOND[1:])
            top, bottom = (_element(side, val="single", sz="4", space="5", color=tint) for side in ("top", "bottom"))
            borders, shade = _element("pBdr", top, bar, bottom), _element("shd", val="clear", fill=tint)
            style.element.get_or_add_pPr().extend([borders, shade])
            style.paragraph_format.left_indent = Pt(10)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), bold, RGBColor.from_string(colour[1:])
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.12
    for name in ("Caption", "Gap"):
        document.styles[name].paragraph_format.keep_with_next = True
    for spelling in document.styles.element.xpath("w:docDefaults//w:lang"):
        spelling.set(qn("w:val"), {"en": "en-GB", "fr": "fr-FR"}.get(language(), language()))


def _set_page(document: Any) -> None:
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = (Mm(210) - Inches(WIDTH)) // 2
    page.top_margin = page.bottom_margin = Mm(18)
    page.footer_distance = Mm(9)
    footer = page.footer.paragraphs[0]
    footer.style, footer.alignment = "Note", WD_ALIGN_PARAGRAPH.RIGHT
    footer._p.append(_element("fldSimple", footer.add_run("1")._r, instr="PAGE"))


def _element(name: str, *children: Any, **attributes: str) -> Any:
    """For what python-docx has no property."""
    element = OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    element.extend(children)
    return element
