"""The cases and deaths under a request's four plans."""

import numpy as np

from tbdash.analysis.request.inputs import request_problem
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.analysis.request.request import LOST, impact_ranges
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.figures import theme
from tbdash.figures.lines import Line, line_chart
from tbdash.locale import N_, _
from tbdash.sections.blocks import Blocks, joined
from tbdash.sections.course import model_chart
from tbdash.sections.key_figures import with_range
from tbdash.sections.request.common import without_care, years_text
from tbdash.sections.tables import COUNT, Cell, Column, Table

PLANS = {
    "today": (N_("Today's coverage"), theme.BASELINE, "dot"),
    "without": (N_("Without this request"), theme.SECOND, "dash"),
    "funded": (N_("With this request"), theme.ACCENT, "solid"),
    "strategic": (N_("Strategic plan"), theme.PLANS[2][0], "dashdot"),
}


def ranges_of(outcome: RequestOutcome) -> dict[str, dict[str, Interval]] | None:
    project, run = outcome.project, outcome.run
    found = run.or_remark(lambda: run.later(impact_ranges, project.for_ranges, request_problem(project)))
    return found.ranges if found else None


def chart(outcome: RequestOutcome) -> Blocks:
    request, years = outcome.plan.request, np.array(outcome.years, dtype=float)
    lines = [
        Line(
            _(label),
            years,
            request.accounts[name].names["deaths"][: len(years)],
            colour,
            style if len(years) > 1 else "points",
        )
        for name, (label, colour, style) in PLANS.items()
    ]
    reading = _("Without this request, only the money of {years} is missing.", years=years_text(request.grant))
    figure = line_chart(lines, _("people per year"))
    yield model_chart(outcome.project, "impact", _("TB deaths in each year"), reading, figure)


def table(outcome: RequestOutcome) -> Blocks:
    request, ranges = outcome.plan.request, ranges_of(outcome)
    labels = {name: _(label) for name, (label, *_look) in PLANS.items()} | {LOST: _("Averted by this request")}
    spans = {years_text(request.grant): "grant_", years_text(request.years): ""}
    titles = {
        start + name: message.format(years=years)
        for years, start in spans.items()
        for name, message in (("cases", _("Cases, {years}")), ("deaths", _("Deaths, {years}")))
    }
    rows: list[list[Cell]] = [
        [label, *(with_range(request.impact[plan][name], ranges[plan][name] if ranges else None) for name in titles)]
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
