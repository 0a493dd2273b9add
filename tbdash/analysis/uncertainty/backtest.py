"""How good would a forecast have been? Calibrate to the data up to a year, and compare with those after it."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.fit import failure_advice, require_data
from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.uncertainty.baseline import interval
from tbdash.analysis.uncertainty.ensemble import ensemble, require_enough
from tbdash.locale import _
from tbdash.models.batch import Batch
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.project.data import Data
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError, SolverError
from tbdash.tables.frames import Frame, frame
from tbdash.tables.series import Series, period_names

USUAL_YEARS, MOST_YEARS = 5, 50
FEWEST_EARLIER = 3


@dataclass(frozen=True)
class Backtest:
    origin: int
    time: Array
    per_year: int
    observed: Array
    forecast: Array
    naive: Array
    """The last value before the origin; with quarters or months, that of the same season."""
    past_time: Array
    past_observed: Array
    past_fitted: Array

    @property
    def mape(self) -> float:
        return self._error(self.forecast)

    @property
    def naive_mape(self) -> float:
        return self._error(self.naive)

    def to_frame(self) -> Frame:
        """Return the forecast beside the data, for each period after the origin."""
        periods = {"period": period_names(self.time, self.per_year), "time": self.time}
        values = {"observed": self.observed, "forecast": self.forecast, "naive": self.naive}
        return frame("period time observed forecast naive", [periods | values])

    def _error(self, forecast: Array) -> float:
        return float(np.mean(np.abs(forecast - self.observed) / np.maximum(self.observed, 1)))


@dataclass(frozen=True)
class BacktestBand:
    low: Array
    high: Array
    failed: int
    time: Array

    def to_frame(self) -> Frame:
        """Return the ends of the band for each period of the forecast."""
        return frame("time low high", [vars(self)])


def backtest(project: Project, origin: int, years: int = USUAL_YEARS) -> Backtest:
    """Of the notifications in the `years` after `origin`, the last calendar year whose data it uses."""
    earlier, later = as_it_stood(project, origin), later_data(project, origin, years)
    unseen = earlier.model_copy(update={"data": later})  # an edit would also take the fitted figures away
    past, ahead = (match(each).with_totals.get("notifications") for each in (earlier, unseen))
    if past is None or ahead is None:
        message = _("The regions share no period before and after {origin}. Choose another year to forecast from.")
        raise InputError(message.format(origin=origin))
    seasons = np.rint(past.time % 1 * past.per_year)
    alike = (past.observed[seasons == season] for season in np.rint(ahead.time % 1 * ahead.per_year))
    naive = np.array([values[-1] if len(values) else past.observed[-1] for values in alike])
    return Backtest(
        origin, ahead.time, ahead.per_year, ahead.observed, ahead.fitted, naive, past.time, past.observed, past.fitted
    )


def backtest_band(project: Project, origin: int, years: int = USUAL_YEARS) -> BacktestBand:
    """Of 90%, for what would be notified: the ensemble as it stood, with the noise of the data on top."""
    return forecast_band(as_it_stood(project, origin), later_data(project, origin, years))


def forecast_band(earlier: Project, later: Data) -> BacktestBand:
    found, observation = ensemble(earlier), Observation(earlier.epidemic, later)
    course = Batch.of(earlier.epidemic, found.values, found.surprises).run(observation.time)
    predicted = observation.read(course.trajectory)
    predicted = predicted[:, np.isfinite(predicted).all(axis=0)]
    require_enough(failed := found.failed + found.size - predicted.shape[1], earlier.uncertainty.draws)

    past, random = match(earlier).series, np.random.default_rng([earlier.uncertainty.seed, 1])
    periods, total = reduce(np.intersect1d, (np.array(each.time) for each in later.series)), np.zeros(1)
    for each in later.series:
        paths = predicted[observation.rows[each.name]][np.isin(each.time, periods)]
        noise = max(past[each.name].rms if each.name in past else 0, later.noise.get("notifications", 0))
        deviation = np.hypot(noise * paths, np.sqrt(np.abs(paths)) * bool(later.noise))
        total = total + np.maximum(paths + deviation * random.standard_normal(paths.shape), 0)
    ends = interval(total)
    return BacktestBand(ends.low, ends.high, failed, periods)


def origins(project: Project) -> range:
    """The years that have enough notifications up to them, and some after."""
    first = project.data.first or (0 if project.recipe else project.epidemic.start)
    years = sorted({int(time) for each in _notifications(project.data) for time in each.time if time >= first})
    if len(years) <= FEWEST_EARLIER:
        return range(0)
    latest_start = max(int(each.time[0]) for each in _notifications(project.data))  # of any region
    return range(max(years[FEWEST_EARLIER - 1], latest_start + 2), years[-1])


def usual_origin(possible: range) -> int:
    """The latest that leaves the usual number of years to forecast."""
    return possible[max(len(possible) - USUAL_YEARS, 0)]


def as_it_stood(project: Project, origin: int) -> Project:
    """Calibrated to the data up to the origin. No later series remain in it, and the recipe reads no later outcomes."""
    require_data(project.data)
    if not (possible := origins(project)):
        raise InputError(_("A backtest needs notified cases from at least {years} years.", years=FEWEST_EARLIER + 1))
    if origin not in possible:
        message = _(
            "The year to forecast from must lie between {first} and {last}, so that there are data before and after it."
        )
        raise InputError(message.format(first=possible[0], last=possible[-1]))
    data, seasons = project.data, project.epidemic.seasons
    changes: dict[str, object] = {
        "data.series": tuple(filter(None, (_up_to(origin, each) for each in data.series))),
        "data.last": None,
        "fit.method": "gauss-newton",
    }
    if seasons and not project.recipe:
        points, period = sum(time < origin + 1 for time in seasons.time), origin + 1 - int(seasons.time[0])
        shorter = {"time": seasons.time[:points], "cases": seasons.cases[:points], "period": period}
        changes["epidemic.seasons"] = dict(seasons) | shorter | {"harmonics": min(seasons.harmonics, (points - 1) // 2)}
    earlier = calibrate(project.edit(changes))
    if not (earlier.fitted and earlier.fitted.converged):
        raise SolverError(failure_advice(earlier))
    return earlier


def _up_to(origin: int, series: Series) -> Series | None:
    """A model needs a population, so one that was first counted later keeps that count."""
    is_needed = split(series.name)[0] == "population"
    return series.within(0, max(origin + 1, series.time[0] + 1e-3) if is_needed else origin + 1)


def later_data(project: Project, origin: int, years: int) -> Data:
    if not 1 <= years <= MOST_YEARS:
        raise InputError(_("A backtest can look 1 to {most} years ahead, not {years}.", most=MOST_YEARS, years=years))
    series = tuple(filter(None, (each.within(origin + 1, origin + 1 + years) for each in _notifications(project.data))))
    if not series:
        message = _(
            "No cases were notified in the {years} [year|years] after {origin}. Choose another year to forecast from."
        )
        raise InputError(message.format(years=years, origin=origin))
    return Data(series=series, read_at_start=project.data.read_at_start, noise=project.data.noise)


def _notifications(data: Data) -> list[Series]:
    found = (data.find(each.name) for each in data.series if split(each.name)[0] == "notifications")
    return list(filter(None, found))
