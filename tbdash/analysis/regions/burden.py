"""What each region has in the last reported year: its incidence, its treatment coverage and the people missed."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.plans.milestones import PER_PEOPLE
from tbdash.analysis.regions import shares
from tbdash.analysis.regions.division import regional_epidemics
from tbdash.analysis.regions.powers import drawn_between, tables_by_power
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.analysis.uncertainty.draws import plausible_values
from tbdash.locale import _
from tbdash.models.batch import Batch
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import in_region
from tbdash.models.run import instants, totals_of
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.regional import RegionalTable
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError
from tbdash.tables.frames import Frame, frame

COUNTED = ("population", "notifications", "incidence")


@dataclass(frozen=True)
class RegionalBurden:
    """Its keys are `notifications`, `incidence`, `rate`, `coverage` and `missed`. The last axis is the regions."""

    year: int
    regions: list[str]
    values: dict[str, Array]
    ranges: dict[str, Interval]
    powers: list[float]
    by_power: dict[str, Array]
    """With a first axis for the lowest plausible detection power, the one in use, and the highest."""
    national_rate: float

    def to_frame(self) -> Frame:
        """Return each figure of each region, with its 90% range."""
        rows = (
            {"series": in_region(name, region), "value": values[at]} | vars(self.ranges[name].at(at))
            for name, values in self.values.items()
            for at, region in enumerate(self.regions)
        )
        return frame("series region value low median high", rows)


def regional_burden(project: Project) -> RegionalBurden:
    """Return what each region of a country by region has in the last reported year, with 90% ranges."""
    if not project.regional:
        raise InputError(_("This study has no table of regions. Add one on the Data tab, or with --data."))
    return burden_of(burden_arguments(project))


def burden_arguments(project: Project) -> Project:
    return project.evidence.model_copy(update={"regional": project.regional})


def last_year(epidemic: Epidemic, table: RegionalTable) -> dict[str, Array]:
    """Return the figures with the table's own detection power, which need no draws."""
    return _figures(*_counts(epidemic, table))


@cached
def burden_of(project: Project) -> RegionalBurden:
    """A draw has a national fit and a detection power, and the chance in each region's count of cases.

    The people whom its fit misses beyond the best fit's are divided like those of the best fit.
    """
    assert project.regional
    epidemic, tables, year = project.epidemic, tables_by_power(project.regional), project.epidemic.knots[-1] - 1
    with progress.stage(0, 0.6):
        counts = np.array(progress.in_stages(lambda table: _counts(epidemic, table), tables))
    with progress.stage(0.6, 1):
        course = Batch.of(epidemic, *plausible_values(project)[:2]).at(year).run(instants(year, year + 1))
    drawn = np.array([course.totals(name) for name in COUNTED])
    _people, all_notified, all_ill = drawn = drawn[:, np.isfinite(drawn).all(axis=0)]
    people, notified, ill = drawn_between(counts, project, size := drawn.shape[1])
    missed, notified = ill - notified, notified * all_notified / notified.sum(axis=0)
    weights = np.maximum(missed, 0.01 * ill)
    missed += (all_ill - all_notified - missed.sum(axis=0)) * weights / weights.sum(axis=0)
    cases = shares.column(tables[1], "cases") * shares.column(tables[1], "years") + shares.PRIOR_CASES
    chance = np.random.default_rng(project.uncertainty.seed).gamma(cases, 1 / cases, (size, len(cases))).T
    ranges = _figures(people, notified * chance, np.maximum(notified + missed, 1e-9) * chance)
    return RegionalBurden(
        year=year,
        regions=list(project.regional.regions),
        values=_figures(*counts[1]),
        ranges={name: interval(each) for name, each in ranges.items()},
        powers=[each.detection_power for each in tables],
        by_power=_figures(*counts.swapaxes(0, 1)),
        national_rate=float(_figures(*counts[1].sum(axis=1))["rate"]),
    )


def _counts(epidemic: Epidemic, table: RegionalTable) -> Array:
    """With the shape (counted outputs, regions)."""
    rows = [epidemic.declaration.outputs.index(name) for name in COUNTED]
    return np.hstack([totals_of(each, epidemic.knots[-1] - 1)[rows] for each in regional_epidemics(epidemic, table)])


def _figures(people: Array, notified: Array, ill: Array) -> dict[str, Array]:
    """A year can notify more people than fall ill in it, since some fell ill before. Then none is counted as missed."""
    return {
        "notifications": notified,
        "incidence": ill,
        "rate": PER_PEOPLE * ill / people,
        "coverage": np.minimum(notified / ill, 1),
        "missed": np.maximum(ill - notified, 0),
    }
