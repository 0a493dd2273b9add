"""The card in which costs, and the assumptions that go with them, are changed and confirmed."""

from typing import Any

from tbdash.figures.text.budget import cost_items
from tbdash.locale import _
from tbdash.project.costs import CEILING_RANGE, COST_RANGE, DOLLARS, LIMITS, TREATMENT
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, hint, notice, table
from tbdash.web.widgets.nodes import Node, html

KINDS = {"discount": "percent", "efficacy": "percent", "years_after": "whole"}


def section(form: Form) -> Node:
    return form.fold("costs", _("Which unit costs are assumed?"), lambda: [_card(form)])


def _card(form: Form) -> Node:
    costs, model = form.project.costs, form.project.epidemic.declaration
    rows = []
    for name, (label, basis) in cost_items(form.project).items():
        fields = [
            ("unit", _("Unit cost: {name}"), costs.of(model, name), "money"),
            ("cost_range", _("Range of the cost: {name}"), costs.cost_range.get(name, COST_RANGE), "number"),
            (
                "ceiling_range",
                _("Range of the ceiling: {name}"),
                costs.ceiling_range.get(name, CEILING_RANGE),
                "number",
            ),
        ]
        cells: list[Any] = [
            form.text(f"costs.{part}.{name}", words.format(name=label), value, kind, quiet=True)
            for part, words, value, kind in fields[: 2 if name == TREATMENT else 3]
        ]
        rows.append([html.Div([label, hint(basis)], className="item"), *cells, ""][:4])
    header = [
        _("Item"),
        _("{currency} a person", currency=costs.shown_currency),
        _("Cost may be off by a factor of"),
        _("Ceiling may be off by a factor of"),
    ]
    settings = []
    for name in (name for name in LIMITS if name != "exchange_rate"):
        kind, label = KINDS.get(name, "number"), _(LIMITS[name][0])
        settings.append(form.text(f"costs.{name}", label, getattr(costs, name), kind, "%" * (kind == "percent")))
    currency = [
        form.text("costs.currency", _("Currency"), costs.currency, "name"),
        form.text("costs.exchange_rate", _("For one US dollar"), costs.exchange_rate),
    ]
    return card(
        "costs",
        _("Unit costs"),
        _("These are the least certain numbers here. Replace them with your own, and then confirm them."),
        html.Div(currency, className="settings"),
        notice(_("Give both the currency and its rate. Until then, all amounts are in US dollars."), "caution")
        if not costs.converts and (costs.currency, costs.exchange_rate) != (DOLLARS, 1)
        else hint(_("Set these first: a new rate converts every amount, the budget too.")),
        table(_("Unit costs"), header, rows),
        html.P(form.at_these_costs) if form.at_these_costs else None,
        form.tick("costs.confirmed", _("I confirm that these unit costs suit my programme"), costs.confirmed),
        form.fold(
            "economics",
            _("DALYs, discounting and other assumptions"),
            lambda: [html.Div(settings, className="settings")],
        ),
        switch=button("reset:costs", _("Reset the costs")),
    )
