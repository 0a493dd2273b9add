"""The key figures and charts of a plan against the baseline, for scenarios and for optimal control."""

from typing import Any

from tbdash.analysis.budget.costing import Appraisal
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.uncertainty.bands import Bands
from tbdash.figures.charts import outlook
from tbdash.figures.charts import projection as figures
from tbdash.figures.text import budget as money
from tbdash.figures.text import key_figures as plan_text
from tbdash.figures.text import sentences
from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.models.names import in_region, lever_label, quantity_label, split, symbol
from tbdash.web.cards.controls import moving_ceilings
from tbdash.web.cards.notes import model_chart, model_source
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, chart, hint, key_figures, table
from tbdash.web.widgets.nodes import Node


def plan_figures(form: Form, plan: Projection, bands: Bands | None, output: str, *more: tuple[str, ...]) -> Node:
    return key_figures([*plan_text.key_figures(form.project, plan, bands, output, bands), *more])


def terms_card(form: Form, plan: Projection, found: Appraisal) -> Node:
    title, (header, rows) = _("In the programme's terms"), money.detection(form.project, plan)
    levers = table(title, *money.terms(form.project, plan, found), words=2)
    dearer, detection = hint(money.dearer_with_effort(form.project)), table(header[0], header, rows) if rows else None
    found_anyway = hint(money.found_and_notified(form.project, plan, found))
    return card("terms", title, money.illustration(form.project), levers, found_anyway, dearer, detection)


def outcome_chart(form: Form, output: str, plans: dict[str, Projection], bands: Bands | None) -> Node:
    views = {"count": _("People"), "rate": _("Per 100,000")}
    shown = outlook.outcome(form.project, output, plans, bands, form.viewing("outcome", views) == "rate")
    return model_chart(form, "outcome", *shown, form.switch("outcome", _("Show as"), views))


def end_tb_charts(form: Form, plan: Projection, bands: Bands | None) -> list[Node]:
    found = outlook.end_tb(form.project, plan, bands)
    return [model_chart(form, f"end-tb-{name}", *shown) for name, shown in found.items()]


def effort_chart(form: Form, plan: Projection, reading: str) -> Node:
    epidemic, views = form.project.epidemic, {"effort": _("Effort"), "parameters": _("Parameters")}
    if form.viewing("effort", views) == "effort":
        figure = figures.efforts(epidemic, plan)
    else:
        figure = figures.moved_parameters(epidemic, plan)
        reading = _("This plan is in colour and the baseline in grey. The dotted line is the ceiling.")
    switch = form.switch("effort", _("Show as"), views)
    return model_chart(form, "effort", _("Effort over time"), reading, figure, switch)


def levers_card(form: Form) -> Node:
    """In the place of the efforts, while there are none."""
    epidemic, title = form.project.epidemic, _("Move a lever to make a plan")
    model, rows = epidemic.declaration, []
    ceilings = sentences.ceilings(epidemic, form.project.scenario.start, form.project.scenario.by)
    for name, lever in model.levers.items():
        moved = model.moved_by(name)
        now = [epidemic.value(in_region(moved, region)) for region in epidemic.places]
        way = f"{symbol(moved)}: {sentences.least_to_most(now)} → {ceilings[name]}"
        unit = _(model.parameters[moved].unit) if model.parameters[moved].unit != SHARE else ""
        rows.append([lever_label(model, name), _(lever.meaning), f"{way} {unit}"])
    header = [_("Lever"), _("What it does"), _("From today to its ceiling")]
    return card("levers", title, moving_ceilings(ceilings), table(title, header, rows, words=2))


def detail_charts(form: Form, plan: Projection, bands: Bands | None, main_output: str) -> list[Any]:
    epidemic, source, output = form.project.epidemic, model_source(form), split(main_output)[0]
    model = epidemic.declaration
    reading = _("This plan in colour, the baseline in grey.") if plan.effort else _("With no added effort.")
    title = _("{output} by region", output=quantity_label(model, output))
    return [
        chart("regions", title, reading, figures.by_region(epidemic, plan, bands, output), source)
        if len(epidemic.places) > 1
        else None,
        chart("outputs", _("Other outcomes"), reading, figures.outputs(model, plan, bands, main_output), source),
        chart("compartments", _("Compartments"), reading, figures.compartments(model, plan, bands), source),
    ]
