"""What reports are made of. All text in them is plain: each format escapes it in its own way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from importlib import metadata
from typing import Literal

from babel.dates import format_date

from tbdash.figures.theme import Figure
from tbdash.locale import _, language
from tbdash.text.tables import KeyFigure

SHORT_TABLE = 12  # rows, up to which a table stays on one page
CAUTION_TINT = "#fdf6ec"

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[0, 1, 2] = 1
    """0 is the title, which comes first."""
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "question", "lead", "note"] = "plain"


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class KeyFigures:
    items: Sequence[KeyFigure]
    """They stand side by side."""


@dataclass(frozen=True)
class Table:
    title: str
    """Empty if the heading above says it."""
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1
    """So many columns hold words. The others hold numbers, and are set to the right."""


@dataclass(frozen=True)
class Chart:
    title: str
    reading: str
    figure: Figure
    source: str
    height: float = 2.3
    """In inches."""


Block = Heading | Paragraph | Caution | Bullets | KeyFigures | Table | Chart


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str | int]
    rows: Sequence[Sequence[str | float | None]]
    """An int is shown as it is, which suits years."""
    per_cent: bool = False
    """Its numbers are shown with a % sign, which goes along when they are copied."""


def printable(text: str) -> str:
    """With a space for each control character, which XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def shortened(name: str, longest: int = 32) -> str:
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def colophon() -> str:
    today = format_date(date.today(), "long", locale=language())
    return _("Made on {date} with tbdash {version}.", date=today, version=metadata.version("tbdash"))
