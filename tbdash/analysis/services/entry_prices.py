"""The price at which the best plan would begin to buy a service that it leaves out.

Near the best plan, the search's linear programme says what it would buy. Its costs are linear in the price.
"""

from dataclasses import replace

import numpy as np

from tbdash.analysis.services.best_plan import Budget, search_of
from tbdash.analysis.services.problem import ServiceProblem, WholeBudget
from tbdash.analysis.services.standard import Search
from tbdash.analysis.services.tidying import LAST_YEARS, SHORTEST_PLAN
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.successive_lp import first_step
from tbdash.runtime import progress
from tbdash.runtime.cache import cached

RADIUS = 0.02
LEAST_SHARE, HALVINGS = 1e-3, 10  # of the price in use, and of the logarithm's range, which gives it to 1%


def left_out(problem: ServiceProblem, table: Array) -> list[str]:
    """Return the services that are not given today, and that this plan could buy but does not."""
    epidemic, today = problem.epidemic, problem.epidemic.coverage(problem.start)
    coverage = dict(zip(epidemic.services, table.T, strict=True))
    possible = [name for name, (floor, ceiling) in problem.limits.items() if ceiling > floor]
    return [name for name in possible if epidemic.services[name].buys and not (today[name] or coverage[name].any())]


def main_unit(epidemic: Epidemic, service: str) -> str:
    return next(iter(epidemic.services[service].buys))


@cached
def entry_prices(problem: ServiceProblem, given: Budget) -> dict[str, float | None]:
    """Return the price of each left-out service's main unit. None means that it is not bought at any price."""
    with progress.stage(0, 0):
        whole, searches = WholeBudget(problem), [search_of(problem, given)]
        # In a cut, the standard of care allows only what the best plan for today's money buys.
        searches += [search_of(problem, Budget())] if problem.standard and searches[0].uncut is not None else []
    found = {}
    for name in progress.counting(left_out(problem, searches[0].best)):
        prices = [
            _entry_price(whole.for_budget(each.budget), each, name)
            for each in searches
            if name in left_out(problem, each.best)
        ]
        found[name] = min(prices) or None
    return found


def _entry_price(whole: WholeBudget, search: Search, name: str) -> float:
    at, unit = whole.names.index(name), main_unit(whole.settings.epidemic, name)
    ceilings = np.where(np.arange(len(whole.names)) == at, whole.upper, search.ceilings)
    priced, price = whole.within(search.floors, ceilings), whole.accounts.prices[unit]
    free = priced.within(search.floors, ceilings)
    free.accounts = replace(whole.accounts, prices=whole.accounts.prices | {unit: 0})
    x = whole.shares(search.best)
    problem = priced.problem(search.budget, search.best)
    values, (f_x, g_x) = problem.values(x), problem.gradients(x)
    for_nothing = free.problem(search.budget, search.best).gradients(x)[1]
    early = len(x) - LAST_YEARS * (len(x) >= SHORTEST_PLAN)

    def is_bought(share: float) -> bool:
        """The last years do not count, since a change that matters only in them is dropped."""
        step = first_step(problem, x, values, (f_x, for_nothing + share * (g_x - for_nothing)), RADIUS)
        return step is not None and bool(step[:early, whole.free == at].max() > 1e-9)

    low, high = LEAST_SHARE, 1.0
    if not is_bought(low):
        return 0.0
    for _halving in range(HALVINGS):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if is_bought(middle) else (low, middle)
    return float(low * price)
