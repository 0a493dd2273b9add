"""A table with named, typed columns, which keeps its numbers unrounded."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import _, count, number, percent

NOT_APPLICABLE, PENDING = "–", "…"


@dataclass(frozen=True)
class Format:
    """How a number is written for a reader. A workbook holds it unrounded, times the `scale`, in the `unit`."""

    write: Callable[[float], str] = field(compare=False, repr=False)
    unit: str = ""
    scale: float = 1
    in_words: bool = False
    """Words follow the number, so its column is set to the left."""


COUNT, NUMBER, SHARE = Format(count), Format(number), Format(percent, "%", 100)


@dataclass(frozen=True)
class Number:
    """A cell whose text says more than its number, such as its 90% range."""

    value: float | None
    text: str
    ends: Interval | None = None


def in_own_unit(value: float, written: Format) -> Number:
    """Return a cell for a column whose rows differ in their units. A minor column should give those."""
    return Number(written.scale * value, written.write(value))


Cell = str | float | Number | None


@dataclass(frozen=True)
class Column:
    title: str | int
    """An int is a year."""
    format: Format | None = None
    """A column without one holds words."""
    name: str = ""
    """Code finds the column by this name."""
    minor: bool = False
    """Only a workbook and a terminal have room for it."""

    @property
    def is_number(self) -> bool:
        return bool(self.format and not self.format.in_words)

    def write(self, cell: Cell) -> str:
        if isinstance(cell, Number):
            return cell.text
        if cell is None:
            return NOT_APPLICABLE
        return self.format.write(cell) if self.format and not isinstance(cell, str) else str(cell)


@dataclass(frozen=True)
class Table:
    name: str
    """The page's card is named after it."""
    title: str
    """It is empty if a heading says it."""
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    reading: str = ""
    """It says how to read the table."""
    sheet: str = ""
    """A shorter title, for a workbook."""
    keys: Sequence[str] = ()
    """The name of what each row is about, for a tab that puts a control into the row."""
    strong: Collection[int] = ()
    """The numbers of the rows that stand out, such as totals."""

    @property
    def header(self) -> list[str]:
        return [str(column.title) for column in self.columns]

    @property
    def texts(self) -> list[list[str]]:
        return [[column.write(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def where(self, keeps: Callable[[Column, Sequence[Cell]], bool]) -> Self:
        """Return the table with the columns that pass this test of a column and its cells."""
        return self._with([at for at, each in enumerate(self.columns) if keeps(each, [row[at] for row in self.rows])])

    @property
    def filled(self) -> Self:
        """The table without the columns that have nothing to say."""
        return self.where(lambda _column, cells: any(cell is not None for cell in cells))

    @property
    def without_minor(self) -> Self:
        return self.where(lambda column, _cells: not column.minor)

    def within(self, letters: int) -> Iterator[Self]:
        """Divide the columns evenly among tables that have so many letters beside the first, which each repeats."""
        _names, *texts = zip(self.header, *self.texts, strict=True)
        needed = sum(1 + max(len(word) for cell in cells for word in cell.split(" ")) for cells in texts)
        each, title = math.ceil(len(texts) / math.ceil(needed / letters)), self.title
        for begin in range(1, len(self.columns), each):
            yield replace(self._with([0, *range(len(self.columns))[begin : begin + each]]), title=title)
            title = _("{title}, continued", title=self.title or self.sheet)

    def _with(self, kept: list[int]) -> Self:
        columns, rows = [self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.rows]
        return replace(self, columns=columns, rows=rows)
