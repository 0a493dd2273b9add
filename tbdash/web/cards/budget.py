"""The Optimal control tab, when the question is what to do with a budget."""

from typing import Any

from tbdash.analysis.budget.plan import BudgetPlan, best_plan, failure_advice, frontier_of, least_budget
from tbdash.analysis.budget.problem import budget_problem
from tbdash.analysis.budget.robustness import Robustness, robustness_of, switching_cost_of
from tbdash.analysis.budget.service_plan import BestServicePlan
from tbdash.analysis.uncertainty.bands import budget_bands
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures import budget as money_charts
from tbdash.locale import _
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.runtime.errors import SolverError, TbdashError
from tbdash.text import sentences
from tbdash.text.budget import added_budget, money
from tbdash.web import counterparts
from tbdash.web.cards import comparison, notes, plan, uncertainty
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.widgets.components import (
    button,
    card,
    group,
    headline,
    hint,
    notice,
    table,
)
from tbdash.web.widgets.nodes import Node, html


def find_budget(form: Form, _argument: str) -> Any:
    project = form.project
    need = form.in_background(least_budget, budget_problem(project), project.control.reduce)
    if need.reached:
        whole = {"control.total_budget": need.point.budget, "control.funding": {}, "control.budget": None}
        added = {"control.form": "budget", "control.budget": need.point.budget}
        form.project = project.edit(whole if project.epidemic.declaration.services else added)
        return notice(added_budget.least_budget(project, need))
    return notice(added_budget.out_of_reach(project, need), "caution")


def keep_plan(form: Form, _argument: str) -> Any:
    name = _("Best plan for {budget} a year", budget=money.money(form.project, form.project.control.budget or 0))
    return comparison.adopt(form, _plan(form), name)


def controls(form: Form, burden: Node) -> list[Any]:
    project, settings, model = form.project, form.project.control, form.project.epidemic.declaration
    aside = [
        form.tick(f"control.left_aside.{name}", lever_label(model, name), name in settings.left_aside)
        for name in model.levers
    ]
    return [
        html.Div(
            form.text(
                "control.budget", _("Added budget a year"), settings.budget, "money", project.costs.shown_currency
            ),
            className="wide",
        ),
        burden,
        common_controls.years(form, "control.start", settings.start, "control.until", settings.until),
        button("keep-budget", _("Make this plan a scenario"), primary=True),
        html.A(_("Unit costs"), href="#fold-costs"),
        counterparts.where_to_plan(form),
        target(form, _("Reach a target")),
        form.fold(
            "advanced",
            _("Advanced"),
            lambda: [
                group(_("Levers to leave out"), *aside),
                common_controls.ceilings(form, settings.start, settings.until),
            ],
        ),
    ]


def target(form: Form, title: str) -> Node:
    parts = [
        form.text("control.reduce", _("Cut to reach over these years"), form.project.control.reduce, "percent", "%"),
        button("budget", _("Find the smallest budget")),
        hint(form.meanings.get("control.reduce", "")),
    ]
    return group(title, *parts) if title else html.Div(parts, className="group")


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, budget = form.project, form.project.control.budget
    if budget is None:
        return [headline(_("Enter a yearly budget, to see what it could do."))], []
    best, output, problem = _plan(form), project.control.shown_output, budget_problem(project)
    totals, bands = uncertainty.bands_of(form, best, budget_bands, project.evidence, problem, budget)
    robust = _robustness(form, project) if budget else None
    form.at_these_costs = added_budget.sentence(project, best)
    form.meanings["control.reduce"] = sentences.burden_cut(project, best.share_averted(problem.burden))
    each_death = money.cost_for_each_death(project, best.appraisal, robust)
    answer = [
        headline(form.at_these_costs),
        _price(form, best) if budget else None,
        plan.plan_figures(form, best, totals, output, robust if budget else totals, *each_death),
        notes.caution(form, added_budget.restrictions(project, best)),
    ]
    spending = money_charts.spending_chart(project, best)
    regional, title = [], _("Spending by region")
    if len(project.epidemic.places) > 1:
        spent = card("regional", title, _("In an average year."), table(title, *added_budget.by_region(project, best)))
        regional = [spent, plan.regions_chart(form, best, bands, output)]
    cards = [
        *regional,
        notes.model_chart(
            form, "spending", _("Spending by lever and year"), added_budget.later_gains(project), spending
        ),
        plan.outcome_chart(form, output, {_("This plan"): best}, bands),
        plan.terms_card(form, best, best.appraisal),
        _comparison(form, project, best, robust) if budget else None,
        form.fold("frontier", _("What would a larger or smaller budget buy?"), lambda: [frontier_card(form, best)]),
        form.fold("effort", _("How much effort does the money buy?"), lambda: _efforts(form, best)),
        *plan.details(form, best, bands, output),
    ]
    return answer, cards


def _price(form: Form, best: BudgetPlan) -> Node:
    """The price of the lever that gets the most money, with any other that the user has changed."""
    project, model = form.project, form.project.epidemic.declaration
    turning = form.later(switching_cost_of, budget_problem(project), project.control.budget)
    fields = []
    for name in dict.fromkeys(
        [next(iter(best.by_lever)), *(name for name in model.levers if name in project.costs.unit)]
    ):
        unit = _("{currency} a person", currency=project.costs.shown_currency)
        fields.append(
            form.text(f"costs.unit.{name}", lever_label(model, name), project.costs.of(model, name), "price", unit)
        )
    words = [added_budget.turning_price(project, turning) if turning else "", money.unconfirmed(project)]
    return html.Div([*fields, hint(" ".join(filter(None, words)))], className="price")


def _efforts(form: Form, best: BudgetPlan) -> list[Node]:
    reading = sentences.meaning_of_effort()
    return [plan.effort_chart(form, best, reading), plan.ramps_chart(form, best)]


def explanation(form: Form) -> Node:
    return form.method(
        added_budget.at_once(),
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


def _plan(form: Form) -> BudgetPlan:
    best = form.in_background(best_plan, budget_problem(form.project), form.project.control.budget or 0.0)
    if not best.converged:
        raise SolverError(failure_advice())
    return best


def _robustness(form: Form, project: Project) -> Robustness | None:
    try:
        found = form.later(robustness_of, project.evidence, budget_problem(project), project.control.budget)
    except TbdashError as error:
        form.remark(str(error))
        return None
    form.remark(failures(found.failed, project.uncertainty.draws) if found else "")
    return found


def _comparison(form: Form, project: Project, best: BudgetPlan, robust: Robustness | None) -> Node:
    title = _("How robust is it?")
    return card(
        "robustness",
        title,
        added_budget.robustness(robust) if robust else _("Computing…"),
        table(title, *added_budget.against_simple_plans(project, best, robust)),
    )


def frontier_card(form: Form, best: BudgetPlan | BestServicePlan) -> Node:
    project, title = form.project, _("What would a larger budget buy?")
    try:
        points = form.later(frontier_of, budget_problem(project))
    except TbdashError as error:
        return card("frontier", title, str(error))
    if not points:
        return card("frontier", title, _("Computing…"))
    reading = _("What the best plan for each budget averts {years}.", years=sentences.years(best))
    return notes.model_chart(form, "frontier", title, reading, money_charts.frontier_chart(project, points, best))
