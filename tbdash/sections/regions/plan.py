"""What a plan gives each region and asks of it: on the map, in a table, and as the answer for one region."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tbdash.analysis.plans.milestones import PER_PEOPLE
from tbdash.analysis.regions.planner import OutcomeInRegion, RegionalOutcome
from tbdash.analysis.regions.priorities import regional_steps
from tbdash.analysis.services.priorities import ranking_problem
from tbdash.locale import _, count, number
from tbdash.models.names import quantity_label, region_label
from tbdash.numerics.arrays import Array
from tbdash.project.coverage_table import SHEET
from tbdash.sections import interventions, key_figures
from tbdash.sections.blocks import Answer, Blocks, Chart, joined
from tbdash.sections.key_figures import in_money, with_range
from tbdash.sections.maps import regional_chart
from tbdash.sections.services import changes, coverage, priorities
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Format, Table
from tbdash.text import sentences
from tbdash.text.money import for_each_person, money, unconfirmed

NOTICEABLE = 0.005  # of a region's money; a search can leave less than this unspent
PER_100000 = Format(lambda rate: count(rate) if abs(rate) >= 10 else number(round(rate, 2), 2))


def answer(outcome: RegionalOutcome) -> Answer:
    return with_regions(outcome, coverage.answer(outcome))


def with_regions(outcome: RegionalOutcome, found: Answer) -> Answer:
    if not (outcome.plan.effort and outcome.ranges):
        return found
    message = _("Their {draws} draws also vary how far the regions differ in detection.")
    return replace(found, on_the_figures=joined(found.on_the_figures, message.format(draws=outcome.ranges.draws)))


def answer_in_region(outcome: OutcomeInRegion) -> Answer:
    project, plan, region, found = outcome.project, outcome.plan, region_label(outcome.region), outcome.appraisal
    cost = replace(coverage.cost_figure(outcome), meaning=_("a year, for all services in this region"))
    if not plan.effort:
        same = _("This plan changes nothing there.") * bool(outcome.whole.plan.effort)
        headline = joined(_("{region}: {words}", region=region, words=sentences.scenario(project, plan)), same)
        figures = [*key_figures.of_the_baseline(outcome), cost]
        return Answer("", headline, figures, unconfirmed=unconfirmed(project))
    if found.added_cost >= 0:
        message = _("In {region}, this plan {effect} {years}. It spends {amount} more a year there.")
    else:
        message = _("In {region}, this plan {effect} {years}. It spends {amount} less a year there.")
    words = {"effect": sentences.effect(plan), "years": sentences.years(plan)}
    return Answer(
        "",
        message.format(region=region, amount=money(project, abs(found.added_cost), 2), **words),
        [*coverage.health_figures(outcome), cost],
        warning=changes.departures(project, plan),
        cautions=changes.cautions(outcome.whole.project, plan),
        unconfirmed=unconfirmed(project),
    )


def on_the_map(outcome: RegionalOutcome | OutcomeInRegion) -> Blocks:
    whole, chosen = (outcome.whole, outcome.region) if isinstance(outcome, OutcomeInRegion) else (outcome, "")
    views = {"deaths": _("Deaths"), "money": _("Money")}
    draw = _deaths_map if outcome.run.viewing("map", views) == "deaths" else _money_map
    yield replace(draw(whole, chosen), name="map", views=views)


def both_maps(outcome: RegionalOutcome) -> Blocks:
    yield from (_deaths_map(outcome), _money_map(outcome))


def _deaths_map(outcome: RegionalOutcome, chosen: str = "") -> Chart:
    years, rate = sentences.years(outcome.plan), PER_PEOPLE / _people(outcome)
    before, after = _deaths(outcome)
    title, reading, values = _("Deaths by region"), _("They are counted {years}.", years=years), before * rate
    if outcome.plan.effort:
        title, values = _("Deaths averted by region"), (before - after) * rate
        if values.max() < 0:
            title, values = _("Deaths added by region"), -values
    return _map(outcome, "deaths-map", title, reading, values, PER_100000, _("per 100,000 people"), chosen)


def _money_map(outcome: RegionalOutcome, chosen: str = "") -> Chart:
    title, written, values = _("Money by region"), _signed_money(outcome), money_gained(outcome)
    reading = _("What the plan adds to the cost of today's coverage, for each person and year.")
    if not outcome.plan.effort:
        reading = _("What today's coverage costs, for each person and year.")
        written, values = in_money(outcome.project), next(_costs(outcome))
    elif outcome.is_best:
        reading = _("What each region gets for each person and year, beyond today's share of the money.")
    return _map(outcome, "money-map", title, reading, values, written, written.unit, chosen)


def _map(
    outcome: RegionalOutcome,
    name: str,
    title: str,
    reading: str,
    values: Array,
    written: Format,
    unit: str,
    chosen: str,
) -> Chart:
    named, has_losses = dict(zip(outcome.plan.accounts.regions, values.tolist(), strict=True)), bool(values.min() < 0)
    return regional_chart(
        outcome.project, name, title, reading, named, written, unit, chosen=chosen, diverging=has_losses
    )


def by_region(outcome: RegionalOutcome) -> Blocks:
    project, regions, people, ranges = outcome.project, outcome.plan.accounts.regions, _people(outcome), outcome.ranges
    (today, planned), (before, after) = _costs(outcome), _deaths(outcome)
    columns: dict[Column, list[Cell] | Array] = {
        Column(_("Region")): list(map(region_label, regions)),
        Column(_("Population"), COUNT, minor=True): people,
        Column(_("Cost a year"), in_money(project)): planned * people,
        Column(_("For each person, at today's coverage"), in_money(project)): today,
    }
    if outcome.plan.effort:
        gained = _("Beyond today's share") if outcome.is_best else _("Difference")
        ends = [ranges.parts[region].averted["deaths"] if ranges else None for region in regions]
        columns |= {
            Column(_("For each person, in this plan"), in_money(project)): planned,
            Column(gained, _signed_money(outcome)): money_gained(outcome),
            Column(_("Deaths averted"), COUNT): list(map(with_range, before - after, ends)),
            Column(_("Deaths averted per 100,000"), PER_100000): PER_PEOPLE * (before - after) / people,
        }
    else:
        columns[Column(_("Deaths"), COUNT)] = before
    reading = _("Money is for an average year. Deaths are counted {years}.", years=sentences.years(outcome.plan))
    reading = joined(reading, _("The 90% ranges are in brackets.") * bool(ranges and outcome.plan.effort))
    rows = list(map(list, zip(*columns.values(), strict=True)))
    yield Table("regional", _("What does each region get?"), list(columns), rows, reading, _("Regions"))


def money_gained(outcome: RegionalOutcome) -> Array:
    """For each person and year: beyond today's cost, or in a best plan beyond today's share of each year's money."""
    years, rows = len(outcome.years), outcome.plan.accounts.baseline.rows
    today, planned = rows.cost[:, :years], outcome.account.rows.cost[:, :years]
    scale = planned.sum(axis=0) / today.sum(axis=0).clip(1e-300) if outcome.is_best else 1
    gained = (planned - scale * today).mean(axis=1)
    if outcome.is_best and outcome.project.control.no_region_loses:  # each has its share, spent or not
        return 0 * gained
    return np.where(np.abs(gained) > NOTICEABLE * today.mean(axis=1), gained, 0) / _people(outcome)


def _signed_money(outcome: RegionalOutcome) -> Format:
    def signed(dollars: float) -> str:
        return ("+" if dollars > 0 else "") + for_each_person(outcome.project, dollars)

    return replace(in_money(outcome.project), write=signed)


def _people(outcome: RegionalOutcome) -> Array:
    return outcome.plan.accounts.baseline.rows.names["population"][:, : len(outcome.years)].mean(axis=1)


def _costs(outcome: RegionalOutcome) -> Iterator[Array]:
    """Yield each region's mean cost for each person: at today's coverage, and in the plan."""
    for each in (outcome.plan.accounts.baseline, outcome.account):
        yield each.rows.cost[:, : len(outcome.years)].mean(axis=1) / _people(outcome)


def _deaths(outcome: RegionalOutcome) -> Iterator[Array]:
    for each in (outcome.plan.accounts.baseline, outcome.account):
        yield each.rows.names["deaths"][:, : len(outcome.years)].sum(axis=1)


def coverage_sheet(outcome: RegionalOutcome) -> Blocks:
    """It can be pasted into the Scenarios tab."""
    plan, label = outcome.plan, outcome.project.epidemic.label
    names = [name for name in plan.coverage if name in interventions.in_use(outcome) or name in plan.changed]
    rows: list[list[Cell]] = [
        [region_label(region), label(name), part.today[at], *table[:, at]]
        for region, part, table in zip(plan.accounts.regions, plan.accounts.parts, plan.tables, strict=True)
        for at, name in enumerate(plan.coverage)
        if name in names
    ]
    columns = [Column(_("Region")), Column(_("Service")), Column(_("Today"), SHARE)]
    yield Table("regional-coverage", _(SHEET), columns + interventions.years_of(outcome, SHARE), rows)


def targets(outcome: RegionalOutcome | OutcomeInRegion) -> Blocks:
    """Give the yearly targets, cases and deaths of the region in view, or of every region."""
    model, years = outcome.project.epidemic.declaration, len(outcome.years)
    labels = {name: _(label) for name, label in model.targets.items()}
    labels |= {name: quantity_label(model, name) for name in ("incidence", "deaths")}
    if isinstance(outcome, OutcomeInRegion):
        accounts, title = {"": outcome.appraisal.account}, _("People in each year")
    else:
        regions = map(region_label, outcome.plan.accounts.regions)
        accounts, title = dict(zip(regions, outcome.account.parts, strict=True)), _("People by region")
    rows: list[list[Cell]] = [
        [region or None, label, *account.names[name][:years]]
        for region, account in accounts.items()
        for name, label in labels.items()
    ]
    columns = [Column(_("Region")), Column(_("Target")), *interventions.years_of(outcome, COUNT)]
    yield Table("regional-targets", title, columns, rows).filled


def steps(outcome: RegionalOutcome | OutcomeInRegion) -> Blocks:
    """Give the part of the country's priorities that falls to the region in view, or to every region."""
    whole, chosen = (outcome.whole, outcome.region) if isinstance(outcome, OutcomeInRegion) else (outcome, "")
    project = whole.project
    found = outcome.run.later(regional_steps, ranking_problem(project), project.regional) or {}
    rows: list[list[Cell]] = [
        [None if chosen else region_label(region), *priorities.cells_of(project, step), step.cost_per_daly]
        for region, own in found.items()
        for step in own
        if chosen in ("", region)
    ]
    columns = [Column(_("Region")), *priorities.columns_of(project, _("Up to"), _("Added cost a year"))]
    title = _("The country's priorities in this region") if chosen else _("Priorities by region")
    yield Table("regional-steps", title, columns, rows, priorities.step_rule()).filled
