"""The best efforts by weights, as the papers pose the problem, and the evidence that they are the optimum."""

from dataclasses import replace

from tbdash.analysis.levers.planner import WeightOutcome
from tbdash.analysis.levers.weights import CrossCheck, cross_check, objective_of, weighted_problem
from tbdash.analysis.plans.bands import how_often_lower
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.projection import by_year
from tbdash.figures.projection import neighbourhood
from tbdash.locale import _, number, percent
from tbdash.models.names import quantity_label, split
from tbdash.project.settings import CONTROL_METHODS
from tbdash.sections import course
from tbdash.sections.assumption import main_assumption
from tbdash.sections.blocks import Answer, Blocks, KeyFigure, joined
from tbdash.sections.levers import ramps
from tbdash.sections.tables import COUNT, NUMBER, SHARE, Cell, Column, Format, Table
from tbdash.text import sentences


def answer(outcome: WeightOutcome) -> Answer:
    project, plan, model = outcome.project, outcome.plan, outcome.project.epidemic.declaration
    gain = 1 - plan.objective / plan.objective_no_effort if plan.objective_no_effort else 0
    written = replace(SHARE, write=lambda share: percent(share, 3))
    score = KeyFigure(gain, written, _("fall in burden plus effort (objective)"), minor=True)
    question = _("How much effort is worth making, and when, to reduce {burden}?", burden=sentences.burden(project))
    fields = {"effect": sentences.effect(plan), "years": sentences.years(plan)}
    headline = _("At these weights, the best plan {effect} {years}.", **fields)
    check, own, output, beats = _cross_check(outcome), _own_scenario(outcome), split(outcome.output)[0], ""
    if own.plan.effort and outcome.totals and own.totals:
        beats = _("It leaves fewer {output} than your scenario in {share} of the plausible fits.")
        if (share := how_often_lower(outcome.totals, own.totals, output)) is None:
            beats = _("Your scenario gives the same result as this plan.")
        beats = beats.format(output=sentences.mid_sentence(quantity_label(model, output)), share=percent(share or 0))
    rewards = _("Counting people with TB makes a death look like a gain: the dead are not counted.")
    doubt = _agreement(check) if check and not check.agree else ""
    cautions = doubt if model.quantity(output).flow else joined(doubt, rewards)
    return replace(ramps.with_levers(outcome, question, headline, score), cautions=cautions, aside=beats)


def effort_chart(outcome: WeightOutcome) -> Blocks:
    yield from ramps.effort_chart(outcome, _("Effort fades at the end only because later gains are not counted."))


def main_chart(outcome: WeightOutcome) -> Blocks:
    plans = {_("Best plan"): outcome.plan, _("Your scenario"): _own_scenario(outcome).plan}
    yield from course.main_chart(outcome, plans)


def weights(outcome: WeightOutcome) -> Blocks:
    given, label = outcome.project.control.weights, outcome.project.epidemic.label
    rows: list[list[Cell]] = [
        [label(name), given.get(name) or given[split(name)[0]], effort.max(), by_year(effort).mean()]
        for name, effort in outcome.plan.effort.items()
    ]
    columns = [Column(_("Lever")), Column(_("Weight"), NUMBER)]
    columns += [Column(_("Highest effort"), SHARE), Column(_("Average effort"), SHARE)]
    reading = _("A lever with a larger weight counts as harder to use.")
    yield Table("weights", _("Weight of each lever"), columns, rows, reading)


def against_other_plans(outcome: WeightOutcome) -> Blocks:
    best, own = outcome.plan, _own_scenario(outcome).plan
    plans: dict[str, tuple[dict[str, float], float | None]] = {}
    plans[_("No effort")] = best.baseline_total, best.objective_no_effort
    plans |= {_("Your scenario"): (own.scenario_total, objective_of(own, outcome.project))} if own.effort else {}
    plans[_("Best plan")] = best.scenario_total, best.objective
    rows: list[list[Cell]] = [
        [name, totals["incidence"], totals["deaths"], score] for name, (totals, score) in plans.items()
    ]
    columns = [Column(_("Plan")), Column(_("Cases"), COUNT), Column(_("Deaths"), COUNT), _objective(5)]
    reading = _(
        "All plans cover the same years. One with more effort can avert more and still score worse, because the "
        "objective counts effort too."
    )
    yield Table("comparison", _("Plans compared"), columns, rows, reading)


def two_methods(outcome: WeightOutcome) -> Blocks:
    if check := _cross_check(outcome):
        rows: list[list[Cell]] = [
            [_(CONTROL_METHODS[name]), each.iterations, each.objective if each.converged else _("not converged")]
            for name, each in check.by_method.items()
        ]
        columns = [Column(_("Method")), Column(_("Iterations"), Format(str)), _objective(7)]
        yield Table("methods", _("Two independent methods"), columns, rows, _agreement(check))


def scaled_efforts(outcome: WeightOutcome) -> Blocks:
    reading = _("The objective if the same efforts are scaled down or up. Lower is better.")
    figure = neighbourhood(outcome.plan)
    yield course.model_chart(outcome.project, "neighbourhood", _("Is it the optimum?"), reading, figure)


def assumption(outcome: WeightOutcome) -> Blocks:
    choices = _("The weights that balance effort against illness and death. They are choices, not costs.")
    yield from main_assumption(outcome, also=choices)


def _own_scenario(outcome: Outcome) -> Outcome:
    """Return the outcome of the user's scenario, over the best plan's years."""
    years = {"scenario.start": outcome.years[0], "scenario.by": outcome.years[-1] + 1}
    return outcome.planner.play(outcome.project.edit(years), outcome.run)


def _cross_check(outcome: Outcome) -> CrossCheck | None:
    return outcome.run.optional(cross_check, *weighted_problem(outcome.project))


def _objective(digits: int) -> Column:
    return Column(_("Objective"), Format(lambda value: number(value, digits)))


def _agreement(check: CrossCheck) -> str:
    if len(check.by_method) < 2:
        return _("With this many regions only one method can run, so no second one confirms this plan.")
    if not all(each.converged for each in check.by_method.values()):
        return _("The second method did not converge, so it cannot confirm this plan.")
    if check.agree:
        return _("Both reach the same objective, to within 0.1%.")
    message = _("The two methods' objectives differ by {gap}, so a better plan may exist. Compare them under Advanced.")
    return message.format(gap=percent(check.difference))
