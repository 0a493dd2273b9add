"""The Model fit tab's verdict and backtest, and the settings of a calibration."""

from typing import Any

from tbdash.analysis.fitting.match import Match
from tbdash.analysis.uncertainty.backtest import backtest, backtest_band, origins, usual_origin
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures import trends as trend_charts
from tbdash.locale import _, count, span
from tbdash.models.names import quantity_label, split
from tbdash.runtime.errors import TbdashError
from tbdash.sections.model import checks
from tbdash.tables.series import period_label
from tbdash.text import verdict as verdict_text
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.sections import table_of
from tbdash.web.widgets.components import card, chart, group, hint, notice, table
from tbdash.web.widgets.nodes import Node, html


def years(form: Form) -> Node:
    data, knots = form.project.data, form.project.epidemic.knots
    span = [
        form.text("data.first", _("First year"), data.first, "optional year", placeholder=str(knots[0])),
        form.text("data.last", _("Last year"), data.last, "optional year", placeholder=str(knots[-1] - 1)),
    ]
    left_out = form.text("data.left_out", _("Leave out"), data.left_out, "left out", placeholder=_("none"))
    return group(_("Years to fit"), html.Div(span, className="years"), html.Div(left_out, className="wide"))


def advanced(form: Form) -> list[Node]:
    epidemic, data = form.project.epidemic, form.project.data
    if not (drift := epidemic.drift):
        return []
    model, present = epidemic.declaration, {split(each.name)[0] for each in data.series}
    weights = [
        form.text(f"data.noise.{name}", quantity_label(model, name), noise, "percent", "%")
        for name, noise in data.noise.items()
        if name in present
    ]
    carried = [
        form.text(f"epidemic.drift.carried.{name}", _(trend.label), drift.carried.get(name, 0), "percent", "%")
        for name, trend in model.trends.items()
    ]
    return [
        group(
            _("Weights"),
            hint(
                _(
                    "The smallest error assumed for each series. The smaller it is, the more that series counts in the "
                    "fit."
                )
            ),
            *weights,
        ),
        group(
            _("Trends in the baseline"),
            hint(_("How much of each recent trend continues.")),
            *carried,
            form.text("epidemic.drift.damping", _("Share left after each year"), drift.damping, "percent", "%"),
        ),
    ]


def verdict_card(form: Form, current: Match, *more: Any) -> Node:
    model, targets = form.project.epidemic.declaration, []
    for name in current.rms_by_output:
        if each := current.with_totals.get(name):
            known = each.low.size and each.high[-1] > each.low[-1]
            interval = span(each.low[-1], each.high[-1], count, 3) if known else "–"
            label = f"{quantity_label(model, name)}, {period_label(each.time[-1], each.per_year)}"
            targets.append([label, count(each.fitted[-1]), count(each.observed[-1]), interval])
    return card(
        "verdict",
        _("Can it be trusted?"),
        "",
        table(
            _("Model and data compared"), [_("Target"), _("Model"), _("Data"), _("Range given with the data")], targets
        ),
        table_of(checks(form.project)),
        *more,
    )


def backtest_card(form: Form) -> Node | None:
    project, title = form.project, _("Would it have forecast well?")
    if not (possible := origins(project)):
        return None
    options = {str(year): _("Data up to {year}", year=year) for year in reversed(possible)}
    origin = form.viewing("origin", options, str(usual_origin(possible)))
    switch = form.select("view.origin", _("Forecast from"), origin, options, quiet=True)
    try:
        result = form.later(backtest, project.evidence, int(origin))
    except TbdashError as error:
        return card("backtest", title, "", notice(str(error), "caution"), switch=switch)
    if not result:
        return card("backtest", title, _("Computing…"), switch=switch)
    reading, band = f"{verdict_text.backtest_sentence(result)} {verdict_text.hindsight(project)}", None
    try:
        band = form.later(backtest_band, project.evidence, int(origin))
        reading += " " + failures(band.failed, project.uncertainty.draws) if band else ""
    except TbdashError as error:
        reading += f" {error}"
    return chart("backtest", title, reading, trend_charts.backtest(result, band), notes.data_source(form), switch)


def trend_cards(form: Form) -> list[Any]:
    project = form.project
    if not project.epidemic.drift:
        return []
    figure = trend_charts.trends(project.epidemic, project.scenario.by)
    return [notes.model_chart(form, "trends", _("The trends behind the fit"), verdict_text.baseline(project), figure)]
