"""The choice of a project's planner, and the public functions that work for every kind of plan."""

from tbdash.analysis.levers.best_plan import BudgetPlan
from tbdash.analysis.levers.costing import Appraisal
from tbdash.analysis.levers.planner import BASELINE, LEVERS, WEIGHTS
from tbdash.analysis.plans.frontier import Frontier
from tbdash.analysis.plans.outcome import Outcome, Planner
from tbdash.analysis.plans.projection import Projection, Scenario
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions.planner import REGIONS
from tbdash.analysis.request.planner import REQUEST
from tbdash.analysis.services.best_plan import BestServicePlan
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.planner import SERVICES
from tbdash.project.project import Project


def planner_of(project: Project) -> Planner:
    """Return the planner that the model's declaration and `control.form` call for. Nothing else chooses one."""
    model = project.epidemic.declaration
    if project.services:
        return REGIONS if project.regional else SERVICES
    if not model.levers:
        return BASELINE
    by_weights = project.control.form == "weights" and "control" in model.analyses
    return WEIGHTS if by_weights or "budget" not in model.analyses else LEVERS


def main_outcome(project: Project, lead: str | None = None) -> Outcome:
    """Return the outcome of the `scenario`, of the best plan that `control` poses, or of the `request`.

    By default the plan for a budget leads, unless the user has set a lever or a coverage.
    """
    if lead == "request":
        return REQUEST.best(project, Runner())
    planner, given = planner_of(project), project.scenario
    is_set = given.half_time or given.cover or given.notify
    if lead == "control" or (not lead and not is_set and planner.has_budget(project)):
        return planner.best_or_stand_in(project)
    return planner.play(project, Runner())


def scenario(project: Project) -> Scenario:
    """Play out the efforts or the coverage of `project.scenario` against the baseline."""
    return planner_of(project).scenario(project)


def budget_plan(project: Project) -> BudgetPlan | BestServicePlan:
    """Find the best use of `control.budget` dollars a year or, with services, of the whole budget."""
    return planner_of(project).budget_plan(project)


def appraisal(project: Project, plan: Projection) -> Appraisal | ServiceAppraisal:
    """Return what a plan of this project costs, whom it reaches, and the DALYs that it averts."""
    return planner_of(project).appraise(project, plan)


def following(project: Project, plan: Projection) -> Project:
    """Return the project with the plan's efforts and years as its scenario."""
    return planner_of(project).following(project, plan)


def frontier(project: Project) -> Frontier:
    """Return what the best plan averts for each budget, from none to one that pays for full effort on every lever.

    With services, the budgets are for everything, from the least that pays for care to the most that can be spent.
    """
    return Frontier(planner_of(project).frontier(project, Runner()) or ())
