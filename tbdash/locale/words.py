"""Translation. The source is English; each other language has a gettext catalogue beside this file."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from babel.messages.pofile import read_po

LANGUAGES = ("en", "fr")

_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    return _language.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    token = _language.set(code)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def _catalogue(code: str) -> dict[str, str]:
    if code == "en":
        return {}
    with Path(__file__).with_name(f"{code}.po").open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}


def _(message: str, /, **fields: object) -> str:
    """The message in the reader's language, with its {fields} filled."""
    translated = _catalogue(language()).get(message, message)
    return translated.format(**fields) if fields else translated


def N_(message: str) -> str:
    """Mark a message for the catalogue, to be translated where it is shown."""
    return message
