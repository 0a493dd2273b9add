"""The cases and deaths under a request's four plans."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.request.inputs import request_problem
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.analysis.request.request import LOST, impact_ranges
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.analysis.uncertainty.draws import fewer_draws
from tbdash.figures import theme
from tbdash.figures.lines import Line, line_chart
from tbdash.locale import N_, _
from tbdash.sections.blocks import Blocks, joined
from tbdash.sections.course import model_chart
from tbdash.sections.key_figures import with_range
from tbdash.sections.request.common import without_care, years_text
from tbdash.sections.tables import COUNT, Cell, Column, Number, Table
from tbdash.text.sentences import unbroken

PLANS = {
    "today": N_("Today's coverage"),
    "without": N_("Without this request"),
    "funded": N_("With this request"),
    "strategic": N_("Strategic plan"),
}
LINES = {"today": (theme.BASELINE, "dot"), "funded": theme.PLANS[0], "strategic": theme.PLANS[1]}
LOWEST = 2.3  # inches, so that the lines' labels stay apart


def ranges_of(outcome: RequestOutcome) -> dict[str, dict[str, Interval]] | None:
    project, run = outcome.project, outcome.run
    found = run.or_remark(lambda: run.later(impact_ranges, project.for_ranges, request_problem(project)))
    run.remark(fewer_draws(project) if found else "")
    return found


def chart(outcome: RequestOutcome) -> Blocks:
    """Draw running totals, since a few per cent would not show in the yearly deaths."""
    accounts, years, lines = outcome.plan.request.accounts, np.array(outcome.years, dtype=float), []
    for name, (colour, style) in LINES.items():
        averted = np.cumsum(accounts["without"].names["deaths"] - accounts[name].names["deaths"])[: len(years)]
        lines.append(Line(_(PLANS[name]), years, averted, colour, style if len(years) > 1 else "points"))
    reading = _(
        "Against the plan without this request's money in {years}.", years=years_text(outcome.plan.request.grant)
    )
    if lines[0].values[-1] < 0:
        reading = joined(reading, _("That plan also makes the best use of its money, so it can beat today's coverage."))
    figure = line_chart(lines, _("people, in all since {year}", year=outcome.years[0]))
    yield replace(model_chart(outcome.project, "impact", _("Deaths averted"), reading, figure), lowest=LOWEST)


def table(outcome: RequestOutcome) -> Blocks:
    request, ranges = outcome.plan.request, ranges_of(outcome)
    labels = {name: _(label) for name, label in PLANS.items()} | {LOST: _("Averted by this request")}
    spans = {years_text(request.grant): "grant_", years_text(request.years): ""}
    titles = {
        start + name: message.format(years=years)
        for years, start in spans.items()
        for name, message in (("cases", _("Cases, {years}")), ("deaths", _("Deaths, {years}")))
    }
    rows: list[list[Cell]] = [
        [label, *(_cell(request.impact[plan][name], ranges[plan][name] if ranges else None) for name in titles)]
        for plan, label in labels.items()
    ]
    varied = _(
        "The 90% ranges are in brackets. They keep each plan's coverage, and vary the fit and the services' effects. "
        "The last row is compared draw by draw, so its range is narrower than those above it."
    )
    reading = joined(varied * bool(ranges), without_care(outcome, request.years))
    columns = [Column(_("Plan")), *(Column(title, COUNT) for title in titles.values())]
    yield Table(
        "plans", _("Cases and deaths under each plan"), columns, rows, reading, _("Impact"), strong=[len(rows) - 1]
    )


def _cell(people: float, ends: Interval | None) -> Number:
    found = with_range(people, ends)
    return replace(found, text=unbroken(found.text))
