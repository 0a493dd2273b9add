"""Each file in this folder declares one model, as `MODEL`. A program can add others to `MODELS`."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tbdash.models.declaration import COMMON_OUTPUTS, Input, Model, Output

_declared = (importlib.import_module(f"{__name__}.{file.name}").MODEL for file in pkgutil.iter_modules(__path__))
MODELS: dict[str, Model] = {model.name: model for model in _declared}

_expected: ContextVar[dict[str, Output | Input] | None] = ContextVar("expected", default=None)


def known_series() -> dict[str, Output | Input]:
    """Return every series that some model can use or, while a table is read, those that are expected in it."""
    return _expected.get() or _every_series()


def series_in_tables(model: str) -> list[str]:
    return [name for name, each in MODELS[model].series.items() if each.in_tables]


@contextmanager
def expecting(own_series: Iterable[str]) -> Iterator[None]:
    """Know only these besides the common outputs, so that one model's “HIV” claims no column of another's table."""
    every = _every_series()
    token = _expected.set(COMMON_OUTPUTS | {name: every[name] for name in own_series if name in every})
    try:
        yield
    finally:
        _expected.reset(token)


def _every_series() -> dict[str, Output | Input]:
    return COMMON_OUTPUTS | {name: each for model in MODELS.values() for name, each in model.series.items()}
