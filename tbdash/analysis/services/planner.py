"""The planner of a model with services."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.plans.bands import Bands, bands
from tbdash.analysis.plans.frontier import LeastBudget, Point, failure_advice
from tbdash.analysis.plans.outcome import Outcome, Planner
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services import best_plan
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.costing import ServiceAppraisal, appraise_plan
from tbdash.analysis.services.coverage import ServicePlan, covered, with_coverage
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.robustness import ServiceRobustness, robustness_arguments, service_robustness_of
from tbdash.analysis.services.standard import Search
from tbdash.analysis.uncertainty.draws import fewer_draws, with_usable_draws
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.locale import N_, _
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings
from tbdash.runtime.errors import SolverError

CoverageOutcome = Outcome[ServicePlan, ServiceAppraisal, ServiceRobustness]
WholeBudgetOutcome = Outcome[best_plan.BestServicePlan, ServiceAppraisal, ServiceRobustness]


def scenario_bands(project: Project) -> Bands:
    return bands(project, covered(project.epidemic, project.scenario))


class ServicePlanner(Planner):
    """Its plans set each service's coverage in each year, and its budget is for the whole programme."""

    intervention, level = N_("Service"), N_("Coverage")
    budget_plan = staticmethod(best_plan.best_service_plan)
    scenario_bands = staticmethod(scenario_bands)
    robustness_of = staticmethod(service_robustness_of)

    def scenario(self, project: Project) -> ServicePlan:
        return covered(project.epidemic, project.scenario)  # solving it is quicker than reading it from the cache

    def appraise(self, project: Project, plan: ServicePlan) -> ServiceAppraisal:
        accounts = Accounts.of(project.epidemic, project.costs, plan.years[0], plan.years[-1] + 1)
        return appraise_plan(accounts, plan)

    def following(self, project: Project, plan: ServicePlan) -> Project:
        return with_coverage(project, plan.years[0], plan.table, plan.overheads)

    def play(self, project: Project, run: Runner) -> CoverageOutcome:
        plan = self.scenario(project)
        return self.outcome(project, run, plan, self.appraise(project, plan))

    def search(self, project: Project, run: Runner) -> Search:
        return run.in_background(best_plan.search_of, service_problem(project), best_plan.budget_of(project))

    def best(self, project: Project, run: Runner) -> Outcome:
        found = self.search(project, run)
        if not (found.converged or found.shortfall):
            raise SolverError(failure_advice())
        plan = self.budget_plan(project, found)
        return replace(self.outcome(project, run, plan, plan.appraisal), budget=plan.budget, is_best=True)

    def stand_in(self, project: Project) -> Project:
        """It shows today's coverage, since a scenario would read as the answer to a budget that cannot pay for it."""
        control = project.control
        today = ScenarioSettings(start=control.start, by=control.until, target=control.shown_output)
        return project.edit({"scenario": today})

    def ranges(self, outcome: Outcome) -> ServiceRobustness | None:
        if found := outcome.run.at_rest(self.robustness_of, *robustness_arguments(outcome.as_scenario)):
            outcome.run.remark(fewer_draws(outcome.project))
            outcome.run.remark(failures(found.failed, with_usable_draws(outcome.project).uncertainty.draws))
            without_fits = _(
                "The 90% ranges keep this coverage, and vary only the services' effects and the unit costs."
            )
            outcome.run.remark("" if found.with_fits else without_fits)
        return found

    def has_budget(self, project: Project) -> bool:
        """A programme always has one. Unless another is given, it is what today's coverage costs."""
        return True

    def frontier(self, project: Project, run: Runner) -> list[Point] | None:
        return run.later(best_plan.frontier_of, service_problem(project))

    def least_budget(self, project: Project, run: Runner) -> LeastBudget:
        return run.in_background(best_plan.least_budget, service_problem(project), project.control.reduce)

    def with_budget(self, project: Project, dollars: float) -> Project:
        return project.edit({"control.total_budget": dollars, "control.funding": {}, "control.budget": None})

    def outcome(self, project: Project, run: Runner, plan: ServicePlan, found: ServiceAppraisal) -> CoverageOutcome:
        def yearly(amounts: dict[str, Array]) -> Array:
            return np.array([[amounts.get(name, np.zeros(found.years)) for name in plan.coverage]])

        level, reached, spending = map(yearly, (plan.coverage, found.reached, found.spending))
        places, names, averted = project.epidemic.places, list(plan.coverage), plan.averted | {"dalys": found.dalys}
        return Outcome(
            *(self, run, project, plan, found, places, names, level, reached, spending, averted, found.net_cost),
            today=np.array([list(plan.today.values())]),
            baseline_spending=yearly(found.baseline_spending),
        )


SERVICES = ServicePlanner()
