"""Words that name no series, but tell which of its numbers is meant: `low`, `best`, `Number`, `Rate`."""

import re
from functools import lru_cache

from tbdash.tables.text.headers import meaning_of, without_bounds

BOUND, COUNT, RATE = "bound", "count", "rate"
_COUNT = re.compile(
    r"best|mid(dle)?|medium|centrale?|point|mediane?|mean|moyen(ne)?|meilleure|milieu|ponctuelle|estimat\w+|estimee?"
    r"|val|values?|valeurs?|numbers?|num|nombres?|counts?|effectifs?|absolute|absolu|no?|nb|nbre|of|de|people|personnes"
)
_RATE = re.compile(
    r"rates?|taux|percent(age)?|pourcentage|pct|per|pour|cent|100k|[01]+|population|pop|habitants|crude|brut|age"
    r"|standardi[sz]e[de]?|adjusted"
)


def stem_of(label: str) -> str:
    """What the labels of an estimate and of its two bounds have in common."""
    return " ".join(word for word in without_bounds(label).split() if not _COUNT.fullmatch(word))


@lru_cache(maxsize=4096)
def qualifier_of(text: str) -> str:
    """The kind of a text that holds such words alone; otherwise nothing."""
    meaning, rest = meaning_of(text), stem_of(text).split()
    if meaning.rate:
        return RATE if all(map(_RATE.fullmatch, rest)) and not re.fullmatch(r"[\d\s.,]+%", text) else ""
    if rest:
        return ""
    return BOUND if meaning.part != "value" else COUNT if without_bounds(text) else ""


def with_subjects(labels: list[str], headings: list[str]) -> list[str]:
    """A row called `Rate` or `low` belongs to the indicator above it, which may stand on a row of its own."""
    subject, measure, whole = "", "", []
    for label, heading in zip(labels, headings, strict=True):
        if heading:
            subject = measure = heading
        if not (kind := qualifier_of(label)):
            subject = measure = label
        elif kind == BOUND:
            label = f"{measure} {label}".strip()
        else:
            label = f"{subject} {label}".strip()
            # A rate's bounds are rates too.
            measure = label if kind == RATE else subject
        whole.append(label)
    return whole
