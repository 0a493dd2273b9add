"""What the data can tell about each parameter, at the current values."""

from dataclasses import dataclass, replace

import numpy as np

from tbdash.analysis.fitting.fit import require_unknowns
from tbdash.analysis.fitting.observation import Observation, simulated_data
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import in_region
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting.subcondition import subconditions
from tbdash.project.data import Data
from tbdash.project.independent_regions import independent_regions, named
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, frame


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

    def without(self, prefix: str) -> "Sensitivity":
        """For charts, which show those in `subcondition`. All stay if none would."""
        kept = {name: value for name, value in self.subcondition.items() if not name.startswith(prefix)}
        kept = kept or self.subcondition
        return replace(self, subcondition=kept, identifiable=[name for name in self.identifiable if name in kept])

    def to_frame(self) -> Frame:
        """Return a row for each parameter, in pivot order."""
        rows = (
            {"parameter": name, "column_norm": self.column_norm[name], "subcondition": value}
            | {"identifiable": name in self.identifiable}
            for name, value in self.subcondition.items()
        )
        return frame("parameter region column_norm subcondition identifiable", rows)


def sensitivity(project: Project) -> Sensitivity:
    """For a study without data: what yearly notifications could tell."""
    require_unknowns(project)
    if regional := independent_regions(project):
        return _side_by_side({region: sensitivity(each) for region, each in progress.counting(regional.items())})
    epidemic, data = project.epidemic, project.targets
    if not data.series:
        data = simulated_data(epidemic, ["notifications"], project.scenario.by)
    return _sensitivity(epidemic, data, epidemic.unknowns(project.fit.estimate), project.fit.precision)


def _side_by_side(found: dict[str, Sensitivity]) -> Sensitivity:
    """Regions that share nothing are each ranked on their own."""
    return Sensitivity(
        column_norm=named({region: each.column_norm for region, each in found.items()}),
        subcondition=named({region: each.subcondition for region, each in found.items()}),
        identifiable=[in_region(name, region) for region, each in found.items() for name in each.identifiable],
        over_time={
            in_region(series, region): replace(effects, of=named({region: effects.of}))
            for region, each in found.items()
            for series, effects in each.over_time.items()
        },
        likeness={
            in_region(name, region): named({region: row})
            for region, each in found.items()
            for name, row in each.likeness.items()
        },
    )


@cached
def _sensitivity(epidemic: Epidemic, data: Data, names: list[str], precision: float) -> Sensitivity:
    observation = Observation(epidemic, data, names)
    jacobian = observation.residuals(observation.start, derivatives=True)[1]
    predicted, derivatives = observation.predict(observation.start, derivatives=True)
    relative = derivatives / np.where(predicted > 0, predicted, np.inf)[:, None]
    norms = np.linalg.norm(jacobian, axis=0)
    directions = jacobian / np.where(norms > 0, norms, 1)
    ranking = subconditions(jacobian)

    def by_name(values: Array) -> dict:
        return dict(zip(names, values, strict=True))

    return Sensitivity(
        column_norm=by_name(norms),
        subcondition={names[column]: value for column, value in zip(ranking.order, ranking.subcondition, strict=True)},
        identifiable=[names[column] for column in ranking.determined(precision)],
        over_time={
            series.name: Effects(
                np.array(series.time), series.per_year, by_name(relative[observation.rows[series.name]].T)
            )
            for series in data.series
        },
        likeness={name: by_name(row) for name, row in by_name(directions.T @ directions).items()},
    )
