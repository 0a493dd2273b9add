"""The Data tab's cards on today's programme: its services, its reported counts, and the other single figures."""

from tbdash.analysis.budget.today import Today, today
from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.text import today as today_text
from tbdash.web.cards import costs
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node, html


def cards(form: Form) -> list[Node]:
    project = form.project
    if not (in_use := project.recipe and project.recipe.figures(project.data)):
        return []
    found, model = today(project), project.epidemic.declaration
    others = {name: value for name, value in in_use.items() if name not in model.services}
    return [_services(form, found, in_use), _counts(form, found), _others(form, others), *costs.sections(form)]


def _services(form: Form, found: Today, in_use: dict[str, float]) -> Node:
    title, (header, rows) = _("Today's programme"), today_text.service_rows(form.project, found)
    lines = [
        [label, _field(form, name, in_use[name]) if name in in_use else coverage, *rest]
        for name, (label, coverage, *rest) in rows.items()
    ]
    prices = html.A(_("Change the prices"), href="#fold-costs")
    parts = (
        html.P(today_text.assumptions(form.project)),
        table(title, header, lines, words=(3, 5)),
        html.P([_how_to_change(), " ", prices], className="hint"),
    )
    return html.Div(card("coverage", title, "", *parts), className="across")


def _counts(form: Form, found: Today) -> Node:
    title, missed = _("Does the model start from the reported counts?"), today_text.missed_counts(form.project, found)
    rows = table(title, *today_text.count_rows(form.project, found))
    return card("counts", title, "", rows, hint(missed) if missed else None)


def _others(form: Form, figures: dict[str, float]) -> Node:
    title, model = _("Today's other figures"), form.project.epidemic.declaration
    rows = [
        [_(model.parameters[name].label), today_text.figure_origin(form.project, name), _field(form, name, value)]
        for name, value in figures.items()
    ]
    return card(
        "figures", title, _how_to_change(), table(title, [_("Figure"), _("Origin"), _("In use")], rows, words=2)
    )


def _field(form: Form, name: str, value: float) -> Node:
    model = form.project.epidemic.declaration
    declared = model.inputs.get(name) or model.parameters[name]
    kind, unit = ("optional percent", "%") if declared.unit == SHARE else ("optional", "")
    shown = value if name in form.project.data.own_figures else float(f"{value:.3g}")
    return form.text(f"data.own_figures.{name}", _(declared.label), shown, kind, unit, quiet=True)


def _how_to_change() -> str:
    return _("Type your own figure, and then fit again. Empty its box to take it back.")
