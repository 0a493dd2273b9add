"""A plan in services: a table of each one's coverage in each calendar year, played out against the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tbdash.analysis.plans.projection import POINTS_A_YEAR, Scenario, compare, cut
from tbdash.analysis.services.efforts import Efforts
from tbdash.analysis.services.targets import meeting
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Layout
from tbdash.models.own_services import FINDING
from tbdash.models.run import Run, instants, run, values_at
from tbdash.numerics.arrays import Array
from tbdash.project.coverage import dated
from tbdash.project.project import Project
from tbdash.project.settings import Points, ScenarioSettings
from tbdash.tables.frames import Frame


@dataclass(frozen=True)
class ServicePlan(Scenario):
    """A plan in services.

    Its `effort` says how far the coverage of each one that it changes lies above today's. Under `finding`, it has
    any further rise in case finding.
    """

    years: list[int]
    coverage: dict[str, Array]
    """Of every service, in each of those years."""
    today: dict[str, float]
    overheads: Array
    """The share of today's overheads in each year."""
    finding: Array
    """The factor on case finding that targets for notifications need in each year, beyond the services."""
    efforts: Efforts = field(repr=False)

    @property
    def changed(self) -> list[str]:
        """The services whose coverage is not today's."""
        return [name for name in self.effort if name in self.coverage]

    @property
    def has_unpriced_effort(self) -> bool:
        return bool((self.finding > 1).any())

    @property
    def table(self) -> Array:
        """The coverage, with the shape (years, services)."""
        return np.column_stack(list(self.coverage.values()))

    @property
    def whole_table(self) -> Array:
        """The same, with each region's own columns if it has regions."""
        return self.table

    @property
    def finest(self) -> int:
        return 1

    def steering(self, efforts: Layout, time: Array, effects: Mapping[str, Array] | None = None) -> Array:
        return _steering(replace(self.efforts, effects=effects or {}).of(self.table, self.finding), time)

    def to_frame(self) -> Frame:
        """Own services are named last, since a bracket in a name is no region."""
        names = {key: each.name for key, each in self.efforts.epidemic.own_services.items()}
        return super().to_frame().replace({"series": names})

    def _courses(self) -> dict[str, tuple[dict[str, Array], dict[str, Array]]]:
        coverage = {name: self.today[name] + self.effort.get(name, 0 * self.time) for name in self.today}
        today = {name: np.full_like(self.time, level) for name, level in self.today.items()}
        found = super()._courses()
        return {"output": found["output"], "state": found["state"], "coverage": (today, coverage)}


def filled_in(today: Mapping[str, float], cover: Mapping[str, Points], start: int, end: int) -> Array:
    """Return the coverage by year and service, on straight lines from today's in the year before through the points."""
    columns = []
    for name, level in today.items():
        points = dated(cover.get(name, {}), start)
        if min(points, default=start) >= start:
            points = {start - 1: level} | points
        columns.append(np.interp(np.arange(start, end), list(points), list(points.values())))
    return np.column_stack(columns)


def as_points(today: Mapping[str, float], table: Array, start: int) -> dict[str, Points]:
    """Return the points that give this table, for the services that it changes."""
    columns = zip(today.items(), table.T, strict=True)
    return {
        name: dict(enumerate(column.tolist(), start)) for (name, level), column in columns if (column != level).any()
    }


def covered(epidemic: Epidemic, settings: ScenarioSettings) -> ServicePlan:
    table, overheads, finding = yearly_plan(epidemic, settings)
    return played_out(epidemic, settings.start, table, settings.target, overheads, finding)


def yearly_plan(epidemic: Epidemic, settings: ScenarioSettings) -> tuple[Array, Array, Array]:
    """Return a scenario's table of coverage, and each year's factors on today's overheads and on case finding."""
    table = filled_in(epidemic.coverage(settings.start), settings.cover, settings.start, settings.by)
    table, finding = meeting(epidemic, settings, table)
    return table, yearly_overheads(settings.overheads, settings.start, settings.by), finding


def yearly_overheads(points: Points, start: int, end: int) -> Array:
    """Return each year's share of today's overheads. The last one that is given holds from then on."""
    years = sorted(points) or [start]
    return np.interp(np.arange(start, end), years, [points.get(year, 1) for year in years], left=1)


def with_coverage(project: Project, start: int, table: Array, overheads: Array) -> Project:
    """Return the project with this coverage, of the shape (years, services), and these overheads as its scenario."""
    return with_points(project, start, as_points(project.epidemic.coverage(start), table, start), overheads)


def with_points(project: Project, start: int, cover: dict[str, Points], overheads: Array) -> Project:
    shares = dict(enumerate(overheads.tolist(), start)) if (overheads < 1).any() else {}
    fields = {"start": start, "by": start + len(overheads), "cover": cover, "overheads": shares, "lost_funder": ""}
    fields |= {"notify": {}, "notify_with": ""}
    return project.edit({f"scenario.{name}": each for name, each in fields.items()})


def played_out(
    epidemic: Epidemic, start: int, table: Array, target: str, overheads: Array, finding: Array | None = None
) -> ServicePlan:
    """Return the plan of a coverage with the shape (years, services), and of the factors of `yearly_plan`."""
    time, efforts = instants(start, start + len(table), POINTS_A_YEAR), Efforts(epidemic, start, len(table))
    finding, p = np.ones(len(table)) if finding is None else finding, values_at(epidemic, start)
    baseline, is_idle = run(epidemic, time, p), (table == efforts.today).all() and (finding == 1).all()
    changed = baseline if is_idle else run(epidemic, time, p, _steering(efforts.of(table, finding), time))
    return plan_of(efforts, efforts.today, table, target, overheads, finding, (baseline, changed))


def plan_of(
    efforts: Efforts, today: Array, table: Array, target: str, overheads: Array, finding: Array, runs: tuple[Run, Run]
) -> ServicePlan:
    """Put a plan together from the runs of its baseline and of its table."""
    names, time, start = list(efforts.epidemic.services), runs[0].time, efforts.start
    along = np.column_stack([table - today, finding - 1])[np.minimum(time - start, len(table) - 1).astype(int)]
    effort = {name: column for name, column in zip([*names, FINDING], along.T, strict=True) if column.any()}
    fields = compare(*runs, effort)
    return ServicePlan(
        **fields,
        reduction=cut(fields["baseline"][target], fields["scenario"][target]),
        years=list(range(start, start + len(table))),
        coverage=dict(zip(names, table.T, strict=True)),
        today=dict(zip(names, today.tolist(), strict=True)),
        overheads=overheads,
        finding=finding,
        efforts=efforts,
    )


def _steering(efforts: Array, time: Array) -> Array:
    return efforts[..., (time[:-1] - time[0]).astype(int), :]
