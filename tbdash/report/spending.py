"""The sections of a brief, and the sheets of a workbook, on costs and budgets."""

from collections.abc import Iterator
from typing import Any

from tbdash.analysis.appraisal import appraise, by_year
from tbdash.analysis.budget import BudgetPlan, budget_plan, failure_advice, frontier
from tbdash.analysis.options import beaten, chances, options
from tbdash.analysis.robustness import robustness, switching_cost
from tbdash.analysis.scenario import scenario
from tbdash.analysis.uncertainty import Interval
from tbdash.figures import money, money_charts, sentences
from tbdash.figures.data import model_source
from tbdash.locale import _, number, percent
from tbdash.models.names import lever_label
from tbdash.project.costs import COST_RANGE
from tbdash.project.project import Project
from tbdash.report.blocks import Block, Bullets, Caution, Chart, Heading, Paragraph, Sheet, Table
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
    found, source = appraise(project.epidemic, project.costs, plan), model_source(project)
    yield Heading(_("What the budget could do"))
    yield Paragraph(f"{money.sentence(project, plan)} {money.left_over(project, plan)}".strip())
    yield from _illustration(project)
    yield Table(_("In the programme's terms"), *money.terms(project, plan, found), words=2)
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
        yield Chart(
            _("What would more buy?"), reading, money_charts.frontier_chart(project, points, plan, found.dalys), source
        )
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
        yield Chart(
            _("Cost against effect"),
            money.plane_reading(),
            money_charts.options_chart(project, found, "deaths"),
            model_source(project),
        )
        if wins := money.who_wins(project, found, odds):
            yield Bullets(wins)
    if any(each.schedule for each in project.scenarios.values()):
        yield Paragraph(money.efforts_kept(), "note")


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
        "years "
        "of life, and a year with TB for {weight}. At full effort a person costs {steep} times the unit cost."
    )
    fields = {
        "discount": percent(costs.discount, 3),
        "years": number(costs.years_lost),
        "weight": number(costs.disability),
    }
    yield Paragraph(f"{message.format(steep=number(1 + costs.steepness), **fields)} {money.at_once()}", "note")


def unit_costs(project: Project) -> Sheet:
    costs, model = project.costs, project.epidemic.declaration
    rows: list[list[Any]] = [
        [
            label,
            f"cost.{name}",
            costs.of(model, name) * costs.shown_rate,
            costs.shown_currency,
            costs.cost_range.get(name, COST_RANGE),
            basis,
        ]
        for name, (label, basis) in money.cost_items(project).items()
    ]
    return Sheet(
        _("Unit costs"),
        [_("Item"), _("Name"), _("For each person"), _("Unit"), _("Cost may be off by a factor of"), _("Basis")],
        rows,
    )


def spending(project: Project) -> Sheet:
    costs, efforts = project.costs, project.epidemic.equations.efforts
    rows: list[list[Any]] = []
    for name, plan in {_("Scenario"): scenario(project), _("Best plan"): plan_or_reason(project)[0]}.items():
        if not plan:
            continue
        found = appraise(project.epidemic, costs, plan)
        for place, effort in efforts.spread(plan.effort).items():
            lever = efforts.names[place]
            columns = (
                100 * by_year(effort),
                by_year(found.reached[lever]),
                costs.shown_rate * by_year(found.spending[lever]),
            )
            for year, numbers in enumerate(zip(*columns, strict=True), int(plan.time[0])):
                rows.append(
                    [name, lever_label(project.epidemic.declaration, lever), year, *numbers, costs.shown_currency]
                )
    header = [
        _("Plan"),
        _("Lever"),
        _("Year"),
        _("% of the way to the ceiling"),
        _("People reached"),
        _("Spending"),
        _("Unit"),
    ]
    return Sheet(_("Spending"), header, rows)


def scenarios(project: Project) -> Sheet:
    found, rate = options(project), project.costs.shown_rate
    losers = beaten(found, "deaths")
    rows: list[list[Any]] = []
    for key, each in found.items():
        ratios = [None if cost is None else cost * rate for cost in each.cost_for_each.values()]
        rival = money.option_name(project, losers[key]) if key in losers else None
        averted = [each.averted[name] for name in ("cases", "deaths", "dalys")]
        rows.append(
            [
                money.option_name(project, key),
                *averted,
                each.net_cost * rate,
                *ratios,
                each.milestones_met[0],
                rival,
                project.costs.shown_currency,
            ]
        )
    return Sheet(_("Scenarios"), [*money.side_by_side(project, {}, None, "deaths")[0], _("Unit")], rows)


def best_plan(project: Project) -> Sheet:
    header = [_("Outcome"), _("Unit"), _("Best estimate"), _("90% range, low"), _("90% range, high")]
    if not (plan := plan_or_reason(project)[0]):
        return Sheet("", header, [])
    found, currency, rate = (
        appraise(project.epidemic, project.costs, plan),
        project.costs.shown_currency,
        project.costs.shown_rate,
    )
    try:
        robust, switch = robustness(project), switching_cost(project)
    except TbdashError as error:
        return Sheet(_("Best plan"), header[:1], [[str(error)]])

    def ends(band: Interval | None, factor: float = 1) -> list[float | None]:
        return [factor * float(band.low), factor * float(band.high)] if band else [None, None]

    each, labels = found.cost_for_each(found.deaths), money.simple_plan_labels(project, plan)
    rows: list[list[Any]] = [
        [_("Budget a year"), currency, rate * (project.control.budget or 0), *ends(None)],
        *(
            [_(money.EFFECTS[name]), _("people"), plan.averted[name], *ends(robust.averted[name])]
            for name in plan.averted
        ),
        [_(money.EFFECTS["dalys"]), _("years"), found.dalys, *ends(None)],
        [_("Net cost"), currency, rate * found.net_cost, *ends(None)],
        [_("For each death"), currency, each and rate * each, *ends(robust.cost_for_each_death, rate)],
        *(
            [f"{_('Draws in which it does as well')} · {label}", "%", 100 * robust.holds[name], *ends(None)]
            for name, label in labels.items()
        ),
        [money.switch(project, switch), currency, switch.cost and rate * switch.cost, *ends(None)],
    ]
    return Sheet(_("Best plan"), header, rows)


def budgets(project: Project) -> Sheet:
    rate = project.costs.shown_rate
    rows: list[list[Any]] = [
        [
            each.budget * rate,
            each.cost * rate,
            *(each.averted[name] for name in money.EFFECTS),
            project.costs.shown_currency,
        ]
        for each in (frontier(project) if plan_or_reason(project)[0] else ())
    ]
    return Sheet(_("Budgets"), [*money.frontier_rows(project, [])[0], _("Unit")], rows)


def _illustration(project: Project) -> Iterator[Block]:
    if words := money.illustration(project):
        yield Caution(words)
