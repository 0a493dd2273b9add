"""How well the current values match the data."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.observation import Observation
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.project.parts import Data
from tbdash.project.project import Project
from tbdash.service.cache import cached


@dataclass(frozen=True)
class Compared:
    time: Array
    observed: Array
    fitted: Array

    @property
    def errors(self) -> Array:
        return self.fitted / self.observed - 1

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


@dataclass(frozen=True)
class Match:
    series: dict[str, Compared]
    sum_of_squares: float


def match(project: Project) -> Match:
    return _match(project.epidemic, project.data)


@cached
def _match(epidemic: Epidemic, data: Data) -> Match:
    observation = Observation(epidemic, data)
    fitted, rows = observation.predict(observation.start)[0], observation.rows
    series = {
        each.name: Compared(np.array(each.time), np.array(each.value), fitted[rows[each.name]]) for each in data.series
    }
    return Match(series, sum(float(each.errors @ each.errors) for each in series.values()))
