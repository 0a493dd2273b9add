"""The Model fit tab's verdict and backtest, and the settings of a calibration."""

from typing import Any

from tbdash.analysis.fitting.match import Match
from tbdash.analysis.uncertainty.backtest import origins, usual_origin
from tbdash.locale import _, count, span
from tbdash.models.names import quantity_label, split
from tbdash.runtime.errors import TbdashError
from tbdash.sections.model import checks, forecast
from tbdash.tables.series import period_label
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
    carried.append(form.text("epidemic.drift.damping", _("Share left after each year"), drift.damping, "percent", "%"))
    reading = _(
        "The smallest error assumed for each series. The smaller it is, the more that series counts in the fit."
    )
    return [
        group(_("Weights"), hint(reading), *weights),
        group(_("Trends in the baseline"), hint(_("How much of each recent trend continues.")), *carried),
    ]


def verdict_card(form: Form, current: Match, *more: Any) -> Node:
    model, targets = form.project.epidemic.declaration, []
    for name in current.rms_by_output:
        if each := current.with_totals.get(name):
            known = each.low.size and each.high[-1] > each.low[-1]
            interval = span(each.low[-1], each.high[-1], count, 3) if known else "–"
            label = f"{quantity_label(model, name)}, {period_label(each.time[-1], each.per_year)}"
            targets.append([label, count(each.fitted[-1]), count(each.observed[-1]), interval])
    header = [_("Target"), _("Model"), _("Data"), _("Range given with the data")]
    compared = table(_("Model and data compared"), header, targets)
    return card("verdict", _("Can it be trusted?"), "", compared, table_of(checks(form.project)), *more)


def backtest_card(form: Form) -> Node | None:
    project, title = form.project, _("Would it have forecast well?")
    if not (possible := origins(project)):
        return None
    options = {str(year): _("Data up to {year}", year=year) for year in reversed(possible)}
    origin = form.viewing("origin", options, str(usual_origin(possible)))
    switch = form.select("view.origin", _("Forecast from"), origin, options, quiet=True)
    try:
        found = forecast(project, int(origin), form)
    except TbdashError as error:
        return card("backtest", title, "", notice(str(error), "caution"), switch=switch)
    if not found:
        return card("backtest", title, form.waiting, switch=switch)
    return chart(found.name, found.title, found.reading, found.figure, found.source, switch)
