"""The search for one budget's best plan, under the standard of care and with overheads that shrink in a cut."""

from dataclasses import dataclass, replace

import numpy as np

from tbdash.analysis.services.problem import Shortfall, WholeBudget
from tbdash.analysis.services.tidying import tidied
from tbdash.numerics.arrays import Array
from tbdash.runtime import progress


@dataclass(frozen=True)
class Search:
    """Its tables have the coverage by year and service."""

    budget: Array
    even: Array
    """It can overspend in late years, when the budget barely pays for care."""
    best: Array
    shortfall: Shortfall | None
    """With one, there is no plan: both tables then pay for care and the floors, whatever that costs."""
    converged: bool
    iterations: int
    floors: Array
    """The table below which the plan may not go: the user's floors, and those of the standard of care."""
    ceilings: Array
    overheads: Array
    """The share of today's overheads that each year keeps."""
    uncut: Array | None = None
    """If this budget is a cut: the table of the best plan for today's money."""


def best_for(whole: WholeBudget, budget: Array, uncut: Array | None, starts: list[Array] | None = None) -> Search:
    """Search from the even plan, and from the affordable `starts`; by default from some that suit this budget."""
    with progress.stage(0, 0.2):
        whole, first = first_plan(whole, budget, uncut, starts[-1] if starts else None)
    if first.shortfall:
        return first
    tables = [first.best, *filter(whole.allows, whole.starts(budget) if starts is None else starts)]
    with progress.stage(0.2, 1):
        return searched(whole, first, tables, tables)


def first_plan(
    whole: WholeBudget, budget: Array, uncut: Array | None, otherwise: Array | None = None
) -> tuple[WholeBudget, Search]:
    """Return the problem within the standard of care, and a search that stands at a first affordable table.

    `uncut` is the best table for today's money. The standard of care lets no service exceed it in a year with less.
    Otherwise the lower floors of a cut would free money for other services, and the cut could seem to save lives.
    """
    whole, overheads = whole.for_budget(budget), whole.overheads(budget)
    even, shortfall = whole.even(budget)
    first, shortfall = whole.affordable(budget) if shortfall else (even, None)
    if shortfall:
        if otherwise is None:
            return whole, Search(budget, even, even, shortfall, False, 0, whole.lower, whole.upper, overheads)
        first = otherwise
    if whole.settings.standard:
        first, floors = _standard_floors(whole, budget, even, first)
        whole = under_uncut(whole.within(floors, whole.upper), budget, uncut, first)
    return whole, Search(budget, even, first, None, True, 0, whole.lower, whole.upper, overheads)


def under_uncut(whole: WholeBudget, budget: Array, uncut: Array | None, first: Array) -> WholeBudget:
    """Return the problem with the ceilings of the standard of care, which still allow the `first` table."""
    if uncut is None or not whole.settings.standard:
        return whole
    return whole.within(whole.lower, np.where(whole.is_cut(budget)[:, None], np.maximum(uncut, first), whole.upper))


def searched(whole: WholeBudget, first: Search, starts: list[Array], rivals: list[Array]) -> Search:
    """Search from each of the `starts`, and tidy the best result as far as it stays ahead of the `rivals`."""
    with progress.stage(0, 0.8):
        table = whole.table(best := whole.best(first.budget, *starts))
    with progress.stage(0.8, 1):
        table = tidied(whole, first.budget, table, rivals) if best.converged else table
    return replace(first, best=table, converged=best.converged, iterations=best.steps, ceilings=whole.upper)


def _standard_floors(whole: WholeBudget, budget: Array, even: Array, first: Array) -> tuple[Array, Array]:
    """Return an affordable table, and floors that it meets."""
    accounts, is_standard = whole.accounts, np.isin(whole.names, whole.settings.standard)
    floors = whole.standard_floors(even)
    # More money in one year can raise the costs of a later one. That must not make today's money look like a cut.
    unchanged = np.clip(accounts.unchanged, whole.lower, whole.upper)
    if whole.pays_for(budget, unchanged):
        floors = np.minimum(unchanged, accounts.today)
        first = first if (first >= floors)[:, is_standard].all() else unchanged
    return first, np.minimum(floors, first) * is_standard
