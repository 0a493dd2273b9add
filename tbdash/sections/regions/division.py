"""How the best plan divides a budget among regions, and what that gains over the same coverage everywhere."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.regions import shares
from tbdash.analysis.regions.best_plan import BestRegionalPlan, gain_by_power
from tbdash.analysis.regions.planner import RegionalOutcome
from tbdash.analysis.regions.problem import regional_problem
from tbdash.analysis.services.best_plan import AppraisedPlan, budget_of
from tbdash.locale import _, count, percent
from tbdash.models.names import region_label
from tbdash.sections.blocks import Answer, Blocks, Heading, KeyFigure, Paragraph, joined, note
from tbdash.sections.regions.plan import money_gained, with_regions
from tbdash.sections.services import whole_budget
from tbdash.sections.tables import COUNT
from tbdash.text import sentences
from tbdash.text.money import for_each_person

NO_GAIN = 0.0005  # of the burden that the plan averts or adds
GAIN_FIGURE = 3  # its place among the key figures

BestOutcome = RegionalOutcome[BestRegionalPlan]


def answer(outcome: BestOutcome) -> Answer:
    found = with_regions(outcome, whole_budget.answer(outcome))
    if not (same := _rival(outcome)):
        return found
    gain, figures = outcome.averted["deaths"] - same.plan.averted["deaths"], list(found.figures)
    fewer = _("fewer [death|deaths] than with the same coverage everywhere")
    words = fewer if round(gain) >= 0 else _("more [death|deaths] than with the same coverage everywhere")
    figures[GAIN_FIGURE] = KeyFigure(abs(gain), COUNT, words.format(count=count(abs(gain))))
    return replace(found, figures=figures)


def _rival(outcome: BestOutcome) -> AppraisedPlan | None:
    """Return the best plan with the same coverage everywhere, unless that is what the user asked for."""
    return None if outcome.project.control.same_everywhere else outcome.plan.same


def _rivals(outcome: BestOutcome) -> dict[str, AppraisedPlan]:
    same = _rival(outcome)
    return {_("Same coverage everywhere"): same} if same else {}


def running_deaths(outcome: BestOutcome) -> Blocks:
    yield from whole_budget.running_deaths(outcome, _rivals(outcome))


def against_other_plans(outcome: BestOutcome) -> Blocks:
    yield from whole_budget.against_the_even_plan(outcome, _rivals(outcome))


def what_it_gains(outcome: BestOutcome) -> Blocks:
    topic = _("Regions")
    yield Heading(_("Which regions gain, and is it worth it?"), name="division")
    yield Paragraph(joined(_who_gains(outcome), _none_gets_less(outcome), _why(outcome)), topic=topic)
    yield Paragraph(joined(_gain(outcome), _if_detection_differs(outcome)), topic=topic)
    yield note(_("The priorities, and the plans for other budgets, treat the country as one place."), topic=topic)


def _who_gains(outcome: BestOutcome) -> str:
    gained, regions = money_gained(outcome), outcome.plan.accounts.regions
    if gained.min() >= 0 or gained.max() <= 0:
        return _("Every region keeps today's share of the money.")
    return _(
        "Against today's shares of the money, {more} [region gains|regions gain] and {less} [loses|lose]. For each "
        "person and year, {first} gains most ({gain}), and {last} loses most ({loss}).",
        more=int((gained > 0).sum()),
        less=int((gained < 0).sum()),
        first=region_label(regions[gained.argmax()]),
        gain=for_each_person(outcome.project, gained.max()),
        last=region_label(regions[gained.argmin()]),
        loss=for_each_person(outcome.project, -gained.min()),
    )


def _none_gets_less(outcome: BestOutcome) -> str:
    """With more money, a region can lose some of its share and still get more."""
    years, rows = len(outcome.years), (outcome.plan.accounts.baseline.rows, outcome.account.rows)
    today, planned = (each.cost[:, :years].sum(axis=1) for each in rows)
    holds = money_gained(outcome).min() < 0 <= (planned - today).min()
    return _("Even so, no region gets less money than today.") if holds else ""


def _why(outcome: BestOutcome) -> str:
    """A reader expects the money to go where the most cases are notified."""
    gained, table = money_gained(outcome), outcome.plan.accounts.table
    if not gained.min() < 0 < gained.max():
        return ""
    rates, people = shares.relative_rates(table), shares.people_shares(table)
    losing, gaining = (np.average(rates[each], weights=people[each]) for each in (gained < 0, gained > 0))
    words = _(
        "The regions that lose notify more cases for their population, so they get more for each person today. In the "
        "model, some of that money averts more elsewhere."
    )
    return words * bool(losing > gaining)


def _gain(outcome: BestOutcome) -> str:
    plan = outcome.plan
    if not (same := _rival(outcome)):
        return ""
    gain, averted = same.objective - plan.objective, plan.objective_no_effort - same.objective
    fields = {"count": count(abs(gain), 2), "burden": sentences.burden(outcome.project)}
    if abs(gain) <= NO_GAIN * abs(averted) or not round(gain):
        return _("Choosing by region averts no more {burden} than the same coverage everywhere.", **fields)
    if gain < 0:
        return _("Under this rule, the plan averts {count} fewer {burden} than the same coverage everywhere.", **fields)
    words = _("Choosing by region averts {count} more {burden} than the same coverage everywhere.", **fields)
    share = _("That is {share} of the burden that remains.", share=percent(gain / same.objective))
    if averted > gain:
        share = _("That adds {share} to what the plan averts.", share=percent(gain / averted))
    return joined(words, share)


def _if_detection_differs(outcome: BestOutcome) -> str:
    project, plan, same = outcome.project, outcome.plan, _rival(outcome)
    if project.control.no_region_loses or not same or same.objective <= plan.objective:
        return ""
    if not (gains := outcome.run.optional(gain_by_power, regional_problem(project), budget_of(project))):
        return ""
    equal, unequal = (count(each, 2) for each in gains.values())
    return _(
        "For the same spending, that gain is {equal} if a higher notification rate means only more TB, and {unequal} "
        "if it means mostly better detection.",
        equal=equal,
        unequal=unequal,
    )
