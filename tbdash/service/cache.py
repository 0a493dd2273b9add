"""`@cached`: compute a pure function once for each set of arguments, whichever thread or process asks."""

import hashlib
import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, update_wrapper
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar, get_type_hints

import numpy as np
from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_json, to_jsonable_python

from tbdash.service import settings, store

P = ParamSpec("P")
R = TypeVar("R")


def _version_of(package: Path) -> str:
    sources = sorted(path for pattern in ("*.py", "*.c") for path in package.rglob(pattern) if path.is_file())
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources)).hexdigest()


# Read at import: later, the files may no longer be the code that runs.
CODE_VERSION = _version_of(settings.PACKAGE)


@dataclass(frozen=True)
class Call:
    """A function with its arguments. Its result is JSON text."""

    key: str
    compute: Callable[[], str]

    def fetch_or_compute(self) -> str:
        if (text := store.read(self.key)) is not None:
            return text
        with store.lock(self.key):
            if (text := store.read(self.key)) is None:
                text = self.compute()
                store.write(self.key, text)
            return text


class Cached(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._signature = inspect.signature(function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        # A fresh result goes through JSON too, so that the first answer cannot differ from the later ones.
        return self.decode(self.bind(*args, **kwargs).fetch_or_compute())

    def bind(self, *args: P.args, **kwargs: P.kwargs) -> Call:
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        identity = json.dumps([CODE_VERSION, _name(self._function), bound.arguments], default=_plain)
        compute = partial(self._function, *args, **kwargs)
        return Call(store.digest(identity), lambda: self._encode(compute()))

    def decode(self, text: str) -> R:
        return self._adapter.validate_json(text, by_alias=False, by_name=True)

    def _encode(self, result: R) -> str:
        # In two steps, because `dump_json` writes infinity as null. Its warnings would be about NumPy's scalars.
        fields = self._adapter.dump_python(result, by_alias=False, round_trip=True, warnings=False)
        return to_json(fields, inf_nan_mode="constants", fallback=_plain).decode()

    @cached_property
    def _adapter(self) -> TypeAdapter[R]:
        return TypeAdapter(get_type_hints(self._function, include_extras=True)["return"])


def cached(function: Callable[P, R]) -> Cached[P, R]:
    """For a pure function of models and JSON values, annotated to return a model or a dataclass.

    All languages share the result, so it must hold no translated text.
    """
    return Cached(function)


def _name(definition: Callable[..., object]) -> str:
    return f"{definition.__module__}.{definition.__qualname__}"


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        # Not its own JSON, which is the same for infinity and None, and for two classes with the same fields.
        kind = type(value)
        return [_name(kind), [getattr(value, field) for field in kind.model_fields], value.model_extra]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return to_jsonable_python(value)
