"""The equations of a large model with strata, as they are declared: once, for one group of people."""

from functools import partial
from typing import Any

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.formula import names_in
from tbdash.models.names import quantity_label, symbol
from tbdash.text import formulas
from tbdash.web.widgets.components import card, table_card
from tbdash.web.widgets.nodes import html

written = partial(formulas.written, times=" × ")  # a space would not show where a name of several words ends


def cards(model: Model, trends: str) -> list[Any]:
    divisions, compartments = [], model.compartments
    while model.unstratified:
        divisions.append(model.strata)
        model = model.unstratified
        compartments = compartments | model.compartments

    def place(name: str | None, outside: str) -> str:
        return f"{_(compartments[name].label)} ({name})" if name else outside

    rows = [
        [place(each.source, _("Entry")), place(each.target, _("Exit")), written(each.people_per_year)]
        for each in model.flows
    ]
    reading = _(
        "These flows hold in each group and for each strain, unless they name one. A compartment changes by the flows "
        "into it, less the flows out of it. People also move between the groups and die of other causes, which is not "
        "shown here."
    )
    found = [table_card("flows", _("The flows"), f"{reading} {trends}", [_("From"), _("To"), _("Each year")], rows, 3)]
    used = _used(model, [each for strata in divisions for each in strata.values()])
    sides = [(name, written(formula)) for name, formula in model.definitions.items() if name in used]
    sides += [(name, quantity_label(model, name)) for name in model.inputs if name in used]
    lines = [html.Div([html.Dt(symbol(name)), html.Dd(meaning)]) for name, meaning in sides]
    reading = _(
        "N is a number of people, and “over_” adds a formula up over the groups or the strains. A service's name "
        "stands for its coverage. The parameters are listed under “Where do its values come from?”"
    )
    found.append(card("names", _("The names in these flows"), reading, html.Dl(lines, className="equations")))
    for index, strata in enumerate(divisions):
        names = [name for name in next(iter(strata.values())) if name in used]
        rows = [[name, *(written(each.get(name, "")) for each in strata.values())] for name in names]
        title, header = _("The names whose value differs"), [_("Name"), *map(_, strata)]
        found += [table_card(f"strata-{index}", title, "", header, rows, len(header))] * bool(rows)
    return found


def _used(model: Model, strata: list[dict[str, str]]) -> set[str]:
    """Return the names that the flows depend on."""
    used, new = set[str](), {name for flow in model.flows for name in names_in(flow.people_per_year)}
    while new:
        used |= new
        meanings = [each[name] for each in (model.definitions, *strata) for name in new if name in each]
        new = {name for formula in meanings for name in names_in(formula)} - used
    return used
