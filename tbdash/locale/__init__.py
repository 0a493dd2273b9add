"""Words and numbers in the reader's language."""

from tbdash.locale.numbers import amount, count, editable, listing, month_names, number, percent, span, with_semicolons
from tbdash.locale.words import LANGUAGES, N_, _, in_each_language, language, plural, speaking

__all__ = [
    "LANGUAGES",
    "N_",
    "_",
    "amount",
    "count",
    "editable",
    "in_each_language",
    "language",
    "listing",
    "month_names",
    "number",
    "percent",
    "plural",
    "span",
    "speaking",
    "with_semicolons",
]
