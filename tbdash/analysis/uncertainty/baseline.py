"""How sure is it? The ensemble carried through the years with no added effort."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.uncertainty.ensemble import ensemble, require_enough
from tbdash.models.batch import Batch
from tbdash.models.names import split
from tbdash.models.run import instants
from tbdash.models.stability.r0 import Frozen
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project, end_of_run
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, courses

LEVELS = (0.05, 0.5, 0.95)
MOST_FOR_R0 = 1000  # draws
AT_ONCE = 2_000_000  # numbers in the runs that are held together


@dataclass(frozen=True)
class Interval:
    """Of 90%. Each is a number, or an array over time."""

    low: Array
    median: Array
    high: Array

    def at(self, row: int) -> "Interval":
        return Interval(self.low[row], self.median[row], self.high[row])

    @property
    def negated(self) -> "Interval":
        return Interval(-self.high, -self.median, -self.low)


@dataclass(frozen=True)
class Uncertainty:
    time: Array
    outputs: dict[str, Interval]
    states: dict[str, Interval]
    parameters: dict[str, Interval]
    r0: Interval | None
    draws: int
    failed: int
    holds_values_in_use: bool
    """If not, these ranges are of a new fit: the project's own values fit the data much worse."""

    def to_frame(self) -> Frame:
        """Return the bands of the outputs and states, and the intervals of the parameters, which have no time."""
        outputs, states = ({name: vars(band) for name, band in each.items()} for each in (self.outputs, self.states))
        parameters = {name: vars(ends) | {"time": np.nan} for name, ends in self.parameters.items()}
        return courses("low median high", self.time, output=outputs, state=states, parameter=parameters)


def interval(draws: Array) -> Interval:
    """Over the last axis."""
    ordered = np.sort(draws, axis=-1)  # much quicker than np.quantile on many short rows
    # Weibull's places: a further draw then falls between the ends nine times in ten, however few the draws.
    places = (np.multiply(LEVELS, ordered.shape[-1] + 1) - 1).clip(0, ordered.shape[-1] - 1)
    ends = [(1 - at % 1) * ordered[..., int(at)] + at % 1 * ordered[..., int(np.ceil(at))] for at in places]
    return Interval(*ends)


def uncertainty(project: Project, until: int | None = None, per_year: int = 1) -> Uncertainty:
    """With no added effort, from the study's start to 1 January of `until`, by default the scenario's end."""
    end = end_of_run(project, until)
    with progress.stage(0, 0.8):
        ensemble(project)
    return _uncertainty(project.evidence, end, per_year)


@cached
def _uncertainty(project: Project, until: int, per_year: int) -> Uncertainty:
    found, epidemic = ensemble(project), project.epidemic
    batch, step = Batch.of(epidemic, found.values, found.surprises), 2 // min(per_year, 2)
    time = instants(epidemic.start, until, per_year * step)
    parts = []
    chunks = -(-found.size * len(time) * len(epidemic.equations.states) // AT_ONCE)
    for rows in progress.counting(np.array_split(np.arange(found.size), chunks)):
        course = batch.only(rows).run(time)
        levels, kind = course.outputs() | course.compartments(), np.float32 if found.size > 2000 else float
        parts.append({name: path[::step].astype(kind) for name, path in levels.items()})
    paths = {name: np.hstack([part[name] for part in parts]) for name in parts[0]}
    sound = np.isfinite(paths["population"][-1])
    require_enough(failed := found.failed + int(np.sum(~sound)), project.uncertainty.draws)
    bands = {name: interval(path[:, sound]) for name, path in paths.items()}
    return Uncertainty(
        time=time[::step],
        outputs={name: band for name, band in bands.items() if split(name)[0] in epidemic.declaration.outputs},
        states={name: band for name, band in bands.items() if split(name)[0] in epidemic.declaration.compartments},
        parameters={name: interval(column) for name, column in found.values.items()},
        r0=r0_interval(project),
        draws=project.uncertainty.draws,
        failed=failed,
        holds_values_in_use=found.holds_values_in_use,
    )


@cached
def r0_interval(project: Project) -> Interval | None:
    if "equilibria" not in project.epidemic.declaration.analyses:
        return None
    found, frozen = ensemble(project), Frozen(project.epidemic)
    vectors = Batch.of(project.epidemic, found.values, found.surprises).p[:MOST_FOR_R0]
    return interval(np.array([frozen.r0(p) for p in progress.counting(vectors)]))
