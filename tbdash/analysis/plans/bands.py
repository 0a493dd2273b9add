"""A plan's intervals. It is compared with the baseline draw by draw, so what it averts has an interval of its own."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from tbdash.analysis.plans.milestones import BASE_YEAR, CUTS, PER_PEOPLE, applies
from tbdash.analysis.plans.projection import AVERTED, Projection
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.analysis.uncertainty.draws import effects, own_effects, with_usable_draws
from tbdash.analysis.uncertainty.ensemble import ensemble, require_enough
from tbdash.locale import _
from tbdash.models.batch import RTOL, Batch
from tbdash.models.names import split
from tbdash.models.run import Run, instants
from tbdash.numerics.arrays import Array, Mask
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError
from tbdash.runtime.memo import memoised
from tbdash.tables.frames import Frame, frame

PER_RATE = "/100000"  # after an output's name: for so many people
QUICK = 6_000  # compartments times draws, up to which a plan's ranges are drawn with it
LARGEST = 12_000_000  # numbers in all the draws' paths


@dataclass(frozen=True)
class Bands:
    time: Array
    path: dict[str, Interval]
    """Of each output and compartment: from the study's start, and under the plan once that begins."""
    total: dict[str, Interval]
    last: dict[str, Interval]
    cut: dict[str, Interval]
    averted: dict[str, Interval]
    share_averted: dict[str, Interval]
    """What is averted, as a share of the same draw's baseline."""
    milestones: dict[str, Interval]
    milestone_cuts: dict[str, Interval]
    """By calendar year from the base year on."""
    draws: dict[str, Array]
    """Each draw's total of each output, or not a number, to compare plans with."""
    failed: int

    def to_frame(self) -> Frame:
        """Return the band of each series in `path`."""
        blocks = ({"series": name, "time": self.time} | vars(band) for name, band in self.path.items())
        return frame("series region time low median high", blocks)


@dataclass(frozen=True)
class Past:
    """What the bands need of the years before a plan."""

    time: Array
    ends: dict[str, Array]
    yearly: dict[str, Array]

    @classmethod
    def of(cls, course: Run) -> "Past":
        ends = _ends(course, course.outputs(), np.isfinite(course.totals("population")))
        yearly = {name: course.yearly(name) for name in (*CUTS, "population")}
        return cls(course.time[:-1], {name: each[:, :-1] for name, each in ends.items()}, yearly)


class Draws:
    """The ensemble from the study's start to a plan's end, ready to try any plan on."""

    def __init__(self, project: Project, start: int, end: int, per_year: int) -> None:
        epidemic, first = project.epidemic, project.epidemic.start
        if project.uncertainty.draws * (end - first) * per_year * len(epidemic.equations.states) > LARGEST:
            raise InputError(
                _("Ranges for this many draws, years and regions would need too much memory. Use fewer draws.")
            )
        self.ensemble = ensemble(project)
        whole = Batch.of(epidemic, self.ensemble.values, self.ensemble.surprises)
        self.history = partial(whole.run, instants(first, start, per_year))  # not kept, since it is large
        self.past = [Past.of(self.history())] if start > first else []
        self.effects, self.own_effects = (draw(project, self.ensemble.size) for draw in (effects, own_effects))
        self.batch, self.time = whole.at(start).with_values(self.effects), instants(start, end, per_year)
        self.inputs = self.batch.inputs(self.time)
        self.baseline = self.batch.run(self.time, v=self.inputs)
        self.last = {name: level[-1].copy() for name, level in self.baseline.outputs().items()}

    def under(self, plan: Projection) -> Run:
        steering = plan.steering(self.batch.epidemic.equations.efforts, self.time, self.own_effects)
        return self.batch.run(self.time, steering, self.inputs) if plan.effort else self.baseline


def is_quick(project: Project) -> bool:
    controlled = project.epidemic.equations.controlled
    return controlled.core * project.uncertainty.draws <= QUICK and controlled.system.is_compiled


def taken_as_exact(project: Project) -> str:
    if project.has_priors:
        return ""
    return _("The ranges vary only the parameters ticked under Sensitivity, and take all others as exact.")


def draws_for(project: Project, plan: Projection) -> Draws:
    per_year = max(plan.finest, 4 if project.epidemic.seasons else 2)
    with _preparing:
        return _draws(with_usable_draws(project).for_ranges, int(plan.time[0]), int(plan.time[-1]), per_year)


def bands(project: Project, plan: Projection) -> Bands:
    """The 90% ranges of a result of `scenario`, `control` or `budget_plan` for this project."""
    return _bands(project, plan, over_time=True)


def totals_only(project: Project, plan: Projection) -> Bands:
    """The same without the bands over time and the milestones, which take most of the work."""
    return _bands(project, plan, over_time=False)


def _bands(project: Project, plan: Projection, over_time: bool) -> Bands:
    draws = draws_for(project, plan)
    outputs = list(draws.last)
    baseline, changed = draws.baseline, draws.under(plan)
    sound = np.isfinite(changed.totals("population") + baseline.totals("population"))
    require_enough(failed := draws.ensemble.failed + int(np.sum(~sound)), draws.ensemble.failed + len(sound))

    def of(values: Array) -> Interval:
        return interval(values[..., sound])

    def yearly(name: str) -> Array:
        every = np.vstack([*(each.yearly[name] for each in draws.past), changed.yearly(name)])
        return every[BASE_YEAR - project.epidemic.start :]

    levels, time, path = changed.outputs(), changed.time, {}
    if over_time:
        time = np.concatenate([*(each.time for each in draws.past), time])
        ends = [*(each.ends for each in draws.past), _ends(changed, levels, sound)]
        path = {name: Interval(*np.hstack([each[name] for each in ends])) for name in ends[0]}
    years = {name: yearly(name) for name in CUTS} if over_time and applies(project, plan) else {}
    if years:
        years["incidence"] = years["incidence"] * PER_PEOPLE / yearly("population")
    overall = [name for name in outputs if not split(name)[1]]
    return Bands(
        time=time,
        path=path,
        total={name: of(changed.totals(name)) for name in overall},
        last={name: of(levels[name][-1]) for name in overall},
        cut={name: of(1 - levels[name][-1] / np.maximum(draws.last[name], 1e-300)) for name in outputs},
        averted={name: of(baseline.totals(output) - changed.totals(output)) for name, output in AVERTED.items()},
        share_averted={
            name: of(1 - changed.totals(output) / np.maximum(baseline.totals(output), 1e-300))
            for name, output in AVERTED.items()
        },
        milestones={name: of(path) for name, path in years.items()},
        milestone_cuts={name: of(1 - path / np.maximum(path[0], 1e-300)) for name, path in years.items()},
        draws={name: np.where(sound, changed.totals(name), np.nan) for name in overall},
        failed=failed,
    )


def how_often_lower(first: Bands, second: Bands, output: str) -> float | None:
    """Return the share of the draws in which the first plan leaves less of the output than the second.

    A difference within the solver's error is a tie. If all draws are ties, there is no share to give.
    """
    difference = first.draws[output] - second.draws[output]
    clear = np.abs(difference) > RTOL * second.draws[output]
    return float(np.mean((clear & (difference < 0))[np.isfinite(difference)])) if clear.any() else None


def _levels(course: Run, outputs: dict[str, Array]) -> Iterator[tuple[str, Array]]:
    """One at a time, since all together would double the memory of a large ensemble."""
    yield from outputs.items()
    for name, level in outputs.items():
        if not split(name)[1] and name != "population":
            yield name + PER_RATE, level * PER_PEOPLE / outputs["population"]
    for name in course.equations.model.compartments:
        yield name, course.level(name)


def _ends(course: Run, outputs: dict[str, Array], sound: Mask) -> dict[str, Array]:
    """For each name: by end of the interval, and time."""
    each = ((name, interval(level if sound.all() else level[:, sound])) for name, level in _levels(course, outputs))
    return {name: np.array([band.low, band.median, band.high]) for name, band in each}


_preparing = threading.Lock()


@memoised(6)
def _draws(evidence: Project, start: int, end: int, per_year: int) -> Draws:
    """Kept in the process, so that a slider costs one run of each draw."""
    return Draws(evidence, start, end, per_year)
