"""Translation. The source is English; each other language has a gettext catalogue beside this file."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TypeVar

from babel.messages.pofile import read_po

T = TypeVar("T")

LANGUAGES = ("en", "fr")

_SINGULAR = {"en": "1", "fr": r"[01](,\d+)?"}
_FIELD_OR_FORMS = re.compile(r"\{(\w+)\}|\[([^][|]*)\|([^][|]*)\]")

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


def in_each_language(write: Callable[[T], str], items: Collection[T]) -> list[tuple[str, T]]:
    """Pair what `write` makes of each item with that item, for one language after the other."""
    found = []
    for code in LANGUAGES:
        with speaking(code):
            found += [(write(item), item) for item in items]
    return found


@cache
def _catalogue(code: str) -> dict[str, str]:
    if code == "en":
        return {}
    with Path(__file__).with_name(f"{code}.po").open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}


class _WithForms(str):
    """A message with forms such as `[death|deaths]`. Each agrees with the field before it, or else with `count`.

    Fill it before you join it to other text.
    """

    def format(self, *_unused: object, **fields: object) -> str:
        last = fields.get("count")

        def chosen(found: re.Match[str]) -> str:
            nonlocal last
            if found[1]:
                last = fields[found[1]]
                return found[0]
            return found[2] if re.fullmatch(_SINGULAR[language()], str(last)) else found[3]

        return _FIELD_OR_FORMS.sub(chosen, self).format(**fields)


def _(message: str, /, **fields: object) -> str:
    """The message in the reader's language, with its {fields} filled."""
    translated = _catalogue(language()).get(message, message)
    translated = _WithForms(translated) if "|" in translated else translated
    return translated.format(**fields) if fields else translated


def plural(message: str) -> str:
    """Translate words such as `[patient|patients]`, where they stand without a number."""
    return _(message, count=None)


def N_(message: str) -> str:
    """Mark a message for the catalogue, to be translated where it is shown."""
    return message
