"""The sheets of a workbook on costs and budgets."""

from typing import Any

from tbdash.analysis.budget.costing import appraise, by_year
from tbdash.analysis.budget.financing import financing
from tbdash.analysis.budget.plan import BudgetPlan, frontier
from tbdash.analysis.budget.robustness import robustness, switching_cost
from tbdash.analysis.plans.comparison import beaten, options
from tbdash.analysis.plans.scenario import scenario
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import _
from tbdash.models.names import lever_label
from tbdash.project.costs import COST_RANGE, MANAGEMENT
from tbdash.project.project import Project
from tbdash.report.blocks import Sheet
from tbdash.report.lead import Lead, plan_or_reason
from tbdash.runtime.errors import TbdashError
from tbdash.text import comparison as comparison_text
from tbdash.text.budget import added_budget, money


def ends(band: Interval | None, factor: float = 1) -> list[float | None]:
    return [factor * float(band.low), factor * float(band.high)] if band else [None, None]


def unit_costs(project: Project, _lead: Lead) -> Sheet:
    costs, model = project.costs, project.epidemic.declaration
    rows: list[list[Any]] = []
    for name, (label, basis) in money.cost_items(project).items() if model.efforts else ():
        price, factor = costs.of(model, name) * costs.shown_rate, costs.cost_range.get(name, COST_RANGE)
        rows.append([label, f"cost.{name}", price, costs.shown_currency, factor, basis])
    if model.services and (extra := financing(project.epidemic, costs).overheads):
        basis = _("Changed by you") if MANAGEMENT in costs.unit else _("Reported spending beyond the modelled cost")
        label = _("Overheads of the whole programme, a year")
        rows.append([label, f"cost.{MANAGEMENT}", extra * costs.shown_rate, costs.shown_currency, None, basis])
    return Sheet(
        _("Unit costs"),
        [_("Item"), _("Name"), _("Per person"), _("Unit"), _("Cost may be off by a factor of"), _("Basis")],
        rows,
    )


def spending(project: Project, _lead: Lead) -> Sheet:
    costs, efforts = project.costs, project.epidemic.equations.efforts
    rows: list[list[Any]] = []
    for name, plan in {_("Scenario"): scenario(project), _("Best plan"): plan_or_reason(project)[0]}.items():
        if not plan:
            continue
        found = plan.appraisal if isinstance(plan, BudgetPlan) else appraise(project.epidemic, costs, plan)
        for place, effort in efforts.spread(plan.effort).items():
            lever = efforts.names[place]
            spent = costs.shown_rate * by_year(found.spending[lever])
            columns = 100 * by_year(effort), by_year(found.reached[lever]), spent
            for year, numbers in enumerate(zip(*columns, strict=True), int(plan.time[0])):
                rows.append(
                    [name, lever_label(project.epidemic.declaration, lever), year, *numbers, costs.shown_currency]
                )
    header = [
        _("Plan"),
        _("Lever"),
        _("Year"),
        _("% of full effort"),
        _("People reached"),
        _("Spending"),
        _("Unit"),
    ]
    return Sheet(_("Spending"), header, rows)


def scenarios(project: Project, lead: Lead) -> Sheet:
    found, rate = options(project), project.costs.shown_rate
    losers, names = beaten(found, "deaths"), comparison_text.option_names(project, lead.is_scenario)
    rows: list[list[Any]] = []
    for key, each in found.items():
        ratios = [None if cost is None else cost * rate for cost in each.cost_for_each.values()]
        rival = names[losers[key]] if key in losers else None
        averted = [each.averted[name] for name in ("cases", "deaths", "dalys")]
        cells = [*averted, each.net_cost * rate, *ratios, each.milestones_met[0], rival]
        rows.append([names[key], *cells, project.costs.shown_currency])
    return Sheet(
        _("Scenarios"), [*comparison_text.side_by_side(project, {}, names, None, "deaths")[0], _("Unit")], rows
    )


def best_plan(project: Project, _lead: Lead) -> Sheet:
    header = [_("Outcome"), _("Unit"), _("Best estimate"), _("90% range, low"), _("90% range, high")]
    if not (plan := plan_or_reason(project)[0]):
        return Sheet("", header, [])
    found, currency, rate = plan.appraisal, project.costs.shown_currency, project.costs.shown_rate
    try:
        robust, switch = robustness(project), switching_cost(project)
    except TbdashError as error:
        return Sheet(_("Best plan"), header[:1], [[str(error)]])

    each, labels = found.cost_for_each(found.deaths), added_budget.simple_plan_labels(project, plan)
    rows: list[list[Any]] = [
        [_("Budget a year"), currency, rate * (project.control.budget or 0), *ends(None)],
        *(
            [_(money.EFFECTS[name]), _("people"), plan.averted[name], *ends(robust.averted[name])]
            for name in plan.averted
        ),
        [_(money.EFFECTS["dalys"]), _("years"), found.dalys, *ends(None)],
        [_("Net cost"), currency, rate * found.net_cost, *ends(None)],
        [_("Cost per death averted"), currency, each and rate * each, *ends(robust.cost_for_each_death, rate)],
        *(
            [
                f"{_('Chance that this plan does at least as well')} · {label}",
                "%",
                100 * robust.holds[name],
                *ends(None),
            ]
            for name, label in labels.items()
        ),
        [added_budget.switch(project, switch), currency, switch.cost and rate * switch.cost, *ends(None)],
    ]
    return Sheet(_("Best plan"), header, rows)


def budgets(project: Project, _lead: Lead) -> Sheet:
    rate = project.costs.shown_rate
    rows: list[list[Any]] = []
    for each in frontier(project) if plan_or_reason(project)[0] else ():
        averted = [each.averted[name] for name in money.EFFECTS]
        rows.append([each.budget * rate, each.cost * rate, *averted, project.costs.shown_currency])
    return Sheet(_("Budgets"), [*added_budget.frontier_rows(project, [])[0], _("Unit")], rows)
