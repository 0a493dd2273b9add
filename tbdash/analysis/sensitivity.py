"""What the data can tell about each parameter, at the current values."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.fit import require_unknowns
from tbdash.analysis.observation import Observation, simulated_data
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.numerics.subcondition import subconditions
from tbdash.project.data import Data
from tbdash.project.project import Project
from tbdash.service.cache import cached


@dataclass(frozen=True)
class Effects:
    """Of each parameter on one series: the relative change of the model's value for a relative change in it."""

    time: Array
    per_year: int
    of: dict[str, Array]


@dataclass(frozen=True)
class Sensitivity:
    column_norm: dict[str, float]
    subcondition: dict[str, float]
    """In pivot order."""
    identifiable: list[str]
    over_time: dict[str, Effects]
    likeness: dict[str, dict[str, float]]
    """The cosine between two columns. At 1 or −1, a change in one parameter can hide a change in the other."""


def sensitivity(project: Project) -> Sensitivity:
    """For a study without data: what yearly notifications could tell."""
    require_unknowns(project)
    epidemic = project.epidemic
    data = (
        project.targets if project.targets.series else simulated_data(epidemic, ["notifications"], project.scenario.by)
    )
    return _sensitivity(epidemic, data, epidemic.unknowns(project.fit.estimate), project.fit.precision)


@cached
def _sensitivity(epidemic: Epidemic, data: Data, names: list[str], precision: float) -> Sensitivity:
    observation = Observation(epidemic, data, names)
    jacobian = observation.residuals(observation.start, derivatives=True)[1]
    predicted, derivatives = observation.predict(observation.start, derivatives=True)
    relative = derivatives / np.where(predicted > 0, predicted, np.inf)[:, None]
    norms = np.linalg.norm(jacobian, axis=0)
    directions = jacobian / np.where(norms > 0, norms, 1)
    ranking = subconditions(jacobian)

    def named(values: Array) -> dict:
        return dict(zip(names, values, strict=True))

    return Sensitivity(
        column_norm=named(norms),
        subcondition={names[column]: value for column, value in zip(ranking.order, ranking.subcondition, strict=True)},
        identifiable=[names[column] for column in ranking.determined(precision)],
        over_time={
            series.name: Effects(
                np.array(series.time), series.per_year, named(relative[observation.rows[series.name]].T)
            )
            for series in data.series
        },
        likeness={name: named(row) for name, row in named(directions.T @ directions).items()},
    )
