"""What if? Efforts that ramp up at a chosen pace, and the pace that reaches a chosen cut."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from tbdash.analysis.plans.projection import AVERTED, POINTS_A_YEAR, Scenario, compare, cut, played_out
from tbdash.locale import _, listing, percent
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Layout
from tbdash.models.names import in_region, split
from tbdash.models.run import Run, instants, run, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import ramp, ramp_inputs
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError
from tbdash.tables.frames import Frame, frame

INSTANT = 1e-9  # a shorter half-time is "at once"
QUICKEST, SLOWEST = 1e-6, 1e12  # half-times, in years, between which a target is sought


@dataclass(frozen=True)
class Pace:
    half_time: dict[str, float]
    reached: bool
    """If not, these half-times give the most that can be reached."""
    reduction: float

    def to_frame(self) -> Frame:
        """Return the half-time of each lever."""
        rows = ({"lever": name, "half_time": years} for name, years in self.half_time.items())
        return frame("lever region half_time", rows)


@dataclass(frozen=True)
class RampPlan(Scenario):
    """A scenario in which each lever's effort rises at the pace of its half-time, or follows an earlier best plan."""

    half_time: dict[str, float]

    @property
    def finest(self) -> int:
        return 1 if self._all_ramps else super().finest

    def steering(self, efforts: Layout, time: Array, effects: Mapping[str, Array] | None = None) -> Array:
        return ramp_steering(efforts, time, self.half_time) if self._all_ramps else super().steering(efforts, time)

    @property
    def _all_ramps(self) -> bool:
        return self.effort.keys() == self.half_time.keys()


def ramp_steering(efforts: Layout, time: Array, half_time: dict[str, float]) -> Array:
    half_times = np.full(len(efforts), np.inf)
    for place, years in efforts.spread(half_time).items():
        half_times[place] = years if years > INSTANT else 0
    return ramp_inputs(time, half_times)


def ramp_scenario(project: Project) -> RampPlan:
    return _scenario(project.epidemic, project.scenario)


def reach(project: Project, reduce: float | None = None) -> Pace:
    """The slowest pace that reaches a cut, by default `scenario.reduce`. The ratios between the half-times stay."""
    project.epidemic.require_levers()
    project = project if reduce is None else project.edit({"scenario.reduce": reduce})
    return _reach(project.epidemic, project.scenario)


def by_region(project: Project) -> dict[str, dict[str, float]]:
    """What the scenario averts in all if only one region follows it, with the deaths for each million living there."""
    efforts, settings = project.epidemic.equations.efforts, project.scenario
    half_time = {efforts.names[place]: years for place, years in efforts.spread(settings.half_time).items()}
    ramps = _Ramps(project.epidemic, settings)
    found: dict[str, dict[str, float]] = {}
    baseline = ramps.run({})
    for region in progress.counting(project.epidemic.places):
        plan = ramps.run({name: years for name, years in half_time.items() if split(name)[1] == region})
        averted = {name: baseline.total(output) - plan.total(output) for name, output in AVERTED.items()}
        millions = float(baseline.level(in_region("population", region))[0]) / 1e6
        found[region] = averted | {"deaths_per_million": averted["deaths"] / millions}
    return found


def shortfall(project: Project, pace: Pace, with_names: bool = False) -> str:
    """`with_names` adds the levers' names as a command takes them."""
    message = _(
        "A cut of {target} is out of reach: the most that these levers give is {most}, as shown. "
        "Add a lever, raise a ceiling, or allow more years."
    )
    model, used = project.epidemic.declaration, {split(name)[0] for name in pace.half_time}
    unused = [project.epidemic.label(name) + f" [{name}]" * with_names for name in model.levers if name not in used]
    target, most = percent(project.scenario.reduce, 4), percent(pace.reduction, 4 if with_names else 3)
    if float(f"{pace.reduction:.3g}") >= project.scenario.reduce:  # rounding must not make it look reached
        most = percent(pace.reduction, 5)
    message = message.format(target=target, most=most)
    return f"{message} {_('Not in use: {levers}.', levers=listing(unused))}" if unused else message


class _Ramps:
    def __init__(self, epidemic: Epidemic, settings: ScenarioSettings) -> None:
        self.epidemic = epidemic
        self.time = instants(settings.start, settings.by, POINTS_A_YEAR)
        self.p = values_at(epidemic, settings.start)

    def run(self, half_time: dict[str, float]) -> Run:
        steering = ramp_steering(self.epidemic.equations.efforts, self.time, half_time)
        return run(self.epidemic, self.time, self.p, steering)


def ramped(epidemic: Epidemic, settings: ScenarioSettings) -> RampPlan:
    ramps, half_time = _Ramps(epidemic, settings), settings.half_time
    effort = {lever: ramp(ramps.time - settings.start, years) for lever, years in half_time.items()}
    if schedule := settings.schedule:
        for lever, monthly in schedule.effort.items():
            if split(lever)[0] not in half_time:
                months = schedule.start + np.arange(len(monthly)) / POINTS_A_YEAR
                effort.setdefault(lever, np.interp(ramps.time, months, monthly, left=0, right=0))
        fields = vars(played_out(epidemic, ramps.time, effort))
    else:
        fields = compare(ramps.run({}), ramps.run(half_time), effort)
    reduction = cut(fields["baseline"][settings.target], fields["scenario"][settings.target])
    return RampPlan(**fields, half_time=half_time, reduction=reduction)


_scenario = cached(ramped)


@cached
def _reach(epidemic: Epidemic, settings: ScenarioSettings) -> Pace:
    ratios = settings.half_time or dict.fromkeys(epidemic.declaration.default_levers, 1.0)
    if max(ratios.values()) <= INSTANT:
        ratios = dict.fromkeys(ratios, 1.0)
    gradual = [ratio for ratio in ratios.values() if ratio > INSTANT]
    ramps = _Ramps(epidemic, settings)
    baseline = ramps.run({}).level(settings.target)

    def half_times(log_scale: float) -> dict[str, float]:
        return {lever: float(ratio * np.exp(log_scale)) * (ratio > INSTANT) for lever, ratio in ratios.items()}

    def reduction(log_scale: float) -> float:
        progress.report()
        return cut(baseline, ramps.run(half_times(log_scale)).level(settings.target))

    # A quicker pace need not cut more, so go from slow to quick, and take the first crossing.
    scales: Array = np.linspace(np.log(SLOWEST) - np.log(min(gradual)), np.log(QUICKEST) - np.log(max(gradual)), 48)
    cuts: list[float] = []
    for scale in scales:
        cuts.append(reduction(scale))
        if cuts[-1] >= settings.reduce:
            break
    if cuts[0] >= settings.reduce:
        raise InputError(
            _("Even the slowest pace passes this target. Aim higher, or give each lever a half-time above 0.")
        )

    best = int(np.argmax(cuts))
    slower, enough = scales[max(best - 1, 0)], scales[best]
    if cuts[best] < settings.reduce:
        between = (scales[min(best + 1, len(scales) - 1)], slower)
        peak = minimize_scalar(lambda scale: -reduction(scale), bounds=between, method="bounded").x
        if reduction(peak) < settings.reduce:
            most = -np.inf if reduction(-np.inf) >= reduction(peak) - 1e-7 else peak
            return Pace(half_times(most), reduction(most) >= settings.reduce, reduction(most))
        enough = peak
    scale = brentq(lambda scale: reduction(scale) - settings.reduce, enough, slower, xtol=1e-10)
    return Pace(half_times(scale), True, reduction(scale))
