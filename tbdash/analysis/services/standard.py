"""The search for one budget's best plan, under the standard of care and with overheads that shrink in a cut."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.services.problem import SAME, Shortfall, WholeBudget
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
    """Search from the even plan, and from the affordable `starts`; by default from some that suit this budget.

    `uncut` is the best table for today's money. The standard of care lets no service exceed it in a year with less.
    Otherwise the lower floors of a cut would free money for other services, and the cut could seem to save lives.
    """
    whole, overheads = whole.for_budget(budget), whole.overheads(budget)
    even, shortfall = whole.even(budget)
    with progress.stage(0, 0.2):
        first, shortfall = whole.affordable(budget) if shortfall else (even, None)
    if shortfall:
        if not starts:
            return Search(budget, even, even, shortfall, False, 0, whole.lower, whole.upper, overheads)
        first = starts[-1]
    if whole.settings.standard:
        first, floors = _standard_floors(whole, budget, even, first)
        ceilings = whole.upper if uncut is None else np.where(whole.is_cut(budget)[:, None], uncut, whole.upper)
        whole = whole.within(floors, np.maximum(ceilings, first))
    tables = [first, *filter(whole.allows, whole.starts(budget) if starts is None else starts)]
    with progress.stage(0.2, 0.9):
        table = whole.table(best := whole.best(budget, *tables))
    with progress.stage(0.9, 0.9):
        table = tidied(whole, budget, table, tables) if best.converged else table
    return Search(budget, even, table, None, best.converged, best.steps, whole.lower, whole.upper, overheads)


def _standard_floors(whole: WholeBudget, budget: Array, even: Array, first: Array) -> tuple[Array, Array]:
    """Return an affordable table, and floors that it meets."""
    accounts, is_standard = whole.accounts, np.isin(whole.names, whole.settings.standard)
    floors = whole.standard_floors(even)
    # More money in one year can raise the costs of a later one. That must not make today's money look like a cut.
    unchanged = np.clip(accounts.unchanged, whole.lower, whole.upper)
    if (accounts.under(unchanged).cost[: len(budget)] <= budget * (1 + SAME)).all():
        floors = np.minimum(unchanged, accounts.today)
        first = first if (first >= floors)[:, is_standard].all() else unchanged
    return first, np.minimum(floors, first) * is_standard
