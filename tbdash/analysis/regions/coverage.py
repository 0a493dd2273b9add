"""A plan by region: each region's table of coverage, played out against that region's baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tbdash.analysis.plans.projection import POINTS_A_YEAR
from tbdash.analysis.regions.accounts import RegionalAccounts, on_all_cores, regional_accounts
from tbdash.analysis.regions.totals import added_up, by_region
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.coverage import ServicePlan, as_points, filled_in, plan_of, with_points, yearly_overheads
from tbdash.analysis.services.targets import meeting
from tbdash.models.equations import Layout
from tbdash.models.forcing.trends import PIECES_A_YEAR
from tbdash.models.names import in_each_region, in_region
from tbdash.models.run import Run, instants
from tbdash.numerics.arrays import Array
from tbdash.numerics.ode.system import STEPPER_RTOL
from tbdash.project.project import Project
from tbdash.project.settings import Points, ScenarioSettings


@dataclass(frozen=True)
class RegionalPlan(ServicePlan):
    """Its outputs are the regions' sums, with the main ones by region too. Its `coverage` is the regions' mean."""

    accounts: RegionalAccounts = field(repr=False)
    tables: Array
    """The coverage, with the shape (regions, years, services)."""

    @property
    def whole_table(self) -> Array:
        return np.hstack(list(self.tables))

    @property
    def regional_coverage(self) -> dict[str, Array]:
        """Each region's coverage of each service in each year, under a name such as `tests[Nairobi]`."""
        return in_each_region(self.by_service(self.tables), self.accounts.regions)

    def by_service(self, tables: Array) -> dict[str, Array]:
        """Divide an array whose last axis is the services."""
        return dict(zip(self.coverage, np.moveaxis(tables, -1, 0), strict=True))

    @property
    def differs_by_region(self) -> bool:
        changes = self.tables - self.accounts.by_region(self.accounts.today)[:, None]
        return bool((changes != changes[0]).any())

    def steering(self, efforts: Layout, time: Array, effects: Mapping[str, Array] | None = None) -> Array:
        """The national model gets the regions' mean change, since its coverage of today need not be their mean."""
        own = dict(zip(self.coverage, (self.table + self.efforts.today - list(self.today.values())).T, strict=True))
        return ServicePlan.steering(replace(self, coverage=own), efforts, time, effects)

    def _courses(self) -> dict[str, tuple[dict[str, Array], dict[str, Array]]]:
        found, year = super()._courses(), np.minimum(self.time - self.time[0], len(self.years) - 1).astype(int)
        todays = self.accounts.by_region(self.accounts.today).T.ravel()
        for (name, levels), today in zip(self.regional_coverage.items(), todays, strict=True):
            found["coverage"][0][name], found["coverage"][1][name] = np.full_like(self.time, today), levels[year]
        return found


def accounts_of(project: Project, start: int, end: int, rtol: float = STEPPER_RTOL) -> RegionalAccounts:
    """A search needs the model's own, finer tolerance, which `rtol` = 0 gives."""
    assert project.regional
    return regional_accounts(project.epidemic, project.regional, project.costs.for_solving, start, end, rtol)


def yearly_plan(accounts: RegionalAccounts, settings: ScenarioSettings) -> tuple[Array, Array, Array]:
    """Return a scenario's table for all regions, and each year's factors on today's overheads and on case finding."""
    names, tables = list(accounts.epidemic.services), []
    for region, part in zip(accounts.regions, accounts.parts, strict=True):
        cover = {name: settings.cover.get(in_region(name, region)) or settings.cover.get(name, {}) for name in names}
        tables.append(filled_in(dict(zip(names, part.today, strict=True)), cover, settings.start, settings.by))
    table, finding = meeting(accounts.epidemic, settings, np.hstack(tables), accounts)
    return table, yearly_overheads(settings.overheads, settings.start, settings.by), finding


def covered(project: Project) -> RegionalPlan:
    settings = project.scenario
    table, overheads, finding = yearly_plan(accounts := accounts_of(project, settings.start, settings.by), settings)
    return played_out(accounts, table, settings.target, overheads, finding)


def played_out(
    accounts: RegionalAccounts, table: Array, target: str, overheads: Array, finding: Array | None = None
) -> RegionalPlan:
    finding, tables = np.ones(len(table)) if finding is None else finding, accounts.by_region(table)

    def changed(part: Accounts, own: Array, baseline: Run) -> Run:
        return baseline if (own == part.today).all() and (finding == 1).all() else _monthly(part, own, finding)

    before = _baselines(accounts)
    after, today = on_all_cores(changed, accounts.parts, tables, before), accounts.overall(accounts.today)
    runs = added_up(before), added_up(after)
    plan = plan_of(accounts.efforts, today, accounts.overall(table), target, overheads, finding, runs)
    fields = dict(vars(plan))
    for side, each in {"baseline": before, "scenario": after}.items():
        levels, totals = by_region(accounts.regions, each, main_only=True)
        fields |= {side: fields[side] | levels, f"{side}_total": fields[f"{side}_total"] | totals}
    return RegionalPlan(**fields, accounts=accounts, tables=tables)


def _monthly(part: Accounts, table: Array, finding: Array) -> Run:
    time = instants(part.start, part.start + part.years, POINTS_A_YEAR)
    w = np.repeat(part.inputs(table, finding), POINTS_A_YEAR // PIECES_A_YEAR, axis=0)
    return Run(part.equations, time, part.equations.controlled.system.solve(time, part.p, w))


def _baselines(accounts: RegionalAccounts) -> list[Run]:
    """They are kept with the accounts, so that a slider costs one run of each region."""
    if not accounts.monthly:
        ones = np.ones(accounts.years)
        accounts.monthly[:] = on_all_cores(lambda part: _monthly(part, part.unchanged, ones), accounts.parts)
    return accounts.monthly


def with_coverage(project: Project, plan: RegionalPlan) -> Project:
    """Return the project with this plan as its scenario. A coverage that all regions have is given once."""
    start, names, cover = plan.years[0], list(plan.coverage), dict[str, Points]()
    is_shared = (plan.tables == plan.tables[0]).all(axis=(0, 1))
    for region, part, table in zip(plan.accounts.regions, plan.accounts.parts, plan.tables, strict=True):
        for name, points in as_points(dict(zip(names, part.today, strict=True)), table, start).items():
            cover[name if is_shared[names.index(name)] else in_region(name, region)] = _corners(points)
    return with_points(project, start, cover, plan.overheads)


def _corners(points: Points) -> Points:
    """Leave out the years in the midst of a level stretch, so that a project with many regions stays small."""
    return {
        year: level for year, level in points.items() if {points.get(year - 1), points.get(year + 1, level)} != {level}
    }
