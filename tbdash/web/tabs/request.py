"""The Funding request tab."""

from functools import partial
from typing import Any

import numpy as np

from tbdash.analysis.request.inputs import UnpricedTargets, filled_in, strategic_name, yearly_money
from tbdash.analysis.request.planner import REQUEST
from tbdash.analysis.request.spending import modules
from tbdash.locale import _
from tbdash.project.coverage import case_finding
from tbdash.project.request import EXAMPLE, IN_USE, funder_name
from tbdash.project.settings import UNDATED
from tbdash.runtime.values import require_known
from tbdash.sections.request import summary
from tbdash.sections.request.common import line_label
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.cards import funders
from tbdash.web.form import Form
from tbdash.web.funder_edits import FUNDERS
from tbdash.web.widgets.components import button, group, headline, hint, link, notice
from tbdash.web.widgets.nodes import Node, html


def grant_steps(form: Form, name: str) -> None:
    """Assume that the steps above the allocation are paid for, down to this one."""
    request = REQUEST.best(form.project, form).plan.request
    require_known(name, names := [each.name for each in request.above_allocation], _("Service"))
    spending = np.sum([each.spending for each in request.above_allocation[: names.index(name) + 1]], axis=0)
    totals = np.maximum(spending + [form.project.request.above.get(year, 0) for year in request.grant], 0).round()
    changed = form.project.edit({"request.above": dict(zip(request.grant, totals.tolist(), strict=True))})
    form.replace(changed, _("The request now includes the money for these steps."))


def controls(form: Form) -> list[Any]:
    project = form.project
    settings, currency = filled_in(project), project.costs.shown_currency
    names = {key: funder_name(key, each) for key, each in settings.funders.items()}
    choices = [EXAMPLE, *[IN_USE] * (project.scenario.has_effort or settings.strategic == IN_USE), *project.scenarios]
    plans, money = {key: strategic_name(project, key) for key in choices}, yearly_money(project, settings)
    amounts = [
        form.text(f"{FUNDERS}.{key}.money.{UNDATED}", name, money[key][0], "money cell", currency)
        for key, name in names.items()
    ]
    first = form.text("request.first", _("First year"), settings.first, "first year")
    last = form.text("request.last", _("Last year"), settings.last, "first year")
    return [
        group(
            _("The strategic plan"),
            form.select("request.strategic", _("Strategic plan"), settings.strategic, plans, quiet=True),
            link(_("Set its years, and paste its targets"), "scenarios", "by-year"),
        ),
        group(
            _("Each funder's money a year"),
            html.Div(amounts, className="funders group"),
            hint(_("Some amounts change in later years."))
            if any(len(set(each)) > 1 for each in money.values())
            else None,
            html.A(_("Funders and money by year"), href="#fold-funders"),
        ),
        group(
            _("The grant"),
            form.select("request.ask", _("Who is asked"), settings.ask, names),
            html.Div([first, last], className="years"),
        ),
        button("report:.docx:request", _("Annex in Word"), primary=True),
        button("report:.xlsx:request", _("Tables in Excel")),
        button("reset:request", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    try:
        outcome = REQUEST.best(form.project, form)
    except UnpricedTargets as error:
        return [headline(_("Which service is to find these people?")), notice(str(error), "caution"), _finder(form)], []
    with_controls = {"modules": partial(_modules, form), "above": partial(_steps, form)}
    return sections.results(form, outcome, with_controls)


def panels(form: Form) -> list[Any]:
    money = form.fold("funders", _("Who gives what in each year?"), lambda: [funders.yearly(form)])
    return [money, form.method(*summary.how_it_is_computed(form.project))]


def _finder(form: Form) -> Node:
    project, chosen = form.project, filled_in(form.project).strategic
    services = {name: project.epidemic.label(name) for name in case_finding(project.epidemic)}
    path = "scenario.notify_with" if chosen == IN_USE else f"scenarios.{chosen}.notify_with"
    menu = form.select(path, _("The service for the targets"), "", {"": _("None yet")} | services)
    return html.Div([menu, link(_("Add a service of your own"), "data", "own")], className="choices")


def _modules(form: Form, block: Table) -> Node:
    project, placed = form.project, modules(form.project)
    labels = {key: _(each) for key, each in project.epidemic.declaration.request.modules.items()}

    def menu(name: str, _text: str) -> Node:
        return form.select(f"request.modules.{name}", line_label(project, name), placed[name], labels, quiet=True)

    return sections.table_of(block, module=menu)


def _steps(form: Form, block: Table) -> Node:
    def with_button(name: str, words: str) -> Any:
        if name not in form.project.services or form.project.services[name].cost_only:
            return words
        return html.Div([words, button(f"grant:{name}", _("Add up to here"))], className="step")

    return sections.table_of(block, step=with_button)
