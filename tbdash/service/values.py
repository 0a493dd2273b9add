"""What all input has in common: it is immutable, and is refused with a message that names the field."""

import difflib
from collections.abc import Collection
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from tbdash.locale import _
from tbdash.locale.numbers import parse
from tbdash.service.errors import InputError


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
    if value is None:
        message = _(
            "{field} needs a number in digits, such as 0.25 or 4000, with no comma for thousands, not “{text}”."
        )
        raise InputError(message.format(field=field, text=text[:40]))
    return value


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
