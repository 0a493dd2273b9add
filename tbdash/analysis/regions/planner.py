"""The planner of a country by region. Its outcome is the country's, and gives each region's as an outcome too."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

from tbdash.analysis.plans.bands import Bands, bands
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions import best_plan, coverage
from tbdash.analysis.regions.accounts import RegionalAccount
from tbdash.analysis.regions.coverage import RegionalPlan
from tbdash.analysis.regions.division import division_arguments, division_of
from tbdash.analysis.regions.problem import regional_problem
from tbdash.analysis.regions.robustness import RegionalRobustness, regional_robustness_of
from tbdash.analysis.services.best_plan import budget_of
from tbdash.analysis.services.costing import ServiceAppraisal, appraise_account, appraise_plan
from tbdash.analysis.services.coverage import ServicePlan, played_out
from tbdash.analysis.services.planner import ServicePlanner
from tbdash.analysis.services.robustness import ServiceRobustness
from tbdash.analysis.services.standard import Search
from tbdash.project.project import Project

P = TypeVar("P", bound=RegionalPlan, covariant=True)


@dataclass(frozen=True)
class RegionalOutcome(Outcome[P, ServiceAppraisal, RegionalRobustness]):
    """Its arrays have one place, which is the whole country."""

    @property
    def has_bands(self) -> bool:
        """They come from the national model, which cannot play a plan that differs between regions."""
        return not self.plan.differs_by_region

    @property
    def account(self) -> RegionalAccount:
        assert isinstance(self.appraisal.account, RegionalAccount)
        return self.appraisal.account

    def part(self, region: str) -> "OutcomeInRegion":
        plan, at = self.plan, self.plan.accounts.regions.index(region)
        accounts = plan.accounts.parts[at]
        project = self.project.model_copy(update={"epidemic": accounts.epidemic, "regional": None})
        own = played_out(accounts.epidemic, plan.years[0], plan.tables[at], self.output, plan.overheads, plan.finding)
        found = ONE_REGION.outcome(project, self.run, own, appraise_account(accounts, self.account.parts[at]))
        return OutcomeInRegion(**_fields(replace(found, is_best=self.is_best)), whole=self, region=region)


@dataclass(frozen=True, kw_only=True)
class OutcomeInRegion(Outcome[ServicePlan, ServiceAppraisal, ServiceRobustness]):
    """Its project has the region's epidemic, but still the country's data."""

    whole: RegionalOutcome
    region: str

    @property
    def has_bands(self) -> bool:
        return False

    @cached_property
    def ranges(self) -> ServiceRobustness | None:
        return self.whole.ranges.parts[self.region] if self.whole.ranges else None


def scenario_bands(project: Project) -> Bands:
    return bands(project, coverage.covered(project))


def divided(project: Project, run: Runner) -> None:
    """Wait for the fit of the regions, which all their results need."""
    assert project.regional
    run.in_background(division_of, *division_arguments(project.epidemic, project.regional))


class RegionalPlanner(ServicePlanner):
    """The budgets that it compares, and the least one for a target, are those of the national model."""

    budget_plan = staticmethod(best_plan.best_regional_plan)
    scenario_bands = staticmethod(scenario_bands)
    robustness_of = staticmethod(regional_robustness_of)

    def scenario(self, project: Project) -> RegionalPlan:
        return coverage.covered(project)

    def appraise(self, project: Project, plan: ServicePlan) -> ServiceAppraisal:
        assert isinstance(plan, RegionalPlan)
        return appraise_plan(plan.accounts, plan)

    def following(self, project: Project, plan: ServicePlan) -> Project:
        assert isinstance(plan, RegionalPlan)
        return coverage.with_coverage(project, plan)

    def play(self, project: Project, run: Runner) -> Outcome:
        divided(project, run)
        return super().play(project, run)

    def search(self, project: Project, run: Runner) -> Search:
        divided(project, run)
        return run.in_background(best_plan.search_for(project), regional_problem(project), budget_of(project))

    def outcome(self, project: Project, run: Runner, plan: ServicePlan, found: ServiceAppraisal) -> Outcome:
        return RegionalOutcome(**_fields(super().outcome(project, run, plan, found)))


def _fields(outcome: Outcome) -> dict[str, Any]:
    return {each.name: getattr(outcome, each.name) for each in fields(outcome)}


REGIONS, ONE_REGION = RegionalPlanner(), ServicePlanner()
