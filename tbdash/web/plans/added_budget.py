"""The Optimal control tab, when the question is what to do with an added budget."""

from typing import Any

from tbdash.analysis.plans.outcome import Outcome
from tbdash.locale import _
from tbdash.sections.blocks import joined
from tbdash.sections.levers.added_budget import switching_cost, turning_price
from tbdash.text import sentences
from tbdash.text.money import unconfirmed
from tbdash.web import counterparts, sections
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import costs
from tbdash.web.form import Form
from tbdash.web.plans import best_plan
from tbdash.web.widgets.components import button, group, headline, hint
from tbdash.web.widgets.nodes import Node, html


def controls(form: Form) -> list[Any]:
    budget, currency = form.project.control.budget, form.project.costs.shown_currency
    return [
        best_plan.form_of_problem(form, "budget"),
        html.Div(form.text("control.budget", _("Added budget a year"), budget, "money", currency), className="wide"),
        best_plan.burden(form),
        common_controls.years(form, "control"),
        button("keep-best", _("Make this plan a scenario"), primary=True),
        *costs.links(form),
        counterparts.where_to_plan(form),
        group(_("Reach a target"), *best_plan.target(form)),
        form.fold("advanced", _("Advanced"), lambda: _advanced(form)),
        button("reset:control", _("Reset this tab")),
    ]


def _advanced(form: Form) -> list[Node]:
    settings, epidemic = form.project.control, form.project.epidemic
    aside = [
        form.tick(f"control.left_aside.{name}", epidemic.label(name), name in settings.left_aside)
        for name in epidemic.declaration.levers
    ]
    return [group(_("Levers to leave out"), *aside), common_controls.ceilings(form, settings.start, settings.until)]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    if (budget := form.project.control.budget) is None:
        return [headline(_("Enter a yearly budget, to see what it could do."))], []
    outcome = best_plan.outcome(form)
    return sections.results(form, outcome, {}, _price(form, outcome) if budget else None, costed=False)


def _price(form: Form, outcome: Outcome) -> Node:
    """Offer the price of the lever that gets the most money, with any other that the user has changed."""
    project, model, turning = form.project, form.project.epidemic.declaration, switching_cost(outcome)
    names = [next(iter(outcome.plan.by_lever)), *(name for name in model.levers if name in project.costs.unit)]
    unit = _("{currency} a person", currency=project.costs.shown_currency)
    fields = [
        form.text(f"costs.unit.{name}", project.epidemic.label(name), project.costs.of(model, name), "price", unit)
        for name in dict.fromkeys(names)
    ]
    words = joined(turning_price(project, turning) if turning else "", unconfirmed(project))
    return html.Div([*fields, hint(words)], className="price")


def panels(form: Form) -> list[Any]:
    method = form.method(
        sentences.at_once(),
        _(
            "Spending on a lever is unit cost × people reached × (1 + steepness × effort): the last people cost more "
            "to reach than the first. Changes in the cost of treatment count in the net cost, but do not fund the "
            "plan."
        ),
        _(
            "The plan sets each lever's spending at the start of each year, within the budget, to make the discounted "
            "burden as low as possible. The search starts from the best constant split, and finds a local optimum: no "
            "small change improves it."
        ),
    )
    return [costs.prices(form), method]
