"""Words such as “thousands”, “ribu” or “万人”, and whether they multiply a count or make it a rate."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from babel import Locale

from tbdash.tables.text.languages import LANGUAGES

# These are units wherever they stand. In other languages, a name may look like one: “Bin Qasim”.
_PLAIN = {"thousand": 1e3, "thousands": 1e3, "millier": 1e3, "milliers": 1e3, "million": 1e6, "millions": 1e6}
_PLAIN |= {"1000": 1e3, "10000": 1e4, "1000000": 1e6}
# Forms that are common in tables, but that Babel lacks.
_ALSO = {
    1e3: "thous ths mille milhar milhares miles millar millares migliaia ribuan seribu ngàn maelfu tsd tausenden tys "
    "duizenden duizendtallen тыс тис тысячах тысячу тисячах хил بالآلاف بالألف الألف हजार हजारों 千",
    1e4: "萬",
    1e5: "lakh lakhs",
    1e6: "mio mln mill jutaan mamilioni млн миллионах بالمليون بالملايين 百万 百萬 백만",
    1e7: "crore crores करोड 千万",
    1e9: "billion billions milliard milliards",
}
_MISLEADING = {"k", "m", "min", "mila", "mie"}  # more often a sex, a bound or a place
_FACTORS = {"10": 10, "ten": 10, "tens": 10, "dix": 10, "dizaines": 10, "hundred": 100, "hundreds": 100}
_INHABITANTS = (
    "population populations pop inhabitants habitants habitantes hab residents poblacion populacao popolazione "
    "abitanti penduduk jiwa bevolkerung einwohner einwohnern inwoners nufus население населения жителеи 人口 인구"
)
_PEOPLE = (
    "people persons person personnes personas pessoas persone personen individuals number numbers count units cases "
    "cas casos kasus orang watu nguoi kisi kishi osob человек чел осіб نسمة نفر 人 名 例 명 คน"
)
_LEADS = "in en em dalam unit units unite satuan unidad unidade x в у kwa par"
_KNOWN = {*f"{_INHABITANTS} {_PEOPLE} of de d di ya".split()}
_PER = {"per", "pour", "por", "pro", "par", "cada", "kila", "tren", "je", "на", "لكل", "प्रति", "每"}
_UNSPACED = re.compile("(人口|[人名例每명]|คน)")
_ZEROS = re.compile(r"(?<!\d)([1-9]\d{0,2})?((?:[ ,.'’]?000)+)['’]?s?(?!\d)")
_CLAUSE = re.compile(r"[()\[\],:;=]| [-–] ")
_WORD = re.compile(r"\d+|/|[^\d\s!-@\[-`{-~‘’“”×–—]+")


class Unit(NamedTuple):
    scale: float = 1
    words: str = ""
    """Those that state it, such as “em mil habitantes”."""
    rate: bool = False
    set_apart: bool = False
    """As in “(thousands)” or “in thousands”, and unlike “TB kills thousands”."""


@lru_cache(maxsize=4096)
def unit_in(text: str) -> Unit:
    scales, before = _scales(), list[str]()
    for words in _clauses(text):
        for at in (at for at, word in enumerate(words) if word in scales):
            if _is_denominator([*before, *words[:at]], words[at]):
                return Unit(rate=True)
            first, last = at - (at > 0 and words[at - 1] in _FACTORS), at + 1
            last += last < len(words) and scales.get(words[last], 0) > scales[words[at]]  # mil millones
            scale = math.prod(scales.get(word) or _FACTORS[word] for word in words[first:last])
            led = first > 0 and words[first - 1] in _LEADS.split()
            apart = led or first == 0 or words[first - 1] in _INHABITANTS.split()
            if _KNOWN.issuperset(word for word in words[last:] if not re.fullmatch(r"(19|20)\d\d", word)):
                return Unit(scale, " ".join(words[first - led :]), set_apart=apart)
            if words[at] in _PLAIN:
                named = words[at].isalpha() and (led or (first == 0 and bool(before) and "(" in text))
                return Unit(scale, " ".join(words[first:last]), set_apart=named)
        before += words
    return Unit()


def is_unit(text: str) -> bool:
    """Whether the text says nothing but a unit, such as “persons” or “ribu jiwa”."""
    known = {*_KNOWN, *_LEADS.split(), *_FACTORS}
    return all(word in known or word in _scales() for words in _clauses(text) for word in words)


def may_hold_unit(text: str) -> bool:
    return not unit_in(text).rate and any(word in _scales() for words in _clauses(text) for word in words)


def speaks_of_inhabitants(text: str) -> bool:
    return any(word in _INHABITANTS.split() for words in _clauses(text) for word in words)


def _is_denominator(before: list[str], word: str) -> bool:
    """As in “per thousand”, “por 100 mil” and “cases/1000”, but not “population/1000” or “par milliers”."""
    if before[-1:] == ["100"] or (before[-1:] == ["10"] and _scales()[word] == 1e4):
        return True
    *subject, lead = ["", *(each for each in before if not (each.isdecimal() and len(each) < 4))]
    if lead == "/":
        return not any(each in _INHABITANTS.split() for each in subject)
    return lead in _PER and (lead, word) not in (("par", "milliers"), ("par", "millions"))


def _clauses(text: str) -> list[list[str]]:
    text = re.sub(r"10(⁶|\^6)", "1000000", re.sub(r"10(³|\^3)", "1000", text[:300]))
    text = _ZEROS.sub(lambda found: f" {found[1] or 1}{'0' * found[2].count('0')} ", _folded(text))
    return [_WORD.findall(clause) for clause in _CLAUSE.split(_UNSPACED.sub(r" \1 ", text))]


def _folded(text: str) -> str:
    """Only accents go: in Indian scripts, the other marks are vowels."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", letters)


@cache
def _scales() -> dict[str, float]:
    """Babel writes 2,000 as “2 ribu” by the pattern “0 ribu”."""
    found: dict[str, float] = {}
    for language in (*LANGUAGES, "fa", "km", "lo", "my", "mn"):
        for patterns in Locale(language).compact_decimal_formats["long"].values():
            for size, each in patterns.items():
                pattern = each.pattern.partition(";")[0]
                if pattern.count("0") == 1 and int(size) < 1e9 and (words := _WORD.findall(pattern.replace("0", ""))):
                    found[_folded(words[-1])] = float(size)
    found |= {_folded(word): scale for scale, words in _ALSO.items() for word in words.split()}
    return {word: scale for word, scale in found.items() if word not in _MISLEADING} | _PLAIN
