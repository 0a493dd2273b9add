"""The workbook of inputs and results. Each function gives one sheet, from the project and its lead."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tbdash.analysis.budget.costing import ceilings_along
from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.fitting.match import match
from tbdash.analysis.plans.control import Control
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.analysis.plans.projection import AVERTED, POINTS_A_YEAR
from tbdash.analysis.plans.scenario import scenario
from tbdash.analysis.uncertainty.bands import bands_or_reason
from tbdash.figures.fit import series_unit
from tbdash.figures.projection import main_outputs
from tbdash.locale import _
from tbdash.models.declaration import PEOPLE, RATE
from tbdash.models.names import CEILING, declared, in_region, lever_label, quantity_label, split, value_label
from tbdash.models.regions import MIGRATION
from tbdash.models.run import instants, run
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report import money_sheets, service_sheets
from tbdash.report.blocks import Sheet, colophon
from tbdash.report.lead import Lead, ServiceLead, lead_of, plan_or_reason
from tbdash.report.settings_sheet import settings
from tbdash.runtime import progress
from tbdash.tables.series import period_name
from tbdash.text import sentences
from tbdash.text.budget import added_budget, money
from tbdash.text.data import credit, source
from tbdash.text.verdict import baseline, cautions


def sheets(project: Project, asked: str | None = None) -> list[Sheet]:
    """Those that have rows."""
    lead = lead_of(project, asked)
    chosen = ON_SERVICES if isinstance(lead, ServiceLead) else ON_LEVERS
    found = [make(project, lead) for make in progress.counting(chosen)]
    return [sheet for sheet in found if sheet.rows]


def summary(project: Project, lead: Lead) -> Sheet:
    study, compared = study_of(project), match(project)
    model = project.epidemic.declaration
    on_costs = money.illustration(project) if model.efforts else ""
    rows = [
        (_("Study"), str(study.title)),
        (_("Model"), _(model.title)),
        (_("Source"), source(project) or str(study.source)),
        (_("Credit"), credit(project)),
        *(service_sheets.findings(project, lead) if isinstance(lead, ServiceLead) else _findings(project, lead)),
        (_("Model fit"), sentences.match(project, compared) if compared.series else ""),
        (_("Cautions"), f"{cautions(project)} {on_costs}".strip()),
        (_("Baseline"), baseline(project)),
        (_("Version"), colophon()),
    ]
    return Sheet(_("Summary"), [_("Topic"), _("Summary")], [row for row in rows if row[1]])


def _findings(project: Project, lead: Lead) -> list[tuple[str, str]]:
    plan, reason = plan_or_reason(project)
    unfunded = sentences.control(lead.plan) if isinstance(lead.plan, Control) else reason or lead.missing
    return [
        (_("Scenario"), sentences.scenario(project, scenario(project))),
        (
            _("Best plan"),
            f"{added_budget.sentence(project, plan)} {added_budget.example_budget(project)}".strip()
            if plan
            else unfunded,
        ),
    ]


def data(project: Project, _lead: Lead) -> Sheet:
    """The tidy table, whose names are the same in every language."""
    table = project.data.to_frame().astype(object)
    table["period"] = table["period"].map(_period).astype(object)
    return Sheet(_("Data"), list(table.columns), table.where(table.notna(), None).to_numpy().tolist())


def values(project: Project, _lead: Lead) -> Sheet:
    epidemic, model = project.epidemic, project.epidemic.declaration
    fit = project.fitted if project.fitted and project.fitted.converged else None
    ceilings = {
        CEILING + name: float(epidemic.ceiling(name)) for name in epidemic.equations.efforts.names if model.levers
    }
    rows: list[list[Any]] = []
    for name, value in (epidemic.estimable | ceilings).items():
        estimated = _("yes") if fit and name in fit.estimates else _("no")
        interval = (fit and fit.intervals.get(name)) or (None, None)
        rows.append([value_label(model, name), name, value, _(declared(model, name).unit), estimated, *interval])
    last = ceilings_along(epidemic, project.scenario.by - 1, project.scenario.by)[-1].tolist() if ceilings else []
    for (name, today), later in zip(ceilings.items(), last, strict=True):
        if not np.isclose(today, later):
            label = _("{output}, end of {year:.0f}", output=value_label(model, name), year=project.scenario.by - 1)
            rows.append([label, None, later, _(declared(model, name).unit), _("no"), None, None])
    for route, place in epidemic.regions.routes.items() if epidemic.regions else ():
        if epidemic.regions and (rate := epidemic.regions.rate(*place)):
            rows.append([_("Migration"), in_region(MIGRATION, route), rate, _(RATE), _("no"), None, None])
    header = [_("Parameter"), _("Name"), _("Value"), _("Unit"), _("Estimated from the data")]
    return Sheet(_("Parameters"), [*header, _("95% interval, low"), _("95% interval, high")], rows)


def fit_against_data(project: Project, _lead: Lead) -> Sheet:
    model, rows = project.epidemic.declaration, []
    for name, each in match(project).series.items():
        label, unit = quantity_label(model, split(name)[0]), series_unit(model.quantity(name), each.per_year)
        for time, *numbers in zip(each.time, each.observed, each.fitted, 100 * each.errors, strict=True):
            rows.append([label, split(name)[1], _period(period_name(time, each.per_year)), unit, *numbers])
    header = [_("Series"), _("Region"), _("Period"), _("Unit"), _("Data"), _("Model"), _("% above the data")]
    return Sheet(_("Model fit"), header, rows)


def by_year(_project: Project, lead: Lead) -> Sheet:
    """From the running totals of the equations, so that the years add up to what the tabs say."""
    project = lead.project
    epidemic, model, plan = project.epidemic, project.epidemic.declaration, project.scenario
    course = run(epidemic, instants(epidemic.start, plan.by))
    totals = []
    for end in range(plan.start + 1, plan.by + 1) if plan.has_effort else ():
        progress.report()
        totals.append(scenario(project.model_copy(update={"scenario": plan.model_copy(update={"by": end})})))
    rows: list[list[Any]] = []
    names = [name for name in course.outputs() if split(name)[0] in main_outputs(model)]
    for name in sorted(names, key=lambda name: (split(name)[1], not model.quantity(name).flow)):
        output, region = split(name)
        unit = _("people, total of the year") if model.quantity(output).flow else _("people, mean of the year")
        unit = unit if model.quantity(output).unit == PEOPLE else _(model.quantity(output).unit)
        before = np.diff(course.trajectory.y[:, epidemic.equations.states[name]].sum(axis=1))
        changes = np.diff([0, *(each.scenario_total[name] - each.baseline_total[name] for each in totals)])
        change = dict(enumerate(changes, plan.start))
        for year, people in enumerate(before[epidemic.first_fitted - epidemic.start :], epidemic.first_fitted):
            planned = [people + change[year], change[year]] if year in change else [None, None]
            label = quantity_label(epidemic.declaration, output)
            rows.append([label, region, year, unit, people, *(planned if totals else ())])
    header = [_("Outcome"), _("Region"), _("Year"), _("Unit"), _("Baseline")]
    return Sheet(_("By year"), header + [_("This plan"), _("Difference")] * bool(totals), rows)


def efforts(project: Project, lead: Lead) -> Sheet:
    rows: list[list[Any]] = [
        [lever_label(project.epidemic.declaration, lever), year, 100 * effort]
        for lever, course in scenario(lead.project).effort.items()
        for year, effort in enumerate(course[POINTS_A_YEAR::POINTS_A_YEAR], lead.project.scenario.start)
    ]
    return Sheet(_("Effort"), [_("Lever"), _("End of the year"), _("% of full effort")], rows)


def averted(project: Project, lead: Lead) -> Sheet:
    plan, years = scenario(lead.project), (lead.project.scenario.start, lead.project.scenario.by - 1)
    rows: list[list[Any]] = []
    for name, before in plan.baseline_total.items() if plan.effort else ():
        output, region = split(name)
        if output in AVERTED.values():
            label, after = quantity_label(project.epidemic.declaration, output), plan.scenario_total[name]
            rows.append([label, region, *years, _("people"), before, after, before - after])
    header = [_("Outcome"), _("Region"), _("First year"), _("Last year"), _("Unit")]
    return Sheet(_("Averted"), [*header, _("Baseline"), _("This plan"), _("Averted")], rows)


def ranges(_project: Project, lead: Lead) -> Sheet:
    project = lead.project
    bands, model = bands_or_reason(project, scenario(project))[0], project.epidemic.declaration
    rows: list[list[Any]] = []
    if not bands:
        return Sheet("", [], rows)
    has_own_sheet = isinstance(lead.plan, BudgetPlan | ServicePlan)  # with these ranges
    for name, output in AVERTED.items():
        label, years = quantity_label(model, output), f"{project.scenario.start}–{project.scenario.by - 1}"
        rows.append([label, years, _("people"), *map(float, vars(bands.total[output]).values())])
        if project.scenario.has_effort and not has_own_sheet:
            ends = map(float, vars(bands.averted[name]).values())
            rows.append([f"{label}, {_('Averted').lower()}", years, _("people"), *ends])
    for output in main_outputs(model):
        for row in np.flatnonzero((bands.time % 1 == 0) & (bands.time >= project.epidemic.first_fitted)).tolist():
            ends = map(float, vars(bands.path[output].at(row)).values())
            day = _("1 January {year:.0f}", year=bands.time[row])
            rows.append([quantity_label(model, output), day, series_unit(model.quantity(output)), *ends])
    whose = _("This plan") if lead.plan.effort else _("Baseline")
    header = [_("Outcome"), _("Period"), _("Unit"), _("Low"), _("Median"), _("High"), _("Plan")]
    return Sheet(_("90% ranges"), header, [[*row, whose] for row in rows])


Sheets = tuple[Callable[..., Sheet], ...]
ON_THE_MODEL: Sheets = (data, values, settings, fit_against_data)
ON_LEVERS: Sheets = (
    summary,
    *ON_THE_MODEL,
    by_year,
    efforts,
    averted,
    ranges,
    money_sheets.best_plan,
    money_sheets.unit_costs,
    money_sheets.spending,
    money_sheets.scenarios,
    money_sheets.budgets,
)
ON_SERVICES: Sheets = (
    summary,
    service_sheets.targets,
    service_sheets.coverage,
    service_sheets.results,
    service_sheets.reached,
    service_sheets.ranking,
    *ON_THE_MODEL,
    by_year,
    averted,
    ranges,
    money_sheets.unit_costs,
    money_sheets.scenarios,
)


def _period(name: str) -> int | str:
    """Excel marks a year in text as a mistake."""
    return int(name) if name.isdecimal() else name
