"""Estimating parameters and hidden states by letting an adaptive observer track the data."""

from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Shape, equations_of
from tbdash.models.formula import evaluate
from tbdash.numerics.arrays import Array
from tbdash.numerics.observer import Observer
from tbdash.project.project import Project
from tbdash.project.settings import FitSettings
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError, SolverError
from tbdash.tables.frames import Frame, courses
from tbdash.tables.series import Series

POINTS_A_PERIOD = 6
FEWEST_POINTS = 4
WORST_TRACKING = 0.5  # a typical error beyond which the observer has lost the data
SETTLED = 0.01  # the most that an estimate may still move in the last quarter of the run
SEED = 0
USUAL_GAIN = 0.01


@dataclass(frozen=True)
class Tracking:
    diverged: bool
    """If so, the paths end where it did."""
    time: Array
    spline: Array
    tracked: Array
    parameters: dict[str, Array]
    hidden: dict[str, Array]
    """The other compartments, as the tracked one and its derivatives imply them."""
    error: float
    """The root mean square of the relative errors at the data."""

    @property
    def estimates(self) -> dict[str, float]:
        return {name: float(path[-1]) for name, path in self.parameters.items()}

    def to_frame(self) -> Frame:
        """Return the course of the tracked compartment, of the parameters and of the hidden compartments."""
        tracked = {"spline": self.spline, "observer": self.tracked}
        return courses("value", self.time, tracked=tracked, parameter=self.parameters, state=self.hidden)


def observed_series(project: Project) -> Series | None:
    """The series that the observer can follow, if the study offers it."""
    epidemic, form = project.epidemic, project.epidemic.declaration.observer
    if form is None or epidemic.regions or epidemic.seasons:
        return None
    measuring = (each for each in project.data.series if project.data.read_at_start.get(each.name) == form.measured)
    return next(measuring, None)


def observe(project: Project) -> Tracking:
    """From the project's current values, with the gains and the added noise of its fit settings."""
    if (series := observed_series(project)) is None:
        raise InputError(_("This study does not offer the observer. Choose another method, or centre-observer."))
    if len(series.time) < FEWEST_POINTS:
        raise InputError(_("The observer's spline needs at least {least} values.", least=FEWEST_POINTS))
    if not any(project.fit.gains.values()):
        raise InputError(_("Give at least one parameter a gain above 0."))
    return _observe(project.epidemic, series, project.fit)


def divergence_advice() -> str:
    return _("The observer diverged or turned a parameter negative, so its values are not used. Try lower gains.")


@cached
def _observe(epidemic: Epidemic, series: Series, settings: FitSettings) -> Tracking:
    model, observed = epidemic.declaration, np.array(series.value)
    assert model.observer
    noise = np.random.default_rng(SEED).normal(0, settings.added_noise, len(observed))
    spline = CubicSpline(series.time, observed + noise)
    periods = np.arange((len(observed) - 1) * POINTS_A_PERIOD + 1) / POINTS_A_PERIOD
    time = np.interp(periods, range(len(observed)), series.time)
    start = np.array([epidemic.values[name] for name in model.parameters])
    gains = start * [settings.gains.get(name, 0) for name in model.parameters]
    try:
        y, parameters = observer_of(model).follow(spline, time, start, gains)
    except SolverError:
        y, parameters = np.array([[spline(time[0]), 0, 0]]), start[None]
    # On its way to the right value an estimate can swing through zero, so one that then settles is sound.
    settled = np.ptp(parameters[len(parameters) * 3 // 4 :], axis=0) < SETTLED * parameters[-1]
    positive = (parameters > 0) | (gains == 0) | settled
    sound = np.logical_and.accumulate(positive.all(axis=1) & (y[:, 0] > 0))
    y, parameters = y[sound], parameters[sound]

    at_data = y[::POINTS_A_PERIOD, 0]
    error = float(np.sqrt(np.mean((at_data / np.maximum(observed[: len(at_data)], 1) - 1) ** 2))) if len(y) else 1.0
    paths = dict(zip(model.parameters, parameters.T, strict=True))
    names = paths | dict(zip(("y1", "y2", "y3"), y.T, strict=True))
    with np.errstate(all="ignore"):
        hidden = {name: evaluate(formula, names) for name, formula in model.observer.hidden.items()}
    return Tracking(
        diverged=len(y) < len(time) or error > WORST_TRACKING,
        time=time[: len(y)],
        spline=spline(time[: len(y)]),
        tracked=y[:, 0],
        parameters={name: path for name, path in paths.items() if settings.gains.get(name)},
        hidden={name: np.nan_to_num(path, posinf=0, neginf=0) for name, path in hidden.items()},
        error=error,
    )


@lru_cache(maxsize=4)
def observer_of(model: Model) -> Observer:
    """g follows from the flows: differentiate the measured compartment three times, then put in the hidden ones."""
    equations, form = equations_of(model, Shape()), model.observer
    assert form
    state, y = ca.SX.sym("state", len(equations.states)), ca.SX.sym("y", 3)
    parameters, p = ca.SX.sym("parameters", len(model.parameters)), ca.SX(len(equations.values), 1)
    p[[equations.values[name][0] for name in model.parameters]] = parameters
    slope = equations.controlled.f(0, state, p, 0, 0)
    derivative = state[equations.states[form.measured]]
    for _order in range(3):
        derivative = ca.jtimes(derivative, state, slope)
    names = dict(zip([*model.parameters, "y1", "y2", "y3"], ca.vertsplit(ca.vertcat(parameters, y)), strict=True))
    for name, formula in (form.hidden | {form.measured: "y1"}).items():
        derivative = ca.substitute(derivative, state[equations.states[name]], evaluate(formula, names))
    return Observer(ca.Function("g", [y, parameters], [derivative]))
