"""What to ask for above the allocation: the steps from the funded plan to the strategic plan, best value first."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.request.funded_plan import FundedPlan
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.problem import WholeBudget
from tbdash.numerics.arrays import Array
from tbdash.project.costs import MANAGEMENT, cost_for_each
from tbdash.runtime import progress

SHORT = 1e-4  # as a share of a service's most: a smaller difference from the strategic plan is none


@dataclass(frozen=True)
class FurtherStep:
    """One service rises to the strategic plan's coverage in the grant's years, on top of the steps before it."""

    name: str
    """Of the service, or `management` for overheads that were cut."""
    spending: Array
    """The further money that it needs in each of the grant's years, with what it changes in other services."""
    cost: float
    """The sum of that."""
    reached: float | None
    """The further people over the grant."""
    deaths: float
    """Averted by the plan's end."""
    dalys: float
    """They are discounted, and count the years after the plan too."""
    cost_per_daly: float | None
    """It is None if the step averts nothing."""


def above_allocation(whole: WholeBudget, funded: FundedPlan, grant: slice) -> list[FurtherStep]:
    """Take a problem from `WholeBudget.towards`. The cost-only services come last, and then the overheads."""
    accounts, table, steps = whole.accounts, funded.table, list[FurtherStep]()
    left = np.flatnonzero((whole.upper - table)[grant].max(axis=0) > SHORT * whole.most).tolist()
    before = accounts.under(table, funded.overheads)
    for _turn in progress.counting(range(len(left))):
        tried = []
        for column in left:
            raised = table.copy()
            raised[grant, column] = whole.upper[grant, column]
            after = accounts.under(raised, funded.overheads)
            step = _step(accounts, whole.names[column], before, after, grant)
            rank = whole.services[column].cost_only, step.cost_per_daly is None, step.cost_per_daly or 0
            tried.append((rank, column, step, raised, after))
        _rank, column, step, table, before = min(tried, key=lambda each: each[0])
        steps.append(step)
        left.remove(column)
    if (funded.overheads[grant] < 1).any():
        steps.append(_step(accounts, MANAGEMENT, before, accounts.under(table), grant))
    return steps


def _step(accounts: Accounts, name: str, before: Account, after: Account, grant: slice) -> FurtherStep:
    gain, spending = accounts.gain(after, before), (after.cost - before.cost)[grant]
    reached = float((after.reached[name] - before.reached[name])[grant].sum()) if name in after.services else None
    cost, dalys = float(spending.sum()), float(gain["dalys"])
    return FurtherStep(name, spending, cost, reached, float(gain["deaths"]), dalys, cost_for_each(cost, dalys))
