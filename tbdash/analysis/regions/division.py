"""Dividing a national fit among regions.

Each region gets factors on a few parameters, so that it has its share of the country's notifications over the last ten
years and the next ten. Its case finding is the country's, times its relative notification rate to the detection
power. A few further factors are common to all regions, and make their incidence and deaths add up to the country's.
The method is Levenberg-Marquardt on the factors' logarithms.
"""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.regions import shares
from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import inputs
from tbdash.models.forcing.trends import PIECES_A_YEAR
from tbdash.models.run import Run, instants
from tbdash.numerics.arrays import Array, Places
from tbdash.project.regional import RegionalTable
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import SolverError
from tbdash.runtime.memo import memoised

YEARS = 10  # before and after the last reported one
SUMMED = ("notifications", "incidence", "deaths")
# The deviations of logarithms: for a region's notifications, for the regions' sums, and for the factors' priors.
EACH_YEAR, LAST_YEAR, FAR_END, IN_SUM = 0.03, 0.003, 0.01, 0.002
OWN_DETECTION, COMMON = 0.3, 0.5
REGISTERS = 0.2  # by which a register's completeness varies between regions
RTOL, DIFFERENCE = 1e-5, 0.02
USUAL_STEPS, MOST_STEPS, LEAST_DAMPING = 6, 30, 1.0
LONGEST_STEP, SHORT_STEP = 0.7, 0.15  # after a short step, the derivatives still hold
LEAST_GAIN = 0.2  # in a sum of squares


@dataclass(frozen=True)
class Division:
    factors: dict[str, Array]
    """By parameter, with a value for each region."""
    off_share: Array
    """Each region's mean relative error on its share of the notifications."""
    off_sum: dict[str, Array]
    """How far the regions' sum lies above the country's value: in the last reported year, and ten years later."""


@cached
def division_of(epidemic: Epidemic, table: RegionalTable) -> Division:
    fit = _Fit(epidemic, table)
    x = np.zeros((len(table.regions), len(fit.groups)))
    now, common, damping = fit.solved(x), np.zeros(len(fit.groups) - fit.own), np.full(len(x), LEAST_DAMPING)
    slopes, travelled = np.zeros((*now.shape, len(fit.groups))), np.full(len(x), np.inf)
    for step in range(MOST_STEPS if np.isfinite(now).all() else 0):
        progress.report(step / (step + USUAL_STEPS))
        if len(moved := np.flatnonzero(travelled > SHORT_STEP)):
            slopes[:, moved], travelled[moved] = fit.slopes(x, common, now, moved), 0
        change, together, promised = fit.step(x, common, now, slopes, damping)
        if promised < LEAST_GAIN:
            break
        common += together * min(LONGEST_STEP / max(np.abs(together).max(), 1e-9), 1)
        change *= np.minimum(LONGEST_STEP / np.abs(change).max(axis=1, keepdims=True).clip(1e-9), 1)
        now, tried = fit.solved(x, common), fit.solved(x + change, common)
        better = fit.misfit(x + change, tried, now) < fit.misfit(x, now, now) + LEAST_GAIN / 10
        x[better], now[:, better] = (x + change)[better], tried[:, better]
        damping = np.where(better, np.maximum(damping / 3, LEAST_DAMPING), 10 * damping)
        travelled += np.abs(change).max(axis=1) * better
    if not np.isfinite(now).all():
        message = _("The model cannot follow the notification rate of {name}. Check its cases and its population.")
        raise SolverError(message.format(name=list(table.regions)[int(np.isnan(now).any(axis=(0, 2)).argmax())]))
    off_sum = dict(zip(SUMMED, np.expm1(fit.off_sum(now)).reshape(len(SUMMED), -1), strict=True))
    return Division(fit.factors(x, common), np.abs(np.expm1(now[0] - fit.target)).mean(axis=1), off_sum)


@memoised(8)
def division(epidemic: Epidemic, table: RegionalTable) -> Division:
    return division_of(*division_arguments(epidemic, table))


def division_arguments(epidemic: Epidemic, table: RegionalTable) -> tuple[Epidemic, RegionalTable]:
    """The user's own services change no baseline, and so no fit."""
    return epidemic.model_copy(update={"own_services": {}, "switched_off": ()}), table


@memoised(4)
def regional_epidemics(epidemic: Epidemic, table: RegionalTable) -> list[Epidemic]:
    """An own service that reaches a number of people reaches each region's share of them."""
    factors, found = division(epidemic, table).factors, []
    for at, (each, share) in enumerate(zip(shares.unfitted(epidemic, table), shares.people_shares(table), strict=True)):
        values = each.values | {name: each.values[name] * float(factor[at]) for name, factor in factors.items()}
        own = {
            key: one if isinstance(one.people, str) else one.model_copy(update={"people": one.people * float(share)})
            for key, one in each.own_services.items()
        }
        found.append(each.model_copy(update={"values": values, "own_services": own}))
    return found


class _Fit:
    """The unknowns x have the shape (regions, groups). The `own` first groups are each region's own.

    Case finding comes next. It is the first of the common groups, and can be a region's own too.

    A solution has the logarithms of the yearly totals, with the shape (outputs, regions, years).
    """

    def __init__(self, epidemic: Epidemic, table: RegionalTable) -> None:
        terms, last = shares.terms_of(epidemic), epidemic.knots[-1] - 1
        self.epidemic, self.outputs = epidemic, (*SUMMED, terms.survey)
        self.groups, self.own = (*terms.fitted, (terms.detection,), *terms.common), len(terms.fitted)
        self.time = instants(epidemic.start, last + YEARS + 1, PIECES_A_YEAR)
        self.first = max(last - YEARS + 1, epidemic.first_fitted) - epidemic.start
        self.last = last - epidemic.start - self.first
        regions, self.no_effort = shares.unfitted(epidemic, table), epidemic.equations.controlled.no_effort(self.time)
        self.p = np.array([each.vector() for each in regions])
        self.w = np.array([self._inputs(each) for each in regions])
        self.national = self._solved(epidemic.vector()[None], self._inputs(epidemic)[None])[:, 0]
        self.target = self.national[0] + np.log(shares.case_shares(table))[:, None]
        self.deviations = np.full(self.target.shape[1], EACH_YEAR)
        self.deviations[[self.last, -1]] = LAST_YEAR, FAR_END
        self.detection = table.detection_power * np.log(shares.relative_rates(table))
        deaths, years, self.people = (shares.column(table, name) for name in ("deaths", "years", "population"))
        self.observed = np.array([deaths + 0.5 / years, shares.column(table, "survey")])
        by_chance = 1 / np.sqrt(self.observed[0] * years)
        doubts = np.array([np.hypot(REGISTERS, by_chance), shares.column(table, "survey_deviation")]).T
        self.weights = np.nan_to_num(np.isfinite(self.observed.T) / doubts)
        # Only deaths or a survey move a region's own case finding.
        own = np.where(self.weights.any(axis=1), OWN_DETECTION, 1e-6)
        self.priors = 1 / np.column_stack([np.tile(list(terms.fitted.values()), (len(own), 1)), own])

    def factors(self, x: Array, common: Array | float = 0) -> dict[str, Array]:
        logarithms = x.copy()
        logarithms[:, self.own :] += common
        logarithms[:, self.own] += self.detection
        return {name: each for group, each in zip(self.groups, np.exp(logarithms).T, strict=True) for name in group}

    def solved(self, x: Array, common: Array | float = 0, only: Places | slice = slice(None)) -> Array:
        p = self.p.copy()
        for name, factor in self.factors(x, common).items():
            p[:, self.epidemic.equations.values[name]] *= factor[:, None]
        return self._solved(p[only], self.w[only])

    def misfit(self, x: Array, solution: Array, levels_from: Array) -> Array:
        """Return each region's sum of squares."""
        return np.square(np.hstack([self._residuals(solution, levels_from), self._off_priors(x)])).sum(axis=1)

    def slopes(self, x: Array, common: Array, now: Array, only: Places) -> Array:
        """Return the derivatives of these regions' solutions by each group, as a last axis."""
        moved = np.array([self.solved(x - DIFFERENCE * unit, common, only) for unit in np.eye(len(self.groups))])
        return np.moveaxis(np.nan_to_num(now[:, only] - moved) / DIFFERENCE, 0, -1)

    def step(self, x: Array, common: Array, now: Array, slopes: Array, damping: Array) -> tuple[Array, Array, float]:
        """Return the changes in x and in the common factors, and the most that they should gain in a sum of squares.

        Each region's change is linear in the common one, so it is solved for first.
        """
        priors, count = self.priors, self.own + 1
        by_data = slopes[-2:, :, self.last].swapaxes(0, 1) * self.weights[..., None]
        jacobian = np.concatenate([slopes[0] / self.deviations[:, None], by_data], axis=1)
        both = np.concatenate([self._residuals(now, now)[..., None], jacobian[..., self.own :]], axis=2)
        both[:, -2:, 1:] = 0  # what is common to all regions leaves their pattern as it is
        own = jacobian[..., :count]
        right, normal = own.swapaxes(1, 2) @ both, own.swapaxes(1, 2) @ own
        right[..., 0] += priors * self._off_priors(x)
        linear = -np.linalg.solve(normal + (priors**2 + damping[:, None])[..., None] * np.eye(count), right)

        parts = np.exp(now[: len(SUMMED), :, [self.last, -1]])
        in_sum = (parts / parts.sum(axis=1, keepdims=True))[..., None] * slopes[: len(SUMMED), :, [self.last, -1]]
        effects = np.einsum("orys,rsc->oyc", in_sum[..., :count], linear).reshape(2 * len(SUMMED), -1)
        effects[:, 1:] += in_sum[..., self.own :].sum(axis=1).reshape(len(effects), -1)
        rows = np.vstack([effects[:, 1:] / IN_SUM, np.eye(len(common)) / COMMON])
        misses = np.append((self.off_sum(now) + effects[:, 0]) / IN_SUM, common / COMMON)
        together = np.linalg.lstsq(rows, -misses)[0]
        promised = max(np.sum(-linear[..., 0] * right[..., 0], axis=1).max(), np.square(rows @ together).sum())
        return np.pad(linear @ np.append(1, together), ((0, 0), (0, len(common) - 1))), together, float(promised)

    def _off_priors(self, x: Array) -> Array:
        return self.priors * x[:, : self.own + 1]

    def off_sum(self, now: Array) -> Array:
        off = np.log(np.exp(now).sum(axis=1)) - self.national
        return off[: len(SUMMED), [self.last, -1]].ravel()

    def _residuals(self, solution: Array, levels_from: Array) -> Array:
        """Only the pattern of the deaths counts. So it is with surveys, once they cover most of the people."""
        given = np.isfinite(self.observed)
        modelled = (np.exp(levels_from[-2:, :, self.last]) * given).sum(axis=1)
        levels = np.where(given.any(axis=1), np.nansum(self.observed, axis=1) / modelled.clip(1e-300), 1)
        levels[1] = levels[1] if 2 * self.people @ given[1] > self.people.sum() else 1
        off = np.nan_to_num(solution[-2:, :, self.last].T - np.log(self.observed.T / levels))
        return np.hstack([(solution[0] - self.target) / self.deviations, off * self.weights])

    def _inputs(self, epidemic: Epidemic) -> Array:
        return np.hstack([self.no_effort, inputs(epidemic, self.time)])

    def _solved(self, p: Array, w: Array) -> Array:
        equations, efforts = self.epidemic.equations, self.no_effort.shape[1]
        first = np.array([equations.started(self.time[0], *each)[0] for each in zip(p, w[:, 0, efforts:], strict=True)])
        course = Run(equations, self.time, equations.controlled.system.solve_many(self.time, first, w, RTOL))
        return np.log([np.maximum(course.yearly(name)[self.first :].T, 1e-300) for name in self.outputs])
