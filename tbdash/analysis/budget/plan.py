"""What should the money do? The best plan for a budget, what each budget buys, and the least that reaches a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from tbdash.analysis.budget.costing import Appraisal, appraise, by_year
from tbdash.analysis.budget.problem import BudgetProblem, Funding, budget_problem
from tbdash.analysis.budget.service_plan import BestServicePlan, Search, best_service_plan, uncut_table
from tbdash.analysis.budget.standard import best_for
from tbdash.analysis.budget.whole_budget import WholeBudget
from tbdash.analysis.plans.projection import AVERTED, Projection, played_out
from tbdash.locale import _
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.allocation import Allocation
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError, SolverError
from tbdash.tables.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

POINTS, SPAN = 10, 500  # of the frontier, whose largest budget is so many times its least above zero


@dataclass(frozen=True)
class Alternative:
    allotted: Array
    objective: float
    lever: str = ""


@dataclass(frozen=True)
class BudgetPlan(Projection):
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


@dataclass(frozen=True)
class Point:
    budget: float
    cost: float
    """What is spent over all the years."""
    averted: dict[str, float]
    cut: float
    """Of the burden, within the plan's years."""
    objective: float


class Frontier(list[Point]):
    """The points, in the order of their budgets."""

    def to_frame(self) -> "DataFrame":
        """Return a row for each budget."""
        rows = (
            {"budget": each.budget, "cost": each.cost, "cut": each.cut, "objective": each.objective}
            | {f"{name}_averted": amount for name, amount in each.averted.items()}
            for each in self
        )
        return frame("budget cost cases_averted deaths_averted dalys_averted cut objective", rows)


@dataclass(frozen=True)
class Need:
    point: Point
    reached: bool
    """If not, the point is the most that any budget buys."""


def budget_plan(project: Project) -> BudgetPlan | BestServicePlan:
    """The best use of `control.budget` dollars a year; with services, of the whole budget that `control` gives."""
    return best_service_plan(project) if project.epidemic.declaration.services else lever_plan(project)


def plan_to_show(project: Project, found: Search) -> BestServicePlan:
    """A search that has failed, like a budget that falls short, raises a `SolverError`."""
    if not (found.converged or found.shortfall):
        raise SolverError(failure_advice())
    return best_service_plan(project, found)


def lever_plan(project: Project) -> BudgetPlan:
    if project.control.budget is None:
        raise InputError(_("Give a yearly budget."))
    return best_plan(budget_problem(project), project.control.budget)


def frontier(project: Project) -> Frontier:
    """From no budget to one that pays for full effort on every lever.

    With services, the budgets are for everything, from the least that pays for care to the most that can be spent.
    """
    return Frontier(frontier_of(budget_problem(project)))


def least_budget(problem: BudgetProblem, goal: float) -> Need:
    """Find the least budget whose best plan cuts the burden of its years by the share `goal`."""
    with progress.stage(0, 0.6):
        points = frontier_of(problem)
    enough = next((index for index, each in enumerate(points) if each.cut >= goal), None)
    if enough is None:
        return Need(max(points, key=lambda each: each.cut), False)
    if not enough:
        return Need(points[0], True)
    tried = [points[enough]]
    point_at = _service_points(WholeBudget(problem)) if problem.limits else _lever_points(problem)

    def shortfall(budget: float) -> float:
        with progress.stage(*(1 - 0.6 / 1.5**count for count in (len(tried), len(tried) + 1))):
            tried.append(point_at(budget))
        return tried[-1].cut - goal

    ends = {each.budget: each.cut - goal for each in points[enough - 1 : enough + 1]}
    found = brentq(lambda budget: ends[budget] if budget in ends else shortfall(budget), *ends, rtol=1e-3)
    shortfall(float(f"{found * 1.006:.3g}"))  # a round figure, on the safe side
    enough_tried = [each for each in tried if each.cut >= goal]
    return Need(tried[-1] if tried[-1].cut >= goal else min(enough_tried, key=lambda each: each.budget), True)


def _lever_points(problem: BudgetProblem) -> Callable[[float], Point]:
    """Each search starts from the last one's plan."""
    funding, guess = Funding(problem), list[Array]()

    def point_at(budget: float) -> Point:
        best = _checked(funding.best(budget, *(each * budget / max(each.sum(axis=1).max(), 1e-300) for each in guess)))
        guess[:] = [best.spending]
        return _point(funding, budget, best)

    return point_at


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


def failure_advice() -> str:
    return _("The search for the best plan did not converge, so there is no plan. Try fewer years, or fewer choices.")


@cached
def best_plan(problem: BudgetProblem, budget: float) -> BudgetPlan:
    funding = Funding(problem)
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


def _played_out(funding: Funding, allotted: Array, budget: float) -> tuple[Projection, Appraisal]:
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
def frontier_of(problem: BudgetProblem) -> list[Point]:
    if problem.limits:
        point_at = _service_points(whole := WholeBudget(problem))
        with progress.stage(0, 0.2):
            budgets = whole.budgets(POINTS)
        with progress.stage(0.2, 1):
            return progress.in_stages(point_at, budgets)
    funding = Funding(problem)
    most = max(funding.capacity.sum(axis=1).max(), 1.0)
    points, last = [], 0 * funding.capacity
    for budget in progress.counting(
        [0, *(float(f"{each:.2g}") for each in np.geomspace(most / SPAN, 1.1 * most, POINTS - 1))]
    ):
        # From the last plan, as it is and scaled up: so more money cannot give a worse result.
        # And from shares of full effort, which the search would otherwise stop just short of.
        guesses = (each * budget / max(each.sum(axis=1).max(), 1e-300) for each in (last, funding.capacity))
        best = _checked(funding.best(budget, last, *guesses))
        points.append(_point(funding, budget, best))
        last = best.spending
    return points


def _point(funding: Funding, budget: float, best: Allocation) -> Point:
    plan, appraisal = _played_out(funding, best.spending, budget)
    cost = float(sum(by_year(rate).sum() for rate in appraisal.spending.values()))
    averted = plan.averted | {"dalys": appraisal.dalys}
    return Point(budget, cost, averted, plan.share_averted(funding.settings.burden), best.objective)


def _checked(found: Allocation) -> Allocation:
    if not found.converged:
        raise SolverError(failure_advice())
    return found
