"""What a project holds, as tables for a workbook: its data, values and settings, and the fit to the data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tbdash.analysis.fitting.match import match
from tbdash.analysis.levers.costing import ceilings_along
from tbdash.figures.fit import series_unit
from tbdash.locale import _
from tbdash.models.declaration import RATE, Model
from tbdash.models.names import CEILING, declared, in_region, quantity_label, split, value_label
from tbdash.models.regions import MIGRATION
from tbdash.project.costs import INCOME, MANAGEMENT, SPENDING, money_figures, unused_settings
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED
from tbdash.sections.blocks import Blocks
from tbdash.sections.tables import Cell, Column, Table
from tbdash.tables.series import period_name
from tbdash.text.data import origins


def data(project: Project) -> Blocks:
    """This is the tidy table, whose names are the same in every language."""
    table = project.data.to_frame().astype(object)
    table["period"] = table["period"].map(_period).astype(object)
    rows = table.where(table.notna(), None).to_numpy().tolist()
    yield Table("data", _("Data"), list(map(Column, table.columns)), rows)


def values(project: Project) -> Blocks:
    epidemic, model = project.epidemic, project.epidemic.declaration
    fit = project.fitted if project.fitted and project.fitted.converged else None
    levers = [name for name in epidemic.equations.efforts.names if split(name)[0] in model.levers]
    ceilings = {CEILING + name: float(epidemic.ceiling(name)) for name in levers}
    rows, sources = list[list[Cell]](), origins(project)
    for name, value in (epidemic.estimable | ceilings).items():
        unit, interval = _(declared(model, name).unit), (fit and fit.intervals.get(name)) or (None, None)
        rows.append([value_label(model, name), name, value, unit, sources.get(name), *interval])
    last = ceilings_along(epidemic, project.scenario.by - 1, project.scenario.by)[-1].tolist() if ceilings else []
    for (name, today), later in zip(ceilings.items(), last, strict=True):
        if not np.isclose(today, later):
            label = _("{output}, end of {year:.0f}", output=value_label(model, name), year=project.scenario.by - 1)
            rows.append([label, None, later, _(declared(model, name).unit), None, None, None])
    for route, place in epidemic.regions.routes.items() if epidemic.regions else ():
        if epidemic.regions and (rate := epidemic.regions.rate(*place)):
            rows.append([_("Migration"), in_region(MIGRATION, route), rate, _(RATE), None, None, None])
    header = [_("Parameter"), _("Name"), _("Value"), _("Unit"), _("Source")]
    header += [_("95% interval, low"), _("95% interval, high")]
    yield Table("values", _("Parameters"), list(map(Column, header)), rows)


def fit_against_data(project: Project) -> Blocks:
    model, rows = project.epidemic.declaration, []
    for name, each in match(project).series.items():
        label, unit = quantity_label(model, split(name)[0]), series_unit(model.quantity(name), each.per_year)
        for time, *numbers in zip(each.time, each.observed, each.fitted, 100 * each.errors, strict=True):
            rows.append([label, split(name)[1], _period(period_name(time, each.per_year)), unit, *numbers])
    header = [_("Series"), _("Region"), _("Period"), _("Unit"), _("Data"), _("Model"), _("% above the data")]
    yield Table("fit", _("Model fit"), list(map(Column, header)), rows)


def settings(project: Project) -> Blocks:
    """Each setting stands under its path in the project file."""
    from pandas import json_normalize  # which is slow to import

    model = project.epidemic.declaration
    found = project.model_dump(
        include={"scenario", "fit", "control", "request", "costs", "uncertainty"},
        exclude={"scenario": {"schedule"}, "fit": {"earlier"}},
    )
    found["data"] = project.data.model_dump(exclude={"series", "outcomes"})
    found["epidemic"] = project.epidemic.model_dump(
        include={"start": True, "drift": True, "seasons": {"parameters", "period", "harmonics"}}
    )
    found["costs"]["threshold"] = project.costs.worth_paying
    found["control"]["funding"] = project.control.funding or ({} if project.control.total_budget else {UNDATED: 1})
    units = _units(model, found["data"]["figures"] | found["data"]["own_figures"], project.request.funders)
    unused = {*unused_settings(model), *(f"data.figures.{name}" for name in money_figures(project.costs.figures))}
    rows = [
        [
            ".".join(map(project.epidemic.typed_name, path.removesuffix(f".{UNDATED}").split("."))),
            _written(project, value),
            units.get(path) or next((unit for start, unit in units.items() if path.startswith(start)), None),
        ]
        for path, value in json_normalize(found).to_dict("records")[0].items()
        if value not in (None, (), "") and path.removesuffix(f".{UNDATED}") not in unused
    ]
    yield Table("settings", _("Settings"), [Column(_("Setting")), Column(_("Value")), Column(_("Unit"))], rows)


def _written(project: Project, value: Any) -> Any:
    if isinstance(value, tuple):
        return ", ".join(project.epidemic.typed_name(str(each)) for each in value)
    return project.epidemic.typed_name(value) if isinstance(value, str) else value


def _units(model: Model, figures: dict[str, float], funders: Iterable[str]) -> dict[str, str]:
    """Return the unit for the start of each path. The first that fits holds."""
    starts = {
        _("1 January of this year"): "epidemic.start scenario.start scenario.by control.start control.until",
        _("calendar year"): f"costs.figures.{SPENDING}_year data.figure_years request.first request.last",
        _("share, 0 to 1"): "scenario.reduce scenario.cover scenario.overheads control.floor control.ceiling "
        "control.reduce costs.discount fit.precision data.noise data.hiv_share data.matched epidemic.drift.carried",
        _("years"): "scenario.half_time epidemic.seasons.period costs.years_after",
        _("US$ a person, a year"): f"costs.figures.{INCOME}",
        _("US$ a year"): f"control.budget control.total_budget costs.unit.{MANAGEMENT} costs.figures.{SPENDING} "
        "request.above",
        _("people"): "scenario.notify.",
        _("US$ a person"): "costs.unit costs.starting costs.figures",
        _("US$ for each DALY averted"): "costs.threshold",
        _("times the cost of today's coverage"): "control.funding",
    }
    units = {start: unit for unit, each in starts.items() for start in each.split()}
    units |= {f"request.funders.{key}.money": _("US$ a year") for key in funders}
    for name in figures:
        if declared := model.inputs.get(name) or model.parameters.get(name):
            units |= {f"data.{kind}.{name}": _(declared.unit) for kind in ("figures", "own_figures")}
    return units


def _period(name: str) -> int | str:
    """Excel marks a year in text as a mistake."""
    return int(name) if name.isdecimal() else name
