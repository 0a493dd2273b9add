"""Fitting the model to the data."""

import numpy as np
from scipy.special import stdtrit

from tbdash.analysis.observation import Observation
from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.numerics import least_squares
from tbdash.numerics.least_squares import covariance, residual_variance
from tbdash.project.parts import Data, Fit, FitSettings
from tbdash.project.project import Project
from tbdash.service.cache import cached
from tbdash.service.errors import InputError

SOLVERS = {"gauss-newton": least_squares.solve, "staged": least_squares.solve_in_stages}
WIDEST_INTERVAL = np.log(1e6)  # a factor beyond which an interval says nothing


def fit(project: Project) -> Fit:
    """From the project's current values. `project.with_fit` takes the result in."""
    require_unknowns(project)
    if not any(project.epidemic.values[name] for name in project.fit.estimate):
        raise InputError(_("A value of 0 cannot be estimated. Give the parameter a small positive start first."))
    return _fit(project.epidemic, project.data, project.fit)


def require_unknowns(project: Project) -> None:
    if not project.fit.estimate:
        raise InputError(_("Choose at least one parameter to estimate."))


def failure_advice() -> str:
    return _(
        "The fit did not converge, so its values are not used. "
        "Estimate fewer parameters, raise the precision ε, or start from values closer to the data."
    )


@cached
def _fit(epidemic: Epidemic, data: Data, settings: FitSettings) -> Fit:
    # A value of zero has no logarithm, and is held.
    observation = Observation(epidemic, data, [name for name in settings.estimate if epidemic.values[name]])
    first = observation.residuals(observation.start)[0]
    found = SOLVERS[settings.method](observation.problem(), np.log(observation.start), settings.precision)

    free = [column for column in range(len(found.x)) if column not in found.held]
    names = [observation.names[column] for column in free]
    estimates = {
        name: min(float(np.exp(x)), epidemic.largest(name)) for name, x in zip(names, found.x[free], strict=True)
    }
    # The data come with no errors of their own, so the residuals must tell their variance.
    variance = residual_variance(found.residuals, len(free))
    spread = dict(zip(names, np.sqrt(np.diag(covariance(found.jacobian[:, free], variance))).tolist(), strict=True))
    quantile = stdtrit(max(len(first) - len(free), 1), 0.975)
    return Fit(
        converged=found.converged and bool(free),
        used_fallback=found.used_fallback,
        start={name: epidemic.values[name] for name in settings.estimate},
        estimates=estimates,
        standard_errors={name: estimates[name] * spread[name] if spread[name] < np.inf else None for name in names},
        intervals={name: _interval(estimates[name], quantile * spread[name], epidemic.largest(name)) for name in names},
        held=tuple(name for name in settings.estimate if name not in estimates),
        at_bound=tuple(observation.names[column] for column in found.at_bound),
        start_sum_of_squares=first @ first,
        sum_of_squares=found.sum_of_squares,
        log=found.log,
    )


def _interval(estimate: float, reach: float, largest: float) -> tuple[float, float] | None:
    """Even on the scale of logarithms, on which the fit works."""
    return (estimate * np.exp(-reach), min(estimate * np.exp(reach), largest)) if reach < WIDEST_INTERVAL else None
