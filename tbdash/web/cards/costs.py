"""The card in which costs, and the assumptions that go with them, are changed and confirmed."""

from itertools import zip_longest

from tbdash.locale import _
from tbdash.project.costs import CEILING_RANGE, COST_RANGE, DOLLARS, LIMITS, MANAGEMENT, unused_settings
from tbdash.sections.prices import cost_items, income_basis
from tbdash.sections.services.programme_cost import cost_and_funders
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, hint, link, notice, table
from tbdash.web.widgets.nodes import Node, html

KINDS = {"discount": "percent", "efficacy": "percent", "years_after": "whole"}


def prices(form: Form) -> Node:
    return form.fold("costs", _("Which unit costs are assumed?"), lambda: [_card(form)])


def links(form: Form) -> list[Node]:
    """Lead to the one tab that has the prices: Data for services, and Optimal control for levers."""
    if not form.project.services:
        return [_link(form, "control", "costs", _("Unit costs"))]
    return [_link(form, "data", "costs", _("Unit costs")), _link(form, "data", "today", _("Today's cost and funders"))]


def _link(form: Form, tab: str, fold: str, words: str) -> Node:
    return html.A(words, href=f"#fold-{fold}") if tab == form.tab else link(words, tab, fold)


def folds(form: Form) -> list[Node]:
    """Return what a programme costs today, and then its prices."""

    def with_overheads(block: Table) -> Node:
        costs, label = form.project.costs, _("Your own overheads, a year")
        own = form.text(
            f"costs.unit.{MANAGEMENT}", label, costs.unit.get(MANAGEMENT), "optional money", costs.shown_currency
        )
        return html.Div([sections.table_of(block), html.Div(own, className="wide")])

    def today() -> list[Node]:
        return sections.cards(form, form.project, [cost_and_funders], {"today": with_overheads})

    return [form.fold("today", _("What does today's programme cost, and who pays?"), today), prices(form)]


def _card(form: Form) -> Node:
    costs, model = form.project.costs, form.project.epidemic.declaration
    rows = []
    for name, (label, basis) in cost_items(form.project).items():
        price = costs.of(model, name)
        if name in model.units and name not in costs.unit:  # its formula gives more digits than it deserves
            price = float(f"{price * costs.shown_rate:.3g}") / costs.shown_rate
        ranges = {"cost_range": (_("Range of the cost: {name}"), COST_RANGE)}
        ranges |= {"ceiling_range": (_("Range of the ceiling: {name}"), CEILING_RANGE)} if name in model.levers else {}
        cells = [form.text(f"costs.unit.{name}", _("Unit cost: {name}", name=label), price, "money", quiet=True)]
        for part, (words, usual) in ranges.items():
            factor = getattr(costs, part).get(name, usual)
            cells.append(form.text(f"costs.{part}.{name}", words.format(name=label), factor, quiet=True))
        rows.append([html.Div([label, hint(basis)], className="item"), *cells])
    columns = list(zip_longest(*rows, fillvalue=""))
    header = [
        _("Item"),
        _("{currency} a person", currency=costs.shown_currency),
        _("Cost may be off by a factor of"),
        _("Ceiling may be off by a factor of"),
    ]
    settings = []
    for name in (name for name in LIMITS if name != "exchange_rate" and f"costs.{name}" not in unused_settings(model)):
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
        table(_("Unit costs"), header[: len(columns)], zip(*columns, strict=True)),
        hint(words) if (words := income_basis(form.project)) else None,
        html.P(form.at_these_costs) if form.at_these_costs else None,
        form.tick("costs.confirmed", _("I confirm that these unit costs suit my programme"), costs.confirmed),
        html.H3(_("DALYs, discounting and other assumptions")),
        html.Div(settings, className="settings"),
        switch=button("reset:costs", _("Reset the costs")),
    )
