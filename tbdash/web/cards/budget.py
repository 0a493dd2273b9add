"""The Optimal control tab, when the question is what to do with a budget."""

from typing import Any

from tbdash.analysis.budget.plan import BudgetPlan, best_plan, failure_advice, frontier_of, least_budget
from tbdash.analysis.budget.problem import budget_problem
from tbdash.analysis.budget.robustness import Robustness, robustness_of, switching_cost_of
from tbdash.analysis.uncertainty.bands import budget_bands
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures.charts import budget as money_charts
from tbdash.figures.text import budget as money
from tbdash.figures.text import key_figures as plan_text
from tbdash.figures.text import sentences
from tbdash.locale import _
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.service.errors import SolverError, TbdashError
from tbdash.web.cards import comparison as options
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import notes, plan, uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import (
    button,
    card,
    chart,
    fold,
    group,
    headline,
    hint,
    key_figures,
    method,
    notice,
    table,
)
from tbdash.web.widgets.nodes import Node, html


def find_budget(form: Form, _argument: str) -> Any:
    project = form.project
    need = form.in_background(least_budget, budget_problem(project), project.control.reduce)
    if need.reached:
        form.project = project.edit({"control.form": "budget", "control.budget": need.point.budget})
        return notice(money.least_budget(project, need))
    return notice(money.out_of_reach(project, need), "caution")


def keep_plan(form: Form, _argument: str) -> Any:
    name = _("Best plan for {budget}", budget=money.money(form.project, form.project.control.budget or 0))
    return options.adopt(form, _plan(form), name)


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
        html.A(_("Unit costs"), href="#card-costs"),
        group(
            _("Reach a target"),
            form.text("control.reduce", _("Over these years, cut it by"), settings.reduce, "percent", "%"),
            button("budget", _("Find the least budget")),
            hint(form.meanings.get("control.reduce", "")),
        ),
        fold(
            "advanced",
            _("Advanced"),
            group(_("Levers to leave out"), *aside),
            common_controls.ceilings(form, settings.start, settings.until),
        ),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project = form.project
    if project.control.budget is None:
        return [headline(_("Enter a yearly budget, to see what it could do."))], []
    best, output = _plan(form), project.control.shown_output
    found, posed = best.appraisal, (budget_problem(project), project.control.budget)
    bands = uncertainty.bands_of(form, best, budget_bands, project.evidence, *posed)
    robust = _robustness(form, project) if project.control.budget else None
    numbers = plan_text.key_figures(project, best, bands, output, robust if project.control.budget else bands)
    form.at_these_costs = money.sentence(project, best)
    cut = best.share_averted(posed[0].burden)
    form.meanings["control.reduce"] = money.burden_cut(project, cut)
    answer = [
        headline(form.at_these_costs),
        key_figures([*numbers, *money.cost_for_each_death(project, found, robust)]),
        hint(money.spending_kept(robust) if robust else "\N{NO-BREAK SPACE}") if project.control.budget else None,
        notes.caution(form, money.illustration(project)),
        notice(money.restrictions(project, best)),
    ]
    source = notes.model_source(form)
    reading, spending = money.later_gains(project), money_charts.spending_chart(project, best)
    turning = form.later(switching_cost_of, *posed) if project.control.budget else None
    switch = html.P(money.switch(project, turning)) if turning else None
    cards = [
        chart("spending", _("Spending by lever and year"), reading, spending, source, below=switch),
        plan.outcome_chart(form, output, {_("This plan"): best}, bands),
        plan.terms_card(form, best, found),
        _comparison(form, project, best, robust) if project.control.budget else None,
        _frontier(form, project, best),
        plan.effort_chart(form, best, _("0% is no added effort, and 100% the lever's ceiling.")),
        *plan.end_tb_charts(form, best, bands),
        card(
            "regional",
            _("Spending by region"),
            _("In the average year."),
            table(_("Spending by region"), *money.by_region(project, best)),
        )
        if len(project.epidemic.places) > 1
        else None,
        *plan.detail_charts(form, best, bands, output),
    ]
    return answer, cards


def explanation() -> Node:
    return method(
        money.at_once(),
        _(
            "Spending on a lever is its unit cost, times the people reached, times (1 + steepness × effort): the last "
            "people are dearer than the first. Changes in the cost of treatment count in the net cost, but do not "
            "fund the plan."
        ),
        _(
            "The plan gives each lever its money at the turn of each year, within the budget, so that the discounted "
            "burden is least. The search sets out from the best constant split, and finds a local optimum."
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
        money.robustness(robust) if robust else _("Computing…"),
        table(title, *money.against_simple_plans(project, best, robust)),
    )


def _frontier(form: Form, project: Project, best: BudgetPlan) -> Node:
    title = _("What would more buy?")
    try:
        points = form.later(frontier_of, budget_problem(project))
    except TbdashError as error:
        return card("frontier", title, str(error))
    if not points:
        return card("frontier", title, _("Computing…"))
    reading = _("What the best plan for each budget averts {years}.", years=sentences.years(best))
    return notes.model_chart(form, "frontier", title, reading, money_charts.frontier_chart(project, points, best))
