"""What all input has in common: it is immutable, and is refused with a message that names the field."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from tbdash.locale import _, number
from tbdash.locale.amounts import parse_amount
from tbdash.locale.numbers import parse
from tbdash.runtime.errors import InputError


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    @classmethod
    def checked(cls, fields: Any) -> Self:
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            field = ".".join(map(str, first["loc"])) or cls.__name__
            raise InputError(_("{field} is not valid: {reason}.", field=field, reason=first["msg"])) from None


def read_number(text: str, field: str) -> float:
    value = parse(text)
    if value is None and parse(decimal := text.replace(",", ".")) is not None:
        message = _("{field}: “{text}” could mean {whole} or {decimal}. Write the one that you mean.")
        raise InputError(message.format(field=field, text=text, whole=text.replace(",", ""), decimal=decimal))
    if value is None:
        message = _("{field} needs a number in digits, such as 0.25 or 4000, not “{text}”.")
        raise InputError(message.format(field=field, text=text[:40]))
    return value


def read_amount(text: str, field: str, currency: str = "", usual: float = math.inf) -> float:
    """Read an amount of money in the `currency`, or else a number of people."""
    value = parse_amount(text, currency, usual)
    if value is None:
        message = (
            _("{field} needs a clear amount in {currency}, such as 250000, 250 000 or 2.5 million, not “{text}”.")
            if currency
            else _("{field} needs a clear number, such as 25000 or 25 000, not “{text}”.")
        )
        raise InputError(message.format(field=field, currency=currency, text=text[:40]))
    return value


def how_it_was_read(text: str, amount: float, currency: str = "") -> str:
    """Say what a typed amount was taken for, unless it was digits, perhaps grouped by spaces, that leave no doubt."""
    if re.fullmatch(r"(\d*|\d{1,3}(\s\d{3})+)([.,]\d\d?)?", text := text.strip()):
        return ""
    written = _("{currency}\N{NO-BREAK SPACE}{amount}", currency=currency, amount=number(amount, 12, math.inf)).strip()
    message = _("“{text}” was read as {amount}, with decimals.") if amount % 1 else _("“{text}” was read as {amount}.")
    return message.format(text=text[:40], amount=written)


def read_whole(text: str, field: str) -> int:
    value = parse(text)
    if value is None or not value.is_integer() or abs(value) > 1e15:
        raise InputError(_("{field} needs a whole number, not “{text}”.", field=field, text=text[:40]))
    return int(value)


def read_year(text: str, field: str) -> int:
    value = parse(text)
    if value is None or not value.is_integer() or abs(value) > 9999:
        raise InputError(_("{field} needs a whole year such as 2025, not “{text}”.", field=field, text=text[:40]))
    return int(value)


def is_one_line(text: str) -> bool:
    """Whether it has no line break, and no other control character."""
    return not any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in text)


def require_known(name: str, known: Collection[str], field: str) -> None:
    """Where `known` maps names to things with a `label`, the message gives those too."""
    if name not in known:
        shown = "".join(letter if letter.isprintable() else " " for letter in name[:60])
        message = _("{field}: “{name}” is unknown.", field=field, name=shown)
        if close := difflib.get_close_matches(name[:60], known, n=1):
            message += " " + _("Did you mean {name}?", name=close[0])
        labels = (
            {key: label for key, each in known.items() if isinstance(label := getattr(each, "label", ""), str)}
            if isinstance(known, dict)
            else {}
        )
        choices = (f"{each} ({_(labels[each]).lower()})" if labels.get(each) else each for each in known)
        raise InputError(message + " " + _("Choose from: {names}.", names=", ".join(choices)))
