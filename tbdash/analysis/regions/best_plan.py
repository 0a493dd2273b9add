"""The best plan for one budget over regions, services and years.

The national model's best plan is the start for the best plan with the same coverage everywhere. That one is the start
for the plan by region, which is therefore never worse.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tbdash.analysis.regions.coverage import RegionalPlan, accounts_of, played_out
from tbdash.analysis.regions.powers import tables_by_power
from tbdash.analysis.regions.problem import RegionalBudget, RegionalProblem, regional_problem
from tbdash.analysis.services import best_plan
from tbdash.analysis.services.best_plan import AppraisedPlan, BestServicePlan, Budget, budget_of, with_uncut
from tbdash.analysis.services.problem import WholeBudget
from tbdash.analysis.services.standard import Search, first_plan, searched, under_uncut
from tbdash.numerics.arrays import Array, Mask
from tbdash.project.project import Project
from tbdash.project.regional import RegionalTable
from tbdash.runtime import progress
from tbdash.runtime.cache import Cached, cached

WORTH_A_CHANGE = 0.005  # of what the national model's plan gains over the even plan


@dataclass(frozen=True)
class BestRegionalPlan(BestServicePlan, RegionalPlan):
    same: AppraisedPlan | None
    """The best plan with the same coverage everywhere, if there is one."""
    regional_floors: Array
    """With the shape (regions, years, services)."""


def search_for(project: Project) -> Cached[[RegionalProblem, Budget], Search]:
    control = project.control
    return same_everywhere if control.same_everywhere else no_region_loses if control.no_region_loses else by_region


def best_regional_plan(project: Project, found: Search | None = None) -> BestRegionalPlan:
    control, arguments = project.control, (regional_problem(project), budget_of(project))
    found, same = found or search_for(project)(*arguments), same_everywhere(*arguments)
    accounts = accounts_of(project, control.start, control.until, 0)
    play = partial(played_out, accounts, target=control.shown_output, overheads=found.overheads)
    return BestRegionalPlan(
        **best_plan.best_plan_fields(project, found, accounts, play),
        same=best_plan.appraised(accounts, play(same.best), control.minimise) if same.converged else None,
        regional_floors=accounts.by_region(found.floors),
    )


@cached
def same_everywhere(problem: RegionalProblem, given: Budget) -> Search:
    whole = RegionalBudget(problem)

    def find(budget: Array, uncut: Array | None) -> Search:
        with progress.stage(0, 0.1):
            national = best_plan.search_of(problem.country, given)
        with progress.stage(0.1, 1):
            if not national.converged:
                return _guided(whole, budget, uncut, None)
            # What the national plan leaves alone is held, or the search would undo its tidying.
            is_held = (national.best == whole.accounts.efforts.today).all(axis=0)
            return _guided(
                whole, budget, uncut, *(np.tile(each, len(whole.parts)) for each in (national.best, is_held))
            )

    return with_uncut(whole, given, partial(_uncut, same_everywhere, problem), find)


@cached
def by_region(problem: RegionalProblem, given: Budget) -> Search:
    whole = RegionalBudget(problem)

    def find(budget: Array, uncut: Array | None) -> Search:
        with progress.stage(0, 0.25):
            same = same_everywhere(problem, given)
        if same.shortfall or not whole.alike.any():
            return same
        # Where today's coverage differs, the even plan is none with the same coverage, and can be the better one.
        own = whole.tied(whole.alike).for_budget(budget).within(same.floors, whole.upper)
        starts = [same.best, *(each for each in [same.even] if own.allows(each) and own.pays_for(budget, each))]
        start = min(starts, key=own.burden)
        with progress.stage(0.25, 1):
            return searched(under_uncut(own, budget, uncut, start), same, [start], [same.even, start])

    return with_uncut(whole, given, partial(_uncut, by_region, problem), find)


@cached
def no_region_loses(problem: RegionalProblem, given: Budget) -> Search:
    """Each region has today's share of each year's budget, and so a problem of its own."""
    whole = RegionalBudget(problem)
    accounts = whole.accounts

    def find(budget: Array, uncut: Array | None) -> Search:
        with progress.stage(0, 0.2):
            same = same_everywhere(problem, given)
        if same.shortfall:
            return same
        costs = accounts.baseline.rows.cost[:, : len(budget)]
        budgets, guides = budget * costs / np.maximum(costs.sum(axis=0), 1e-300), accounts.by_region(same.best)

        def of_region(at: int) -> Search:
            ceiling = None if uncut is None else accounts.by_region(uncut)[at]
            return _guided(whole.parts[at], budgets[at], ceiling, guides[at])

        with progress.stage(0.2, 1):
            found = progress.in_stages(of_region, range(len(budgets)))
        for region, each in zip(accounts.regions, found, strict=True):
            if each.shortfall:
                return replace(same, shortfall=replace(each.shortfall, region=region), converged=False)
        best, floors = np.hstack([each.best for each in found]), np.hstack([each.floors for each in found])
        converged, steps = all(each.converged for each in found), sum(each.iterations for each in found)
        return replace(same, best=best, floors=floors, converged=converged, iterations=steps)

    return with_uncut(whole, given, partial(_uncut, no_region_loses, problem), find)


def _guided(
    whole: WholeBudget, budget: Array, uncut: Array | None, guide: Array | None, held: Mask | None = None
) -> Search:
    """Search from the `guide`, once that is made to fit this budget and its limits."""
    with progress.stage(0, 0.3):
        whole, first = first_plan(whole, budget, uncut)
        if first.shortfall:
            return first
        narrowed = whole if held is None else whole.holding(held)
        start, shortfall = np.clip(first.best if guide is None else guide, narrowed.lower, narrowed.upper), None
        if not narrowed.pays_for(budget, start):
            start, shortfall = narrowed.even(budget, start)
    if shortfall:
        narrowed, start = whole, first.best
    with progress.stage(0.3, 1):
        found = searched(narrowed, first, [start], [first.best, start])
    before, after, even = map(whole.burden, (start, found.best, first.best))
    return replace(found, best=start if before - after < WORTH_A_CHANGE * (even - before) else found.best)


def _uncut(find: Cached[[RegionalProblem, Budget], Search], problem: RegionalProblem) -> Array | None:
    return found.best if (found := find(problem, Budget())).converged else None


@cached
def gain_by_power(problem: RegionalProblem, given: Budget) -> dict[float, float]:
    """Return the burden that the plan by region averts beyond the same coverage everywhere, by detection power.

    These are the least and the greatest plausible power. The plans were made for another, so their costs now differ.
    The one with the same coverage is made to cost the same, or the dearer plan would win unfairly.
    """
    with progress.stage(0, 0):
        best, same = by_region(problem, given), same_everywhere(problem, given)

    def gain(table: RegionalTable) -> float:
        whole = RegionalBudget(problem.model_copy(update={"table": table}))
        whole.accounts = whole.accounts.with_overheads(best.overheads)
        cost = whole.accounts.under(best.best).cost[: len(best.budget)]
        return whole.burden(whole.even(cost, same.best)[0]) - whole.burden(best.best)

    tables = tables_by_power(problem.table)[::2]
    return dict(zip((each.detection_power for each in tables), progress.in_stages(gain, tables), strict=True))
