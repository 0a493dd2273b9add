"""Profile likelihoods: how well the data alone pin each parameter down, when the others may make up for it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from tbdash.analysis.fitting.fit import require_data, require_start
from tbdash.analysis.fitting.posterior import Posterior
from tbdash.locale import _
from tbdash.models.names import TREND, in_region, split
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting import profile as profiles
from tbdash.project.data import Z_95
from tbdash.project.independent_regions import independent_regions
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError
from tbdash.tables.frames import Frame, frame

REACH = np.log(30)  # a parameter is followed up to this factor from its estimate
DETERMINED = np.log(5)  # at most this factor lies between the limits of one that the data determine
AT_A_TIME = 14  # more would keep the page waiting for minutes


@dataclass(frozen=True)
class Profile:
    value: Array
    sum_of_squares: Array
    """Of the data alone."""
    rise: Array
    """Of the sum of squares with the other values' priors, as a share of what 95% allows."""
    estimate: float
    low: float | None
    high: float | None
    """Of 95%. None where the data set no limit."""
    verdict: str
    """`determined`, `combination` (with `partner`), or `assumed`."""
    partner: str | None

    def to_frame(self) -> Frame:
        """Return a row for each value that was tried."""
        return frame("value sum_of_squares rise", [vars(self)])


def profile(project: Project, parameter: str) -> Profile:
    """How far the data let one parameter move, with the others refitted."""
    epidemic = project.epidemic
    epidemic.require_name(parameter, epidemic.needed, _("Parameter"))
    require_data(project.targets)
    if epidemic.unknowns([parameter]) != [parameter]:
        message = _("{name} differs by region. Name one, as in {example}.")
        raise InputError(message.format(name=parameter, example=in_region(parameter, epidemic.places[0])))
    require_start(epidemic, [parameter])
    if parameter not in epidemic.unknowns(project.fit.estimate):
        project = project.edit({f"fit.estimate.{parameter}": True})
    if regional := independent_regions(project):
        project, parameter = regional[split(parameter)[1]], split(parameter)[0]
    return _profile(project.evidence, parameter)


def to_profile(project: Project) -> list[str]:
    """Return the estimated values, apart from the knots of trends and those that are 0."""
    unknowns = project.epidemic.unknowns(project.fit.estimate)
    return [name for name in unknowns if project.epidemic.value(name) and not name.startswith(TREND)]


def profiles_of(project: Project, first: int = 0) -> dict[str, Profile]:
    """Return the profiles of some of those values, from the one with this number on."""
    names = to_profile(project)[first : first + AT_A_TIME]
    return dict(zip(names, progress.in_stages(lambda name: profile(project, name), names), strict=True))


@cached
def _profile(project: Project, name: str) -> Profile:
    known = Posterior(project)
    column, problem = known.names.index(name), known.problem(without_prior=name)
    if project.epidemic.declaration.fitting_tolerance:
        problem = profiles.reusing_jacobians(problem)
    # The walk sets out from the fit: without its prior, the optimum may lie at no finite value.
    pinned = profiles.pinned(problem, known.best, column, known.best[column])
    allowance = float(stdtrit(known.freedom, 0.975) if 0 < known.freedom < np.inf else Z_95) ** 2
    jacobian = problem.linearise(pinned.x)[1]
    found = profiles.profile(problem, pinned, jacobian, column, allowance, REACH)

    squares = np.sum(found.residuals**2, axis=1)
    of_data = [np.sum(known.observation.residuals(np.exp(x))[0][: known.size] ** 2) for x in found.points]
    lengths = np.linalg.norm(jacobian[: known.size], axis=0)
    top = problem.upper[column] if found.high is None and problem.upper[column] == 0 else found.high
    if found.low is not None and top is not None and top - found.low <= DETERMINED:
        verdict, partner = "determined", None
    elif 2 * np.sqrt(allowance) <= DETERMINED * lengths[column] and len(known.names) > 1:
        # It would be determined if all else were known. Its partner does the most to make up for it.
        effect = np.ptp(found.points, axis=0) * lengths * (np.arange(len(lengths)) != column)
        verdict, partner = "combination", known.names[int(effect.argmax())]
    else:
        verdict, partner = "assumed", None
    low, high = (None if limit is None else float(np.exp(limit)) for limit in (found.low, found.high))
    values, rise = np.exp(found.points[:, column]), (squares - squares.min()) / allowance
    return Profile(values, np.array(of_data), rise, float(np.exp(known.best[column])), low, high, verdict, partner)
