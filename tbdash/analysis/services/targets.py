"""Targets for notifications: the rise in case finding that meets them, or the coverage of a service that does."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from tbdash.analysis.services.accounts import Accounts
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.project.costs import Costs
from tbdash.project.coverage import dated
from tbdash.project.settings import ScenarioSettings

MOST_FINDING = 10  # times today's rate, at which people with symptoms are diagnosed within weeks
TRIED = (0, 1 / 16, 1 / 4, 1 / 2, 1)  # shares of the way to the most
PEAK = 1e-3  # the share of that way to which the effort with the most notifications is found
MET = 1e-4


def targets_of(settings: ScenarioSettings) -> dict[int, float]:
    """Return the targets of the plan's own years."""
    return {
        year: each
        for year, each in dated(settings.notify, settings.start).items()
        if settings.start <= year < settings.by
    }


def meeting(
    epidemic: Epidemic, settings: ScenarioSettings, table: Array, accounts: Accounts | None = None
) -> tuple[Array, Array]:
    """Return the table of coverage and each year's factor on case finding that meet the scenario's targets.

    The effort runs straight from one target's year to the next, and stays level after the last. It is never below
    today's. For a target that is out of reach, it is the one that comes nearest.
    """
    table, finding, service = table.copy(), np.ones(len(table)), settings.notify_with
    if not (targets := targets_of(settings)):
        return table, finding
    accounts = accounts or Accounts.of(epidemic, Costs(years_after=0), settings.start, settings.by)
    # A view, so that setting it sets the plan. It has a column for each region.
    effort, today, most = finding[:, None], np.ones(1), float(MOST_FINDING)
    if service:
        columns = slice(list(epidemic.services).index(service), None, len(epidemic.services))
        effort, today, most = table[:, columns], accounts.today[columns], epidemic.services[service].most
    first, p, before = 0, accounts.p, today
    for year, target in targets.items():
        span = slice(first, year - settings.start + 1)

        def run(level: float, span: slice = span, p: Array = p, before: Array = before) -> tuple[float, Array]:
            effort[span.start :] = np.maximum(level, today)
            effort[span] = np.linspace(before, effort[-1], span.stop - span.start + 1)[1:]
            account, after = accounts.some_years(span.start, p, table[span], finding[span])
            return float(account.names["notifications"][-1]), after

        level = _least_effort(cache(lambda level, run=run, target=target: target - run(level)[0]), today.min(), most)
        first, p, before = span.stop, run(level)[1], np.maximum(level, today)
    return table, finding


def _least_effort(missing: Callable[[float], float], least: float, most: float) -> float:
    """Return the least level at which nobody is missing, or else the one at which the fewest are."""
    levels = [least + share * (most - least) for share in TRIED]
    if all(missing(level) > 0 for level in levels):
        # A great effort leaves fewer people to find, so the peak can lie between two levels.
        at = levels.index(min(levels, key=missing))
        around = levels[max(at - 1, 0)], levels[min(at + 1, len(levels) - 1)]
        peak = minimize_scalar(missing, bounds=around, options={"xatol": PEAK * (most - least)}).x
        levels = sorted([*levels, float(peak)])
    enough = next((at for at, level in enumerate(levels) if missing(level) <= 0), None)
    if enough is None:
        return min(levels, key=missing)
    return brentq(missing, levels[enough - 1], levels[enough], xtol=1e-9) if enough else least


def missed(settings: ScenarioSettings, notified: Array) -> dict[int, float]:
    """Return the most that is notified in each year whose target is out of reach."""
    found = {year: float(notified[year - settings.start]) for year in targets_of(settings)}
    return {year: each for year, each in found.items() if each < (1 - MET) * targets_of(settings)[year]}
