"""The outputs in numbers, with the plan and without it: in all, by region, by year, and as ranges."""

import numpy as np

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.projection import AVERTED
from tbdash.figures.fit import series_unit
from tbdash.figures.projection import main_outputs
from tbdash.locale import _, count, percent
from tbdash.models.declaration import PEOPLE
from tbdash.models.names import in_region, quantity_label, region_label, split
from tbdash.models.run import instants, run
from tbdash.runtime import progress
from tbdash.sections.blocks import Blocks
from tbdash.sections.key_figures import CHANGE
from tbdash.sections.tables import COUNT, Cell, Column, Format, Number, Table
from tbdash.text import sentences

SIGNED = Format(lambda people: "+" * (round(people) > 0) + count(people))


def in_all(outcome: Outcome) -> Blocks:
    model, columns, rows = outcome.project.epidemic.declaration, [Column(_("Baseline"), COUNT)], []
    if outcome.plan.effort:
        columns += [Column(_("This plan"), COUNT), Column(_("Difference"), SIGNED), Column(_("Change"), CHANGE)]
    for name in sorted(main_outputs(model), key=lambda name: not model.quantity(name).flow):
        label = quantity_label(model, name)
        if not model.quantity(name).flow:
            label = _("{output}, end of {year:.0f}", output=label, year=outcome.years[-1])
        rows += [[label, *_compared(outcome, name)]] * (name != "population")
    title = _("People, {years}", years=sentences.years(outcome.plan))
    yield Table("totals", title, [Column(_("Outcome")), *columns], rows, sheet=_("Totals"))
    for name in AVERTED.values() if len(places := outcome.project.epidemic.places) > 1 else ():
        rows = [[region_label(each), *_compared(outcome, in_region(name, each))] for each in places]
        title = _("{output} by region", output=quantity_label(model, name))
        yield Table(name, title, [Column(_("Region")), *columns], rows)


def _compared(outcome: Outcome, name: str) -> list[Cell]:
    """Return a flow over all years, or a stock at their end."""
    plan, quantity = outcome.plan, outcome.project.epidemic.declaration.quantity(name)
    if quantity.flow:
        before, after = plan.baseline_total[name], plan.scenario_total[name]
    else:
        before, after = plan.baseline[name][-1], plan.scenario[name][-1]
    if not plan.effort:
        return [before if quantity.unit == PEOPLE else Number(before, percent(before))]
    return [before, after, after - before, after / before - 1 if before > 0 else None]


def by_year(outcome: Outcome) -> Blocks:
    """The years come from the equations' running totals, so that they add up to what the tabs say."""
    project, scenario = outcome.as_scenario, outcome.planner.scenario
    epidemic, model, plan = project.epidemic, project.epidemic.declaration, project.scenario
    course = run(epidemic, instants(epidemic.start, plan.by))
    totals = []
    for end in range(plan.start + 1, plan.by + 1) if plan.has_effort else ():
        progress.report()
        totals.append(scenario(project.model_copy(update={"scenario": plan.model_copy(update={"by": end})})))
    rows: list[list[Cell]] = []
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
    columns = [Column(title) for title in (_("Outcome"), _("Region"), _("Year"), _("Unit"))]
    columns += [Column(title, COUNT) for title in [_("Baseline"), *[_("This plan"), _("Difference")] * bool(totals)]]
    yield Table("by-year", _("By year"), columns, rows)


def ranges(outcome: Outcome) -> Blocks:
    """Give the ranges of the cases and deaths in all, and of each output on each 1 January."""
    if not (bands := outcome.bands):
        return
    epidemic, model, years = outcome.project.epidemic, outcome.project.epidemic.declaration, outcome.years
    found = [(name, f"{years[0]}–{years[-1]}", _("people"), bands.total[name]) for name in AVERTED.values()]
    for name in main_outputs(model):
        for row in np.flatnonzero((bands.time % 1 == 0) & (bands.time >= epidemic.first_fitted)).tolist():
            day = _("1 January {year:.0f}", year=bands.time[row])
            found.append((name, day, series_unit(model.quantity(name)), bands.path[name].at(row)))
    whose = _("This plan") if outcome.plan.effort else _("Baseline")
    rows: list[list[Cell]] = [
        [quantity_label(model, name), period, unit, *map(float, vars(ends).values()), whose]
        for name, period, unit, ends in found
    ]
    columns = [Column(title) for title in (_("Outcome"), _("Period"), _("Unit"))]
    columns += [Column(title, COUNT) for title in (_("Low"), _("Median"), _("High"))]
    yield Table("ranges", _("90% ranges"), [*columns, Column(_("Plan"))], rows)
