"""Is the fit the only good one? The same fit from several starts."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.fitting.fit import fit
from tbdash.analysis.fitting.posterior import Posterior
from tbdash.analysis.fitting.priors import USUAL_SPREAD
from tbdash.locale import _
from tbdash.models.names import group_of
from tbdash.numerics.fitting.least_squares import FINEST_PRECISION, solve
from tbdash.project.independent_regions import independent_regions, named
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError

USUAL_STARTS, MOST_STARTS = 10, 200
FARTHEST = 12  # spreads; the starts lie from a little way off to this far, or less for more than two unknowns
FARTHEST_WITH_PRIORS = 2
AS_GOOD = 6  # variances by which another optimum may be worse, and still count
APART = 0.1  # in logarithms: nearer optima are one


@dataclass(frozen=True)
class Optimum:
    estimates: dict[str, float]
    worse_by: float
    """Than the fit, in variances, with the priors."""
    starts: int


@dataclass(frozen=True)
class Starts:
    tried: int
    failed: int
    same: int
    others: list[Optimum]

    @property
    def rivals(self) -> list[Optimum]:
        """Those that fit about as well, or better."""
        return [each for each in self.others if each.worse_by < AS_GOOD]


def several_starts(project: Project, starts: int = USUAL_STARTS) -> Starts:
    """Of the estimated values. Those that the fit held stay."""
    if not 1 <= starts <= MOST_STARTS:
        raise InputError(
            _("The number of starts must lie between 1 and {most}, not {value}.", most=MOST_STARTS, value=starts)
        )
    parts = independent_regions(project) or {"": project}
    found = {region: _starts(part.evidence, starts) for region, part in progress.counting(parts.items())}
    others = [
        Optimum(named({region: other.estimates}), other.worse_by, other.starts)
        for region, each in found.items()
        for other in each.others
    ]
    tried, failed, same = (sum(vars(each)[name] for each in found.values()) for name in ("tried", "failed", "same"))
    return Starts(tried, failed, same, sorted(others, key=lambda each: each.worse_by))


@cached
def _starts(project: Project, starts: int) -> Starts:
    best = fit(project.edit({"fit.method": "gauss-newton"}))
    spreads = {name: spread for name, spread in project.fit.spreads.items() if name in map(group_of, best.estimates)}
    estimate = list(best.estimates) or project.fit.estimate
    known = Posterior(project.edit({"fit.estimate": estimate, "fit.spreads": spreads}))
    problem, random = known.problem(), np.random.default_rng(project.uncertainty.seed)
    scale = np.array([spreads.get(group_of(name), USUAL_SPREAD) for name in known.names])
    farthest = FARTHEST_WITH_PRIORS if spreads else FARTHEST / max(len(scale) / 2, 1)
    optima = [solve(problem, known.best, FINEST_PRECISION)]
    times, failed = [0], 0
    for reach in progress.counting(np.geomspace(0.7, farthest, starts)):
        found = solve(problem, known.best + reach * scale * random.standard_normal(len(scale)), FINEST_PRECISION)
        near = [index for index, each in enumerate(optima) if np.abs(each.x - found.x).max() < APART]
        if not found.converged or found.held:
            failed += 1
        elif near:
            times[near[0]] += 1
        else:
            optima.append(found)
            times.append(1)
    others, least = [], optima[0].sum_of_squares
    for each, count in zip(optima[1:], times[1:], strict=True):
        estimates = dict(zip(known.names, np.exp(each.x).tolist(), strict=True))
        others.append(Optimum(estimates, each.sum_of_squares - least, count))
    return Starts(starts, failed, times[0], others)
