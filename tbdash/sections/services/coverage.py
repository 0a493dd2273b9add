"""A scenario of coverage, and the results that any plan in services has."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.services.best_plan import SAME_MONEY, budget_of, cut_services
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.planner import CoverageOutcome
from tbdash.analysis.services.problem import yearly_budget
from tbdash.analysis.services.shocks import money_left
from tbdash.analysis.services.today import reported_counts
from tbdash.figures import theme
from tbdash.figures.lines import Line, line_chart
from tbdash.locale import _, count, percent
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.sections import course, interventions, key_figures
from tbdash.sections.assumption import main_assumption
from tbdash.sections.blocks import Answer, Blocks, KeyFigure, Paragraph, joined, note
from tbdash.sections.key_figures import in_money, with_range
from tbdash.sections.services import changes, notifications
from tbdash.sections.tables import COUNT, Cell, Column, Number, Table
from tbdash.tables.funders import FUNDERS
from tbdash.text import sentences, uncertainty
from tbdash.text.money import EFFECTS, each_year, money, money_range, ratio_range, unconfirmed


def answer(outcome: CoverageOutcome) -> Answer:
    project, plan = outcome.project, outcome.plan
    if outcome.missing:
        today = _("All that follows shows what today's coverage would need. It is not a plan for this budget.")
        found = with_services(outcome, budget_question(outcome), _("There is no plan for this budget."), [])
        return replace(found, summary=f"{outcome.missing} {today}")
    if not plan.effort:
        question = _("Where is the epidemic going, and what does today's coverage cost?")
        cases, deaths, last = key_figures.of_the_baseline(outcome)
        figures = [cases, deaths, replace(last, minor=True), cost_figure(outcome)]
        return with_services(outcome, question, sentences.scenario(project, plan), figures)
    question = _("If coverage changes in this way, what does it cost, and what does it mean in lives?")
    if funder := project.scenario.lost_funder:
        question = _("{without}: what does that cost in lives?", without=shock_label(project, funder))
    figures = [*health_figures(outcome), value_figure(outcome), cost_figure(outcome)]
    found = with_services(outcome, question, headline(outcome), figures)
    return replace(found, warning=joined(_lost_funder(outcome), found.warning))


def headline(outcome: CoverageOutcome) -> str:
    plan, found = outcome.plan, outcome.appraisal
    if plan.has_unpriced_effort:
        message = _("This scenario {effect} {years}. Its cost is not known until the case finding has a price.")
    elif abs(found.added_cost) <= SAME_MONEY * found.baseline_cost.mean():
        message = _("This scenario {effect} {years}. It costs about the same as today's coverage.")
    elif found.added_cost >= 0:
        message = _("This scenario {effect} {years}. It costs {amount} more a year.")
    else:
        message = _("This scenario {effect} {years}. It costs {amount} less a year.")
    amount = money(outcome.project, abs(found.added_cost), 2)
    return message.format(effect=sentences.effect(plan), years=sentences.years(plan), amount=amount)


def with_services(outcome: CoverageOutcome, question: str, headline: str, figures: list[KeyFigure]) -> Answer:
    """Return the answer that any plan in services has."""
    project, plan, found = outcome.project, outcome.plan, outcome.appraisal
    arrows = _("The arrows lead from today's coverage to that of {year}.", year=plan.years[-1])
    total = _("The cost of all the years together is {total}.", total=money(project, found.yearly_cost.sum()))
    today = _("Today's coverage costs {yearly}.", yearly=each_year(project, found.baseline_cost))
    beside = today if outcome.is_best else _gap(outcome)
    common = Answer(question, headline, figures, cautions=changes.cautions(project, plan))
    targets = notifications.effort_needed(outcome)
    if not plan.effort:
        on_the_money = joined(total, beside, unconfirmed(project))
        return replace(common, summary=targets, warning=notifications.out_of_reach(outcome), on_the_money=on_the_money)
    return replace(
        common,
        summary=joined(targets, changes.shifts(project, plan, found), changes.circumstances(project, plan)),
        warning=joined(notifications.warnings(outcome), changes.departures(project, plan)),
        unconfirmed=unconfirmed(project),
        on_the_money=joined(arrows, total, beside),
        on_the_figures=joined(counting(project), what_varies(outcome)),
    )


def budget_question(outcome: CoverageOutcome) -> str:
    if outcome.project.control.changes_by_year:
        return _("Our budget changes over the years: what do we protect, and what does it mean in lives?")
    change = outcome.appraisal.change_in_money(available(outcome))
    if abs(change) < SAME_MONEY:
        return _("We keep the same money: can it save more lives if we spend it differently?")
    if np.isinf(change):
        return _("We get more money: what should it buy, and how many lives does that save?")
    if change < 0:
        message = _("We lose {share} of our money: what do we protect, and what does it cost in lives?")
    else:
        message = _("We get {share} more money: what should it buy, and how many lives does that save?")
    return message.format(share=percent(abs(change)))


def health_figures(outcome: CoverageOutcome) -> list[KeyFigure]:
    last = outcome.years[-1] + outcome.project.costs.years_after
    meanings = _("[DALY|DALYs] averted by {year}"), _("[DALY|DALYs] added by {year}")
    ends = outcome.ranges.averted["dalys"] if outcome.ranges else None
    dalys = key_figures.averted(outcome.averted["dalys"], ends, meanings, year=last)
    return [*key_figures.cases_and_deaths(outcome), replace(dalys, minor=True)]


def value_figure(outcome: CoverageOutcome) -> KeyFigure:
    """Return the cost for each DALY averted; else what the plan saves; else the change in its yearly cost."""
    project, found, ranges, written = outcome.project, outcome.appraisal, outcome.ranges, in_money(outcome.project, 2)
    each = None if outcome.plan.has_unpriced_effort else found.cost_for_each(found.dalys)
    if each is not None and each >= 0:
        ends = ranges.cost_per_daly if ranges else None
        likely = uncertainty.likely(ratio_range(project, ends)) if ends else _("It may avert none.") * bool(ranges)
        return KeyFigure(each, written, _("cost per DALY averted"), likely, ends, minor=True)
    if each is not None:
        meaning = _("saved in all, with the {years} [year|years] after", years=project.costs.years_after)
        return KeyFigure(-found.net_cost, written, meaning, minor=True)
    saves, ends = found.added_cost < 0, ranges.added_cost if ranges else None
    ends, meaning = ends.negated if ends and saves else ends, _("less a year") if saves else _("more a year")
    likely = uncertainty.likely(money_range(project, ends)) if ends else ""
    return KeyFigure(abs(found.added_cost), written, meaning, likely, ends, minor=True)


def cost_figure(outcome: CoverageOutcome) -> KeyFigure:
    project, ends = outcome.project, outcome.ranges.cost if outcome.ranges else None
    likely, cost = uncertainty.likely(money_range(project, ends)) if ends else "", outcome.appraisal.yearly_cost.mean()
    return KeyFigure(cost, in_money(project, 2), _("a year, for the whole programme"), likely, ends)


def reach(outcome: CoverageOutcome) -> Blocks:
    yield from interventions.reach(outcome)
    if outcome.ranges:
        message = _("This coverage costs {cost} in an average year. Its 90% range is {range}.")
        cost = money(outcome.project, outcome.appraisal.yearly_cost.mean())
        yield note(message.format(cost=cost, range=money_range(outcome.project, outcome.ranges.cost)))


def groups(outcome: CoverageOutcome) -> Blocks:
    ranges, effects, rows = outcome.ranges, ("cases", "deaths", "dalys"), list[list[Cell]]()
    for name, people in outcome.project.epidemic.declaration.affected.items() if outcome.plan.effort else ():
        averted, ends = outcome.appraisal.by_group[name], ranges.by_group[name] if ranges else {}
        rows.append([_(people.label), *(with_range(averted[effect], ends.get(effect)) for effect in effects)])
    columns = [Column(_("People")), *(Column(_(EFFECTS[name]), COUNT) for name in effects)]
    reading = _("A negative number means that the plan adds them. One person can count in several rows.")
    reading = joined(reading, _("The 90% ranges are in brackets.") * bool(ranges))
    yield Table("affected", _("Who gains or loses?"), columns, rows, reading, _("Groups"))


def running_deaths(outcome: CoverageOutcome, others: dict[str, ServiceAppraisal] | None = None) -> Blocks:
    """Draw a running total of the deaths against today's coverage: in yearly deaths, a few per cent would not show."""
    if not (outcome.plan.effort or others):
        yield from course.main_chart(outcome)
        return
    years, adds, lines = np.array(outcome.years, dtype=float), round(outcome.averted["deaths"]) < 0, []
    plans = {_("Best plan") if outcome.is_best else _("This plan"): outcome.appraisal} | (others or {})
    for (label, each), (colour, style) in zip(plans.items(), theme.PLANS, strict=False):
        averted = np.cumsum(each.baseline.names["deaths"] - each.account.names["deaths"])[: len(years)]
        lines.append(Line(label, years, -averted if adds else averted, colour, style if len(years) > 1 else "points"))
    title = _("Deaths averted, compared with today's coverage")
    title = _("Deaths added, compared with today's coverage") if adds else title
    figure = line_chart(lines, _("people, in all since {year}", year=outcome.years[0]))
    yield course.model_chart(outcome.project, "outcome", title, even_rule() if others else "", figure)


def targets(outcome: CoverageOutcome) -> Blocks:
    """Give the plan's yearly targets. Each row starts with the last reported count, and its year in brackets."""
    reported, rows = reported_counts(outcome.project), list[list[Cell]]()
    for name, label in outcome.project.epidemic.declaration.targets.items():
        last, yearly = reported.get(name), outcome.appraisal.account.names[name][: len(outcome.years)]
        written = Number(last.reported, f"{count(last.reported, 9)} ({last.year})") if last else None
        rows.append([_(label), str(last.year) if last else None, written, *yearly, yearly.sum()])
    columns = [Column(_("Target")), Column(_("Last reported year"), minor=True), Column(_("Last reported"), COUNT)]
    columns += [*interventions.years_of(outcome, COUNT), Column(_("Total"), COUNT, minor=True)]
    yield Table("targets", _("People in each year"), columns, rows, sheet=_("Targets"))


def funding_gap(outcome: CoverageOutcome) -> Blocks:
    """Give the cost by year, and hold it against the money. What is left in one year fills no gap of another."""
    money, found = available(outcome), outcome.appraisal
    gap, to_today = (np.maximum(each - money, 0) for each in (found.yearly_cost, found.baseline_cost))
    further = {_("Money available"): money, _("Funding gap"): gap}
    if not round(gap.sum()) and _is_short_of_today(outcome):
        further = {_("Money available"): money, _("Funding gap for today's coverage"): to_today}
    yield from interventions.cost_by_year(outcome, further)
    yield Paragraph(_gap(outcome), topic=_("Funding gap"))


def _is_short_of_today(outcome: CoverageOutcome) -> bool:
    return bool((available(outcome) < (1 - SAME_MONEY) * outcome.appraisal.baseline_cost).any())


def available(outcome: CoverageOutcome) -> Array:
    """Return the money in each year: what a lost funder leaves, or else the budget that optimal control holds."""
    baseline, given = outcome.appraisal.baseline_cost, budget_of(outcome.project)
    if (left := money_left(outcome.as_scenario, baseline)) is not None:
        return left
    return yearly_budget(baseline, outcome.years[0], given.funding, given.total, given.added)


def _gap(outcome: CoverageOutcome) -> str:
    """Name the money that the plan is held against, since a scenario's own tab does not show it."""
    project, given = outcome.project, available(outcome)
    if outcome.as_scenario.scenario.lost_funder:
        source = _("the money that is left")
    elif np.allclose(given, outcome.appraisal.baseline_cost):
        source = _("the cost of today's coverage")
    else:
        source = _("the budget that was given")
    if round(gap := float(np.maximum(outcome.appraisal.yearly_cost - given, 0).sum())):
        message = _("Compared with {source} ({yearly}), the funding gap is {gap} in all.")
    elif _is_short_of_today(outcome):
        gap = np.maximum(outcome.appraisal.baseline_cost - given, 0).sum()
        message = _(
            "This plan keeps within {source} ({yearly}). For today's coverage, the funding gap is {gap} in all."
        )
    else:
        message = _("Compared with {source} ({yearly}), there is no funding gap.")
    return message.format(source=source, yearly=each_year(project, given), gap=money(project, gap))


def cuts(outcome: CoverageOutcome) -> Blocks:
    project, cut = outcome.project, cut_services(outcome.project, outcome.plan.table, outcome.plan.today)
    rows = [[project.epidemic.label(name), changes.fate(project, outcome.plan, name)] for name in cut]
    yield Table("cuts", "", [Column(_("Service")), Column(_("What follows"))], rows, sheet=_("Cuts"))


def assumption(outcome: CoverageOutcome) -> Blocks:
    prices = _("What a budget can pay for depends on the unit costs, which an annex lists with their basis.")
    yield from main_assumption(outcome, prices if outcome.missing else "")


def what_varies(outcome: CoverageOutcome) -> str:
    """Without plausible fits, the runner's remarks say what the ranges vary."""
    words = _("The 90% ranges keep this coverage, and vary the fit, the services' effects and the unit costs together.")
    return words if outcome.ranges and outcome.ranges.with_fits else ""


def even_rule() -> str:
    return _("The even plan keeps routine care, and changes the other services alike to fit the budget.")


def counting(project: Project) -> str:
    message = _(
        "Cases and deaths count the plan's years. DALYs, and the cost for each of them, also count {years} "
        "[year|years] after it at today's coverage, and are discounted by {rate} a year."
    )
    return message.format(years=project.costs.years_after, rate=percent(project.costs.discount, 3))


def shock_label(project: Project, name: str) -> str:
    if shock := project.epidemic.declaration.shocks.get(name):
        return _(shock.label)
    return _(FUNDERS[name].without)


def _lost_funder(outcome: CoverageOutcome) -> str:
    """Say how much the scenario's lost funder leaves, and whether that pays for the scenario."""
    project, found = outcome.project, outcome.appraisal
    if (left := money_left(project, found.baseline_cost)) is None:
        return ""
    words = _(
        "{without}, {lost} a year is lost, and {left} is left.",
        without=shock_label(project, project.scenario.lost_funder),
        lost=money(project, (found.baseline_cost - left).mean(), 2),
        left=money(project, left.mean(), 2),
    )
    if (gap := np.maximum(found.yearly_cost - left, 0).mean()) > SAME_MONEY * left.mean():
        message = _("This scenario costs {gap} a year more than that, so the real harm could be larger.")
        return f"{words} {message.format(gap=money(project, gap, 2))}"
    return words
