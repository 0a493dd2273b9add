"""The best plan for some money, with a strategic plan's coverage as its ceiling.

Each year's money goes first to routine care, then to the floors, and then to the services that are a cost only. The
search divides the rest. Where the money cannot pay for care, fewer people are diagnosed and treated, until it can.

The floors and the overheads rise with the allocation. Money above the allocation is given for particular steps, so it
raises neither. It comes on top of the allocation's plan, and pays for no cost-only service.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

from tbdash.analysis.plans.frontier import failure_advice
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.moves import NOTICEABLE
from tbdash.analysis.services.problem import SAME, WholeBudget
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.successive_lp import SPARE, TOLERANCE
from tbdash.runtime.errors import SolverError

SMALL_SUM = 0.01  # of all the plan's money
LEFT = 2 * SPARE  # so that a year which is settled lies inside the search's limits


@dataclass(frozen=True)
class FundedPlan:
    table: Array
    """The coverage by year and service."""
    overheads: Array
    """The share of today's overheads that each year keeps."""
    allocated: Array
    """The table that the allocation alone pays for."""


def funded_plan(
    problem: WholeBudget, budget: Array, uncut: Array | None = None, above: Array | None = None
) -> FundedPlan:
    """Take a problem from `WholeBudget.towards`. `uncut` is its best table for today's money, as in `best_for`."""
    overheads, is_cut = problem.overheads(budget), problem.is_cut(budget)
    whole = problem.for_budget(budget)
    if (whole.accounts.under(whole.upper).cost[: len(budget)] <= budget * (1 + SAME)).all():
        return FundedPlan(whole.upper, overheads, whole.upper)
    settled, first = _with_first_calls(whole, budget)
    # Patients who return to care are treated even in a year without any money.
    least = whole.accounts.under(first).cost[: len(budget)]
    limit = np.where(least > budget * (1 + SAME), least * (1 + LEFT), budget)
    if uncut is not None:
        # A ceiling just under the strategic plan's would leave a step too small to ask for.
        uncut = np.where(uncut > settled.upper - NOTICEABLE * whole.most, settled.upper, uncut)
        settled = settled.within(settled.lower, np.where(is_cut[:, None], np.maximum(uncut, first), settled.upper))
    if not (found := settled.best(limit, first, *settled.starts(limit))).converged:
        raise SolverError(failure_advice())
    table = allocated = settled.table(found)
    if above is not None and above.any():
        table = _on_top(whole, settled, allocated, np.maximum(limit, budget + above), above)
    return FundedPlan(table, overheads, allocated)


def _on_top(whole: WholeBudget, settled: WholeBudget, table: Array, budget: Array, above: Array) -> Array:
    """Spend the money `above` the allocation, which the `budget` includes, on top of the allocation's table."""
    # A later year that could pay for nothing but care may now have fewer patients, and so money to spare.
    is_open = (above[::-1].cumsum()[::-1] > 0) | (settled.lower == settled.upper).all(axis=1)
    may_rise = is_open[:, None] & ~np.array([each.cost_only for each in whole.services])
    lower, upper = np.where(may_rise, table, settled.lower), np.where(may_rise, whole.upper, settled.upper)
    # A small sum gains less than the usual tolerance. If a search ends early, it has still improved the plan.
    tolerance = TOLERANCE * min(above.sum() / (SMALL_SUM * budget.sum()), 1)
    further = whole.between(lower, upper)
    table = further.table(further.best(budget, table, tolerance=tolerance))
    # The steps on the list take no account of smoothness, so it must not cost anything in their years.
    further = whole.between(lower, np.where(may_rise, upper, table))
    return further.table(further.best(budget, table, tolerance=tolerance, smooth=False))


def _with_first_calls(whole: WholeBudget, budget: Array) -> tuple[WholeBudget, Array]:
    """Settle care, the floors and the cost-only services year after year. Also return an affordable table."""
    accounts, p, table = whole.accounts, whole.accounts.p, []
    is_care, is_given, cost_only = (
        np.array([bool(getattr(each, kind)) for each in whole.services])
        for kind in ("essential", "circumstance_of", "cost_only")
    )
    whole = whole.between(whole.lower.copy(), whole.upper.copy())
    for year, (money, lower, upper) in enumerate(zip(budget, whole.lower, whole.upper, strict=True)):
        cost = partial(_cost, accounts, year, p)
        even, spent, _after = whole.even_year(year, p, accounts.today, upper, money)
        if cost(upper) <= (1 - LEFT) * money:
            lower[:] = upper
        elif spent > money * (1 + SAME):
            care = np.where(is_care | is_given, even, 0)
            ends = (care * is_given, care) if cost(care) > money else (care, even)
            lower[:] = upper[:] = _as_far_as(cost, money, *ends)
        else:
            lower[:] = np.maximum(lower, whole.standard_floors(even))
            least = np.where(whole.shrinks, lower, even)
            paid = _as_far_as(cost, money, least, np.where(cost_only, upper, least))
            lower[cost_only] = upper[cost_only] = paid[cost_only]
        coverage, _spent, p = whole.even_year(year, p, accounts.today, upper, money)
        table.append(coverage)
    return whole.between(whole.lower, whole.upper), np.array(table)


def _cost(accounts: Accounts, year: int, p: Array, coverage: Array) -> float:
    return float(accounts.some_years(year, p, coverage[None])[0].cost[0])


def _as_far_as(cost: Callable[[Array], float], money: float, low: Array, high: Array) -> Array:
    """Return the coverage on the way from `low` to `high` at which the money is used up."""

    def excess(share: float) -> float:
        return cost(low + share * (high - low)) - (1 - LEFT) * money

    if excess(1) <= 0:
        return high
    return low if excess(0) >= 0 else low + brentq(excess, 0, 1, xtol=1e-9) * (high - low)
