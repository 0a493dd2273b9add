"""The `read` command, and the options that settle doubts about a table."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tbdash.cli.options import Language
from tbdash.cli.terminal import command
from tbdash.locale import _
from tbdash.service.errors import InputError

if TYPE_CHECKING:
    from tbdash.tables.reading import Choices

SheetName = Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook to read.")]
Country = Annotated[
    str | None, Option("--country", metavar="NAME", help="The country to read, if the table has several.")
]
DecimalMark = Annotated[str | None, Option("--decimal", metavar=".|,", help="The table's decimal mark.")]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="HEADER=SERIES",
        help="What a column holds: a series, period, region, regions, label or ignore.",
    ),
]


def choices_of(sheet: str | None, country: str | None, decimal: str | None, columns: list[str] | None) -> "Choices":
    from tbdash.tables.reading import Choices

    mark = {"point": ".", "dot": ".", "comma": ","}.get(decimal or "", decimal)
    if mark not in (None, ".", ","):
        raise InputError(_("--decimal takes “.” or “,”, not “{text}”.", text=str(decimal)[:40]))
    meanings = {}
    for text in columns or []:
        header, equals, series = text.rpartition("=")
        if not (equals and header.strip()):
            raise InputError(_("--column takes HEADER=SERIES, not “{text}”.", text=text[:60]))
        meanings[header.strip()] = series.strip()
    return Choices.checked({"sheet": sheet, "country": country, "decimal": mark, "columns": meanings})


def read(
    file: Annotated[Path, Argument(metavar="FILE", help="A CSV file or a workbook.", readable=False)],
    sheet: SheetName = None,
    country: Country = None,
    decimal: DecimalMark = None,
    column: Columns = None,
    lang: Language = "en",
) -> None:
    """Print a table as it was understood, as tidy CSV. Notes go to standard error."""
    from tbdash.tables.reading import table_at, tidy_csv

    with command(lang):
        table = table_at(file, choices_of(sheet, country, decimal, column))
        sys.stdout.buffer.write(tidy_csv(table.series).encode())
        for note in table.notes:
            print(note, file=sys.stderr)
