"""The names of months in other languages than English and French, from Babel."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cache

from babel import Locale

from tbdash.tables.text.headers import words_of
from tbdash.tables.text.languages import LANGUAGES

# Spellings that are common in tables, but that Babel lacks.
_ALSO = {
    "es": {"setiembre": 9},
    "de": {"janner": 1, "maerz": 3, "mrz": 3},
    "id": {"pebruari": 2, "mrt": 3, "ags": 8, "agst": 8, "agt": 8, "nopember": 11},
}
# The words for “of” and “year”, as in “enero de 2021”.
_FILLERS = re.compile(r"\b(de|del|di|nam|tahun|г|года?|р|року)\b|[年년]")
_NAME = re.compile(r"(?i:th[aá]ng|thg)\s?\d+|\d+[月월]|[^\W\d_]+")  # some languages number their months
_PLAIN_LETTERS = str.maketrans("ıł", "il")


def month_of(name: str, languages: Collection[str]) -> int | None:
    """From 0. None too if the languages disagree: “listopad” is October in Croatian and November in Polish."""
    months = {month for language, month in _months().get(_key(name), {}).items() if language in languages}
    return months.pop() if len(months) == 1 else None


def languages_of(texts: Iterable[str]) -> list[str]:
    """Those that explain the most names of months in the texts. One name is too few: “Maio” is also an island."""
    pieces = [re.sub(r"\d{4}", " ", text) for text in texts]
    names = {_key(name) for text in pieces for name in (text, *text.split(" "), *_NAME.findall(text))}
    known = [each for name in names if (each := _months().get(name))]
    counts = Counter(language for each in known for language in each)
    months = Counter(language for language, _month in {pair for each in known for pair in each.items()})
    most = max(counts.values(), default=0)
    best = [language for language, count in counts.items() if count == most and months[language] > 1]
    return [language for language in best if language in ("en", "fr")] or best


def resembles(text: str, month: int) -> bool:
    """Whether the text may be that month, misspelt or in a language that we lack."""
    names = (name for name, each in _months().items() if month in each.values())
    return bool(get_close_matches(_key(re.sub(r"\d", "", text)), list(names), n=1, cutoff=0.75))


def _key(name: str) -> str:
    return _FILLERS.sub("", words_of(name)).replace(" ", "").translate(_PLAIN_LETTERS)


@cache
def _months() -> dict[str, dict[str, int]]:
    """For each name, its month in each language that has it."""
    index: dict[str, dict[str, int]] = {}
    for language in LANGUAGES:
        forms = [each[width] for each in Locale(language).months.values() for width in ("wide", "abbreviated")]
        names = {_key(name): number for form in forms for number, name in form.items()} | _ALSO.get(language, {})
        # People cut names where they like, as in “agos” and “sett”.
        cut = {(name[:size], number) for name, number in names.items() if name.isalpha() for size in (3, 4, 5)}
        uses = Counter(start for start, _number in cut)
        for name, number in ({start: number for start, number in cut if uses[start] == 1} | names).items():
            if not name.isdecimal():
                index.setdefault(name, {})[language] = number - 1
    return index
