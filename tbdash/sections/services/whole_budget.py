"""The best plan for a programme's whole budget."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tbdash.analysis.services import best_plan
from tbdash.analysis.services.best_plan import SAME_MONEY, AppraisedPlan, BestServicePlan, budget_of, cut_services
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.planner import WholeBudgetOutcome
from tbdash.analysis.services.priorities import priorities
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.robustness import beats_even_plan
from tbdash.figures.service_bars import spending_by_service
from tbdash.locale import _, count, percent
from tbdash.project.coverage import standard_services
from tbdash.project.project import Project
from tbdash.sections import interventions
from tbdash.sections.assumption import main_assumption
from tbdash.sections.blocks import Answer, Blocks, Heading, KeyFigure, Paragraph, joined, note
from tbdash.sections.course import model_chart
from tbdash.sections.key_figures import in_money
from tbdash.sections.services import changes, coverage
from tbdash.sections.services.priorities import close_choice
from tbdash.sections.tables import COUNT, PENDING, Cell, Column, Number, Table
from tbdash.text import sentences
from tbdash.text.money import EFFECTS, LEFT_OVER, each_year, illustration, money

KEEPING = "keeping"  # the name under which a page asks for the prices of keeping services


def answer(outcome: WholeBudgetOutcome) -> Answer:
    project, plan = outcome.project, outcome.plan
    figures = [*coverage.health_figures(outcome), _gain_figure(outcome)]
    figures += [replace(coverage.cost_figure(outcome), minor=True), coverage.value_figure(outcome)]
    found = coverage.with_services(outcome, coverage.budget_question(outcome), headline(project, plan), figures)
    aim = _("The best plan is the one that does most to reduce {burden}.", burden=sentences.burden(project))
    if project.control.minimise == "dalys":
        aim = _("The best plan is the one with the fewest DALYs, which are years of healthy life lost.")
    return replace(
        found,
        summary=shifts(project, plan),
        cautions=joined(_unspent(project, plan), found.cautions),
        on_the_money=joined(found.on_the_money, aim),
        on_the_figures=joined(_cut_reading(plan), found.on_the_figures),
    )


def headline(project: Project, plan: BestServicePlan) -> str:
    """A cut's cost is against the best plan for today's money, so that better spending does not hide it."""
    parts = {"budget": _budget_words(project, plan), "years": sentences.years(plan)}
    if plan.cost_of_cut and round(lost := plan.cost_of_cut["deaths"]) > 0:
        words = _("{budget} costs {deaths} [life|lives] by {year}.", deaths=count(lost), year=plan.years[-1], **parts)
        words = f"{words} {_won_back(lost, lost + plan.averted['deaths'])}".strip()
    elif not plan.effort:
        words = _("with {budget}, no plan within these limits does better than today's coverage.", **parts)
    else:
        words = _("with {budget}, the best plan {effect} {years}.", effect=sentences.effect(plan), **parts)
    return _("As an illustration: {words}", words=words) if illustration(project) else sentences.capitalised(words)


def _budget_words(project: Project, plan: BestServicePlan) -> str:
    """Say how much money the plan has, to stand within a sentence."""
    change = plan.appraisal.change_in_money(plan.budget)
    if project.control.changes_by_year:
        message = _("a budget that changes by year ({amount} on average)")
    elif abs(change) < SAME_MONEY:
        message = _("today's money ({yearly})")
    elif np.isinf(change):
        message = _("a budget of {yearly}")
    elif change > 0:
        message = _("a budget raised by {share} (to {yearly})")
    else:
        message = _("a budget cut by {share} (to {yearly})")
    amounts = {"amount": money(project, plan.budget.mean()), "yearly": each_year(project, plan.budget, 3)}
    return message.format(share=percent(abs(change)), **amounts)


def _won_back(lost: float, saved: float) -> str:
    if round(saved) <= 0:
        return ""
    if saved <= lost:
        return _("Better spending wins back {deaths} of them.", deaths=count(saved))
    return _("Better spending saves {deaths}, which more than makes up for it.", deaths=count(saved))


def _cut_reading(plan: BestServicePlan) -> str:
    if not plan.cost_of_cut:
        return ""
    return _(
        "The cut's cost is counted against the best plan for today's money. The other figures are against today's "
        "coverage, so they include what better spending wins back."
    )


def shifts(project: Project, plan: BestServicePlan) -> str:
    is_cut = all(plan.budget < plan.appraisal.baseline_cost * (1 - SAME_MONEY))
    credit = _("The deaths are averted by moving money between services, not by the cut.")
    credit *= is_cut and round(plan.averted["deaths"]) > 0
    return joined(changes.shifts(project, plan, plan.appraisal), credit)


def _unspent(project: Project, plan: BestServicePlan) -> str:
    left = plan.budget - plan.appraisal.yearly_cost
    if not (years := np.flatnonzero(left > LEFT_OVER * plan.budget)).size:
        return ""
    message = _("The services cannot use all of this budget: {amount} is left in all, the first of it in {year}.")
    return message.format(amount=money(project, left.sum()), year=plan.years[years[0]])


def _gain_figure(outcome: WholeBudgetOutcome) -> KeyFigure:
    project, plan = outcome.project, outcome.plan
    gain = plan.averted["deaths"] - plan.even.plan.averted["deaths"]
    wins = _wins(outcome) if plan.objective < plan.even.objective else None
    fewer, more = _("fewer [death|deaths] than with the even plan"), _("more [death|deaths] than with the even plan")
    words = (fewer if round(gain) >= 0 else more).format(count=count(abs(gain)))
    burden = _("DALYs") if project.control.minimise == "dalys" else sentences.burden(project)
    chance = _("Chance of doing better on {burden}: {share}", burden=burden, share=percent(wins or 0))
    return KeyFigure(abs(gain), COUNT, words, "" if wins is None else chance)


def _wins(outcome: WholeBudgetOutcome) -> float | None:
    """Return the share of the draws in which the plan does at least as well as the even plan, once that is known."""
    project = outcome.project
    arguments = project.for_ranges, service_problem(project), budget_of(project)
    return outcome.run.optional(beats_even_plan, *arguments) if outcome.ranges and not project.regional else None


def spending_chart(outcome: WholeBudgetOutcome) -> Blocks:
    project, title = outcome.project, _("Where the money goes")
    views = {"service": _("By service"), "year": _("By year")}
    if outcome.run.viewing("spending", views) == "year":
        (chart,) = interventions.spending_chart(outcome)
    else:
        names = [name for name in interventions.in_use(outcome) if project.services[name].buys]
        figure = spending_by_service(project, names, outcome.appraisal)
        chart = model_chart(project, "spending", title, _("In an average year of the plan."), figure)
    yield replace(chart, title=title, views=views)


def running_deaths(outcome: WholeBudgetOutcome, others: dict[str, AppraisedPlan] | None = None) -> Blocks:
    yield from coverage.running_deaths(outcome, _rivals(outcome, others))


def _rivals(outcome: WholeBudgetOutcome, others: dict[str, AppraisedPlan] | None) -> dict[str, ServiceAppraisal]:
    return {label: each.appraisal for label, each in ((others or {}) | {_("Even plan"): outcome.plan.even}).items()}


def against_the_even_plan(outcome: WholeBudgetOutcome, others: dict[str, AppraisedPlan] | None = None) -> Blocks:
    """Give what each plan averts, and what the cut adds if the budget is one."""
    project, plan, effects = outcome.project, outcome.plan, ("cases", "deaths", "dalys")
    rows: list[list[Cell]] = []
    for label, found in ({_("Best plan"): plan.appraisal} | _rivals(outcome, others)).items():
        averted = found.by_group[project.epidemic.declaration.everyone]
        rows.append([label, *(averted[name] for name in effects), found.yearly_cost.mean()])
    if cut := plan.cost_of_cut:
        averted = plan.appraisal.by_group[project.epidemic.declaration.everyone]
        rows.append([_("Best plan for today's money"), *(averted[name] + cut[name] for name in effects), None])
    columns = [Column(_("Plan")), *(Column(_(EFFECTS[name]), COUNT) for name in effects)]
    columns.append(Column(_("Cost a year"), in_money(project)))
    yield Table("even", _("The best plan beside the even plan"), columns, rows, _even_plan(plan), _("Even plan"))
    if (wins := _wins(outcome)) is not None:
        message = _(
            "For the same spending, this plan leaves no more {burden} than the even plan in {share} of the draws."
        )
        yield Paragraph(message.format(burden=sentences.burden(project), share=percent(wins)))


def _even_plan(plan: BestServicePlan) -> str:
    if not plan.even.plan.effort:
        return _("With this budget, the even plan is simply today's coverage.")
    over = np.flatnonzero(plan.even.appraisal.yearly_cost > plan.budget * (1 + 1e-5))
    late = _("In {year} it can no longer pay for care and the floors.", year=plan.years[over[0]]) if over.size else ""
    return f"{coverage.even_rule()} {_('It {effect}.', effect=sentences.effect(plan.even.plan))} {late}".strip()


def what_varies(outcome: WholeBudgetOutcome) -> Blocks:
    yield Paragraph(coverage.what_varies(outcome))


def protected_and_cut(outcome: WholeBudgetOutcome) -> Blocks:
    yield Heading(_("What does the plan protect, and what does it cut?"), name="cuts")
    yield Paragraph(shifts(outcome.project, outcome.plan))
    yield Paragraph(changes.taken_back(outcome.project, outcome.plan))
    yield note(_cut_reading(outcome.plan), _standard(outcome))
    yield from cuts(outcome)


def standard_of_care(outcome: WholeBudgetOutcome) -> Blocks:
    yield note(_standard(outcome), topic=_("Standard of care"))
    yield note(changes.taken_back(outcome.project, outcome.plan), topic=_("Best plan"))


def _standard(outcome: WholeBudgetOutcome) -> str:
    """Say whether the plan keeps the standard of care, and what lifting it would avert if it makes a difference."""
    project = outcome.project
    words = _("The standard of care is lifted, so the plan may lower or stop services that WHO recommends.")
    if project.control.standard:
        words = _(
            "The plan keeps the standard of care. With today's money it lowers no service that WHO recommends, and "
            "with less it stops none while there is money for it."
        )
    either = project.for_best_plan.edit({"control.standard": True})
    if project.regional or not (
        _standard_matters(project, outcome.plan)
        and (gain := outcome.run.optional(best_plan.gain_without_standard, either))
    ):
        return words
    if round(gain["deaths"]) <= 0:
        return f"{words} {_('Lifting the standard averts no more deaths in these years.')}"
    message = _("Lifting the standard averts {deaths} more [death|deaths] in the model, and {dalys} more [DALY|DALYs].")
    return f"{words} {message.format(deaths=count(gain['deaths']), dalys=count(gain['dalys']))}"


def _standard_matters(project: Project, plan: BestServicePlan) -> bool:
    """Whether the standard of care makes a difference: it holds a service up, or one is lower without it."""
    for name in standard_services(project.epidemic, plan.years[0]):
        level = plan.coverage[name]
        held = level <= plan.floors[name] + 1e-9 if project.control.standard else level < plan.today[name] - 1e-9
        if name not in project.control.floor and held.any():
            return True
    return False


def cuts(outcome: WholeBudgetOutcome) -> Blocks:
    """Say what happens to each service that is cut or kept, and how many more die if it is kept."""
    project, plan, rows = outcome.project, outcome.plan, list[list[Cell]]()
    if not (names := list(dict.fromkeys([*cut_services(project, plan.table, plan.today), *project.control.keep]))):
        return
    # Each price takes as long as the plan did, which by region is too long.
    has_prices = outcome.run.is_asked(KEEPING) and not project.regional
    prices = outcome.run.optional(best_plan.prices_of_keeping, project.for_best_plan) if has_prices else None
    for name in names:
        kept = _("It is kept at {today} or more.", today=percent(plan.today[name]))
        fate = kept if name in project.control.keep else changes.fate(project, plan, name)
        if project.control.standard and round((prices or {}).get(name) or 0) < 0:
            fate += " " + _("If it is kept in a cut, the standard of care lets the other services fall lower.")
        rows.append([project.epidemic.label(name), fate, PENDING if prices is None else _price(prices, name)])
    columns = [Column(_("Service"), name="service"), Column(_("What follows"))]
    columns.append(Column(_("The price of keeping it"), COUNT))
    table = Table("cuts", "", columns, rows, sheet=_("Cuts"), keys=names)
    yield table.where(lambda column, _cells: has_prices or not column.format)
    if project.regional:
        yield note(_("To see what keeping a service costs in lives, tick it on the page and compare the two plans."))
    if prices is not None:
        fewer = _("It can be fewer deaths in these years, since the plan also counts illness and later years.")
        yield note(
            _("Keeping a service takes its money from the others."),
            _("The price is against the best plan without that rule."),
            fewer * (project.control.minimise != "deaths"),
        )


def _price(prices: Mapping[str, float | None], name: str) -> Cell:
    if name not in prices:
        return _("Unknown: the search did not converge.")
    if (deaths := prices[name]) is None:
        return _("The budget cannot keep it.")
    message = _("{count} more [death|deaths]") if deaths > 0 else _("{count} fewer [death|deaths]")
    return Number(deaths, message.format(count=count(abs(deaths))) if round(deaths) else _("no more deaths"))


def assumption(outcome: WholeBudgetOutcome) -> Blocks:
    """The priorities rank by DALYs, so a close choice among them says nothing of a plan with another aim."""
    project, cut = outcome.project, cut_services(outcome.project, outcome.plan.table, outcome.plan.today)
    by_dalys = project.control.minimise == "dalys"
    yield from main_assumption(outcome, close_choice(project, priorities(project), cut) if by_dalys else "")
