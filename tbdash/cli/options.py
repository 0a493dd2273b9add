"""The options that several commands share, and how their text becomes a project."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from tbdash.locale import _
from tbdash.runtime.errors import InputError

Language = Annotated[str, Option("--lang", metavar="en|fr", help="The language of tables and messages.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, at full precision.")]
Estimate = Annotated[str | None, Option(metavar="A,B", help="The parameters and initial states to estimate.")]
Precision = Annotated[
    str | None,
    Option(metavar="EPS", help="The data's precision: 0.01 is 1%. A smaller one lets more parameters be estimated."),
]
Draws = Annotated[int | None, Option(help="How many plausible fits the ranges come from.")]
Seed = Annotated[int | None, Option(help="The random seed: the same one gives the same ranges.")]
Start = Annotated[str | None, Option(metavar="YEAR", help="Effort begins on 1 January of this year.")]
End = Annotated[str | None, Option(metavar="YEAR", help="End on 1 January of this year: 2036 is the end of 2035.")]


def pairs(texts: list[str] | None, option: str) -> dict[str, float] | None:
    from tbdash.runtime.values import read_number

    return {name: read_number(text, f"{option} {name}") for name, text in assignments(texts, option).items()} or None


def assignments(texts: list[str] | None, option: str) -> dict[str, str]:
    """Split each NAME=VALUE into its two sides."""
    found = {}
    for text in texts or []:
        name, equals, value = text.rpartition("=")
        if not (equals and name.strip()):
            raise InputError(_("{option} takes NAME=NUMBER, not “{text}”.", option=option, text=text[:60]))
        found[name.strip()] = value
    return found


def points(texts: list[str] | None, option: str, read: Callable[[str, str], Any]) -> dict[int, float] | None:
    """Read each VALUE or VALUE@YEAR."""
    from tbdash.project.settings import UNDATED
    from tbdash.runtime.values import read_year

    found: dict[int, float] = {}
    for text in texts or []:
        value, at, when = text.partition("@")
        key = read_year(when, option) if at else UNDATED
        if key in found:
            raise InputError(_("{option} is given twice for the same year. Keep one of them.", option=option))
        found[key] = read(value, option)
    return found or None


def fraction(text: str | None, option: str) -> float | None:
    """Also as a percentage."""
    from tbdash.runtime.values import read_number

    return (
        read_number(text.rstrip("% "), option) / 100 if text and text.rstrip().endswith("%") else number(text, option)
    )


def names(text: str | None) -> list[str] | None:
    """Split at commas, but not at one in a region's name."""
    return None if text is None else [name.strip() for name in re.split(r",(?![^\[]*\])", text) if name.strip()]


def number(text: str | None, option: str) -> float | None:
    from tbdash.runtime.values import read_number

    return None if text is None else read_number(text, option)


def year(text: str | None, option: str) -> int | None:
    from tbdash.runtime.values import read_year

    return None if text is None else read_year(text, option)


def picked(result: object, keys: str) -> dict[str, Any]:
    return {key: getattr(result, key) for key in keys.split()}


def require_unused(options: dict[str, Any], needed: str) -> None:
    """For options that would do nothing without another."""
    for option, value in options.items():
        if value:
            raise InputError(_("{option} applies only with {needed}.", option=option, needed=needed))
