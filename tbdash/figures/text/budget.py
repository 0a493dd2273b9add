"""Costs and budgets, in words and tables: the same on a tab, in a brief and in the terminal."""

from itertools import pairwise

import numpy as np

from tbdash.analysis.budget.costing import Appraisal, by_year, months_undiagnosed, share_detected
from tbdash.analysis.budget.plan import BudgetPlan, Need, Point
from tbdash.analysis.budget.robustness import Robustness, Switch
from tbdash.analysis.plans.comparison import CURRENT, Chances, Option, beaten
from tbdash.analysis.plans.coverage import filled_in
from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.figures.text import sentences, uncertainty
from tbdash.figures.text.tables import NOT_APPLICABLE, KeyFigure, Rows
from tbdash.locale import N_, _, amount, count, listing, number, percent, span, with_semicolons
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, lever_label, quantity_label, region_label
from tbdash.project.costs import GOODS, TREATMENT, TREATMENT_BASIS
from tbdash.project.costs import money as written_money
from tbdash.project.project import Project

EFFECTS = {"deaths": N_("Deaths averted"), "cases": N_("Cases averted"), "dalys": N_("DALYs averted")}
LEFT_OVER = 0.02  # the share of a budget from which what is unspent is worth saying
BARELY = 0.001  # the share of the notified cases below which a change in them is not worth a number
NO_EFFORT = 0.00005  # a smaller mean effort would be written as 0%


def money(project: Project, dollars: float, digits: int = 3) -> str:
    return written_money(project.costs, dollars, digits)


def burden_label(model: Model, name: str) -> str:
    return _("Years of healthy life lost (DALYs)") if name == "dalys" else quantity_label(model, name)


def illustration(project: Project) -> str:
    if project.costs.are_trusted(project.epidemic.declaration):
        return ""
    return _("This is an illustration, not a recommendation: the unit costs are starting values, not yet confirmed.")


def cost_items(project: Project) -> dict[str, tuple[str, str]]:
    """Each unit cost's label and basis."""
    model = project.epidemic.declaration
    items = {name: (lever_label(model, name), _(lever.spending.basis)) for name, lever in model.levers.items()}
    items |= {name: (_(unit.label), _unit_basis(project, name)) for name, unit in model.units.items()}
    if not model.services:
        items[TREATMENT] = _("Treating a notified person"), _(TREATMENT_BASIS)
    bases = dict.fromkeys(project.costs.starting, _("The starting value when this project was made"))
    bases |= dict.fromkeys(project.costs.unit, _("Changed by you"))
    return {name: (label, bases.get(name, basis)) for name, (label, basis) in items.items()}


def _unit_basis(project: Project, name: str) -> str:
    goods = project.costs.figures.get(name + GOODS)
    if goods is None:
        return _("Assumed")
    return _("Drugs as reported ({price}); the rest is assumed", price=money(project, goods))


def later_gains(project: Project) -> str:
    message = _(
        "The plan is chosen for its gains up to {years} years after its end. The totals averted count only its own "
        "years."
    )
    return message.format(years=project.costs.years_after) if project.costs.years_after else ""


def plane_reading() -> str:
    return _("Higher and further left is better. A plan is grey if another costs less and averts more.")


def at_once() -> str:
    return _(
        "The model assumes that preventive treatment protects at once, and only while it is funded. In reality, "
        "coverage builds up and fades over years, so its gains would come later."
    )


def cost_figure(project: Project, found: Appraisal) -> KeyFigure:
    ends = _("If unit costs vary: {range}", range=_money_span(project, *found.cost_range))
    return money(project, found.net_cost), _("net cost, discounted"), ends


def cost_for_each_death(project: Project, found: Appraisal, robust: Robustness | None) -> list[KeyFigure]:
    """A key figure, where there is such a cost."""
    if not (each := found.cost_for_each(found.deaths)) or each < 0:
        return []
    ends = robust and robust.cost_for_each_death
    likely = uncertainty.likely(ratio_range(project, ends)) if ends else ""
    return [(money(project, each, 2), _("net cost per death averted"), likely)]


def ratio(project: Project, cost: float | None) -> str:
    """Write the cost for each death or DALY averted. It is None where none is averted."""
    return NOT_APPLICABLE if cost is None else _("saves money") if cost < 0 else money(project, cost, 2)


def ratio_range(project: Project, ends: Interval) -> str:
    if ends.high < 0:
        return _("saves money")
    if ends.low < 0:
        return _("may save money, or cost up to {most}", most=money(project, float(ends.high), 2))
    return money_range(project, ends)


def money_range(project: Project, ends: Interval) -> str:
    return _money_span(project, float(ends.low), float(ends.high))


def _money_span(project: Project, low: float, high: float) -> str:
    return span(low * project.costs.shown_rate, high * project.costs.shown_rate, amount)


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


def out_of_reach(project: Project, need: Need) -> str:
    message = _("A cut of {target} is out of reach: no budget achieves more than {most}, which takes {budget} a year.")
    return message.format(
        target=percent(project.control.reduce, 4),
        most=percent(need.point.cut, 3),
        budget=money(project, need.point.budget),
    )


def frontier_rows(project: Project, points: list[Point]) -> Rows:
    rows = [
        [money(project, each.budget), money(project, each.cost), *(count(each.averted[name]) for name in EFFECTS)]
        for each in points
    ]
    return [_("Budget a year"), _("Total spent"), *map(_, EFFECTS.values())], rows


def terms(project: Project, plan: Projection, found: Appraisal) -> Rows:
    """What each lever asks for, in the average year."""
    model, rows = project.epidemic.declaration, []
    spending = found.yearly(found.spending)
    for lever, yearly in found.yearly(found.reached).items():
        people, spent = float(yearly.mean()), float(spending[lever].mean())
        reached = f"{count(people)} {_(model.levers[lever].spending.people)}" if round(people) else _("nobody")
        rows.append([lever_label(model, lever), reached, money(project, spent)])
    return [_("Lever"), _("In an average year"), _("Cost a year")], rows


def found_and_notified(project: Project, plan: Projection, found: Appraisal) -> str:
    """Explain why notifications do not rise by the people whom the plan finds, if it finds any."""
    model = project.epidemic.declaration
    totals = {name: yearly.sum() for name, yearly in found.yearly(found.reached).items()}
    finding = [name for name, total in totals.items() if model.levers[name].spending.diagnoses and round(total)]
    if not finding or "notifications" not in plan.baseline:
        return ""
    change = plan.scenario_total["notifications"] - plan.baseline_total["notifications"]
    if abs(change) < BARELY * plan.baseline_total["notifications"]:
        message = _("Over all its years the plan finds {people} people by {levers}, yet notified cases barely change.")
    elif change > 0:
        message = _(
            "Over all its years the plan finds {people} people by {levers}, and notified cases rise by {change}."
        )
    else:
        message = _(
            "Over all its years the plan finds {people} people by {levers}, yet notified cases fall by {change}."
        )
    reason = _("Many of those found would have been diagnosed later anyway, and fewer people fall ill.")
    labels = listing(sentences.mid_sentence(lever_label(model, name)) for name in finding)
    people = count(sum(totals[name] for name in finding))
    return f"{message.format(people=people, levers=labels, change=count(abs(change)))} {reason}"


def example_budget(project: Project) -> str:
    """For a report, whose reader may never have seen the tab that shows this budget."""
    return _("This budget is only the study's example.") if project.control.form == "unchosen" else ""


def burden_cut(project: Project, cut: float) -> str:
    burden = sentences.mid_sentence(burden_label(project.epidemic.declaration, project.control.minimise))
    if cut < 0:
        return _("Over its years, this plan raises {burden} by {rise}.", burden=burden, rise=percent(-cut, 3))
    return _("Over its years, this plan cuts {burden} by {cut}.", burden=burden, cut=percent(cut, 3))


def least_budget(project: Project, need: Need) -> str:
    return _(
        "The smallest budget that can cut {burden} by {target} over these years is {budget} a year.",
        burden=sentences.mid_sentence(burden_label(project.epidemic.declaration, project.control.minimise)),
        target=percent(project.control.reduce, 4),
        budget=money(project, need.point.budget),
    )


def dearer_with_effort(project: Project) -> str:
    message = _("The last people are the hardest to reach: at full effort, each costs {factor} times the unit cost.")
    return message.format(factor=number(1 + project.costs.steepness)) if project.costs.steepness else ""


def detection(project: Project, plan: Projection) -> Rows:
    epidemic, year = project.epidemic, f"{plan.time[-1] - 1:.0f}"
    shares = [percent(share_detected(outputs)[-1]) for outputs in (plan.baseline, plan.scenario)]
    months = [number(months_undiagnosed(epidemic, plan, of_plan)[-1], 2) for of_plan in (False, True)]
    rows = [[_("Case detection rate"), *shares]]
    if months[0] != months[1]:  # they are those of the undiagnosed, which only finding them shortens
        rows.append([_("Months of illness before diagnosis"), *months])
    return [_("In {year}", year=year), _("Baseline"), _("This plan")], rows if epidemic.declaration.waiting else []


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


def spending_kept(found: Robustness) -> str:
    if found.with_fits:
        return _(
            "The ranges of cases and deaths averted are for this same spending, with other plausible fits, unit costs "
            "and ceilings."
        )
    return _(
        "The ranges of cases and deaths averted are for this same spending, and vary only the unit costs and ceilings."
    )


def efforts_kept(project: Project) -> str:
    """For a project with best plans among its scenarios. Those keep their own years."""
    settings = project.scenario
    kept = list(filter(None, [settings.schedule, *(each.schedule for each in project.scenarios.values())]))
    spans = {(each.start, each.start + len(u) // POINTS_A_YEAR) for each in kept for u in each.effort.values()}
    held = _(
        "As a scenario, a plan keeps its efforts, whatever they cost. So its cost and ranges can differ from those "
        "within its budget."
    )
    other = _("The plan was made for {first} to {last}. Here it acts only in those of these years that are shown.")
    moved = [other.format(first=start, last=end - 1) for start, end in sorted(spans - {(settings.start, settings.by)})]
    return " ".join([held, *moved]) if kept else ""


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


def unconfirmed(project: Project) -> str:
    return _("Unit costs are unconfirmed, so this is not a recommendation.") if illustration(project) else ""


def settings_of(project: Project) -> str:
    """Say what the project's scenario sets."""
    model, settings = project.epidemic.declaration, project.scenario
    if settings.cover:
        last = filled_in(project.epidemic.coverage(settings.start), settings.cover, settings.start, settings.by)[-1]
        ends = {name: level for name, level in zip(model.services, last, strict=True) if name in settings.cover}
        changed = [
            f"{sentences.mid_sentence(lever_label(model, name))} {percent(level)}" for name, level in ends.items()
        ]
        return _("Coverage in {year}: {services}.", year=settings.by - 1, services=with_semicolons(changed))
    levels = [
        f"{sentences.mid_sentence(lever_label(model, lever))} {sentences.level(project, years)}"
        for lever, years in settings.half_time.items()
    ]
    ramps = _("Effort by {year}: {levers}.", year=settings.by - 1, levers=listing(levels)) if levels else ""
    return f"{ramps} {_mean_efforts(project)}".strip()


def _mean_efforts(project: Project) -> str:
    """Of the best plan that the scenario follows, over its own years and all regions."""
    epidemic, settings = project.epidemic, project.scenario
    if not settings.schedule:
        return ""
    efforts = epidemic.equations.efforts
    means = np.zeros(len(efforts))
    for place, course in efforts.spread(settings.schedule.effort).items():
        means[place] = np.mean(course)
    levels = [
        f"{sentences.mid_sentence(lever_label(epidemic.declaration, lever))} {percent(mean)}"
        for lever in epidemic.declaration.levers
        if lever not in settings.half_time and (mean := float(means[efforts[lever]].mean())) >= NO_EFFORT
    ]
    return _("It follows a best plan. Mean effort: {levers}.", levers=listing(levels)) if levels else ""


def option_names(project: Project, leads: bool = True) -> dict[str, str]:
    """Name the kept scenarios, and the one in use. That is "this plan" only where no other plan leads."""
    kept = {key: each.name for key, each in project.scenarios.items()}
    return kept | {CURRENT: _("This plan") if leads else _("Your scenario")}


def side_by_side(
    project: Project, found: dict[str, Option], names: dict[str, str], odds: Chances | None, effect: str
) -> Rows:
    losers, rows = beaten(found, effect), []
    for key, each in found.items():
        deaths = count(each.averted["deaths"]) + (
            f" ({uncertainty.people(odds.averted[key]['deaths'])})" if odds and key in odds.averted else ""
        )
        ratios = [ratio(project, cost) for cost in each.cost_for_each.values()]
        met = (
            _("{passed} of {all}", passed=each.milestones_met[0], all=each.milestones_met[1])
            if each.milestones_met[1]
            else "–"
        )
        beaten_by = names[losers[key]] if key in losers else ""
        averted = [count(each.averted["cases"]), deaths, count(each.averted["dalys"])]
        rows.append([names[key], *averted, money(project, each.net_cost), *ratios, met, beaten_by])
    header = [_("Scenario"), *(_(EFFECTS[name]) for name in ("cases", "deaths", "dalys")), _("Net cost")]
    header += [
        _("Cost per death averted"),
        _("Cost per DALY averted"),
        _("End TB milestones met"),
        _("Cheaper and better option"),
    ]
    return header, rows


def who_wins(found: dict[str, Option], names: dict[str, str], odds: Chances) -> list[str]:
    """Each option against the next best, in deaths."""
    order = sorted(odds.beats, key=lambda key: -found[key].averted["deaths"])
    message = _("“{first}” averts more deaths than “{second}” in {share} of the plausible fits.")
    pairs = [(a, b) for a, b in pairwise(order) if found[a].averted != found[b].averted]
    return [message.format(first=names[a], second=names[b], share=percent(odds.beats[a][b])) for a, b in pairs]
