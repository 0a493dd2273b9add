import io
from itertools import takewhile

from openpyxl import load_workbook

from tbdash.report import render
from tbdash.sections.blocks import texts_of

MOST_ANNEXES = 8


def first_page(blocks):
    return list(takewhile(lambda block: not getattr(block, "starts_page", False), blocks))


def annexes_of(blocks):
    return [block.text for block in blocks if getattr(block, "level", None) == 1]


def words_of(blocks):
    return " ".join(text for block in blocks for text in texts_of(block))


def book_of(project, lead=None):
    return load_workbook(io.BytesIO(render(project, ".xlsx", lead)))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def averted_in(book):
    """The cases and the deaths."""
    differences = {row["Outcome"]: row["Difference"] for row in records(book["Totals"])}
    return {"cases": -differences["New TB cases"], "deaths": -differences["TB deaths"]}
