"""What the best plan in services averts with each whole budget."""

from collections.abc import Callable

import numpy as np

from tbdash.analysis.plans.frontier import POINTS, LeastBudget, Point, failure_advice, least_budget_among
from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.services.best_plan import uncut_table
from tbdash.analysis.services.problem import ServiceProblem, WholeBudget
from tbdash.analysis.services.standard import best_for
from tbdash.numerics.arrays import Array
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import SolverError


@cached
def frontier_of(problem: ServiceProblem) -> list[Point]:
    point_at = _service_points(whole := WholeBudget(problem))
    with progress.stage(0, 0.2):
        budgets = whole.budgets(POINTS)
    with progress.stage(0.2, 1):
        return progress.in_stages(point_at, budgets)


def least_budget(problem: ServiceProblem, goal: float) -> LeastBudget:
    return least_budget_among(lambda: frontier_of(problem), lambda: _service_points(WholeBudget(problem)), goal)


def _service_points(whole: WholeBudget) -> Callable[[float], Point]:
    """Each search also starts from the plan for the next smaller budget, so more money is never worse."""
    accounts, tables = whole.accounts, dict[float, Array]()
    with progress.stage(0, 0):
        uncut = uncut_table(whole.settings) if whole.settings.standard else None

    def point_at(amount: float) -> Point:
        budget, smaller = np.full(accounts.years, amount), [tables[each] for each in sorted(tables) if each <= amount]
        if not (found := best_for(whole, budget, uncut, smaller[-1:])).converged:
            raise SolverError(failure_advice())
        tables[amount] = found.best
        account = accounts.under(found.best, found.overheads)
        gain = accounts.gain(account)
        after, before = (
            each.burden(whole.settings.burden)[: accounts.years].sum() for each in (account, accounts.baseline)
        )
        averted = {name: float(gain[name]) for name in (*AVERTED, "dalys")}
        cost, objective = account.cost[: accounts.years].sum(), accounts.objective(account, whole.settings.minimise)
        return Point(amount, float(cost), averted, float(1 - after / before), float(objective))

    return point_at
