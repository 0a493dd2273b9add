"""Which of a project's plans a report leads with."""

from dataclasses import dataclass

from tbdash.analysis.budget.plan import BudgetPlan, failure_advice, lever_plan
from tbdash.analysis.plans import control as weighted
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import following, scenario
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.service.errors import TbdashError


@dataclass(frozen=True)
class Lead:
    plan: Projection
    output: str
    """The one that the plan's own tab shows."""
    project: Project
    """With the plan as its scenario."""
    missing: str = ""
    """Why this is not the best plan, if that was asked for."""


def lead_of(project: Project, asked: str | None = None) -> Lead:
    """By default the budget's plan leads, unless the user has set a lever. The scenario stands in for a failed plan."""
    best: Projection | None = None
    missing = ""
    if asked == "control" and project.control.form == "weights":
        best, missing = _weighted_or_reason(project)
    elif asked == "control" and not project.control.is_funded:
        missing = _("No budget was given, so there is no best plan.")
    elif asked == "control" or not (asked or project.scenario.half_time):
        best, missing = plan_or_reason(project)
    if best:
        return Lead(best, project.control.shown_output, following(project, best))
    return Lead(scenario(project), project.scenario.target, project, missing)


def plan_or_reason(project: Project) -> tuple[BudgetPlan | None, str]:
    """Neither, if the project poses no budget."""
    if not project.control.is_funded:
        return None, ""
    try:
        plan = lever_plan(project)
    except TbdashError as error:
        return None, str(error)
    return (plan, "") if plan.converged else (None, failure_advice())


def _weighted_or_reason(project: Project) -> tuple[weighted.Control | None, str]:
    try:
        plan = weighted.control(project)
    except TbdashError as error:
        return None, str(error)
    return (plan, "") if plan.converged else (None, weighted.failure_advice())
