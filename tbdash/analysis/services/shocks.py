"""Scenarios that are not chosen but happen: those that a model declares, and the loss of each reported funder."""

import numpy as np

from tbdash.analysis.services.accounts import modelled_year
from tbdash.analysis.services.best_plan import Budget
from tbdash.analysis.services.coverage import with_coverage
from tbdash.analysis.services.financing import financing
from tbdash.analysis.services.problem import ServiceProblem, WholeBudget, service_problem
from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.regional_coverage import in_proportion
from tbdash.project.settings import UNDATED, ControlSettings, NamedScenario
from tbdash.runtime.values import require_known


def shock_names(project: Project) -> list[str]:
    epidemic, off = project.epidemic, set(project.epidemic.switched_off)
    possible = [name for name, each in epidemic.declaration.shocks.items() if not off & {*each.factors, *each.levels}]
    return [*possible, *funders_shares(project)]


def funders_shares(project: Project) -> dict[str, float]:
    """Return each funder's share of the programme's budget."""
    if not (reported := financing(project.epidemic, project.costs).reported):
        return {}
    funders, modelled = project.costs.funders, modelled_year(project.epidemic, project.costs, reported[0])
    whole = max(sum(funders.values()), float(modelled.cost[0]))
    return {name: amount / whole for name, amount in funders.items()}


def shocked(project: Project, name: str) -> Project:
    """Return the project with that shock as its scenario. A funder's money is taken from the services evenly."""
    epidemic, start, end = project.epidemic, project.scenario.start, project.scenario.by
    epidemic.require_services()
    require_known(name, shock_names(project), _("Shock"))
    if shock := epidemic.declaration.shocks.get(name):
        today = epidemic.coverage(start)
        cover = {
            service: {year: today[service] * factor for year, factor in zip(range(start, end), factors, strict=False)}
            for service, factors in shock.factors.items()
        }
        changed = project.with_scenario(NamedScenario(name=name))
        return in_proportion(changed.edit({"scenario.cover": cover | shock.levels}))
    held = project.control.hold_overheads
    unlimited = project.edit({"control": ControlSettings(start=start, until=end, hold_overheads=held)})
    left = Budget(funding={UNDATED: 1 - funders_shares(project)[name]})
    return squeezed(project, service_problem(unlimited), left).edit({"scenario.lost_funder": name})


def money_left(project: Project, baseline: Array) -> Array | None:
    """Return what the scenario has in each year without its lost funder, given the baseline's cost."""
    share = funders_shares(project).get(project.scenario.lost_funder) if project.scenario.lost_funder else None
    return None if share is None else (1 - share) * baseline


def squeezed(project: Project, problem: ServiceProblem, given: Budget) -> Project:
    """Return the project with the even plan as its scenario. Where that overspends, care falls in proportion."""
    whole = WholeBudget(problem)
    budget = whole.budget(given.funding, given.total, given.added)
    (table, shortfall), overheads = whole.for_budget(budget).even(budget), whole.overheads(budget)
    if shortfall:
        paid = np.minimum(budget / whole.accounts.under(table, overheads).cost[: len(table)].clip(1e-9), 1)
        table[:, [each.essential for each in project.services.values()]] *= np.where(paid > 1 - 1e-6, 1, paid)[:, None]
    return in_proportion(with_coverage(project, problem.start, table, overheads))
