"""The best plan for a budget that comes on top of today's spending."""

import numpy as np

from tbdash.analysis.budget.costing import by_year
from tbdash.analysis.budget.plan import BudgetPlan, Need, Point
from tbdash.analysis.budget.robustness import Robustness, Switch
from tbdash.locale import _, count, listing, percent
from tbdash.models.names import in_region, lever_label, region_label
from tbdash.project.project import Project
from tbdash.text import sentences, uncertainty
from tbdash.text.budget.money import EFFECTS, LEFT_OVER, illustration, money
from tbdash.text.tables import Rows


def sentence(project: Project, plan: BudgetPlan) -> str:
    if not project.control.budget:
        return _("With no budget, the plan is the baseline.")
    fields = {
        "budget": money(project, project.control.budget, 6),
        "effect": sentences.effect(plan),
        "years": sentences.years(plan),
    }
    if illustration(project):
        return _("As an illustration: {budget} a year {effect} {years}.", **fields)
    lever = sentences.mid_sentence(lever_label(project.epidemic.declaration, next(iter(plan.by_lever))))
    return _("The best plan for {budget} a year spends most on {lever}, and {effect} {years}.", lever=lever, **fields)


def restrictions(project: Project, plan: BudgetPlan) -> str:
    """What the plan may not spend on, and what it cannot spend."""
    model, words = project.epidemic.declaration, []
    if aside := [sentences.mid_sentence(lever_label(model, lever)) for lever in project.control.left_aside]:
        words.append(_("The plan was not allowed to spend on {levers}.", levers=listing(aside)))
    if plan.unspent > LEFT_OVER * (project.control.budget or 0):
        message = _("The levers cannot use all of this budget: {amount} is left unspent in an average year.")
        words.append(message.format(amount=money(project, plan.unspent)))
    return " ".join(words)


def example_budget(project: Project) -> str:
    """For a report, whose reader may never have seen the tab that shows this budget."""
    return _("This budget is only the study's example.") if project.control.form == "unchosen" else ""


def later_gains(project: Project) -> str:
    message = _(
        "The plan is chosen for its gains up to {years} years after its end. The totals averted count only its own "
        "years."
    )
    return message.format(years=project.costs.years_after) if project.costs.years_after else ""


def at_once() -> str:
    return _(
        "The model assumes that preventive treatment protects at once, and only while it is funded. In reality, "
        "coverage builds up and fades over years, so its gains would come later."
    )


def out_of_reach(project: Project, need: Need) -> str:
    message = _("A cut of {target} is out of reach: no budget achieves more than {most}, which takes {budget} a year.")
    return message.format(
        target=percent(project.control.reduce, 4),
        most=percent(need.point.cut, 3),
        budget=money(project, need.point.budget),
    )


def least_budget(project: Project, need: Need) -> str:
    return _(
        "The smallest budget that can cut {burden} by {target} over these years is {budget} a year.",
        burden=sentences.burden(project),
        target=percent(project.control.reduce, 4),
        budget=money(project, need.point.budget),
    )


def frontier_rows(project: Project, points: list[Point]) -> Rows:
    rows = [
        [money(project, each.budget), money(project, each.cost), *(count(each.averted[name]) for name in EFFECTS)]
        for each in points
    ]
    return [_("Budget a year"), _("Total spent"), *map(_, EFFECTS.values())], rows


def by_region(project: Project, plan: BudgetPlan) -> Rows:
    """In the average year, on the levers that get any money; with a total, if there are several."""
    model, places, rows = project.epidemic.declaration, project.epidemic.places, []
    means = {name: float(by_year(rate).mean()) for name, rate in plan.spending.items()}
    spent = {lever: [means.get(in_region(lever, region), 0) for region in places] for lever in plan.by_lever}
    columns = [(lever_label(model, lever), amounts) for lever, amounts in spent.items() if round(max(amounts))]
    if len(columns) != 1:
        columns.append((_("Total"), np.sum(list(spent.values()), axis=0).tolist()))
    for place, region in enumerate(places):
        rows.append([region_label(region), *(money(project, amounts[place]) for _title, amounts in columns)])
    return [_("Region"), *(title for title, _amounts in columns)], rows


def simple_plan_labels(project: Project, plan: BudgetPlan) -> dict[str, str]:
    single = sentences.mid_sentence(lever_label(project.epidemic.declaration, plan.simple["single"].lever))
    return {
        "equal": _("An equal split"),
        "single": _("The best single lever: {lever}", lever=single),
        "constant": _("The best constant split"),
    }


def against_simple_plans(project: Project, plan: BudgetPlan, robust: Robustness | None) -> Rows:
    gain, rows = plan.objective_no_effort - plan.objective, []
    for name, label in simple_plan_labels(project, plan).items():
        other = plan.objective_no_effort - plan.simple[name].objective
        more = uncertainty.signed(gain / other - 1) if other > 1e-9 * plan.objective_no_effort else "–"
        rows.append([label, more, percent(robust.holds[name]) if robust else "…"])
    return [
        _("Compared with"),
        _("Extra gain from this plan, later years included"),
        _("Chance that this plan does at least as well"),
    ], rows


def robustness(found: Robustness) -> str:
    if found.with_fits:
        message = _(
            "Across plausible fits, costs and ceilings, this spending averts {cases} cases and {deaths} deaths (90% "
            "ranges)."
        )
    else:
        message = _(
            "Across plausible costs and ceilings alone, this spending averts {cases} cases and {deaths} deaths (90% "
            "ranges)."
        )
    return message.format(
        cases=uncertainty.people(found.averted["cases"]), deaths=uncertainty.people(found.averted["deaths"])
    )


def switch(project: Project, found: Switch) -> str:
    model = project.epidemic.declaration
    lever = lever_label(model, found.lever)
    if found.cost is None or found.successor is None:
        return _("{lever} still gets the most money at every higher unit cost tried.", lever=lever)
    return _(
        "{lever} gets the most money at {cost} a person, and up to about {limit}. Just above that, {other} gets the "
        "most.",
        lever=lever,
        limit=money(project, found.cost, 2),
        cost=money(project, project.costs.of(model, found.lever), 4),
        other=sentences.mid_sentence(lever_label(model, found.successor)),
    )


def turning_price(project: Project, found: Switch) -> str:
    """The same in brief, to stand beside the price itself."""
    if found.cost is None or found.successor is None:
        return _("It still gets the most money at every higher cost tried.")
    other = sentences.mid_sentence(lever_label(project.epidemic.declaration, found.successor))
    return _(
        "Above about {limit}, {other} would get the most money instead.",
        limit=money(project, found.cost, 2),
        other=other,
    )
