"""What a planner does, and the `Outcome` that each of them returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from tbdash.analysis.plans.bands import Bands, bands, is_quick, taken_as_exact, totals_only
from tbdash.analysis.plans.frontier import LeastBudget, Point
from tbdash.analysis.plans.projection import Projection, Scenario
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.uncertainty.draws import fewer_draws, with_usable_draws
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError

P = TypeVar("P", bound=Projection, covariant=True)
A = TypeVar("A", covariant=True)
R = TypeVar("R", covariant=True)


@dataclass(frozen=True)
class Outcome(Generic[P, A, R]):
    """A plan with its results. Amounts are in US dollars, and what a kind of plan lacks is None."""

    planner: "Planner"
    run: Runner
    project: Project
    plan: P
    """It has the outputs over time, with the plan and without it."""
    appraisal: A
    """It has the planner's own account of the costs."""
    places: tuple[str, ...]
    interventions: list[str]
    """The levers that the plan uses, or all the services."""
    level: Array
    """The mean effort or the coverage, with the shape (places, interventions, years)."""
    reached: Array
    spending: Array
    """The people and the dollars, with the same shape."""
    averted: dict[str, float]
    """The cases, deaths and DALYs."""
    net_cost: float
    """What the plan adds to today's spending in all, discounted."""
    today: Array | None = None
    """Today's coverage, with the shape (places, interventions)."""
    baseline_spending: Array | None = None
    """What today's coverage costs, with the shape of `spending`."""
    budget: Array | None = None
    """The money that the plan was found for, with the shape (years,)."""
    is_best: bool = False
    missing: str = ""
    """Why this stands in for the best plan, if it does."""

    @property
    def years(self) -> list[int]:
        return list(range(int(self.plan.time[0]), int(self.plan.time[-1])))

    @property
    def output(self) -> str:
        """The output that the plan's main chart shows."""
        return self.project.control.shown_output if self.is_best else self.as_scenario.scenario.target

    @property
    def has_bands(self) -> bool:
        """Whether the plausible fits of the project's epidemic can play this plan."""
        return True

    def part(self, region: str) -> "Outcome":
        """Return what a tab shows when that region is chosen."""
        return self

    @cached_property
    def as_scenario(self) -> Project:
        """The project, with this plan as its scenario."""
        if self.is_best:
            return self.planner.following(self.project, self.plan)
        return self.planner.stand_in(self.project) if self.missing else self.project

    @cached_property
    def ranges(self) -> R | None:
        """The ranges of what the plan averts, once they are ready. If there are none, the runner has the reason."""
        return self.run.or_remark(lambda: self.planner.ranges(self))

    @cached_property
    def totals(self) -> Bands | None:
        """The ranges across the plausible fits. Those of a small model leave out the bands, which take longer."""

        def compute() -> Bands | None:
            if is_quick(self.project):
                return totals_only(self.project, self.plan)
            return self.run.later(self.planner.scenario_bands, self.as_scenario.for_scenario)

        usable = with_usable_draws(self.project)
        if found := self.run.from_ensemble(usable, compute) if self.has_bands else None:
            self.run.remark(fewer_draws(self.project))
            self.run.remark(failures(found.failed, usable.uncertainty.draws))
            self.run.remark(taken_as_exact(self.project))
        return found

    @cached_property
    def bands(self) -> Bands | None:
        """The same ranges, with their bands over time."""
        return bands(self.project, self.plan) if self.totals and is_quick(self.project) else self.totals


class Planner(ABC):
    """A planner plays a scenario, finds the best plan and gives ranges, for one kind of plan."""

    intervention: str
    level: str
    """The words for what a plan changes, and for how much of it there is."""
    scenario_bands: Callable[[Project], Bands]
    """A function of its module, so that it can run as a job."""

    @abstractmethod
    def scenario(self, project: Project) -> Scenario:
        """Play out the project's scenario against the baseline."""

    @abstractmethod
    def budget_plan(self, project: Project) -> Any:
        """Find the best plan for the project's budget."""

    @abstractmethod
    def appraise(self, project: Project, plan: Any) -> Any:
        """Return the planner's own account of what a plan costs."""

    @abstractmethod
    def following(self, project: Project, plan: Any) -> Project:
        """Return the project with the plan's efforts and years as its scenario."""

    @abstractmethod
    def play(self, project: Project, run: Runner) -> Outcome:
        """Return the outcome of the project's scenario."""

    @abstractmethod
    def best(self, project: Project, run: Runner) -> Outcome:
        """Return the outcome of the best plan. If there is none, an error says why."""

    @abstractmethod
    def ranges(self, outcome: Outcome) -> Any:
        """Return the ranges of what a plan averts, or None while they are being computed."""

    @abstractmethod
    def has_budget(self, project: Project) -> bool:
        """Whether the project has money to plan for."""

    @abstractmethod
    def frontier(self, project: Project, run: Runner) -> list[Point] | None:
        """Return what the best plans for a range of budgets avert, once that is ready."""

    @abstractmethod
    def least_budget(self, project: Project, run: Runner) -> LeastBudget:
        """Find the least budget whose best plan cuts the burden by the share `control.reduce`."""

    @abstractmethod
    def with_budget(self, project: Project, dollars: float) -> Project:
        """Return the project with this yearly amount as its budget."""

    def stand_in(self, project: Project) -> Project:
        """Return the project whose scenario a report shows when there is no best plan."""
        return project

    def best_or_stand_in(self, project: Project) -> Outcome:
        try:
            return self.best(project, Runner())
        except TbdashError as error:
            return replace(self.play(self.stand_in(project), Runner()), project=project, missing=str(error))
