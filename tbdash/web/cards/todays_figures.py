"""The Data tab's cards on today's programme: its services, its reported counts, and the other single figures."""

from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.sections.services import today
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.cards import costs, own_services
from tbdash.web.form import Form
from tbdash.web.widgets.components import table_card
from tbdash.web.widgets.nodes import Node, html


def cards(form: Form) -> list[Node | None]:
    project = form.project
    if not (in_use := project.recipe and project.recipe.figures(project.data)):
        return []
    others = {name: value for name, value in in_use.items() if name not in project.services}

    def with_fields(block: Table) -> Node:
        rows = sections.table_of(
            block, coverage=lambda name, text: _field(form, name, in_use[name]) if name in in_use else text
        )
        prices = html.A(_("Change the prices"), href="#fold-costs")
        own = html.A(_("Add a service, or switch one off"), href="#fold-own")
        return html.Div([rows, html.P([_how_to_change(), " ", prices, " · ", own], className="hint")])

    found = sections.cards(form, project, [today.services, today.counts], {"programme": with_fields})
    return [*found, _others(form, others), own_services.fold(form), *costs.folds(form)]


def _others(form: Form, figures: dict[str, float]) -> Node:
    title, model = _("Today's other figures"), form.project.epidemic.declaration
    rows = [
        [_(model.parameters[name].label), today.figure_origin(form.project, name), _field(form, name, value)]
        for name, value in figures.items()
    ]
    return table_card("figures", title, _how_to_change(), [_("Figure"), _("Origin"), _("In use")], rows, words=2)


def _field(form: Form, name: str, value: float) -> Node:
    model = form.project.epidemic.declaration
    declared = model.inputs.get(name) or model.parameters[name]
    kind, unit = ("optional percent", "%") if declared.unit == SHARE else ("optional", "")
    shown = value if name in form.project.data.own_figures else float(f"{value:.3g}")
    return form.text(f"data.own_figures.{name}", _(declared.label), shown, kind, unit, quiet=True)


def _how_to_change() -> str:
    return _("Type your own figure, and then fit again. Empty its box to take it back.")
