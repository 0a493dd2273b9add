"""The plain form in which tables and key figures reach a tab, a report or the terminal."""

from collections.abc import Sequence

Rows = tuple[list[str], list[list[str]]]  # a header, and the rows below it
KeyFigure = tuple[str, str, str]  # a value, its meaning and its range
NOT_APPLICABLE = "–"


def only_columns(table: Rows, columns: Sequence[int]) -> Rows:
    header, rows = table
    return [header[at] for at in columns], [[row[at] for at in columns] for row in rows]
