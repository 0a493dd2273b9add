"""The `read` command, and the options that settle doubts about a table."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tbdash.cli.options import Language
from tbdash.cli.terminal import command
from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.tables.choices import Choices
    from tbdash.tables.reading import Table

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
        help="What a column holds: a series, period, region, regions, label or ignore. "
        "FILE:HEADER=SERIES holds for one file alone.",
    ),
]


def choices_of(
    sheet: str | None, country: str | None, decimal: str | None, columns: list[str] | None, model: str | None
) -> "Choices":
    from tbdash.tables.choices import Choices

    mark = {"point": ".", "dot": ".", "comma": ","}.get(decimal or "", decimal)
    if mark not in (None, ".", ","):
        raise InputError(_("--decimal takes “.” or “,”, not “{text}”.", text=str(decimal)[:40]))
    meanings = {}
    for text in columns or []:
        header, equals, series = text.rpartition("=")
        if not (equals and header.strip()):
            raise InputError(_("--column takes HEADER=SERIES, not “{text}”.", text=text[:60]))
        meanings[header.strip()] = series.strip()
    return Choices.checked({"sheet": sheet, "country": country, "decimal": mark, "columns": meanings, "model": model})


def tables_at(paths: list[Path], choices: "Choices") -> list[tuple[str, "Table"]]:
    """Among several files, a question about a column offers an answer for its own file alone."""
    from tbdash.tables.choices import Ambiguity
    from tbdash.tables.reading import table_at

    tables: list[tuple[str, Table]] = []
    for path in paths:
        file = path.name if [each.name for each in paths].count(path.name) == 1 else str(path)
        try:
            table = table_at(path, choices)
            for earlier in tables:
                _check_shared_answers(earlier, (path.name, table), choices)
        except Ambiguity as doubt:
            if doubt.option != "column" or len(paths) == 1:
                raise
            raise Ambiguity("column", doubt.question, doubt.answers, f"{file}:{doubt.header}") from None
        tables.append((path.name, table))
    return tables


def _check_shared_answers(first: tuple[str, "Table"], second: tuple[str, "Table"], choices: "Choices") -> None:
    """One answer, such as `values=notifications`, may have made the same series of two different tables."""
    from tbdash.models.catalogue import expecting
    from tbdash.tables.choices import column_question

    earlier = {each.name: each for each in first[1].series}
    clashing = {each.name.partition("[")[0] for each in second[1].series if earlier.get(each.name, each) != each}
    for header, answer in choices.columns.items():
        if answer in clashing and first[1].columns.get(header) == second[1].columns.get(header) == answer:
            question = _("The answer for “{header}” holds for both {first} and {second}. What is it in {second}?")
            with expecting([answer]):
                raise column_question(question.format(header=header, first=first[0], second=second[0]), header)


def read(
    file: Annotated[Path, Argument(metavar="FILE", help="A CSV file or a workbook.", readable=False)],
    sheet: SheetName = None,
    country: Country = None,
    decimal: DecimalMark = None,
    column: Columns = None,
    lang: Language = "en",
) -> None:
    """Print a table as it was understood, as tidy CSV. Notes go to standard error."""
    from tbdash.tables.choices import ANY_MODEL
    from tbdash.tables.reading import table_at, tidy_csv

    with command(lang):
        table = table_at(file, choices_of(sheet, country, decimal, column, ANY_MODEL))
        sys.stdout.buffer.write(tidy_csv(table.series).encode())
        for note in table.notes:
            print(note, file=sys.stderr)
