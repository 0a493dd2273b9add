"""Each file in this folder declares one model, as `MODEL`. A program can add others to `MODELS`."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tbdash.locale import N_
from tbdash.models.declaration import COMMON_OUTPUTS, FACTOR, Input, Model, Output

_declared = (importlib.import_module(f"{__name__}.{file.name}").MODEL for file in pkgutil.iter_modules(__path__))
MODELS: dict[str, Model] = {model.name: model for model in _declared}

PRICE_FACTOR, YEARS_AVERAGED = "price_factor", "years_averaged"

_expected: ContextVar[dict[str, Output | Input] | None] = ContextVar("expected", default=None)


def known_series() -> dict[str, Output | Input]:
    """Return every series that some model can use or, while a table is read, those that are expected in it."""
    return _expected.get() or _every_series()


def series_in_tables(model: str) -> list[str]:
    return [name for name, each in MODELS[model].series.items() if each.in_tables]


def only_by_region() -> dict[str, Input]:
    """Return what only a table of regions can hold: today's coverage of each service, and two more figures."""
    services = {name: each for model in MODELS.values() for name, each in model.services.items()}
    coverage = {name: Input(each.label) for name, each in services.items() if not (each.essential or each.hypothetical)}
    others = {PRICE_FACTOR: N_("Price factor"), YEARS_AVERAGED: N_("Years averaged")}
    return coverage | {name: Input(label, FACTOR) for name, label in others.items()}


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
    declared = {name: each for model in MODELS.values() for name, each in model.series.items()}
    return COMMON_OUTPUTS | declared | {name: each for name, each in only_by_region().items() if name not in declared}
