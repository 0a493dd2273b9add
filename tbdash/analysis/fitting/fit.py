"""Fitting the model to the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.fitting.observer import divergence_advice, observe
from tbdash.analysis.fitting.priors import centres, priors
from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.fitting import least_squares
from tbdash.numerics.fitting.least_squares import FINEST_PRECISION, covariance, residual_variance
from tbdash.numerics.fitting.profile import reusing_jacobians
from tbdash.project.aims import Aim
from tbdash.project.data import Z_95, Data
from tbdash.project.independent_regions import independent_regions, joined
from tbdash.project.project import Project
from tbdash.project.settings import Fit, FitSettings
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError

SOLVERS = {"gauss-newton": least_squares.solve, "staged": least_squares.solve_in_stages}
MOST_COSTLY_JACOBIANS = 1000  # most countries take a few dozen, and the slowest about 500
NEAR = 0.03  # in each logarithm; a costly Jacobian serves the points this near to it
WIDEST_INTERVAL = np.log(1e6)  # a factor beyond which an interval says nothing


def fit(project: Project) -> Fit:
    """From the project's current values. `project.with_fit` takes the result in."""
    require_data(project.targets)
    if project.fit.method == "observer":
        return _by_observer(project)
    require_unknowns(project)
    if regional := independent_regions(project):
        return joined({region: fit(each) for region, each in progress.counting(regional.items())})
    require_start(project.epidemic, project.epidemic.unknowns(project.fit.estimate))
    known = centres(project.epidemic, project.data, project.fit) if project.has_priors else {}
    return _fit(project.epidemic, project.targets, project.fit, known, project.aims)


def require_unknowns(project: Project) -> None:
    if not project.fit.estimate:
        raise InputError(_("Choose at least one parameter to estimate."))


def require_data(data: Data) -> None:
    if not data.series:
        raise InputError(
            _("This study has no data to fit. Add some on the Data tab (on the command line, with --data FILE).")
        )


def require_start(epidemic: Epidemic, names: Sequence[str]) -> None:
    if not any(map(epidemic.value, names)):
        raise InputError(
            _("A value of 0 cannot be estimated. First give the parameter a small starting value above 0.")
        )


def failure_advice(project: Project) -> str:
    if project.fit.method == "observer":
        return divergence_advice()
    if project.recipe:
        return _(
            "The calibration did not converge, so its values are not used. Look for a wrong value under Data, leave "
            "out an unusual year, or estimate fewer parameters."
        )
    return _(
        "The fit did not converge, so its values are not used. "
        "Estimate fewer parameters, raise the precision ε, or start from values closer to the data."
    )


@cached
def _fit(
    epidemic: Epidemic, data: Data, settings: FitSettings, prior_centres: dict[str, float], aims: tuple[Aim, ...]
) -> Fit:
    # A value of zero has no logarithm, and is held.
    start = {name: epidemic.value(name) for name in epidemic.unknowns(settings.estimate)}
    observation = Observation(epidemic, data, [name for name, value in start.items() if value], aims)
    first = observation.residuals(observation.start)[0][: len(observation.observed)]
    problem, precision = observation.problem(), settings.precision
    if settings.spreads:
        problem = priors(epidemic, prior_centres, settings.spreads, observation.names).joined(problem)
        precision = FINEST_PRECISION  # a prior determines what the data do not
    attempts = [problem]
    if epidemic.declaration.fitting_tolerance:  # a search that stalls on old Jacobians is repeated with fresh ones
        costly = replace(problem, most_jacobians=MOST_COSTLY_JACOBIANS)
        attempts = [reusing_jacobians(costly, near) for near in (NEAR, 0)]
    for attempt in attempts:
        if (found := SOLVERS[settings.method](attempt, np.log(observation.start), precision)).converged:
            break
    misfit = found.residuals[: len(first)]

    free = [column for column in range(len(found.x)) if column not in found.held]
    names = [observation.names[column] for column in free]
    estimates = {
        name: min(float(np.exp(x)), epidemic.largest(name)) for name, x in zip(names, found.x[free], strict=True)
    }
    # Where the data come with no errors of their own, the residuals must tell their variance.
    variance = 1.0 if data.noise else residual_variance(misfit, len(free))
    spread = dict(zip(names, np.sqrt(np.diag(covariance(found.jacobian[:, free], variance))).tolist(), strict=True))
    quantile = Z_95 if data.noise else stdtrit(max(len(first) - len(free), 1), 0.975)
    return Fit(
        converged=found.converged and bool(free),
        used_fallback=found.used_fallback,
        start=start,
        estimates=estimates,
        standard_errors={name: estimates[name] * spread[name] if spread[name] < np.inf else None for name in names},
        intervals={name: _interval(estimates[name], quantile * spread[name], epidemic.largest(name)) for name in names},
        held=tuple(name for name in start if name not in estimates),
        at_bound=tuple(observation.names[column] for column in found.at_bound),
        start_sum_of_squares=first @ first,
        sum_of_squares=misfit @ misfit if np.isfinite(found.sum_of_squares) else first @ first,
        log=found.log,
    )


def _by_observer(project: Project) -> Fit:
    """Its sum of squares is that of the model run freely with the estimates, as for any other method."""
    tracking = observe(project)
    start = {name: project.epidemic.values[name] for name in tracking.parameters}
    estimates = tracking.estimates if len(tracking.time) else start
    freely = project.edit({f"values.{name}": value for name, value in estimates.items()})
    return Fit(
        converged=not tracking.diverged,
        used_fallback=False,
        start=start,
        estimates=estimates,
        standard_errors=dict.fromkeys(estimates),
        intervals=dict.fromkeys(estimates),
        held=(),
        at_bound=(),
        start_sum_of_squares=match(project).sum_of_squares,
        sum_of_squares=match(freely).sum_of_squares,
        log=(),
        tracking_error=tracking.error,
    )


def _interval(estimate: float, reach: float, largest: float) -> tuple[float, float] | None:
    """Even on the scale of logarithms, on which the fit works."""
    return (estimate * np.exp(-reach), min(estimate * np.exp(reach), largest)) if reach < WIDEST_INTERVAL else None
