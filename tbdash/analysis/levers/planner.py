"""The planners of a model with levers. They share the scenario, and differ in how they pose the best plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from tbdash.analysis.levers import best_plan, ramps, weights
from tbdash.analysis.levers.costing import Appraisal, appraise
from tbdash.analysis.levers.problem import lever_problem
from tbdash.analysis.levers.robustness import robustness_of
from tbdash.analysis.plans.bands import Bands, bands, is_quick
from tbdash.analysis.plans.frontier import LeastBudget, Point, failure_advice
from tbdash.analysis.plans.outcome import Outcome, Planner
from tbdash.analysis.plans.projection import Projection, by_year
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.uncertainty.draws import Robustness
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.locale import N_, _
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.settings import Schedule
from tbdash.runtime.errors import InputError, SolverError

RampOutcome = Outcome[ramps.RampPlan, Appraisal, Bands]
BudgetOutcome = Outcome[best_plan.BudgetPlan, Appraisal, Robustness]
WeightOutcome = Outcome[weights.Control, Appraisal, Bands]


def scenario_bands(project: Project) -> Bands:
    return bands(project, ramps.ramp_scenario(project))


class LeverPlanner(Planner):
    """Its best plan spends an added budget."""

    intervention, level = N_("Lever"), N_("Effort")
    scenario = staticmethod(ramps.ramp_scenario)
    scenario_bands = staticmethod(scenario_bands)

    def budget_plan(self, project: Project) -> best_plan.BudgetPlan:
        if project.control.budget is None:
            raise InputError(_("Give a yearly budget."))
        return best_plan.best_plan(lever_problem(project), project.control.budget)

    def appraise(self, project: Project, plan: Projection) -> Appraisal:
        return appraise(project.epidemic, project.costs, plan)

    def following(self, project: Project, plan: Projection) -> Project:
        start, by = int(plan.time[0]), int(plan.time[-1])
        effort = {lever: tuple(u.round(7).clip(0, 1).tolist()) for lever, u in plan.effort.items() if u.round(7).any()}
        schedule = Schedule(start=start, effort=effort) if effort else None
        return project.edit(
            {"scenario.start": start, "scenario.by": by, "scenario.half_time": {}, "scenario.schedule": schedule}
        )

    def play(self, project: Project, run: Runner) -> RampOutcome:
        # For a small model, solving is quicker than writing the result to the shared cache.
        plan = ramps.ramped(project.epidemic, project.scenario) if is_quick(project) else self.scenario(project)
        return self._outcome(project, run, plan, self.appraise(project, plan))

    def best(self, project: Project, run: Runner) -> Outcome:
        if (budget := project.control.budget) is None:
            raise InputError(_("No budget was given, so there is no best plan."))
        if not (plan := run.in_background(best_plan.best_plan, lever_problem(project), budget)).converged:
            raise SolverError(failure_advice())
        found = self._outcome(project, run, plan, plan.appraisal)
        return replace(found, budget=np.full(len(found.years), budget), is_best=True)

    def ranges(self, outcome: Outcome) -> Bands | Robustness | None:
        """A plan for a budget keeps its spending in each draw. Any other keeps its efforts."""
        project = outcome.project
        if outcome.budget is None or not outcome.budget.any():
            return outcome.totals
        found = outcome.run.later(robustness_of, project.evidence, lever_problem(project), project.control.budget)
        outcome.run.remark(failures(found.failed, project.uncertainty.draws) if found else "")
        return found

    def has_budget(self, project: Project) -> bool:
        return project.control.is_funded

    def frontier(self, project: Project, run: Runner) -> list[Point] | None:
        return run.later(best_plan.frontier_of, lever_problem(project))

    def least_budget(self, project: Project, run: Runner) -> LeastBudget:
        return run.in_background(best_plan.least_budget, lever_problem(project), project.control.reduce)

    def with_budget(self, project: Project, dollars: float) -> Project:
        return project.edit({"control.form": "budget", "control.budget": dollars})

    def _outcome(self, project: Project, run: Runner, plan: Any, found: Appraisal) -> Outcome:
        efforts, places = project.epidemic.equations.efforts, project.epidemic.places
        levers = list(dict.fromkeys(split(name)[0] for name in found.reached))

        def yearly(courses: dict[str, Array]) -> Array:
            table = np.zeros((len(places), len(levers), len(plan.time)))
            for name, course in courses.items():
                lever, region = split(name)
                table[places.index(region) if region else 0, levers.index(lever)] = course
            return by_year(table)

        effort = {efforts.names[place]: course for place, course in efforts.spread(plan.effort).items()}
        level, reached, spending = map(yearly, (effort, found.reached, found.spending))
        averted = plan.averted | {"dalys": found.dalys}
        return Outcome(
            self, run, project, plan, found, places, levers, level, reached, spending, averted, found.net_cost
        )


class WeightPlanner(LeverPlanner):
    """Its best plan weighs the burden against effort, as the papers do."""

    def best(self, project: Project, run: Runner) -> WeightOutcome:
        if not (plan := run.in_background(weights.control_of, *weights.weighted_problem(project))).converged:
            raise SolverError(weights.failure_advice())
        return replace(self._outcome(project, run, plan, self.appraise(project, plan)), is_best=True)


class BaselinePlanner(LeverPlanner):
    """A model with neither levers nor services has only its baseline."""

    def best(self, project: Project, run: Runner) -> Outcome:
        raise InputError(_("This model has no plans yet, so there is no best plan to find."))


LEVERS, WEIGHTS, BASELINE = LeverPlanner(), WeightPlanner(), BaselinePlanner()
