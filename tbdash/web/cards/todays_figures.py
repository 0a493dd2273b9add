"""The Data tab's cards of today's coverage and other figures, which are single values and not series."""

from tbdash.figures.text.data import figure_origin
from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.web.cards import costs
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, table
from tbdash.web.widgets.nodes import Node


def cards(form: Form) -> list[Node]:
    project = form.project
    if not (in_use := project.recipe and project.recipe.figures(project.data)):
        return []
    inputs = project.epidemic.declaration.inputs
    coverage = {name: value for name, value in in_use.items() if name in inputs}
    others = {name: value for name, value in in_use.items() if name not in inputs}
    reading = _("Type your own figure, and then fit again. Empty its box to take it back.")
    return [
        _card(form, "coverage", _("Today's coverage of services"), reading, coverage),
        _card(form, "figures", _("Today's other figures"), reading, others),
        *(costs.sections(form) if project.epidemic.declaration.services else ()),
    ]


def _card(form: Form, name: str, title: str, reading: str, figures: dict[str, float]) -> Node:
    data, model, rows = form.project.data, form.project.epidemic.declaration, []
    for key, value in figures.items():
        declared = model.inputs.get(key) or model.parameters[key]
        kind, unit = ("optional percent", "%") if declared.unit == SHARE else ("optional", "")
        shown = value if key in data.own_figures else float(f"{value:.3g}")
        field = form.text(f"data.own_figures.{key}", _(declared.label), shown, kind, unit, quiet=True)
        rows.append([_(declared.label), figure_origin(data, key), field])
    return card(name, title, reading, table(title, [_("Figure"), _("Origin"), _("In use")], rows, words=2))
