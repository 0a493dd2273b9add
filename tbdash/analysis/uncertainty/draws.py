"""Draws of the values that no fit informs, such as a service's effect or a price.

Each has a seed made from its own name, so that a new one moves no other's draws.
"""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.analysis.uncertainty.ensemble import ensemble
from tbdash.locale import _, count
from tbdash.models.batch import Batch
from tbdash.numerics.arrays import Array
from tbdash.project.costs import COST_RANGE, Costs
from tbdash.project.data import Z_95
from tbdash.project.project import Project

MOST_FOR_SERVICES = 1000  # draws: more would need too much memory
TIE = 1e-4  # plans that differ by less than this share of what they avert do equally well


@dataclass(frozen=True)
class Robustness:
    """The 90% ranges of a plan's results, when the fit, the effects and the costs vary together."""

    averted: dict[str, Interval]
    share_averted: dict[str, Interval]
    """What is averted, as a share of the same draw's baseline."""
    cost_for_each_death: Interval | None
    """None if some draw averts no death."""
    holds: dict[str, float]
    """For each simple plan, the share of the draws in which this one does at least as well."""
    with_fits: bool
    """If not, only costs and ceilings vary: there are no data, or the values in use do not fit them."""
    failed: int


def with_usable_draws(project: Project) -> Project:
    """Return the project with no more draws than its plans can use, so that no others are made."""
    if not project.services or project.uncertainty.draws <= MOST_FOR_SERVICES:
        return project
    fewer = project.uncertainty.model_copy(update={"draws": MOST_FOR_SERVICES})
    return project.model_copy(update={"uncertainty": fewer})


def fewer_draws(project: Project) -> str:
    asked, used = (each.uncertainty.draws for each in (project, with_usable_draws(project)))
    message = _("A plan in services uses at most {used} draws, not the {asked} that you asked for.")
    return message.format(used=count(used, 5), asked=count(asked, 5)) if used < asked else ""


def plausible_fits(project: Project, year: int) -> tuple[Batch, bool, int]:
    """Return the draws as they stand in that year, whether their fits vary, and how many failed."""
    values, surprises, with_fits, failed = plausible_values(project)
    batch = Batch.of(project.epidemic, values, surprises)
    return batch.at(year).with_values(effects(project, len(batch.p))), with_fits, failed


def plausible_values(project: Project) -> tuple[dict[str, Array], dict[str, Array], bool, int]:
    """The same with the draws' values and surprises, which are those in use if the fits do not vary."""
    project = with_usable_draws(project)
    epidemic, fits = project.epidemic, ensemble(project) if project.targets.series else None
    if fits and fits.holds_values_in_use:
        return fits.values, fits.surprises, True, fits.failed
    name = next(iter(epidemic.parameters))
    return {name: np.full(project.uncertainty.draws, epidemic.values[name])}, {}, False, 0


def effects(project: Project, size: int) -> dict[str, Array]:
    """Draw each effect of a service `size` times. The project's own ranges take the place of the model's.

    Each has the value in use as its median, and is normal on either side, with 95% of the draws in its range. They act
    from a plan's first year, so that each draw's past stays the one that was fitted.
    """
    epidemic, own, found = project.epidemic, project.uncertainty.ranges, {}
    for name, parameter in epidemic.declaration.parameters.items():
        if parameter.plausible:
            drawn = _around(epidemic.value(name), own.get(name, parameter.plausible), project, name, size)
            found[name] = np.minimum(drawn, epidemic.largest(name))
    return found


def own_effects(project: Project, size: int) -> dict[str, Array]:
    """Draw the effect of each own service that has a range, in the same way."""
    own = project.epidemic.own_services.items()
    varied = {key: each for key, each in own if each.range[0] < each.range[1]}
    return {key: _around(each.effect, each.range, project, f"own.{each.name}", size) for key, each in varied.items()}


def _around(value: float, ends: tuple[float, float], project: Project, name: str, size: int) -> Array:
    chance = _generator(project.uncertainty.seed, name).standard_normal(size)
    reach = np.maximum(np.where(chance < 0, value - ends[0], ends[1] - value), 0)
    return np.maximum(value + chance / Z_95 * reach, 0)


def factors(name: str, farthest: float, size: int, seed: int) -> Array:
    """Draw `size` factors between 1 / `farthest` and `farthest`, evenly in their logarithms."""
    return farthest ** evenly(name, size, seed)


def evenly(name: str, size: int, seed: int) -> Array:
    """Draw `size` numbers between -1 and 1."""
    return _generator(seed, name).uniform(-1, 1, size)


def price_factors(costs: Costs, name: str, size: int, seed: int, seeded_as: str = "") -> Array:
    return factors(f"cost.{seeded_as or name}", costs.cost_range.get(name, COST_RANGE), size, seed)


def _generator(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])
