"""What a result hangs on, and which further measurement would narrow it most."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tbdash.analysis.planning import budget_plan, following, scenario
from tbdash.analysis.plans.bands import Draws, draws_for
from tbdash.analysis.plans.frontier import failure_advice
from tbdash.analysis.plans.projection import AVERTED, Projection
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.locale import _
from tbdash.models.batch import RTOL, Batch
from tbdash.models.names import TREND, group_of
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.runtime.errors import SolverError
from tbdash.runtime.values import require_known

FUTURE = "future."  # before the name of a trend
DRAWS_A_CAUSE = 4
STEP = 0.1  # the share by which a value is changed, to see which way it moves the result
# The relative error with which each could be measured: our assumption.
MEASURED_TO = {"prevalence": 0.15, "latent": 0.1, "outcomes": 0.1, "deaths": 0.1, "incidence": 0.1}


@dataclass(frozen=True)
class Drivers:
    result: Interval
    share: dict[str, float]
    """Each value's share of the result's variance in rank, largest first. They add up to at most 1."""
    direction: dict[str, int]
    """Whether the result rises (1), falls (-1) or stays (0) when that value alone is raised."""
    narrowing: dict[str, float]
    """The share by which each measurement would be expected to shorten the interval; largest first."""


def drivers(project: Project, result: str) -> Drivers:
    """The result is `cases averted` or `deaths averted` by the scenario, or an output, in total without it."""
    plan, is_averted = scenario(project), result.endswith(" averted")
    draws = draws_for(project, plan)
    found, output = draws.ensemble, AVERTED.get(result.removesuffix(" averted"), result)
    require_known(output, project.epidemic.declaration.outputs, _("Result"))
    values = draws.baseline.totals(output) - (draws.under(plan).totals(output) if is_averted else 0)
    sound = np.isfinite(values)
    values = values[sound]
    causes = {name: column for name, column in found.values.items() if not name.startswith(TREND)}
    causes |= draws.effects | draws.own_effects if is_averted else {}
    causes |= {FUTURE + name: column for name, column in found.surprises.items()}
    ranks = _ranks(values)
    weights = relative_weights(np.array([_ranks(each[sound]) for each in causes.values()]), ranks)
    share = dict(zip(causes, weights.tolist(), strict=True))
    direction = _directions(draws, list(causes), output, plan if is_averted else None)
    narrowing = {}
    normal_scores = ndtri(ranks + 0.5)
    for name, measured in _measurable(project, draws).items():
        explained = _explained(np.log(np.maximum(measured[:, sound], 1e-300)), normal_scores, MEASURED_TO[name])
        narrowing[name] = 1 - float(np.sqrt(1 - explained))
    return Drivers(interval(values), _largest_first(share), direction, _largest_first(narrowing))


def budget_drivers(project: Project) -> Drivers:
    """Of the deaths that the efforts of the budget's plan avert."""
    if not (plan := budget_plan(project)).converged:
        raise SolverError(failure_advice())
    return drivers(following(project, plan), "deaths averted")


def relative_weights(causes: Array, result: Array) -> Array:
    """Divide the variance that a regression explains beyond chance among its causes, which may be correlated.

    The method is Johnson's (Multivariate Behavioral Research 35, 2000): regress on the uncorrelated variables nearest
    to the causes, and hand each one's share back to the causes that make it up.
    """
    weights, varies = np.zeros(len(causes)), np.flatnonzero(causes.std(axis=1))
    if not (result.std() and len(varies)):
        return weights
    scores = np.array([(each - each.mean()) / each.std() for each in [*causes[varies], result]]) / np.sqrt(len(result))
    # With nearly as many causes as draws, a regression would explain anything. So only the likeliest take part.
    kept = np.argsort(-np.abs(scores[:-1] @ scores[-1]))[: max(len(result) // DRAWS_A_CAUSE, 1)]
    left, singular, right = np.linalg.svd(scores[kept], full_matrices=False)
    left = left * (singular > 1e-8 * singular[0])
    raw = (left * singular @ left.T) ** 2 @ (left @ right @ scores[-1]) ** 2
    weights[varies[kept]] = raw * _explained(scores[kept], scores[-1]) / max(raw.sum(), 1e-300)
    return weights


def _directions(draws: Draws, causes: list[str], output: str, plan: Projection | None) -> dict[str, int]:
    """Run the best fit with each cause lowered in turn, which keeps it in its range. The last run lowers none."""
    found, lowered = draws.ensemble, dict(zip(causes, np.eye(len(causes), len(causes) + 1), strict=True))
    best = found.best | {name: draws.batch.epidemic.value(name) for name in draws.effects}
    values = {name: value * (1 - STEP * lowered.get(name, np.zeros(len(causes) + 1))) for name, value in best.items()}
    surprises = {name: -STEP * lowered[FUTURE + name] for name in found.surprises}
    batch = Batch.of(draws.batch.epidemic, values, surprises).at(int(draws.time[0]))
    results = batch.run(draws.time).totals(output)
    noise = RTOL * results[-1]
    if plan:
        own = {key: batch.epidemic.own_services[key].effect * (1 - STEP * lowered[key]) for key in draws.own_effects}
        steering = plan.steering(batch.epidemic.equations.efforts, draws.time, own)
        results = results - batch.run(draws.time, steering).totals(output)
    rises = results[-1] - results[:-1]
    return {name: int(rise > noise) - int(rise < -noise) for name, rise in zip(causes, rises, strict=True)}


def _measurable(project: Project, draws: Draws) -> dict[str, Array]:
    """What each measurement would see as the data end, by quantity and draw."""
    model, year = project.epidemic.declaration, max(each.time[-1] for each in project.targets.series)
    course = draws.history() if draws.past and year <= draws.time[0] else draws.baseline

    def then(name: str) -> Array:
        return course.level(name)[np.abs(course.time - year).argmin()]

    found = {name: then(name)[None] for name in ("prevalence", "deaths", "incidence")}
    if model.latent:
        found["latent"] = np.sum([then(name) for name in model.latent], axis=0)[None]
    outcomes = [column for name, column in draws.ensemble.values.items() if group_of(name) in model.outcomes]
    return found | ({"outcomes": np.array(outcomes)} if outcomes else {})


def _explained(causes: Array, result: Array, noise: float = 0) -> float:
    """The share of variance that a regression on the causes, seen with that noise, explains beyond chance."""
    causes, result = causes - causes.mean(axis=1, keepdims=True), result - result.mean()
    size, count = len(result), len(causes)
    if not result.any() or size <= count + 1:
        return 0.0
    together = causes @ result / size
    share = together @ np.linalg.pinv(causes @ causes.T / size + noise**2 * np.eye(count)) @ together / result.var()
    return float(np.clip(1 - (1 - share) * (size - 1) / (size - count - 1), 0, 1))


def _ranks(values: Array) -> Array:
    """From −1/2 to 1/2, with ties alike. Not by `scipy.stats`, which is slow and large to import."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / (2 * len(values)) - 0.5


def _largest_first(entries: dict[str, float]) -> dict[str, float]:
    return dict(sorted(entries.items(), key=lambda entry: -entry[1]))
