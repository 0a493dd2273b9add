"""The card in which costs, and the assumptions that go with them, are changed and confirmed."""

from typing import Any

from tbdash.analysis.budget.today import spending
from tbdash.locale import _
from tbdash.project.costs import CEILING_RANGE, COST_RANGE, DOLLARS, LIMITS, MANAGEMENT, ONLY_FOR_LEVERS
from tbdash.text.budget import programme_cost
from tbdash.text.budget.money import cost_items
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, hint, notice, table
from tbdash.web.widgets.nodes import Node, html

KINDS = {"discount": "percent", "efficacy": "percent", "years_after": "whole"}


def sections(form: Form) -> list[Node]:
    prices = form.fold("costs", _("Which unit costs are assumed?"), lambda: [_card(form)])
    if not form.project.epidemic.declaration.services:
        return [prices]
    return [form.fold("today", _("What does today's programme cost, and who pays?"), lambda: _today(form)), prices]


def _today(form: Form) -> list[Node | None]:
    project, (year, words, rows) = form.project, programme_cost.todays_cost(form.project)
    title, paid, funders = (
        _("The programme's cost in {year}", year=year),
        _("Who paid"),
        programme_cost.funder_rows(project),
    )
    extra = form.text(
        f"costs.unit.{MANAGEMENT}",
        _("Your own overheads, a year"),
        project.costs.unit.get(MANAGEMENT),
        "optional money",
        project.costs.shown_currency,
    )
    by_line, lines = None, _("The spending line by line")
    if found := spending(project):
        by_line = card(
            "lines", lines, programme_cost.line_reading(), table(lines, *programme_cost.line_rows(project, found))
        )
    return [
        card("today", title, words, table(title, *rows), html.Div(extra, className="wide")),
        by_line,
        card("funders", paid, _("As the country reported it to WHO."), table(paid, *funders)) if funders[1] else None,
    ]


def _card(form: Form) -> Node:
    costs, model = form.project.costs, form.project.epidemic.declaration
    rows, columns = [], 3 if model.services else 4
    for name, (label, basis) in cost_items(form.project).items():
        price = costs.of(model, name)
        if model.services and name not in costs.unit:  # its formula gives more digits than it deserves
            price = float(f"{price * costs.shown_rate:.3g}") / costs.shown_rate
        fields = [
            ("unit", _("Unit cost: {name}"), price, "money"),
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
            for part, words, value, kind in fields[: 3 if name in model.levers else 2]
        ]
        rows.append([html.Div([label, hint(basis)], className="item"), *cells, ""][:columns])
    header = [
        _("Item"),
        costs.shown_currency if model.services else _("{currency} a person", currency=costs.shown_currency),
        _("Cost may be off by a factor of"),
        _("Ceiling may be off by a factor of"),
    ]
    settings = []
    for name in (
        name for name in LIMITS if name not in ("exchange_rate", *(ONLY_FOR_LEVERS if model.services else ()))
    ):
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
        table(_("Unit costs"), header[:columns], rows),
        hint(programme_cost.prices_basis(form.project)) if model.services else None,
        html.P(form.at_these_costs) if form.at_these_costs else None,
        form.tick("costs.confirmed", _("I confirm that these unit costs suit my programme"), costs.confirmed),
        form.fold(
            "economics",
            _("DALYs, discounting and other assumptions"),
            lambda: [html.Div(settings, className="settings")],
        ),
        switch=button("reset:costs", _("Reset the costs")),
    )
