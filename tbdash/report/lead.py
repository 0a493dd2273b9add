"""Which of a project's plans a report leads with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tbdash.analysis.budget.costing import ServiceAppraisal, appraise_services
from tbdash.analysis.budget.plan import BudgetPlan, failure_advice, lever_plan, plan_to_show
from tbdash.analysis.budget.priorities import ranking_problem
from tbdash.analysis.budget.problem import budget_problem
from tbdash.analysis.budget.service_plan import BestServicePlan, budget_of, search
from tbdash.analysis.budget.service_robustness import (
    Place,
    ServiceRobustness,
    beats_even_plan,
    places_of,
    service_robustness,
)
from tbdash.analysis.budget.whole_budget import yearly_budget
from tbdash.analysis.plans import control as weighted
from tbdash.analysis.plans.coverage import ServicePlan, covered
from tbdash.analysis.plans.projection import Projection, Scenario
from tbdash.analysis.plans.scenario import following, scenario
from tbdash.analysis.plans.shocks import money_left
from tbdash.analysis.uncertainty.bands import Bands, bands_or_reason
from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings
from tbdash.runtime.errors import TbdashError


@dataclass(frozen=True)
class Lead:
    plan: Projection
    output: str
    """The one that the plan's own tab shows."""
    project: Project
    """With the plan as its scenario."""
    missing: str = ""
    """Why this is not the best plan, if that was asked for."""

    @property
    def is_scenario(self) -> bool:
        return isinstance(self.plan, Scenario)

    @cached_property
    def bands_or_reason(self) -> tuple[Bands | None, str]:
        return bands_or_reason(self.project, self.plan)


@dataclass(frozen=True)
class ServiceLead(Lead):
    """A plan in services, with what several parts of a report say of it. If the best is missing, it is the baseline."""

    plan: ServicePlan

    @property
    def best(self) -> BestServicePlan | None:
        return self.plan if isinstance(self.plan, BestServicePlan) else None

    @property
    def is_scenario(self) -> bool:
        return not (self.best or self.missing)

    @cached_property
    def appraisal(self) -> ServiceAppraisal:
        project = self.project
        return self.best.appraisal if self.best else appraise_services(project.epidemic, project.costs, self.plan)

    @cached_property
    def ranges_or_reason(self) -> tuple[ServiceRobustness | None, str]:
        try:
            return service_robustness(self.project), ""
        except TbdashError as error:
            return None, str(error)

    @property
    def ranges(self) -> ServiceRobustness | None:
        return self.ranges_or_reason[0]

    @cached_property
    def wins(self) -> float | None:
        """The share of the draws in which the best plan does at least as well as the even plan."""
        if not (self.best and self.ranges):
            return None
        return beats_even_plan(self.project.evidence, budget_problem(self.project), budget_of(self.project))

    @cached_property
    def places(self) -> dict[str, Place]:
        """How sure each step of the priorities is."""
        return places_of(self.project.evidence, ranking_problem(self.project)) if self.ranges else {}

    @property
    def available(self) -> Array:
        """In each of this plan's years: what a lost funder leaves, or else the budget that optimal control holds."""
        if (left := money_left(self.project, self.appraisal.baseline_cost)) is not None:
            return left
        given = budget_of(self.project)
        return yearly_budget(self.appraisal.baseline_cost, self.plan.years[0], given.funding, given.total, given.added)

    @property
    def gap(self) -> Array:
        """Money that is left in one year does not fill the gap of another."""
        return np.maximum(self.appraisal.yearly_cost - self.available, 0)


def lead_of(project: Project, asked: str | None = None) -> Lead:
    """By default the budget's plan leads, unless the user has set a lever. The scenario stands in for a failed plan."""
    if project.epidemic.declaration.services:
        return _service_lead(project, asked or ("scenario" if project.scenario.cover else "control"))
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


def _service_lead(project: Project, asked: str) -> ServiceLead:
    """No scenario stands in for a failed plan here: it would read as the answer to a budget that cannot pay for it."""
    if asked == "scenario":
        return ServiceLead(covered(project.epidemic, project.scenario), project.scenario.target, project)
    control = project.control
    try:
        best = plan_to_show(project, search(project))
    except TbdashError as error:
        today = project.edit({"scenario": ScenarioSettings(start=control.start, by=control.until, target="deaths")})
        return ServiceLead(covered(today.epidemic, today.scenario), control.shown_output, today, str(error))
    return ServiceLead(best, control.shown_output, following(project, best))


def plan_or_reason(project: Project) -> tuple[BudgetPlan | None, str]:
    """Neither, if the project poses no budget for levers."""
    if project.epidemic.declaration.services or not project.control.is_funded:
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
