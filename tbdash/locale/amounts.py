"""Amounts of money or of people, as people type them: `250.000`, `5,000`, `US$ 5 million`, `1,5 M`."""

import math
import re

from tbdash.locale.words import language

_DOLLARS = ("us$", "$us", "usd", "us dollars", "dollars", "$")
_FRANCS = ("francs cfa", "franc cfa", "fcfa", "cfa", "xaf", "xof", "francs", "f")
_SCALES = {"": 1.0} | dict.fromkeys(("k", "thousand", "mille"), 1e3)
_SCALES |= dict.fromkeys(("m", "mn", "mio", "million", "millions"), 1e6)
_SCALES |= dict.fromkeys(("bn", "billion", "billions", "md", "mds", "milliard", "milliards"), 1e9)
_SCALES |= dict.fromkeys(("tn", "trillion", "trillions"), 1e12)
_AMOUNT = re.compile(r"(?P<sign>[+-]?) ?(?P<digits>[\d.,][\d.,' ]*?)(?P<power>e[+-]?\d{1,3})? ?(?P<scale>[a-z]*)", re.A)
_A_YEAR = re.compile(r" ?(/ ?|a |per |par )(year|yr|an)$")
# Groups of three, or of two before the last three, as in India. The decimal mark is another than the groups'.
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,' ])(\d{3}(?P=mark))*\d{3}|[1-9]\d?(,\d\d)+,\d{3}(?!,))"
    r"((?!(?P=mark))[.,](?P<decimals>\d*))?"
)
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")


def parse_amount(text: str, currency: str = "", usual: float = math.inf) -> float | None:
    """Return the amount in `text`, or None if it holds none or is unclear. It may name the `currency`, and no other.

    A single point or comma before three digits could mark thousands or decimals. It marks thousands, unless the smaller
    reading is nearer to the `usual` amount. In English, such a comma always marks thousands.
    """
    plain = _A_YEAR.sub("", " ".join(text.lower().replace("−", "-").replace("’", "'").split()))
    for name in _spellings(currency):
        plain = re.sub(rf"^{name}(\. | )?| ?(de )?{name}\.?$", "", plain)
    found = _AMOUNT.fullmatch(plain)
    if (
        not found
        or found["scale"] not in _SCALES
        or (found["scale"].startswith(("billion", "trillion")) and language() == "fr")
    ):
        return None  # in French, these words mean larger numbers than in English
    digits, scale = found["digits"], _SCALES[found["scale"]] * float("1" + (found["power"] or ""))
    readings = [float(digits.replace(",", "."))] if _PLAIN.fullmatch(digits) else []
    if not found["power"] and (grouped := _GROUPED.fullmatch(digits)):
        readings.append(float(re.sub(r"\D", "", grouped["whole"]) + "." + (grouped["decimals"] or "0")))
    if len(readings) == 2:
        if scale != 1:
            return None  # both 1.250 million and 1,250 million are written in earnest
        is_small = usual < math.sqrt(readings[0] * readings[1]) and ("." in digits or language() != "en")
        readings = [readings[0] if is_small else readings[1]]
    amount = float(f"{readings[0] * scale:.15g}") if readings and scale != 1 else next(iter(readings), math.nan)
    return None if not math.isfinite(amount) else -amount if found["sign"] == "-" else amount


def _spellings(currency: str) -> list[str]:
    """Return a pattern for each name of the currency, whatever spaces and points stand between its letters."""
    own = re.sub(r"[\s.]", "", currency.lower())
    names = _DOLLARS if currency == "US$" else _FRANCS if own in ("fcfa", "cfa", "xaf", "xof") else [own]
    return ["[ .]*".join(map(re.escape, name)) for name in names if name]
