"""A request's targets by region. Its plans are national, and the regions' runs only say how to divide their people."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.regions import coverage
from tbdash.analysis.regions.accounts import RegionalAccounts
from tbdash.analysis.request.indicators import value_of
from tbdash.analysis.services.accounts import Account
from tbdash.analysis.services.coverage import filled_in
from tbdash.analysis.services.targets import meeting, targets_of
from tbdash.models.declaration import PEOPLE
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings

PLANS = ("funded", "strategic")


@dataclass(frozen=True)
class RegionalTargets:
    """Its arrays have the shape (regions, years). They are given for the funded plan and for the strategic plan."""

    regions: list[str]
    indicators: dict[str, dict[str, Array]]
    """By plan and indicator. Those that count people add up exactly to the country's."""
    coverage: dict[str, dict[str, Array]]
    """By plan and service."""


def national_plan(project: Project, settings: ScenarioSettings) -> tuple[Array, Array]:
    """Return a scenario's coverage in the national model, and each year's factor on case finding.

    A service that is set by region gets the regions' mean change, since today's coverage need not be their mean.
    """
    epidemic, by_region = project.epidemic, {name for name, region in map(split, settings.cover) if region}
    table = filled_in(today := epidemic.coverage(settings.start), settings.cover, settings.start, settings.by)
    if by_region:
        accounts = coverage.accounts_of(project, settings.start, settings.by)
        changes = accounts.overall(_as_set(accounts, settings) - accounts.today)
        for at, (name, level) in enumerate(today.items()):
            if name in by_region:
                table[:, at] = np.clip(level + changes[:, at], 0, max(level, epidemic.services[name].most))
    return meeting(epidemic, settings, table)


def regional_targets(project: Project, settings: ScenarioSettings, plans: dict[str, Account]) -> RegionalTargets:
    """Take the strategic plan's `settings`, and the national accounts of the request's plans."""
    accounts, model = coverage.accounts_of(project, settings.start, settings.by), project.epidemic.declaration
    services, years, indicators, levels = list(project.services), slice(accounts.years), {}, {}
    values = {
        name: np.array([[each.epidemic.values[name]] for each in accounts.parts]) for name in project.epidemic.values
    }
    for plan, tables in zip(PLANS, _tables(accounts, settings, plans), strict=True):
        runs = {name: each[:, years] for name, each in accounts.under(np.hstack(list(tables))).rows.names.items()}
        levels[plan] = dict(zip(services, np.moveaxis(tables, -1, 0), strict=True))
        people = {
            name: _divided(plans[plan].names[name][years], runs[name], runs["population"])
            for name in model.outputs
            if model.quantity(name).unit == PEOPLE
        }
        totals = values | runs | levels[plan] | people
        indicators[plan] = {name: value_of(project, each, totals) for name, each in model.request.indicators.items()}
    return RegionalTargets(accounts.regions, indicators, levels)


def _tables(accounts: RegionalAccounts, settings: ScenarioSettings, plans: dict[str, Account]) -> tuple[Array, Array]:
    """Return the funded plan's coverage and the strategic plan's, with the shape (regions, years, services)."""
    services = list(accounts.epidemic.services)
    today, funded, strategic = (
        np.column_stack([plans[plan].names[name][: accounts.years] for name in services]) for plan in ("today", *PLANS)
    )
    starts, aims = accounts.by_region(accounts.today)[:, None], accounts.by_region(_as_set(accounts, settings))
    if settings.notify_with and targets_of(settings):
        at = services.index(settings.notify_with)
        aims[..., at] = np.maximum(strategic[:, at], starts[..., at])
    # Each region goes as far towards its own aim as the country does. A cut takes the same share from each.
    way = _share(funded - today, strategic - today)
    return ((1 - way) * starts + way * aims) * _share(funded, np.minimum(today, strategic)), aims


def whole_people(parts: Array) -> Array:
    """Round the regions' rows by largest remainders, so that each year adds up to its rounded total."""
    floors = np.floor(parts)
    ranks = np.argsort(floors - parts, axis=0, kind="stable").argsort(axis=0)
    return floors + (ranks < parts.sum(axis=0).round() - floors.sum(axis=0))


def _as_set(accounts: RegionalAccounts, settings: ScenarioSettings) -> Array:
    """Targets for notifications are left to the national model."""
    return coverage.yearly_plan(accounts, settings.model_copy(update={"notify": {}}))[0]


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.ones_like(part), where=whole != 0).clip(0, 1)


def _divided(total: Array, runs: Array, population: Array) -> Array:
    """The parts are multiples of the total's last binary digit, so that they add up to it in any order."""
    weights, digit = np.where((runs > 0).any(axis=0), np.maximum(runs, 0), population), np.spacing(total)
    parts = np.floor(weights / weights.sum(axis=0) * total / digit) * digit
    largest = weights.argmax(axis=0), np.arange(len(total))
    parts[largest] = 0
    parts[largest] = total - parts.sum(axis=0)
    return parts
