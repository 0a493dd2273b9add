"""The best plan for a programme's whole budget, what keeping a service would cost, and what each budget buys."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from tbdash.analysis.plans.frontier import POINTS, LeastBudget, Point, failure_advice, least_budget_among
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.costing import ServiceAppraisal, appraise_plan
from tbdash.analysis.services.coverage import ServicePlan, played_out
from tbdash.analysis.services.moves import GIVEN, is_lower
from tbdash.analysis.services.problem import ServiceProblem, Shortfall, WholeBudget, service_problem
from tbdash.analysis.services.standard import Search, best_for
from tbdash.locale import _
from tbdash.models.names import region_label
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.successive_lp import first_step
from tbdash.project.costs import Costs, money
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED, Points
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import SolverError
from tbdash.runtime.values import Value

SAME_MONEY = 0.0005  # a smaller share of today's cost is no change


class Unaffordable(SolverError):
    """The budget cannot pay for routine care and the floors."""


class Budget(Value):
    """The money for a plan: shares of today's cost and amounts by year, and dollars on top of each."""

    funding: Points = Field(default_factory=dict)
    total: Points = Field(default_factory=dict)
    added: float = 0


@dataclass(frozen=True)
class AppraisedPlan:
    plan: ServicePlan
    appraisal: ServiceAppraisal
    objective: float


@dataclass(frozen=True)
class BestServicePlan(ServicePlan):
    """The best use of a whole budget, beside the even plan for the same money."""

    converged: bool
    iterations: int
    budget: Array
    """In dollars, in each of its years."""
    objective: float
    objective_no_effort: float
    """The discounted burden, with the years that count after the plan."""
    appraisal: ServiceAppraisal
    even: AppraisedPlan
    floors: dict[str, Array]
    """Of each service in each year: the user's, or those of the standard of care."""
    cost_of_cut: dict[str, float] | None
    """If the budget is a cut: the cases, deaths and DALYs that it adds, against the best plan for today's money."""

    @property
    def unspent(self) -> float:
        """In the mean year."""
        return float(np.mean(self.budget - self.appraisal.yearly_cost))


def budget_of(project: Project) -> Budget:
    control = project.control
    funding = {} if control.funding == {UNDATED: 1} else control.funding  # so that both share one search
    return Budget(funding=funding, total=control.total_budget, added=control.budget or 0)


def search(project: Project) -> Search:
    return search_of(service_problem(project), budget_of(project))


@cached
def search_of(problem: ServiceProblem, given: Budget) -> Search:
    whole = WholeBudget(problem)
    return with_uncut(whole, given, lambda: uncut_table(problem), partial(best_for, whole))


def with_uncut(
    whole: WholeBudget,
    given: Budget,
    find_uncut: Callable[[], Array | None],
    find: Callable[[Array, Array | None], Search],
) -> Search:
    """Find the best table for today's money first, if this budget is a cut. Then search with the budget and that."""
    budget = whole.budget(given.funding, given.total, given.added)
    is_less = budget.sum() < (1 - SAME_MONEY) * whole.accounts.baseline.cost[: len(budget)].sum()
    needs_uncut = bool(is_less or (whole.settings.standard and whole.is_cut(budget).any()))
    with progress.stage(0, 0.5 * needs_uncut):
        uncut = find_uncut() if needs_uncut else None
    with progress.stage(0.5 * needs_uncut, 1):
        return replace(find(budget, uncut), uncut=uncut if is_less else None)


def uncut_table(problem: ServiceProblem) -> Array | None:
    """Return the best table for today's money, if there is one."""
    found = search_of(problem, Budget())
    return found.best if found.converged else None


def best_service_plan(project: Project, found: Search | None = None) -> BestServicePlan:
    """Play out what the search has found. A budget that cannot pay for care and the floors raises a `SolverError`."""
    found, epidemic, control = found or search(project), project.epidemic, project.control
    accounts = Accounts.of(epidemic, project.costs, control.start, control.until)
    play = partial(played_out, epidemic, control.start, target=control.shown_output, overheads=found.overheads)
    return BestServicePlan(**best_plan_fields(project, found, accounts, play))


def appraised(accounts: Accounts, plan: ServicePlan, burden: str) -> AppraisedPlan:
    appraisal = appraise_plan(accounts, plan)
    return AppraisedPlan(plan, appraisal, float(accounts.objective(appraisal.account, burden)))


def best_plan_fields(
    project: Project, found: Search, accounts: Accounts, play: Callable[[Array], ServicePlan]
) -> dict[str, Any]:
    if found.shortfall:
        raise Unaffordable(shortfall_advice(project.costs, found.shortfall))
    burden = project.control.minimise
    best, even = (appraised(accounts, play(table), burden) for table in (found.best, found.even))
    uncut = None if found.uncut is None else accounts.under(found.uncut)
    return vars(best.plan) | {
        "converged": found.converged,
        "iterations": found.iterations,
        "budget": found.budget,
        "objective": best.objective,
        "objective_no_effort": float(accounts.objective(accounts.baseline, burden)),
        "appraisal": best.appraisal,
        "even": even,
        "floors": dict(zip(project.services, accounts.overall(found.floors).T, strict=True)),
        "cost_of_cut": _burden_averted(accounts, uncut, best.appraisal.account) if uncut else None,
    }


def _burden_averted(accounts: Accounts, account: Account, against: Account) -> dict[str, float]:
    gain = accounts.gain(account, against)
    return {name: float(gain[name]) for name in ("cases", "deaths", "dalys")}


def gain_without_standard(project: Project) -> dict[str, float] | None:
    """Return what the best plan averts without the standard of care, beyond the best plan with it.

    It is None if a search fails, or if the standard holds nothing up, which spares the second search.
    """
    control, projects = project.control, [project.edit({"control.standard": each}) for each in (True, False)]
    with progress.stage(0, 0):
        if (kept := search(projects[0])).converged and not _would_go_lower(service_problem(projects[1]), kept):
            return None
    lifted = search(projects[1])
    if not (kept.converged and lifted.converged):
        return None
    accounts = Accounts.of(project.epidemic, project.costs, control.start, control.until)
    return _burden_averted(accounts, accounts.under(lifted.best), accounts.under(kept.best))


def _would_go_lower(lifted: ServiceProblem, kept: Search) -> bool:
    """Whether this plan is for a cut, or a linear step from it goes below the floors that are lifted."""
    whole = WholeBudget(lifted)
    if whole.is_cut(kept.budget).any() or not len(whole.free):
        return True
    problem, x = whole.problem(kept.budget, kept.best), whole.shares(kept.best)
    step = first_step(problem, x, problem.values(x), problem.gradients(x), 1)
    return step is None or bool((step < whole.shares(kept.floors) - GIVEN).any())


def shortfall_advice(costs: Costs, found: Shortfall) -> str:
    message = _(
        "This budget cannot pay for routine care and the floors: in {year} they cost {cost}, and {missing} is missing. "
        "Raise the budget, or keep fewer services."
    )
    cost, missing = money(costs, found.cost), money(costs, found.cost - found.budget)
    words = message.format(year=found.year, cost=cost, missing=missing)
    short = _("Today's share of the money is too little for {region}.", region=region_label(found.region))
    return f"{short} {words}" if found.region else words


def cut_services(project: Project, table: Array, today: dict[str, float] | None = None) -> list[str]:
    """Return those that fall below today's coverage. One that has become idle falls with the service that it needs."""
    today = today or project.epidemic.coverage(project.control.start)
    coverage = dict(zip(project.services, table.T, strict=True))
    return [
        name
        for name, service in project.epidemic.bought.items()
        if np.any((coverage.get(service.needs, 1) > 0) & is_lower(service, coverage[name], today[name]))
    ]


def prices_of_keeping(project: Project) -> dict[str, float | None]:
    """For each service that the plan cuts or is told to keep: how many more people die if it is kept.

    None means that the budget cannot keep it. A service is left out if the search for its price did not converge.
    """
    with progress.stage(0, 0):
        found, control = search(project), project.control
    accounts = Accounts.of(project.epidemic, project.costs, control.start, control.until)
    own, names = accounts.under(found.best), dict.fromkeys([*cut_services(project, found.best), *control.keep])

    def search_the_other_way(name: str) -> Search:
        is_kept = name in control.keep
        ceiling = {key: value for key, value in control.ceiling.items() if is_kept or key != name}
        return search(project.edit({f"control.keep.{name}": not is_kept, "control.ceiling": ceiling}))

    prices: dict[str, float | None] = {}
    for name, other in zip(names, progress.in_stages(search_the_other_way, names), strict=True):
        if other.shortfall:
            prices[name] = None
        elif other.converged:
            more = float(accounts.averted("deaths", own, accounts.under(other.best)))
            prices[name] = -more if name in control.keep else more
    return prices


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
        after, before = (
            each.burden(whole.settings.burden)[: accounts.years].sum() for each in (account, accounts.baseline)
        )
        averted = _burden_averted(accounts, account, accounts.baseline)
        cost, objective = account.cost[: accounts.years].sum(), accounts.objective(account, whole.settings.minimise)
        return Point(amount, float(cost), averted, float(1 - after / before), float(objective))

    return point_at
