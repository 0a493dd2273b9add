"""The annexes on costs and budgets."""

from collections.abc import Iterator

from tbdash.analysis.budget.plan import BudgetPlan, frontier
from tbdash.analysis.budget.robustness import robustness, switching_cost
from tbdash.analysis.plans.comparison import CURRENT, chances, options
from tbdash.figures import budget as money_charts
from tbdash.locale import _, listing, number, percent
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.report.blocks import Block, Bullets, Caution, Chart, Heading, Paragraph, Table
from tbdash.report.lead import Lead, ServiceLead, plan_or_reason
from tbdash.runtime.errors import TbdashError
from tbdash.text import comparison as comparison_text
from tbdash.text import sentences
from tbdash.text.budget import added_budget, money
from tbdash.text.data import model_source
from tbdash.text.tables import only_columns

# The columns of the scenarios side by side. One table of them all would be wider than the page.
EFFECTS, COSTS, VALUE = (0, 1, 2, 3, 7), (0, 4, 5, 6, 8), (0, 3, 5, 6, 7)


def budget(project: Project, lead: Lead) -> Iterator[Block]:
    plan, reason = plan_or_reason(project)
    if reason and reason != lead.missing:
        yield Caution(reason)
    if not plan:
        return
    found, source, leads = plan.appraisal, model_source(project), isinstance(lead.plan, BudgetPlan)
    yield Heading(_("How the budget is spent") if leads else _("Another plan: the best use of an added budget"))
    if not leads:
        said = (
            added_budget.sentence(project, plan),
            added_budget.example_budget(project),
            added_budget.restrictions(project, plan),
        )
        yield Paragraph(" ".join(filter(None, said)))
        if not lead.plan.effort and (words := money.unconfirmed(project)):
            yield Caution(words)
        yield Table(_("In the programme's terms"), *money.terms(project, plan, found), words=2)
    elif idle := [name for name, spent in plan.by_lever.items() if spent < 1]:
        labels = (sentences.mid_sentence(lever_label(project.epidemic.declaration, name)) for name in idle)
        yield Paragraph(_("The plan spends nothing on {levers}.", levers=listing(labels)))
    if words := money.found_and_notified(project, plan, found):
        yield Paragraph(words)
    if len(project.epidemic.places) > 1:
        yield Table(_("Spending by region"), *added_budget.by_region(project, plan))
    yield Chart(
        _("Spending by lever and year"),
        added_budget.later_gains(project),
        money_charts.spending_chart(project, plan),
        source,
    )
    try:
        robust, points = robustness(project), frontier(project)
        yield Table(_("How robust is it?"), *added_budget.against_simple_plans(project, plan, robust))
        switch = switching_cost(project)
        if not leads:
            yield Bullets([added_budget.robustness(robust), added_budget.switch(project, switch)])
        elif switch.cost is None:  # or the first page has it
            yield Paragraph(added_budget.switch(project, switch))
        reading = _("What the best plan for each budget averts {years}.", years=sentences.years(plan))
        yield Chart(
            _("What would a larger budget buy?"), reading, money_charts.frontier_chart(project, points, plan), source
        )
    except TbdashError as error:
        yield Caution(str(error))


def side_by_side(project: Project, lead: Lead) -> Iterator[Block]:
    if not (found := options(project)):
        return
    if isinstance(lead, ServiceLead) and lead.is_scenario and list(found) == [CURRENT]:  # the first annex has it all
        return
    odds, names = chances(project), comparison_text.option_names(project, lead.is_scenario)
    header, rows = comparison_text.side_by_side(project, found, names, odds, "deaths")
    if lead.is_scenario and lead.plan.effort and len(found) == 1:  # the first page has the rest
        yield Heading(_("Value for money"))
        tables = {_("Net added cost per death averted and per DALY averted"): VALUE}
    else:
        yield Heading(_("Scenarios side by side") if len(found) > 1 else _("Another plan: the scenario"))
        tables = {_("What each scenario averts"): EFFECTS, _("What each scenario adds to today's spending"): COSTS}
    if not (lead.plan.effort or plan_or_reason(project)[0]) and (words := money.unconfirmed(project)):
        yield Caution(words)
    for title, columns in tables.items():
        filled = [column for column in columns if any(row[column] for row in rows)]
        yield Table(title, *only_columns((header, rows), filled))
    if len(found) > 1:
        figure = money_charts.options_chart(project, found, names, "deaths")
        yield Chart(_("Cost and effect"), comparison_text.plane_reading(), figure, model_source(project))
        if wins := comparison_text.who_wins(found, names, odds):
            yield Bullets(wins)
    if kept := comparison_text.efforts_kept(project):
        yield Paragraph(kept, "note")


def unit_costs(project: Project) -> Table:
    costs, model = project.costs, project.epidemic.declaration
    rows = [
        [label, basis, money.money(project, costs.of(model, name), 4)]
        for name, (label, basis) in money.cost_items(project).items()
    ]
    return Table(_("Unit costs"), [_("Item"), _("Basis"), _("Per person")], rows, words=2)


def cost_assumptions(project: Project, lead: Lead) -> Iterator[Block]:
    """Of levers. The prices of services have an annex of their own."""
    if not (lead.plan.effort or options(project) or project.control.is_funded):
        return
    costs = project.costs
    yield unit_costs(project)
    message = _(
        "Costs and DALYs are discounted by {discount} a year; cases and deaths are not. A death counts for {years} "
        "years of life, and a year with TB for {weight}."
    )
    fields = {
        "discount": percent(costs.discount, 3),
        "years": number(costs.years_lost),
        "weight": number(costs.disability),
    }
    notes = [message.format(**fields), money.dearer_with_effort(project), added_budget.at_once()]
    yield Paragraph(" ".join(filter(None, notes)), "note")
