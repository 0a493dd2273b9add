"""An ensemble of plausible fits, each with its own future for the trends."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.fitting import outlook
from tbdash.analysis.fitting.fit import require_data
from tbdash.analysis.fitting.posterior import Posterior
from tbdash.analysis.fitting.priors import TREND_YEARS, USUAL_SPREAD
from tbdash.locale import _, count
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import TREND, split
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting.refits import refits
from tbdash.project.independent_regions import independent_regions, named
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import SolverError
from tbdash.runtime.memo import memoised

MOST_FAILED = 0.1
REFITTING = 0.8  # the share of the work
# The weights of a trend's own past and of its prior in the spread of its future. Chosen on half of the countries.
PAST_WEIGHT, PRIOR_WEIGHT = 1.0, 0.5
LOOSE_AIMS = 0.1  # the tight holds of a calibration choose its best fit, but are not knowledge that precise
LIKE_THE_BEST = 10  # how much worse, in variances, the values in use may fit, beyond one for each unknown


@dataclass(frozen=True)
class Ensemble:
    values: dict[str, Array]
    """Of each uncertain value, in each draw that succeeded."""
    surprises: dict[str, Array]
    """For each trend: the change in its logarithm over the first year, on top of the baseline's."""
    best: dict[str, float]
    failed: int
    holds_values_in_use: bool
    """If not, the project's values fit the data much worse than these, and the bands are not theirs."""

    @property
    def size(self) -> int:
        return len(next(iter(self.values.values())))


@dataclass(frozen=True)
class EnsembleStatus:
    """How the making of an ensemble went."""

    failed: int
    holds_values_in_use: bool


def ensemble(project: Project) -> Ensemble:
    require_data(project.targets)
    found = _ensemble(project.evidence)
    require_enough(found.failed, project.uncertainty.draws)
    return found


def ensemble_status(project: Project) -> EnsembleStatus:
    found = ensemble(project)
    return EnsembleStatus(found.failed, found.holds_values_in_use)


def failures(failed: int, draws: int) -> str:
    message = _("{failed} of {draws} draws failed. The ranges leave out every failed draw.")
    return message.format(failed=count(failed, 5), draws=count(draws, 5)) if failed else ""


def not_these_values() -> str:
    return _(
        "No ranges from the fit are shown: the values in use match the data much worse than a fit would. "
        "Fit again under Model fit."
    )


def require_enough(failed: int, draws: int) -> None:
    if failed > MOST_FAILED * draws:
        message = _(
            "No ranges can be given: {failed} of {draws} draws failed. The data may be too few for these "
            "parameters. Estimate fewer, or add data."
        )
        raise SolverError(message.format(failed=count(failed, 5), draws=count(draws, 5)))


@memoised(2)  # a large ensemble is slow to read from the cache
@cached
def _ensemble(project: Project) -> Ensemble:
    draws, seed = project.uncertainty.draws, project.uncertainty.seed
    parts = independent_regions(project) or {"": project}
    holds, fitted, refitted = [], {}, {}
    for index, (region, part) in enumerate(parts.items()):
        with progress.stage(REFITTING * index / len(parts), REFITTING * (index + 1) / len(parts)):
            known = Posterior(part, LOOSE_AIMS)
            holds.append(known.misfit <= len(known.names) + LIKE_THE_BEST)
            # Each draw has its own stream, so that more draws only add to the first ones.
            shifts = [
                known.shifts(*(np.random.default_rng([seed, draw, each]) for each in (index + 2, 1)))
                for draw in progress.counting(range(draws))
            ]
            found = refits(known.within_reach(), known.residuals_of_many, known.best, np.array(shifts))
            fitted[region] = dict(zip(known.names, known.observation.start.tolist(), strict=True))
            refitted[region] = dict(zip(known.names, np.exp(found).T, strict=True))

    values, best = named(refitted), named(fitted)
    with progress.stage(REFITTING, 1):
        surprises = _surprises(project, project.epidemic.with_values(best), values)
    sound = np.isfinite([*values.values(), *surprises.values()]).all(axis=0)
    return Ensemble(
        values={name: column[sound] for name, column in values.items()},
        surprises={name: column[sound] for name, column in surprises.items()},
        best=best,
        failed=int(np.sum(~sound)),
        holds_values_in_use=all(holds),
    )


def _surprises(project: Project, epidemic: Epidemic, values: dict[str, Array]) -> dict[str, Array]:
    """The same chance for all regions, since a programme or a pandemic reaches them together."""
    trends, recipe, found = list(epidemic.declaration.trends), project.recipe, {}
    random = np.random.default_rng([project.uncertainty.seed, 0])
    chance = random.standard_normal((project.uncertainty.draws, len(trends)))
    for name in epidemic.trend_rates():
        trend, region = split(name)
        changes = np.diff(np.log([*epidemic.trend_factors(trend, region), 1])) / np.sqrt(np.diff(epidemic.knots))
        prior = project.fit.spreads.get(TREND + trend, USUAL_SPREAD) / np.sqrt(TREND_YEARS)
        spread = np.hypot(PAST_WEIGHT * np.sqrt(np.mean(changes**2)), PRIOR_WEIGHT * prior)
        found[name] = spread * (recipe.volatility.get(trend, 1) if recipe else 1) * chance[:, trends.index(trend)]
    if ahead := recipe and recipe.outlook(project.data):
        own = chance[:, trends.index(outlook.TREND)]
        found[outlook.TREND] = outlook.surprises_of_risk(epidemic, ahead[0], values, found, own)
    return found
