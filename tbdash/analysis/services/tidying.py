"""Ridding a best plan of changes that no programme would make: small dips, and changes that begin as the plan ends."""

import numpy as np

from tbdash.analysis.services.moves import COSTLY, is_given, moves
from tbdash.analysis.services.problem import WholeBudget
from tbdash.numerics.arrays import Array, Mask

LAST_YEARS, SHORTEST_PLAN = 2, 5  # in a shorter plan, no year is late
LATE_PART = 0.75  # a change that matters only in the last years is late if this share of it comes in the second half
MOST_LOST = 0.05  # of what the plan gains over the one that its search began with


def tidied(whole: WholeBudget, budget: Array, table: Array, starts: list[Array]) -> Array:
    """Hold such services at today's coverage, and search again.

    The change stays if it is worth much, or if much money would go unspent, as when a budget rises at the end.
    """
    accounts, held = whole.accounts, np.zeros(len(whole.names), bool)

    def cost(each: Array) -> Array:
        return accounts.under(each).cost[: len(budget)]

    best = table
    while (untidy := _untidy(whole, table) & ~held).any():
        held |= untidy | (table == accounts.today).all(axis=0)  # or one of those would make the same change
        narrowed = whole.holding(held)
        start, shortfall = narrowed.even(budget, np.clip(table, narrowed.lower, narrowed.upper))
        if shortfall or not (found := narrowed.best(budget, start)).converged:
            break
        least, others, tidier = whole.burden(best), list(map(whole.burden, starts)), narrowed.table(found)
        is_worse = found.objective > min(least + MOST_LOST * (others[0] - least), *others)
        if is_worse or cost(tidier).sum() < cost(best).sum() - COSTLY * budget.sum():
            break
        table = tidier
    return table


def _untidy(whole: WholeBudget, table: Array) -> Mask:
    accounts, untidy = whole.accounts, []
    changes = accounts.overall(table - np.clip(accounts.today, whole.lower, whole.upper))
    for name, matters in moves(accounts.under(table), accounts.baseline, len(table)).items():
        at = whole.names.index(name)
        change, is_late = np.abs(changes[:, at]), len(table) >= SHORTEST_PLAN and not matters[:-LAST_YEARS].any()
        is_late = is_late and change[: len(table) // 2].max() < (1 - LATE_PART) * change.max()
        is_dip = changes[:, at].min() < 0 and not matters.any()
        if is_late or (is_dip and is_given(whole.services[at], accounts.overall(accounts.today)[at])):
            untidy.append(name)
    return np.isin(whole.names, untidy)
