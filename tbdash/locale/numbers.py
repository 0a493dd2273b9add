"""Numbers as the reader writes them."""

import math
import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from babel.dates import get_month_names
from babel.lists import format_list
from babel.numbers import format_decimal

from tbdash.locale.words import _, language

_BEYOND_MONEY = 1e21  # in any currency
# A French “billion” is an English trillion, and is often misread. So French goes on in thousands of “milliards”.
_LARGEST_WORD = {"en": 1e12, "fr": 1e9}
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)


def number(value: float, digits: int = 3, largest: float = 1e12) -> str:
    """For reading: rounded to so many significant digits. From the `largest` on, it has a power of ten."""
    if not math.isfinite(value):
        return "∞"
    rounded = f"{value + 0.0:.{digits - 1}e}"
    if value and not 1e-4 <= abs(value) < largest:
        mantissa, exponent = rounded.split("e")
        return f"{number(float(mantissa), digits)}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    return _decimal(float(rounded), language())


@lru_cache(maxsize=4096)
def _decimal(value: float, code: str) -> str:
    return format_decimal(value, locale=code, decimal_quantization=False).replace("-", "−")


def count(people: float, digits: int = 3) -> str:
    """People come whole."""
    return number(people if abs(people) >= 10**digits else round(people), digits, _BEYOND_MONEY)


def amount(value: float, digits: int = 3, decimals: int = 2) -> str:
    """Write money, with millions and billions in words unless that would take more than four digits."""
    rounded = float(f"{value:.{digits}g}")
    if not 1e6 <= abs(rounded) < math.inf or rounded != float(f"{value:.4g}" if digits > 4 else rounded):
        return count(value, digits) if abs(value) >= 100 else number(round(value, decimals), digits)
    unit = min(1000 ** int(math.log10(abs(rounded)) / 3), _LARGEST_WORD[language()])
    size, word = number(abs(rounded) / unit, 4), {1e6: _("million"), 1e9: _("billion"), 1e12: _("trillion")}[unit]
    return f"{'−' * (rounded < 0)}{size}\N{NO-BREAK SPACE}{word.format(count=size)}"


def percent(share: float, digits: int = 2) -> str:
    """To so many significant digits, at most two decimals, and never rounded up to 100%."""
    value = 100 * share if abs(share) >= 0.01 else round(100 * share, 2)
    value = min(value, 99.99) if abs(share) < 1 else value
    sign = "\N{NO-BREAK SPACE}%" if language() == "fr" else "%"
    return number(value, 4 if 99 < abs(value) < 100 else digits) + sign


def span(low: float, high: float, written: Callable[[float, int], str] = number, digits: int = 2) -> str:
    """A narrow range gets up to three more digits, or rounding would close it, or move it off its own estimate."""
    if 0 < high - low < math.inf:
        needed = math.floor(math.log10(max(-low, high))) - math.floor(math.log10((high - low) / 2)) + 1
        digits = min(max(digits, needed), digits + 3)
    elif low == high:
        digits += 1
    return _("{low} to {high}", low=written(low, digits), high=written(high, digits))


def listing(items: Iterable[str]) -> str:
    return format_list(list(items), locale=language())


def with_semicolons(items: Iterable[str]) -> str:
    """Join items that can hold commas. French has a space before the semicolon."""
    return _("{first}; {second}", first="", second="").join(items)


def month_names() -> list[str]:
    return [get_month_names("abbreviated", locale=language())[month] for month in range(1, 13)]


def editable(value: float) -> str:
    """For a field: `parse` reads it back."""
    text = f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return text.replace(".", ",") if language() == "fr" else text


def parse(text: str) -> float | None:
    """The number in `text`, with a point or a comma for decimals. None if there is none, or it could be read two ways.

    In English `4,000` could be four or four thousand. In French it is four, and `4.000` is taken as four too, since
    French groups digits with spaces.
    """
    plain = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", text.strip()).replace("−", "-").lower()
    if _GROUPED.fullmatch(plain):
        if "." in plain or plain.count(",") > 1:
            plain = plain.replace(",", "")
        elif language() == "en":
            return None
    plain = plain.replace(",", ".")
    return float(plain) if _DECIMAL.fullmatch(plain) and math.isfinite(float(plain)) else None
