"""The sections of a brief on costs and budgets."""

from collections.abc import Iterator

from tbdash.analysis.budget.plan import BudgetPlan, budget_plan, failure_advice, frontier
from tbdash.analysis.budget.robustness import robustness, switching_cost
from tbdash.analysis.plans.comparison import chances, options
from tbdash.figures.charts import budget as money_charts
from tbdash.figures.text import budget as money
from tbdash.figures.text import sentences
from tbdash.figures.text.data import model_source
from tbdash.locale import _, number, percent
from tbdash.project.project import Project
from tbdash.report.blocks import Block, Bullets, Caution, Chart, Heading, Paragraph, Table
from tbdash.service.errors import TbdashError


def plan_or_reason(project: Project) -> tuple[BudgetPlan | None, str]:
    """Neither, if the project poses no budget."""
    if not project.control.is_funded:
        return None, ""
    try:
        plan = budget_plan(project)
    except TbdashError as error:
        return None, str(error)
    return (plan, "") if plan.converged else (None, failure_advice())


def leading_plan(project: Project) -> BudgetPlan | None:
    """The plan for the budget, unless the user has set a lever: a report then leads with that scenario."""
    return None if project.scenario.half_time else plan_or_reason(project)[0]


def budget(project: Project) -> Iterator[Block]:
    plan, reason = plan_or_reason(project)
    if reason:
        yield Caution(reason)
    if not plan:
        return
    found, source = plan.appraisal, model_source(project)
    yield Heading(_("What the budget could do"))
    yield Paragraph(f"{money.sentence(project, plan)} {money.restrictions(project, plan)}".strip())
    yield from _illustration(project)
    yield Table(_("In the programme's terms"), *money.terms(project, plan, found), words=2)
    if notes := f"{money.found_and_notified(project, plan, found)} {money.dearer_with_effort(project)}".strip():
        yield Paragraph(notes, "note")
    if len(project.epidemic.places) > 1:
        yield Table(_("Spending by region"), *money.by_region(project, plan))
    yield Chart(
        _("Spending by lever and year"), money.later_gains(project), money_charts.spending_chart(project, plan), source
    )
    try:
        robust, points = robustness(project), frontier(project)
        yield Table(_("How robust is it?"), *money.against_simple_plans(project, plan, robust))
        yield Bullets([money.robustness(robust), money.switch(project, switching_cost(project))])
        reading = _("What the best plan for each budget averts {years}.", years=sentences.years(plan))
        yield Chart(_("What would more buy?"), reading, money_charts.frontier_chart(project, points, plan), source)
    except TbdashError as error:
        yield Caution(str(error))


def side_by_side(project: Project) -> Iterator[Block]:
    if not (found := options(project)):
        return
    odds = chances(project)
    header, rows = money.side_by_side(project, found, odds, "deaths")
    yield Heading(_("Scenarios side by side") if len(found) > 1 else _("What the plan costs"))
    yield from _illustration(project)
    # In two tables, since one would not fit a page.
    for title, columns in ((_("What each averts"), (0, 1, 2, 3, 7)), (_("What each costs"), (0, 4, 5, 6, 8))):
        yield Table(
            title, [header[column] for column in columns], [[row[column] for column in columns] for row in rows]
        )
    if len(found) > 1:
        figure = money_charts.options_chart(project, found, "deaths")
        yield Chart(_("Cost against effect"), money.plane_reading(), figure, model_source(project))
        if wins := money.who_wins(project, found, odds):
            yield Bullets(wins)
    if kept := money.efforts_kept(project):
        yield Paragraph(kept, "note")


def cost_assumptions(project: Project) -> Iterator[Block]:
    if not (options(project) or project.control.is_funded):
        return
    costs, model = project.costs, project.epidemic.declaration
    rows = [
        [label, basis, money.money(project, costs.of(model, name), 4)]
        for name, (label, basis) in money.cost_items(project).items()
    ]
    yield Table(_("Unit costs"), [_("Item"), _("Basis"), _("For each person")], rows, words=2)
    message = _(
        "Costs and DALYs are discounted by {discount} a year; cases and deaths are not. A death counts for {years} "
        "years of life, and a year with TB for {weight}. At full effort a person costs {steep} times the unit cost."
    )
    fields = {
        "discount": percent(costs.discount, 3),
        "years": number(costs.years_lost),
        "weight": number(costs.disability),
    }
    yield Paragraph(f"{message.format(steep=number(1 + costs.steepness), **fields)} {money.at_once()}", "note")


def _illustration(project: Project) -> Iterator[Block]:
    if words := money.illustration(project):
        yield Caution(words)
