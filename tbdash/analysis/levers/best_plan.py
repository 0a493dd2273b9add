"""What should the money do? The best plan for a budget, what each budget buys, and the least that reaches a target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbdash.analysis.levers.costing import Appraisal, appraise
from tbdash.analysis.levers.problem import AddedBudget, LeverProblem
from tbdash.analysis.plans.frontier import POINTS, LeastBudget, Point, failure_advice, least_budget_among
from tbdash.analysis.plans.projection import Projection, by_year, played_out
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.allocation import Allocation
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import SolverError

SPAN = 500  # the frontier's largest budget is so many times its least above zero


@dataclass(frozen=True)
class Alternative:
    """A simple way to spend the same budget."""

    allotted: Array
    objective: float
    lever: str = ""


@dataclass(frozen=True)
class BudgetPlan(Projection):
    """The best use of an added budget. `allotted` has its dollars a year, with the shape (nodes, efforts)."""

    converged: bool
    iterations: int
    objective: float
    objective_no_effort: float
    """The discounted burden, with the years that count after the plan."""
    spending: dict[str, Array]
    allotted: Array
    simple: dict[str, Alternative]
    """`equal`, `single` and `constant`."""
    unspent: float
    """In the mean year."""
    appraisal: Appraisal

    @property
    def by_lever(self) -> dict[str, float]:
        """The mean yearly spending over all regions, largest first."""
        totals: dict[str, float] = {}
        for name, rate in self.spending.items():
            totals[split(name)[0]] = totals.get(split(name)[0], 0) + float(by_year(rate).mean())
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def _courses(self) -> dict[str, tuple[dict[str, Array], dict[str, Array]]]:
        return super()._courses() | {"spending": ({}, self.spending)}


def least_budget(problem: LeverProblem, goal: float) -> LeastBudget:
    return least_budget_among(lambda: frontier_of(problem), lambda: _lever_points(problem), goal)


def _lever_points(problem: LeverProblem) -> Callable[[float], Point]:
    """Each search starts from the last one's plan."""
    funding, guess = AddedBudget(problem), list[Array]()

    def point_at(budget: float) -> Point:
        best = funding.best(budget, *(each * budget / max(each.sum(axis=1).max(), 1e-300) for each in guess))
        guess[:] = [best.spending]
        return _point(funding, budget, best)

    return point_at


@cached
def best_plan(problem: LeverProblem, budget: float) -> BudgetPlan:
    funding = AddedBudget(problem)
    plain = {
        name: Alternative(each, funding.objective(each), name) for name, each in funding.simple_plans(budget).items()
    }
    equal, single = plain.pop("equal"), min(plain.values(), key=lambda each: each.objective)
    first = min(equal, single, key=lambda each: each.objective).allotted
    constant = funding.best_constant(budget, first) if budget else funding.best(0)
    best = funding.best(budget, constant.spending)
    plan, appraisal = _played_out(funding, best.spending, budget)
    return BudgetPlan(
        **vars(plan),
        converged=best.converged,
        iterations=best.iterations,
        objective=best.objective,
        objective_no_effort=funding.objective(0 * first),
        spending=appraisal.spending,
        allotted=best.spending,
        simple={
            "equal": Alternative(equal.allotted, equal.objective),
            "single": single,
            "constant": Alternative(constant.spending, constant.objective),
        },
        unspent=budget - float(by_year(np.sum(list(appraisal.spending.values()), axis=0)).mean()),
        appraisal=appraisal,
    )


def _played_out(funding: AddedBudget, allotted: Array, budget: float) -> tuple[Projection, Appraisal]:
    """Efforts that run straight from month to month cost a hair more or less than the plan, so it is trimmed to fit."""
    for _attempt in range(5):
        time, effort, _spent = funding.monthly(allotted)
        plan = played_out(funding.epidemic, time, dict(zip(funding.names, effort.T, strict=True)))
        appraisal = appraise(funding.epidemic, funding.costs, plan)
        most = np.sum(list(appraisal.spending.values()), axis=0).max()
        if most <= budget:
            return plan, appraisal
        allotted = allotted * (budget / most) ** 2 * (1 - 1e-6)
    raise SolverError(failure_advice())


@cached
def frontier_of(problem: LeverProblem) -> list[Point]:
    funding = AddedBudget(problem)
    most = max(funding.capacity.sum(axis=1).max(), 1.0)
    points, last = [], 0 * funding.capacity
    budgets = [float(f"{each:.2g}") for each in np.geomspace(most / SPAN, 1.1 * most, POINTS - 1)]
    for budget in progress.counting([0, *budgets]):
        # From the last plan, as it is and scaled up: so more money cannot give a worse result.
        # And from shares of full effort, which the search would otherwise stop just short of.
        guesses = (each * budget / max(each.sum(axis=1).max(), 1e-300) for each in (last, funding.capacity))
        best = funding.best(budget, last, *guesses)
        points.append(_point(funding, budget, best))
        last = best.spending
    return points


def _point(funding: AddedBudget, budget: float, best: Allocation) -> Point:
    if not best.converged:
        raise SolverError(failure_advice())
    plan, appraisal = _played_out(funding, best.spending, budget)
    cost = float(sum(by_year(rate).sum() for rate in appraisal.spending.values()))
    averted = plan.averted | {"dalys": appraisal.dalys}
    return Point(budget, cost, averted, plan.share_averted(funding.settings.burden), best.objective)
