"""The Data tab's single figures, and what it says of the series that are absent."""

from tbdash.figures.text.sentences import mid_sentence
from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.models.names import quantity_label, split
from tbdash.web.cards import costs
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, notice, table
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
        origin = _("your own") if key in data.own_figures else _("reported") if key in data.figures else _("assumed")
        kind, unit = ("optional percent", "%") if declared.unit == SHARE else ("optional", "")
        shown = value if key in data.own_figures else float(f"{value:.3g}")
        field = form.text(f"data.own_figures.{key}", _(declared.label), shown, kind, unit, quiet=True)
        rows.append([_(declared.label), origin, field])
    return card(name, title, reading, table(title, [_("Figure"), _("Origin"), _("In use")], rows, words=2))


def absent(form: Form) -> Node | None:
    data, model = form.project.data, form.project.epidemic.declaration
    if not model.overview:
        return None
    present = {split(each.name)[0] for each in data.series if data.find(each.name)}
    for whole, parts in model.overview.sums.items():
        present |= {whole} if present.issuperset(parts) else set()
    inputs = [name for name, each in model.inputs.items() if each.in_tables]
    messages = {
        _("These series are absent, and so assumed: {series}."): inputs,
        _("The model is calibrated without these targets, which are absent: {series}."): list(data.noise),
    }
    sentences = []
    for message, names in messages.items():
        if labels := [mid_sentence(quantity_label(model, name)) for name in names if name not in present]:
            sentences.append(message.format(series="; ".join(labels)))
    return notice(" ".join(sentences))
