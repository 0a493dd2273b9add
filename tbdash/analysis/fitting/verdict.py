"""Can the fit be trusted? Each target beside the model's value, and whether the epidemic behind it is plausible."""

from dataclasses import dataclass, field

import numpy as np

from tbdash.analysis.fitting.match import Compared, match
from tbdash.models.declaration import LEAVES_OUT_HIV
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import inputs
from tbdash.models.formula import evaluate
from tbdash.models.names import split
from tbdash.models.run import instants, run
from tbdash.project.aims import exceeds_its_part, held_series, share_of_highest
from tbdash.project.project import Project
from tbdash.project.recipes.recipe import YEARS_FITTED, border_year
from tbdash.runtime.cache import cached
from tbdash.tables.flags import ends_low
from tbdash.tables.frames import Frame, frame

POOR_ERROR, POOR_ERROR_OTHERWISE = 0.1, 0.2  # typical errors: of a calibration to yearly data, and of other fits
BY_CHANCE = 1.5  # standard deviations of a count, by which any model may miss a small one
POOR_SHARE_INSIDE = 0.7
FEW_CASES = 100  # a year
MOST_MISSING = 2  # years
MISSED = 0.1  # the share by which a count that is held must be off to be named
HIV_MATTERS = 0.1  # as a share of deaths


@dataclass(frozen=True)
class Check:
    value: float
    low: float
    high: float

    @property
    def passes(self) -> bool:
        return self.low <= self.value <= self.high


@dataclass(frozen=True)
class Unmatched:
    year: int
    reported: float
    modelled: float
    above_estimate: bool
    """More people are reported than the highest estimate of those who fall ill."""
    too_large_a_part: bool = False
    """Of the notified cases, where there is no estimate."""


@dataclass(frozen=True)
class Verdict:
    year: int
    checks: dict[str, Check]
    """In that year, the last one fitted."""
    concerns: list[str]
    """Among: unconverged, uncalibrated, poor, implausible, few cases, gaps, partial, borders, no estimates, no growth,
    hiv, outdated, unmatched."""
    regions: dict[str, list[str]]
    """For each concern that applies to only some."""
    unmatched: dict[str, Unmatched] = field(default_factory=dict)
    """The series whose last reported year the model should match, and does not or should not."""

    def to_frame(self) -> Frame:
        """Return each check with its plausible range."""
        rows = ({"check": name, "passes": each.passes} | vars(each) for name, each in self.checks.items())
        return frame("check region value low high passes", rows)


def verdict(project: Project) -> Verdict:
    """The checks of plausibility, and the concerns that a page would show."""
    targets, epidemic = project.targets, project.epidemic
    year = max((int(each.time[-1]) for each in targets.series), default=epidemic.start)
    checks = _checks(epidemic, year)
    cases = [each for each in targets.series if split(each.name)[0] == "notifications"]
    limit = POOR_ERROR if project.recipe and all(each.per_year == 1 for each in cases) else POOR_ERROR_OTHERWISE
    # A model's own series, such as the children's cases, are poorly fitted only beyond twice their assumed error.
    limits = {name: 2 * targets.noise.get(name, 0) for name in epidemic.declaration.own_outputs}
    failing = {
        "poor": [
            name
            for name, each in match(project).series.items()
            if _is_poor(each, limit) and _log_error(each) >= limits.get(split(name)[0], 0)
        ]
    }
    concerns, unmatched = {}, _unmatched(project)
    if project.recipe:
        reported = [each for each in project.data.series if split(each.name)[0] == "notifications"]
        estimated = [int(each.time[-1]) for each in project.data.series if split(each.name)[0] == "incidence"]
        years = set(range(epidemic.first_fitted, (project.data.last or max([year, *estimated])) + 1))
        failing |= {
            "few cases": [each.name for each in cases if np.mean(each.value) * each.per_year < FEW_CASES],
            "gaps": [each.name for each in reported if len(years - set(map(int, each.time))) > MOST_MISSING],
            "partial": [each.name for each in cases if ends_low(each)],
        }
        concerns = {
            "unconverged": bool(project.fitted and not project.fitted.converged),
            "uncalibrated": project.fitted is None or epidemic.knots[-1] != year + 1,
            "outdated": project.is_outdated,
            "unmatched": bool(unmatched),
            "implausible": not all(check.passes for check in checks.values()),
            "borders": year + 1 - YEARS_FITTED < epidemic.first_fitted == border_year(project.data, year + 1),
            "no estimates": not any(split(each.name)[0] == "incidence" for each in targets.series),
            "no growth": not all(each.growth for each in epidemic.population),
            "hiv": (project.data.hiv_share or 0) >= HIV_MATTERS and LEAVES_OUT_HIV in epidemic.declaration.leaves_out,
        }
    regions = {concern: sorted({split(name)[1] for name in names} - {""}) for concern, names in failing.items()}
    some = {concern: names for concern, names in regions.items() if 0 < len(names) < len(epidemic.places)}
    return Verdict(year, checks, [name for name, holds in {**failing, **concerns}.items() if holds], some, unmatched)


def _unmatched(project: Project) -> dict[str, Unmatched]:
    found = {}
    for name, last in held_series(project.targets).items():
        reported, modelled = sum(last.value), match(project).total_over(last)
        is_above, is_large = share_of_highest(project.data, last) > 1, exceeds_its_part(project.data, last)
        # Without a fit, the verdict already says that the values have changed.
        if is_above or is_large or (project.fitted and abs(modelled / reported - 1) > MISSED):
            found[name] = Unmatched(int(last.time[-1]), reported, modelled, is_above, is_large)
    return found


def _is_poor(compared: Compared, limit: float) -> bool:
    if compared.inside is not None:
        return compared.inside < POOR_SHARE_INSIDE
    return compared.rms > max(limit, BY_CHANCE / max(compared.observed.mean(), 1) ** 0.5)


def _log_error(compared: Compared) -> float:
    """Half the data's value is as far off as double it."""
    return float(np.sqrt(np.mean((np.log1p(np.abs(compared.fitted)) - np.log1p(compared.observed)) ** 2)))


@cached
def _checks(epidemic: Epidemic, year: int) -> dict[str, Check]:
    model, equations = epidemic.declaration, epidemic.equations
    course = run(epidemic, instants(epidemic.start, year + 1, 2))
    time, y = course.time[-2:], course.trajectory.y
    in_year = {name: float((y[-1] - y[-3])[equations.states[name]].sum()) for name in model.outputs}
    infections = equations.parts(time[0], y[-2], epidemic.vector(), 0, inputs(epidemic, time)[0])[0].full().sum()
    uninfected = sum(course.level(name)[-2] for name in model.people if not model.compartments[name].infected)
    latent = sum(course.level(name)[-2] for name in model.latent)
    names = epidemic.local_values(epidemic.places[0]) | in_year
    names |= {"newly_infected": infections, "uninfected": uninfected, "latent": latent}
    return {
        name: Check(float(evaluate(each.formula, names)), each.low, each.high) for name, each in model.checks.items()
    }
