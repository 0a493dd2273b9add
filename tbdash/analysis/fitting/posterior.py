"""All that is known of the uncertain values, as one least-squares problem about the best fit.

Its residuals are in standard deviations: the data's, the aims', and the priors'. Besides the estimates, its unknowns
are the values that the fit held, and the assumed ones that have a prior. Those vary over their plausible range.
"""

from dataclasses import replace

import numpy as np

from tbdash.analysis.fitting.fit import failure_advice, fit
from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.fitting.priors import Priors, centres, priors
from tbdash.models.names import TREND, group_of
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting.least_squares import Problem
from tbdash.project.project import Project
from tbdash.runtime.errors import SolverError

LEAST_NOISE = 1e-6
SMALL_VARIANCE = 0.03  # corrections of first order stop growing here
VAGUE = 1.0  # the spread of every value, when the data are too few to tell their own noise
FARTHEST = 100  # the factor at which a draw stops, where neither data nor prior hold a value back
SHARED_ERROR = 0.8  # the part of an estimate's variance that all its years share


class Posterior:
    def __init__(self, project: Project, least_deviation: float = 0) -> None:
        """The aims are held no more tightly than `least_deviation`."""
        project = project.edit({"fit.method": "gauss-newton"})
        best = fit(project)
        if best.estimates and not best.converged:  # if the data determine nothing, the priors are all there is
            raise SolverError(failure_advice(project))
        settings, data = project.fit, project.targets
        epidemic = project.epidemic.with_values(best.estimates)
        known = centres(epidemic, project.data, settings) if project.has_priors else {}
        assumed = [name for name in epidemic.groups if name in settings.spreads and not name.startswith(TREND)]
        aims = [each.model_copy(update={"deviation": max(each.deviation, least_deviation)}) for each in project.aims]
        unknowns = [name for name in epidemic.unknowns([*settings.estimate, *assumed]) if epidemic.value(name)]
        self.observation = Observation(epidemic, data, unknowns, aims)
        self.names, self.best = self.observation.names, np.log(self.observation.start)
        self.size = len(self.observation.observed)

        self.freedom = np.inf if data.noise else self.size - len(best.estimates)
        estimated = max(best.sum_of_squares / self.freedom, LEAST_NOISE**2) if self.freedom > 0 else np.inf
        self.variance = 1.0 if data.noise else estimated
        self.misfit = (match(project).sum_of_squares - best.sum_of_squares) / self.variance
        """How much worse the project's own values fit, in variances."""
        spreads = settings.spreads if self.freedom > 0 else dict.fromkeys(map(group_of, self.names), VAGUE)
        every = priors(epidemic, known, spreads, self.names)
        rows = [row for row, name in enumerate(self.names) if spreads or name not in best.estimates]
        self.priors = Priors(every.matrix[rows], every.target[rows])
        self.with_prior = [self.names[row] for row in rows]

        self._shared = [self.observation.rows[each.name] for each in data.series if each.low]
        self._noise, self._bias = self.observation.deviation.copy(), np.zeros(self.size)
        if data.noise:
            self._allow_for_misses()
        elif self.freedom > 0:
            self._estimate_noise()

    def _allow_for_misses(self) -> None:
        """Where the model misses a series by more than its stated noise, the miss is the noise."""
        misses = self.observation.misses(self.observation.predict(self.observation.start)[0]) / self._noise
        for places in self.observation.rows.values():
            self._noise[places] *= max(1, np.sqrt(np.mean(misses[places] ** 2)))

    def _estimate_noise(self) -> None:
        """The fit divides by the datum, so a relative error e pulls on it by e / (1 + e)².

        To first order in the variance v, it therefore runs low by 2 v, and scatters 1 + 8 v times as widely as its
        Jacobian says.
        """
        size = np.maximum(np.abs(self.observation.predict(self.observation.start)[0]), 1)
        small = min(self.variance, SMALL_VARIANCE)
        self._noise, self._bias = np.sqrt(self.variance) * (1 + 8 * small) * size, 2 * small * size

    def problem(self, without_prior: str = "") -> Problem:
        plain, scale = self.observation.problem(), 1 / np.sqrt(self.variance)

        def linearise(x: Array) -> tuple[Array, Array]:
            residuals, jacobian = plain.linearise(x)
            return scale * residuals, scale * jacobian

        kept = [row for row, name in enumerate(self.with_prior) if name != without_prior]
        scaled = replace(plain, residuals=lambda x: scale * plain.residuals(x), linearise=linearise)
        return Priors(self.priors.matrix[kept], self.priors.target[kept]).joined(scaled)

    def within_reach(self) -> Problem:
        problem, reach = self.problem(), np.where(np.isin(self.names, self.with_prior), np.inf, np.log(FARTHEST))
        lower, upper = np.maximum(problem.lower, self.best - reach), np.minimum(problem.upper, self.best + reach)
        return replace(problem, lower=lower, upper=upper)

    def residuals_of_many(self, logarithms: Array) -> Array:
        of_data = self.observation.residuals_of_many(np.exp(logarithms)) / np.sqrt(self.variance)
        return np.hstack([of_data, np.einsum("dn,mn->dm", logarithms, self.priors.matrix) - self.priors.target])

    def shifts(self, own: np.random.Generator, shared: np.random.Generator) -> Array:
        """One draw of errors in the data and the priors. Regions that are fitted apart share most of the latter."""
        errors = own.standard_normal(self.size)
        for places in self._shared:
            common = np.sqrt(SHARED_ERROR) * shared.standard_normal()
            errors[places] = common + np.sqrt(1 - SHARED_ERROR) * errors[places]
        if 0 < self.freedom < np.inf:  # the noise is itself an estimate
            errors *= np.sqrt(self.freedom / own.chisquare(self.freedom))
        of_priors = [(own if name.startswith(TREND) else shared).standard_normal() for name in self.with_prior]
        errors, aims = errors * self._noise + self._bias, self.observation.aims
        of_aims = aims.shifts(self.observation.observed, errors, own.standard_normal(len(aims)))
        return np.concatenate([errors * self.observation.weight / np.sqrt(self.variance), of_aims, of_priors])
