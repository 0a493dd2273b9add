"""What sections are made of. All text in them is plain, and each renderer escapes it in its own way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.sections.tables import Format, Table


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    reading: str
    figure: Figure
    source: str
    views: dict[str, str] = field(default_factory=dict)
    """The labels of the views between which a tab can switch it."""
    key: dict[str, str] = field(default_factory=dict)
    """The colour of each label, if a tab is to list them below the chart."""
    height: float = 2.3
    lowest: float = 1.5
    """In inches, on paper. On a report's first page, it gives way to the table as far as that."""
    note: str = ""
    """It stands under the chart."""

    @property
    def footer(self) -> str:
        return joined(self.note, _("Source: {source}", source=self.source) if self.source else "")


@dataclass(frozen=True)
class KeyFigure:
    value: float
    format: Format
    meaning: str
    note: str = ""
    """It usually gives the range in words."""
    ends: Interval | None = None
    minor: bool = False
    """The first page of a brief leaves it to an annex."""

    @property
    def texts(self) -> tuple[str, str, str]:
        return self.format.write(self.value), self.meaning, self.note


@dataclass(frozen=True)
class KeyFigures:
    items: Sequence[KeyFigure]
    sheet: str = ""


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[0, 1, 2] = 2
    """0 is a report's title, and 1 that of an annex."""
    name: str = ""
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "question", "lead", "note", "caution"] = "plain"
    topic: str = ""
    """A workbook's summary lists it under this."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


Block = Heading | Paragraph | Bullets | KeyFigures | Table | Chart
Blocks = Iterator[Block]


@dataclass(frozen=True)
class Answer:
    """What every output says first about a plan."""

    question: str
    headline: str
    figures: Sequence[KeyFigure]
    """A tab has room for the first four."""
    summary: str = ""
    """It says in plain words what the plan does."""
    warning: str = ""
    cautions: str = ""
    unconfirmed: str = ""
    """These three are shown together. A brief may shorten only the `cautions`."""
    aside: str = ""
    """It relates the plan to the user's other plans."""
    on_the_money: str = ""
    on_the_figures: str = ""
    """These two say what the amounts and the key figures count."""
    title: str = ""
    reader: str = ""
    """If a report is no brief on a plan: its title, which can name the {place}, and whom it is for."""
    in_one_line: str = ""
    """What a phone keeps in view, if that is not what the plan averts."""


def texts_of(block: Block) -> list[str]:
    """Return all that a reader reads in a block, apart from a chart's own labels."""
    match block:
        case Table():
            return [block.title, *block.header, *(cell for row in block.texts for cell in row)]
        case Chart():
            return [block.title, block.reading, block.source, *filter(None, [block.note])]
        case KeyFigures():
            return [text for each in block.items for text in each.texts]
    return list(block.items) if isinstance(block, Bullets) else [block.text]


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def note(*sentences: str, topic: str = "") -> Paragraph:
    return Paragraph(joined(*sentences), "note", topic)


def pending(name: str, title: str, run: Runner) -> Blocks:
    """Hold the place of a result that a tab does not have yet."""
    yield Heading(title, name=name)
    yield note(run.waiting)
