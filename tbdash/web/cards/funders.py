"""The card in which a request's funders are added and deleted, and given their money by year."""

from typing import Any

from tbdash.analysis.request.inputs import filled_in, yearly_money
from tbdash.locale import _
from tbdash.project.pasted_money import free_key
from tbdash.project.request import Funder, funder_name
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.web.current_project import free_name
from tbdash.web.form import Form
from tbdash.web.funder_edits import FUNDERS
from tbdash.web.widgets.components import button, card, table
from tbdash.web.widgets.fields import KINDS
from tbdash.web.widgets.nodes import Node, html


def add(form: Form, _argument: str) -> None:
    settings = filled_in(form.project)
    name = free_name(_("New funder"), {funder_name(*each) for each in settings.funders.items()})
    funders = settings.funders | {free_key(settings.funders): Funder(name=name)}
    form.project = form.project.edit({FUNDERS: funders, "request.ask": settings.ask})


def drop(form: Form, key: str) -> None:
    settings = filled_in(form.project)
    require_known(key, list(settings.funders), _("Funder"))
    if key == settings.ask:
        raise InputError(_("This is the funder who is asked. Choose another to ask, and then delete this one."))
    funders = {name: each for name, each in settings.funders.items() if name != key}
    words = _("“{name}” was deleted.", name=funder_name(key, settings.funders[key]))
    form.replace(form.project.edit({FUNDERS: funders, "request.ask": settings.ask}), words)


def yearly(form: Form) -> Node:
    project, settings = form.project, filled_in(form.project)
    years, money = range(project.scenario.start, project.scenario.by), yearly_money(project, settings)
    rows = [_row(form, key, each, dict(zip(years, money[key], strict=True))) for key, each in settings.funders.items()]
    if settings.above:
        label = _("Above the allocation")
        boxes = {
            year: form.text(f"request.above.{year}", f"{label}, {year}", amount, "optional money", quiet=True)
            for year, amount in settings.above.items()
        }
        rows.append([label, *(boxes.get(year, "") for year in years)])
    reading = _(
        "Amounts are in {currency} a year, and each holds until the next that you fill in. You can paste a block from "
        "a spreadsheet into any box, with a row for each funder. It may have their names and the years.",
        currency=project.costs.shown_currency,
    )
    grid = table(_("Each funder's money a year"), [_("Funder"), *map(str, years)], rows)
    adding = html.Div(button("add-funder", _("Add a funder")), className="choices")
    return card("money-by-funder", "", reading, html.Div(grid, className="editable funders"), adding)


def _row(form: Form, key: str, funder: Funder, money: dict[int, float]) -> list[Any]:
    """A year that takes its amount from an earlier one shows it in grey."""
    name, path = funder_name(key, funder), f"{FUNDERS}.{key}"
    field = form.text(f"{path}.name", _("Name of “{name}”", name=name), name, "name", quiet=True)
    row = [html.Div([field, button(f"drop-funder:{key}", _("Delete"))], className="named wider")]
    for year, amount in money.items():
        own = amount if year in funder.money or year == min(money) else None
        grey = KINDS["money cell"].show(amount * form.project.costs.shown_rate)
        row.append(form.text(f"{path}.money.{year}", f"{name}, {year}", own, "money cell", "", grey, quiet=True))
    return row
