"""The best plan for a programme's whole budget, beside the even plan; and what keeping a service would cost."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from tbdash.analysis.budget.accounts import Accounts
from tbdash.analysis.budget.costing import ServiceAppraisal, appraise_table
from tbdash.analysis.budget.problem import BudgetProblem, budget_problem
from tbdash.analysis.budget.whole_budget import Shortfall, WholeBudget
from tbdash.analysis.plans.coverage import ServicePlan, played_out
from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.project.costs import Costs, money
from tbdash.project.project import Project
from tbdash.project.settings import Points
from tbdash.service import progress
from tbdash.service.cache import cached
from tbdash.service.errors import SolverError
from tbdash.service.values import Value

NOTICEABLE = 0.01  # a service is cut if it falls by this share of its most, in any year


class Budget(Value):
    funding: Points = Field(default_factory=dict)
    total: Points = Field(default_factory=dict)
    added: float = 0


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


@dataclass(frozen=True)
class EvenPlan:
    plan: ServicePlan
    appraisal: ServiceAppraisal
    objective: float


@dataclass(frozen=True)
class BestServicePlan(ServicePlan):
    converged: bool
    iterations: int
    budget: Array
    """In dollars, in each of its years."""
    objective: float
    objective_no_effort: float
    """The discounted burden, with the years that count after the plan."""
    appraisal: ServiceAppraisal
    even: EvenPlan

    @property
    def unspent(self) -> float:
        """In the mean year."""
        return float(np.mean(self.budget - self.appraisal.yearly_cost))


def budget_of(project: Project) -> Budget:
    control = project.control
    return Budget(funding=control.funding, total=control.total_budget, added=control.budget or 0)


def search(project: Project) -> Search:
    return search_of(budget_problem(project), budget_of(project))


@cached
def search_of(problem: BudgetProblem, given: Budget) -> Search:
    whole = WholeBudget(problem)
    budget = whole.budget(given.funding, given.total, given.added)
    even, shortfall = whole.even(budget)
    with progress.stage(0, 0.2):
        first, shortfall = whole.affordable(budget) if shortfall else (even, None)
    if shortfall:
        return Search(budget, even, even, shortfall, False, 0)
    with progress.stage(0.2, 1):
        best = whole.best(budget, first, *whole.starts(budget))
    return Search(budget, even, whole.table(best), None, best.converged, best.steps)


def best_service_plan(project: Project, found: Search | None = None) -> BestServicePlan:
    """Play out what the search has found. A budget that cannot pay for care and the floors raises a `SolverError`."""
    found, epidemic, control = found or search(project), project.epidemic, project.control
    if found.shortfall:
        raise SolverError(shortfall_advice(project.costs, found.shortfall))
    accounts = Accounts.of(epidemic, project.costs, control.start, control.until)
    best, even = (appraise_table(accounts, table) for table in (found.best, found.even))
    objective, even_objective, idle = (
        float(accounts.objective(each, control.minimise)) for each in (best.account, even.account, accounts.baseline)
    )
    fields, even_fields = (
        played_out(epidemic, control.start, each, control.shown_output) for each in (found.best, found.even)
    )
    return BestServicePlan(
        **fields,
        converged=found.converged,
        iterations=found.iterations,
        budget=found.budget,
        objective=objective,
        objective_no_effort=idle,
        appraisal=best,
        even=EvenPlan(ServicePlan(**even_fields), even, even_objective),
    )


def shortfall_advice(costs: Costs, found: Shortfall) -> str:
    message = _(
        "This budget cannot pay for routine care and the floors: in {year} they cost {cost}, and {missing} is missing. "
        "Raise the budget, or keep fewer services."
    )
    return message.format(
        year=found.year, cost=money(costs, found.cost), missing=money(costs, found.cost - found.budget)
    )


def cut_services(project: Project, table: Array) -> list[str]:
    """Return those that fall below today's coverage. One that has become idle falls with the service that it needs."""
    model, today = project.epidemic.declaration, project.epidemic.coverage(project.control.start)
    coverage = dict(zip(model.services, table.T, strict=True))
    return [
        name
        for name, service in model.bought.items()
        if np.any((coverage.get(service.needs, 1) > 0) & (coverage[name] < today[name] - NOTICEABLE * service.most))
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
