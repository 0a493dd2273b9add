"""What is best? The efforts over time that minimise a weighted sum of burden and effort."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection, compare
from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import inputs
from tbdash.models.run import Run, instants, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.problem import ControlProblem
from tbdash.numerics.control.sweep import sweep
from tbdash.numerics.control.transcription import transcribe
from tbdash.project.project import Project
from tbdash.project.settings import CONTROL_METHODS, WeightSettings
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError

SOLVERS = {"sweep": sweep, "direct": transcribe}
SCALES = np.linspace(0, 2, 21)
MOST_TRANSCRIBED = 50  # compartments, over all regions
AGREEMENT = 1e-3


@dataclass(frozen=True)
class Control(Projection):
    """The best efforts by weights, with the objective that they and some other efforts reach."""

    converged: bool
    iterations: int
    objective: float
    objective_no_effort: float
    objective_full_effort: float
    objective_if_scaled: Array
    """With all efforts multiplied by each of `SCALES`, up to full effort."""


@dataclass(frozen=True)
class CrossCheck:
    by_method: dict[str, Control]

    @property
    def difference(self) -> float:
        """Between the methods' objectives, as a share of the larger."""
        objectives = [each.objective for each in self.by_method.values()]
        return 1 - min(objectives) / max(objectives) if max(objectives) > 0 else 0.0

    @property
    def agree(self) -> bool:
        return all(each.converged for each in self.by_method.values()) and self.difference <= AGREEMENT


def weighted_problem(project: Project) -> tuple[Epidemic, WeightSettings, dict[str, float]]:
    """Return all that the best efforts depend on. The last is the weight of each output in the burden."""
    return project.epidemic, project.control.weighting, project.costs.burden(project.control.minimise)


def control(project: Project) -> Control:
    """The efforts that minimise burden plus weighted effort. `budget_plan` solves the form with a budget."""
    return control_of(*weighted_problem(project))


def objective_of(projection: Projection, project: Project) -> float | None:
    """What any other efforts over the same years score. None if they use a lever that has no weight."""
    settings, layout = project.control, project.epidemic.equations.efforts
    weights, efforts = layout.spread(settings.weights), layout.spread(projection.effort)
    if not efforts.keys() <= weights.keys():
        return None
    spent = sum(weights[place] * np.trapezoid(u**2, projection.time) for place, u in efforts.items())
    outputs = project.costs.burden(settings.minimise)
    burden = sum(weight * projection.scenario_total[name] for name, weight in outputs.items())
    return settings.burden_weight * burden + float(spent)


def failure_advice() -> str:
    return _(
        "The search for the best plan did not converge, so a better plan may exist. Try the other method, larger "
        "weights on the levers, or fewer years."
    )


def _methods(epidemic: Epidemic) -> list[str]:
    return list(CONTROL_METHODS) if epidemic.equations.controlled.core <= MOST_TRANSCRIBED else ["sweep"]


@cached
def cross_check(epidemic: Epidemic, settings: WeightSettings, burden: dict[str, float]) -> CrossCheck:
    """Solve the problem by both methods, where its size allows."""

    def solved_by(method: str) -> Control:
        return control_of(epidemic, settings.model_copy(update={"method": method}), burden)

    methods = list(dict.fromkeys([settings.method, *_methods(epidemic)]))
    return CrossCheck(dict(zip(methods, progress.in_stages(solved_by, methods), strict=True)))


@cached
def control_of(epidemic: Epidemic, settings: WeightSettings, burden: dict[str, float]) -> Control:
    epidemic.require_levers()
    epidemic.require_offered("control")
    if not settings.weights:
        raise InputError(_("Give at least one lever a weight: a lever without one is not used."))
    if settings.method not in _methods(epidemic):
        raise InputError(_("Direct transcription would need too much memory for this many regions. Use the sweep."))
    problem = _problem(epidemic, settings, burden)
    optimum = SOLVERS[settings.method](problem)
    equations, idle = epidemic.equations, problem.no_effort()

    def objective(effort: Array) -> float:
        return problem.objective(effort, problem.simulate(effort))

    baseline, best = (Run(equations, problem.time, problem.simulate(effort)) for effort in (idle, optimum.effort))
    effort = {equations.efforts.names[lever]: u for lever, u in zip(problem.used, optimum.effort.T, strict=True)}
    return Control(
        **compare(baseline, best, effort),
        converged=optimum.converged,
        iterations=optimum.iterations,
        objective=objective(optimum.effort),
        objective_no_effort=objective(idle),
        objective_full_effort=objective(idle + 1),
        objective_if_scaled=np.array([objective(np.minimum(scale * optimum.effort, 1)) for scale in SCALES]),
    )


def _problem(epidemic: Epidemic, settings: WeightSettings, outputs: dict[str, float]) -> ControlProblem:
    equations, time = epidemic.equations, instants(settings.start, settings.until, POINTS_A_YEAR)
    burden = np.zeros(len(equations.states))
    for output, weight in outputs.items():
        burden[equations.states[output]] = settings.burden_weight * weight
    price = equations.efforts.spread(settings.weights)
    p, v = values_at(epidemic, settings.start), inputs(epidemic, time)
    return ControlProblem(equations.controlled, time, p, v, burden, list(price), np.array(list(price.values())))
