"""`@cached`: compute a pure function once for each set of arguments, whichever thread or process asks."""

import inspect
import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar, get_type_hints

import numpy as np
from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_json, to_jsonable_python

from tbdash.runtime import settings, store

MAX_UNSTORED_BYTES = 50_000_000  # in each process
MAX_UNSTORED = 200

P = ParamSpec("P")
R = TypeVar("R")


# Read at import: later, the files may no longer be the code that runs.
CODE_VERSION = settings.code_version()


_unstored: dict[str, str] = {}
"""Results that were too large for the store, or came while it was broken. The last used comes last."""
_guard = threading.Lock()


@dataclass(frozen=True)
class Call:
    """A function with its arguments. Its result is JSON text."""

    key: str
    compute: Callable[[], str]
    function: str
    arguments: Callable[[], str]
    """As JSON, for `Cached.bind_json` in another process."""

    def fetch(self) -> str | None:
        with _guard:
            if self.key in _unstored:
                _unstored[self.key] = text = _unstored.pop(self.key)
                return text
        return store.read(self.key)

    def keep(self, text: str) -> None:
        if store.write(self.key, text):
            return
        with _guard:
            _unstored[self.key] = text
            while len(_unstored) > 1 and (
                len(_unstored) > MAX_UNSTORED or sum(map(len, _unstored.values())) > MAX_UNSTORED_BYTES
            ):
                del _unstored[next(iter(_unstored))]

    def fetch_or_compute(self) -> str:
        if (text := self.fetch()) is not None:
            return text
        with store.lock(self.key):
            if (text := self.fetch()) is None:
                self.keep(text := self.compute())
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
        name, compute = _name(self._function), partial(self._function, *args, **kwargs)
        identity = json.dumps([CODE_VERSION, name, bound.arguments], default=_plain)
        return Call(
            key=f"{name} {store.digest(identity)}",
            compute=lambda: _encode(self._adapter, compute()),
            function=name,
            arguments=lambda: _encode(self._arguments_adapter(), tuple(bound.arguments.values())),
        )

    def bind_json(self, arguments: str) -> Call:
        """Refuses arguments that do not fit the annotations."""
        values = self._arguments_adapter().validate_json(arguments, by_alias=False, by_name=True)
        bind: Callable[..., Call] = self.bind
        return bind(**dict(zip(self._signature.parameters, values, strict=True)))

    def decode(self, text: str) -> R:
        return self._adapter.validate_json(text, by_alias=False, by_name=True)

    def _arguments_adapter(self) -> TypeAdapter[Any]:
        hints = get_type_hints(self._function, include_extras=True)
        in_order: Any = tuple.__class_getitem__(tuple(hints[name] for name in self._signature.parameters))
        return TypeAdapter(in_order)

    @cached_property
    def _adapter(self) -> TypeAdapter[R]:
        return TypeAdapter(get_type_hints(self._function, include_extras=True)["return"])


def cached(function: Callable[P, R]) -> Cached[P, R]:
    """For a pure function of models and JSON values, annotated to return a model or a dataclass.

    All languages share the result, so it must hold no translated text.
    """
    return Cached(function)


def _encode(adapter: TypeAdapter[R], value: R) -> str:
    # In two steps, because `dump_json` writes infinity as null. Its warnings would be about NumPy's scalars.
    fields = adapter.dump_python(value, by_alias=False, round_trip=True, warnings=False)
    return to_json(fields, inf_nan_mode="constants", fallback=_plain).decode()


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
