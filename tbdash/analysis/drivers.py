"""What a result hangs on, and which further measurement would narrow it most."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tbdash.analysis.bands import Draws, draws_for
from tbdash.analysis.budget import budget_plan, failure_advice
from tbdash.analysis.projection import AVERTED
from tbdash.analysis.scenario import following, scenario
from tbdash.analysis.uncertainty import Interval, interval
from tbdash.locale import _
from tbdash.models.names import TREND, group_of
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.service.errors import SolverError
from tbdash.service.values import require_known

FUTURE = "future."  # before the name of a trend
# The relative error with which each could be measured: our assumption.
MEASURED_TO = {"prevalence": 0.15, "latent": 0.1, "outcomes": 0.1, "deaths": 0.1, "incidence": 0.1}


@dataclass(frozen=True)
class Drivers:
    result: Interval
    share: dict[str, float]
    """Of the result's variance in rank that each value explains alone, with the sign of its effect; largest first."""
    narrowing: dict[str, float]
    """The share by which each measurement would be expected to shorten the interval; largest first."""


def drivers(project: Project, result: str) -> Drivers:
    """The result is `cases averted` or `deaths averted` by the scenario, or an output, in total without it."""
    plan = scenario(project)
    draws = draws_for(project, plan)
    found, output = draws.ensemble, AVERTED.get(result.removesuffix(" averted"), result)
    require_known(output, project.epidemic.declaration.outputs, _("Result"))
    values = draws.baseline.totals(output) - (draws.under(plan).totals(output) if result.endswith(" averted") else 0)
    sound = np.isfinite(values)
    values = values[sound]
    causes = {name: column for name, column in found.values.items() if not name.startswith(TREND)}
    causes |= {FUTURE + name: column for name, column in found.surprises.items()}
    ranks = _ranks(values)
    share = {}
    for name, column in causes.items():
        own = _ranks(column[sound])
        share[name] = float(np.sign(np.mean(own * ranks)) * _explained(own[None], ranks))
    narrowing = {
        name: 1
        - float(
            np.sqrt(1 - _explained(np.log(np.maximum(measured[:, sound], 1e-300)), _normal(ranks), MEASURED_TO[name]))
        )
        for name, measured in _measurable(project, draws).items()
    }
    return Drivers(interval(values), _largest_first(share), _largest_first(narrowing))


def budget_drivers(project: Project) -> Drivers:
    """Of the deaths that the efforts of the budget's plan avert."""
    if not (plan := budget_plan(project)).converged:
        raise SolverError(failure_advice())
    return drivers(following(project, plan), "deaths averted")


def _measurable(project: Project, draws: Draws) -> dict[str, Array]:
    """What each measurement would see as the data end, by quantity and draw."""
    model, year = project.epidemic.declaration, max(each.time[-1] for each in project.targets.series)
    course = next((each for each in draws.history if each.time[-1] >= year), draws.baseline)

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


def _normal(ranks: Array) -> Array:
    return ndtri(ranks + 0.5)


def _largest_first(entries: dict[str, float]) -> dict[str, float]:
    return dict(sorted(entries.items(), key=lambda entry: -abs(entry[1])))
