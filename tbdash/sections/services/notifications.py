"""Targets for notifications: the effort that meets them, and what follows from it."""

from dataclasses import replace

from tbdash.analysis.services.planner import CoverageOutcome
from tbdash.analysis.services.targets import missed, targets_of
from tbdash.locale import _, amount, count, listing, percent
from tbdash.numerics.arrays import Array
from tbdash.project.settings import ScenarioSettings
from tbdash.sections.blocks import Blocks, joined
from tbdash.sections.interventions import years_of
from tbdash.sections.key_figures import CHANGE, in_money
from tbdash.sections.services.changes import labels
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Format, Table, in_own_unit


def notified(outcome: CoverageOutcome) -> Array:
    return outcome.appraisal.account.names["notifications"][: len(outcome.years)]


def effort_needed(outcome: CoverageOutcome) -> str:
    """Say what the scenario's targets ask of the programme."""
    project, plan, settings = outcome.project, outcome.plan, outcome.as_scenario.scenario
    if not targets_of(settings):
        return ""
    name = settings.notify_with
    course, today = (plan.coverage[name], plan.today[name]) if name else (plan.finding, 1)
    if course.max() <= today:
        return _("The targets for notifications are met without more case finding.")
    fields = {"year": plan.years[int(course.argmax())], "level": percent(course.max() - (not name))}
    if name:
        message = _("For the targets for notifications, {service} must reach a coverage of {level} in {year}.")
        return message.format(service=labels(project, [name]), **fields)
    return _("For the targets for notifications, people with TB must be diagnosed {level} faster by {year}.", **fields)


def out_of_reach(outcome: CoverageOutcome) -> str:
    return missed_targets(outcome.as_scenario.scenario, notified(outcome))


def missed_targets(settings: ScenarioSettings, people: Array) -> str:
    if not (most := missed(settings, people)):
        return ""
    each = (_("{people} in {year}", people=count(people), year=year) for year, people in most.items())
    words = _("Out of reach: the most who can be notified are {people}.", people=listing(each))
    if settings.notify_with:
        return f"{words} {_('The service is then at its most coverage.')}"
    return f"{words} {_('Too few people have TB for more, and finding them sooner leaves fewer for later years.')}"


def without_a_price(outcome: CoverageOutcome) -> str:
    words = _(
        "The effort to find these people has no price until you choose a service for it. The cost counts only their "
        "tests and care."
    )
    return words * outcome.plan.has_unpriced_effort


def warnings(outcome: CoverageOutcome) -> str:
    return joined(out_of_reach(outcome), without_a_price(outcome))


def by_year(outcome: CoverageOutcome) -> Blocks:
    settings, found, years = outcome.as_scenario.scenario, outcome.appraisal, len(outcome.years)
    if not (targets := targets_of(settings)):
        return

    def row(label: str, values: Array, cells: Format = COUNT) -> list[Cell]:
        return [label, cells.unit, *(in_own_unit(each, cells) for each in values[:years])]

    effort = row(_("Rise in the rate of diagnosis"), outcome.plan.finding - 1, CHANGE)
    if name := settings.notify_with:
        effort = row(outcome.project.epidemic.label(name), outcome.plan.coverage[name], SHARE)
    before, after, costs = found.baseline, found.account, outcome.project.costs
    # With the currency in each cell, ten years would not fit across the page.
    bare = replace(in_money(outcome.project), write=lambda dollars: amount(dollars * costs.shown_rate, 2))
    rows: list[list[Cell]] = [
        [_("Target"), "", *map(targets.get, outcome.years)],
        row(_("People notified"), notified(outcome)),
        row(_("The same, at today's coverage"), before.names["notifications"]),
        effort,
        row(_("Cases averted"), before.names["incidence"] - after.names["incidence"]),
        row(_("Deaths averted"), before.names["deaths"] - after.names["deaths"]),
        row(f"{_('Added cost')} ({costs.shown_currency})", after.cost - before.cost, bare),
    ]
    columns = [Column(_("Figure")), Column(_("Unit"), minor=True), *years_of(outcome, COUNT)]
    title = _("What do the targets for notifications need?")
    yield Table("notify", title, columns, rows, effort_needed(outcome), _("Notifications"))
