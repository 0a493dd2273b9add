"""How well the current values match the data."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from tbdash.analysis.fitting.observation import Observation
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.project.data import Data
from tbdash.project.project import Project
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, frame
from tbdash.tables.series import Series, period_names


@dataclass(frozen=True)
class Compared:
    time: Array
    per_year: int
    observed: Array
    fitted: Array
    low: Array = field(default_factory=lambda: np.empty(0))
    high: Array = field(default_factory=lambda: np.empty(0))
    """The data's intervals, if they have any. An end that is unknown is the datum itself."""

    @property
    def inside(self) -> float | None:
        """The share of the model's values that lie in the intervals, give or take half a person."""
        if not self.low.size:
            return None
        return float(np.mean(np.abs(np.clip(self.fitted, self.low, self.high) - self.fitted) <= 0.5))

    @property
    def errors(self) -> Array:
        return (self.fitted - self.observed) / np.maximum(self.observed, 1)

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


@dataclass(frozen=True)
class Match:
    series: dict[str, Compared]
    sum_of_squares: float
    order: tuple[str, ...] = ()
    """The order in which the model's outputs are shown."""

    def total_over(self, last: Series) -> float:
        """Return the model's total over these periods, which are the last ones of their series."""
        return float(self.series[last.name].fitted[-len(last.time) :].sum())

    @property
    def rms_by_output(self) -> dict[str, float]:
        """Over all regions."""
        errors = {output: np.concatenate([each.errors for each in group]) for output, group in self._groups().items()}
        return {output: float(np.sqrt(np.mean(each**2))) for output, each in errors.items()}

    @property
    def with_totals(self) -> dict[str, Compared]:
        """The series, and under each plain name the sum of its regions, over the periods that they share."""
        totals = {}
        for output, group in self._groups().items():
            time = reduce(np.intersect1d, (each.time for each in group))
            if len(time) and len({each.per_year for each in group}) == 1:
                sums = sum(np.array([each.observed, each.fitted])[:, np.isin(each.time, time)] for each in group)
                totals[output] = Compared(time, group[0].per_year, *np.asarray(sums))
        return totals | self.series

    def to_frame(self) -> Frame:
        """Return the model beside each datum."""
        blocks = (
            {"series": name, "period": period_names(each.time, each.per_year), "time": each.time}
            | {"observed": each.observed, "fitted": each.fitted}
            | ({"low": each.low, "high": each.high} if each.low.size else {})
            for name, each in self.series.items()
        )
        return frame("series region period time observed fitted low high", blocks)

    def _groups(self) -> dict[str, list[Compared]]:
        groups: dict[str, list[Compared]] = {}
        for name, each in self.series.items():
            groups.setdefault(split(name)[0], []).append(each)
        return {output: groups[output] for output in self.order or groups if output in groups}


def match(project: Project) -> Match:
    """The model beside each datum, at the values in use."""
    targets = project.targets
    return _match(project.epidemic, targets) if targets.series else Match({}, 0.0)


@cached
def _match(epidemic: Epidemic, data: Data) -> Match:
    observation = Observation(epidemic, data)
    fitted, series = observation.predict(observation.start)[0], {}
    for each in data.series:
        own = fitted[observation.rows[each.name]]
        series[each.name] = Compared(np.array(each.time), each.per_year, np.array(each.value), own, *each.interval())
    sum_of_squares = float(np.sum((observation.misses(fitted) * observation.weight) ** 2))
    return Match(series, sum_of_squares, tuple(epidemic.declaration.series))
