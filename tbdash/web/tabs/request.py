"""The Funding request tab."""

from functools import partial
from typing import Any

import numpy as np

from tbdash.analysis.request.inputs import UnpricedTargets, filled_in, strategic_name, yearly_money
from tbdash.analysis.request.planner import REQUEST
from tbdash.analysis.request.spending import modules
from tbdash.locale import _, language
from tbdash.project.coverage import case_finding
from tbdash.project.pasted_money import free_key
from tbdash.project.request import EXAMPLE, IN_USE, Funder, funder_name
from tbdash.project.settings import UNDATED
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.sections.request import summary
from tbdash.sections.request.common import line_label
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.current_project import free_name
from tbdash.web.form import Form
from tbdash.web.funders import FUNDERS
from tbdash.web.widgets.components import button, card, group, headline, hint, notice, table
from tbdash.web.widgets.fields import KINDS
from tbdash.web.widgets.nodes import Node, html


def add_funder(form: Form, _argument: str) -> None:
    settings = filled_in(form.project)
    name = free_name(_("New funder"), {funder_name(*each) for each in settings.funders.items()})
    funders = settings.funders | {free_key(settings.funders): Funder(name=name)}
    form.project = form.project.edit({FUNDERS: funders, "request.ask": settings.ask})


def drop_funder(form: Form, key: str) -> None:
    settings = filled_in(form.project)
    require_known(key, list(settings.funders), _("Funder"))
    if key == settings.ask:
        raise InputError(_("This is the funder who is asked. Choose another to ask, and then delete this one."))
    funders = {name: each for name, each in settings.funders.items() if name != key}
    words = _("“{name}” was deleted.", name=funder_name(key, settings.funders[key]))
    form.replace(form.project.edit({FUNDERS: funders, "request.ask": settings.ask}), words)


def grant_steps(form: Form, name: str) -> Any:
    """Assume that the steps above the allocation are paid for, down to this one."""
    request = REQUEST.best(form.project, form).plan.request
    require_known(name, names := [each.name for each in request.above_allocation], _("Service"))
    spending = np.sum([each.spending for each in request.above_allocation[: names.index(name) + 1]], axis=0)
    before = form.project.request.above
    above = {
        year: round(max(before.get(year, 0) + each, 0)) for year, each in zip(request.grant, spending, strict=True)
    }
    form.replace(form.project.edit({"request.above": above}), _("The request now includes the money for these steps."))


def controls(form: Form) -> list[Any]:
    project = form.project
    if not project.services:
        return []
    settings, currency = filled_in(project), project.costs.shown_currency
    names = {key: funder_name(key, each) for key, each in settings.funders.items()}
    choices = [EXAMPLE, *[IN_USE] * (project.scenario.has_effort or settings.strategic == IN_USE), *project.scenarios]
    plans = {key: strategic_name(project, key) for key in choices}
    money, years = yearly_money(project, settings), [("first", _("First year")), ("last", _("Last year"))]
    return [
        group(
            _("The strategic plan"),
            form.select("request.strategic", _("Strategic plan"), settings.strategic, plans, quiet=True),
            html.A(
                _("Set its years, and paste its targets"),
                href=f"?tab=scenarios&lang={language()}#fold-by-year",
                disable_n_clicks=True,
            ),
        ),
        group(
            _("Each funder's money a year"),
            html.Div(
                [
                    form.text(f"{FUNDERS}.{key}.money.{UNDATED}", name, money[key][0], "money cell", currency)
                    for key, name in names.items()
                ],
                className="funders group",
            ),
            hint(_("It changes in later years.")) if any(len(set(each)) > 1 for each in money.values()) else None,
            html.A(_("Funders and money by year"), href="#fold-funders"),
        ),
        group(
            _("The grant"),
            form.select("request.ask", _("Who is asked"), settings.ask, names),
            html.Div(
                [form.text(f"request.{end}", label, getattr(settings, end), "first year") for end, label in years],
                className="years",
            ),
        ),
        button("report:.docx:request", _("Annex in Word"), primary=True),
        button("report:.xlsx:request", _("Tables in Excel")),
        button("reset:request", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    if not form.project.services:
        words = _("A funding request needs the programme model. Choose “Programme” beside the country's name.")
        return [headline(_("This study has no funding request.")), notice(words)], []
    try:
        outcome = REQUEST.best(form.project, form)
    except UnpricedTargets as error:
        return [headline(_("Which service is to find these people?")), notice(str(error), "caution"), _finder(form)], []
    with_controls = {"modules": partial(_modules, form), "above": partial(_steps, form)}
    return sections.results(form, outcome, with_controls)


def panels(form: Form) -> list[Any]:
    if not form.project.services:
        return []
    funders = form.fold("funders", _("Who gives what in each year?"), lambda: [_funders(form)])
    return [funders, form.method(*summary.how_it_is_computed(form.project))]


def _finder(form: Form) -> Node:
    project, chosen = form.project, filled_in(form.project).strategic
    services = {
        name: project.epidemic.label(name)
        for name in case_finding(project.epidemic)
        if name not in project.epidemic.switched_off
    }
    path = "scenario.notify_with" if chosen == IN_USE else f"scenarios.{chosen}.notify_with"
    menu = form.select(path, _("The service for the targets"), "", {"": _("None yet")} | services)
    return html.Div(
        [
            menu,
            html.A(_("Add a service of your own"), href=f"?tab=data&lang={language()}#fold-own", disable_n_clicks=True),
        ],
        className="choices",
    )


def _modules(form: Form, block: Table) -> Node:
    project = form.project
    labels, placed = (
        {key: _(each) for key, each in project.epidemic.declaration.request.modules.items()},
        modules(project),
    )

    def menu(name: str, _text: str) -> Node:
        return form.select(f"request.modules.{name}", line_label(project, name), placed[name], labels, quiet=True)

    return sections.table_of(block, module=menu)


def _steps(form: Form, block: Table) -> Node:
    def with_button(name: str, words: str) -> Any:
        has_effect = name in form.project.services and not form.project.services[name].cost_only
        return (
            html.Div([words, button(f"grant:{name}", _("Add up to here"))], className="step") if has_effect else words
        )

    return sections.table_of(block, step=with_button)


def _funders(form: Form) -> Node:
    project, settings = form.project, filled_in(form.project)
    years, money, rows = (
        range(project.scenario.start, project.scenario.by),
        yearly_money(project, settings),
        list[Any](),
    )
    for key, funder in settings.funders.items():
        name = funder_name(key, funder)
        cells = [
            form.text(
                f"{FUNDERS}.{key}.money.{year}",
                f"{name}, {year}",
                amount if year in funder.money or year == years[0] else None,
                "money cell",
                placeholder=KINDS["money cell"].show(amount * project.costs.shown_rate),
                quiet=True,
            )
            for year, amount in zip(years, money[key].tolist(), strict=True)
        ]
        field = form.text(f"{FUNDERS}.{key}.name", _("Name of “{name}”", name=name), name, "name", quiet=True)
        rows.append([html.Div([field, button(f"drop-funder:{key}", _("Delete"))], className="named wider"), *cells])
    if settings.above:
        label = _("Above the allocation")
        above = [
            form.text(f"request.above.{year}", f"{label}, {year}", settings.above[year], "money", quiet=True)
            if year in settings.above
            else ""
            for year in years
        ]
        rows.append([label, *above])
    reading = _(
        "Amounts are in {currency} a year, and each holds until the next that you fill in. You can paste a block from "
        "a spreadsheet into any box, with a row for each funder. It may have their names and the years.",
        currency=project.costs.shown_currency,
    )
    grid = html.Div(
        table(_("Each funder's money a year"), [_("Funder"), *map(str, years)], rows), className="editable funders"
    )
    adding = html.Div(button("add-funder", _("Add a funder")), className="choices")
    return card("money-by-funder", "", reading, grid, adding)
