"""How things are named: `NAME`, `initial.STATE`, `ceiling.LEVER`, `trend.TREND.2013`, and `NAME[REGION]`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from tbdash.locale import N_, _
from tbdash.models.declaration import FACTOR, Model, Parameter

INITIAL, CEILING, TREND = "initial.", "ceiling.", "trend."
REST_OF_COUNTRY = N_("Rest of the country")

_SPELT = "Lambda alpha beta gamma delta epsilon eta theta kappa lam mu nu rho sigma tau phi psi omega"
_GREEK = dict(zip(_SPELT.split(), "Λαβγδεηθκλμνρστφψω", strict=True))
_SHIPPED_REGIONS = (N_("North"), N_("Centre-South-East"), N_("West"), N_("Rest"), REST_OF_COUNTRY)
_LOWERED = str.maketrans("0123456789IJ", "₀₁₂₃₄₅₆₇₈₉ɪᴊ")


def in_region(name: str, region: str) -> str:
    return f"{name}[{region}]" if region else name


def in_each_region(rows: Mapping[str, Iterable[Any]], regions: Sequence[str]) -> dict[str, Any]:
    """Take each name's values in the order of the regions, and return them under names such as `tests[Nairobi]`."""
    return {in_region(name, region): value for name in rows for region, value in zip(regions, rows[name], strict=True)}


@lru_cache(maxsize=4096)
def split(name: str) -> tuple[str, str]:
    """The name without its region, and the region."""
    base, bracket, rest = name.partition("[")
    return (base, rest[:-1]) if bracket and len(rest) > 1 and rest.endswith("]") else (name, "")


@lru_cache(maxsize=4096)
def group_of(name: str) -> str:
    """The plain name; for a knot, that of its whole trend: `trend.detection`."""
    base = split(name)[0]
    return ".".join(base.split(".")[:2]) if base.startswith(TREND) else base


def knot_of(name: str) -> int:
    return int(split(name)[0].rpartition(".")[2])


def symbol(name: str) -> str:
    base, region = split(name)
    if base.startswith(INITIAL):
        return with_region(f"{base.removeprefix(INITIAL)}(0)", region)
    if base.startswith(TREND):
        return with_region(base.removeprefix(TREND)[0].upper() + "·" + base[-2:], region)
    stem = re.split(r"[\d_]", base)[0]
    letter, index = _GREEK.get(stem, stem), base.removeprefix(stem).removeprefix("_")
    is_symbol = len(letter) == 1 and len(index) <= 1  # a longer name is a word, and stays as it is
    return with_region(letter + index.translate(_LOWERED) if is_symbol else base, region)


@lru_cache(maxsize=4096)
def declared(model: Model, name: str) -> Parameter:
    """The declaration that gives a parameter, an initial state or a ceiling its unit and range."""
    base = split(name)[0]
    if base.startswith(INITIAL):
        compartment = model.compartments[base.removeprefix(INITIAL)]
        return Parameter(compartment.label, compartment.unit)
    if base.startswith(TREND):
        return Parameter(model.trends[base.split(".")[1]].label, FACTOR, positive=True)
    if base.startswith(CEILING):
        return model.parameters[model.moved_by(base.removeprefix(CEILING))]
    return model.parameters[base]


def value_label(model: Model, name: str) -> str:
    """Words first, then the symbol."""
    base, region = split(name)
    if base.startswith(CEILING):
        label = _(model.levers[lever := base.removeprefix(CEILING)].label)
        words = _("{lever}: ceiling of {symbol}", lever=label, symbol=symbol(model.moved_by(lever)))
        return with_region(words, region)
    words = _(declared(model, base).label)
    if base == group_of(base) and base.startswith(TREND):
        return with_region(_("{trend}: trend", trend=words), region)
    if base.startswith(TREND):
        return with_region(_("{trend} in {year}, relative to today", trend=words, year=knot_of(base)), region)
    if base.startswith(INITIAL):
        words = _("{compartment} at the start", compartment=quantity_label(model, base.removeprefix(INITIAL)))
        return with_region(f"{words} ({base.removeprefix(INITIAL)})", region)
    return with_region(f"{words} ({symbol(base)})", region)


def quantity_label(model: Model, name: str) -> str:
    """Return the label of a compartment, an output or an input."""
    base, region = split(name)
    each = model.compartments.get(base)
    labels = [each.label, *each.strata] if each else [model.series[base].label]
    return with_region(" · ".join(map(_, labels)), region)


def region_label(region: str) -> str:
    return _(region) if region in _SHIPPED_REGIONS else region


def with_region(words: str, region: str) -> str:
    return f"{words} · {region_label(region)}" if region else words
