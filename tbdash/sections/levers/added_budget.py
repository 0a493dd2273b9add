"""The best plan for a budget that comes on top of today's spending."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from tbdash.analysis.levers.planner import BudgetOutcome
from tbdash.analysis.levers.problem import lever_problem
from tbdash.analysis.levers.robustness import Switch, switching_cost_of
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.locale import _, listing
from tbdash.project.project import Project
from tbdash.sections import interventions
from tbdash.sections.assumption import main_assumption
from tbdash.sections.blocks import Answer, Blocks, KeyFigure, KeyFigures, Paragraph, joined, note
from tbdash.sections.key_figures import in_money
from tbdash.sections.levers import ramps
from tbdash.sections.tables import PENDING, SHARE, Cell, Column, Table
from tbdash.text import sentences, uncertainty
from tbdash.text.money import LEFT_OVER, costed_years, illustration, money, ratio_range
from tbdash.text.sentences import mid_sentence


def answer(outcome: BudgetOutcome) -> Answer:
    project, ranges, own = outcome.project, outcome.ranges if outcome.project.control.budget else None, []
    if (each := outcome.appraisal.cost_for_each(outcome.averted["deaths"]) or 0) > 0:
        ends = ranges.cost_for_each_death if ranges else None
        likely = uncertainty.likely(ratio_range(project, ends)) if ends else ""
        years = costed_years(project, outcome.years[0], outcome.years[-1] + 1)
        meaning = _("net cost per death averted, {years}", years=years)
        own.append(KeyFigure(each, in_money(project, 2), meaning, likely, ends, minor=True))
    question = _("What is the best use of an added budget, to reduce {burden}?", burden=sentences.burden(project))
    found = ramps.with_levers(outcome, question, headline(outcome), *own)
    return replace(found, warning=_restrictions(outcome))


def headline(outcome: BudgetOutcome) -> str:
    project, plan = outcome.project, outcome.plan
    if not project.control.budget:
        return _("With no budget, the plan is the baseline.")
    budget = money(project, project.control.budget, 6)
    fields = {"budget": budget, "effect": sentences.effect(plan), "years": sentences.years(plan)}
    if illustration(project):
        return _("As an illustration: {budget} a year {effect} {years}.", **fields)
    lever = mid_sentence(project.epidemic.label(next(iter(plan.by_lever))))
    return _("The best plan for {budget} a year spends most on {lever}, and {effect} {years}.", lever=lever, **fields)


def _restrictions(outcome: BudgetOutcome) -> str:
    """Say what the plan may not spend on, and what it cannot spend."""
    project, words = outcome.project, []
    if aside := [mid_sentence(project.epidemic.label(lever)) for lever in project.control.left_aside]:
        words.append(_("The plan was not allowed to spend on {levers}.", levers=listing(aside)))
    if outcome.plan.unspent > LEFT_OVER * (project.control.budget or 0):
        message = _("The levers cannot use all of this budget: {amount} is left unspent in an average year.")
        words.append(message.format(amount=money(project, outcome.plan.unspent)))
    return joined(*words)


def _what_varies(with_fits: bool) -> str:
    if with_fits:
        return _(
            "The ranges of cases and deaths averted are for this same spending, with other plausible fits, unit costs "
            "and ceilings."
        )
    return _(
        "The ranges of cases and deaths averted are for this same spending, and vary only the unit costs and ceilings."
    )


def spending_chart(outcome: BudgetOutcome) -> Blocks:
    years = outcome.project.costs.years_after
    message = _(
        "The plan is chosen for its gains up to {years} [year|years] after its end. The totals averted count only its "
        "own years."
    )
    yield from interventions.spending_chart(outcome, message.format(years=years) if years else "")


def against_simple_plans(outcome: BudgetOutcome) -> Blocks:
    if not outcome.project.control.budget:
        return
    plan, ranges, rows = outcome.plan, outcome.ranges, list[list[Cell]]()
    single = mid_sentence(outcome.project.epidemic.label(plan.simple["single"].lever))
    labels = {
        "equal": _("An equal split"),
        "single": _("The best single lever: {lever}", lever=single),
        "constant": _("The best constant split"),
    }
    for name, label in labels.items():
        gain, other = (plan.objective_no_effort - each.objective for each in (plan, plan.simple[name]))
        more = gain / other - 1 if other > 1e-9 * plan.objective_no_effort else None
        rows.append([label, more, ranges.holds[name] if ranges else PENDING])
    columns = [
        Column(_("Compared with")),
        Column(_("Extra gain from this plan, later years included"), replace(SHARE, write=uncertainty.signed)),
        Column(_("Chance that this plan does at least as well"), SHARE),
    ]
    yield Table("robustness", _("How robust is it?"), columns, rows)
    yield note(_what_varies(ranges.with_fits) if ranges else "", topic=_("Method"))


def switching_cost(outcome: Outcome) -> Switch | None:
    return outcome.run.optional(switching_cost_of, lever_problem(outcome.project), outcome.project.control.budget)


def turning_price(project: Project, found: Switch) -> str:
    """Say at which price the main lever would lose its place. The sentence stands beside the price in use."""
    if found.cost is None or found.successor is None:
        return _("It still gets the most money at every higher cost tried.")
    limit, other = money(project, found.cost, 2), mid_sentence(project.epidemic.label(found.successor))
    return _("Above about {limit}, {other} would get the most money instead.", limit=limit, other=other)


def main_price(outcome: BudgetOutcome) -> Blocks:
    if found := switching_cost(outcome):
        yield Paragraph(_price(outcome.project, found), topic=_("Unit costs"))


def assumption(outcome: BudgetOutcome) -> Blocks:
    """A price comes first if it can turn the plan."""
    found = switching_cost(outcome)
    yield from main_assumption(outcome, _price(outcome.project, found) if found and found.cost else "")


def _price(project: Project, found: Switch) -> str:
    lever = mid_sentence(project.epidemic.label(found.lever))
    cost = project.costs.of(project.epidemic.declaration, found.lever)
    price = _("The unit cost of {lever}, set at {cost} a person.", lever=lever, cost=money(project, cost, 4))
    return f"{price} {turning_price(project, found)}"


def beside_a_scenario(sections: Iterable[Callable[[Outcome], Blocks]], outcome: Outcome) -> Blocks:
    """Describe the best plan for the project's budget, in a report that leads with the scenario."""
    if outcome.missing or not outcome.planner.has_budget(outcome.project):
        return
    best, sheet = outcome.planner.best(outcome.project, Runner()), _("Best plan")
    found, is_example = answer(best), outcome.project.control.form == "unchosen"
    example = _("This budget is only the study's example.") * is_example
    yield Paragraph(joined(found.headline, example, found.warning), topic=sheet)
    yield Paragraph("" if outcome.plan.effort else found.unconfirmed, "caution")
    yield KeyFigures([each for each in found.figures if not each.minor], sheet)
    for section in sections:
        for block in section(best):
            yield replace(block, sheet=f"{sheet}, {block.sheet or block.title}") if isinstance(block, Table) else block
