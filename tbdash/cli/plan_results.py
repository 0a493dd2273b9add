"""What the commands on plans print: each kind of plan's JSON keys, or its sections."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from tbdash.analysis.levers import weights
from tbdash.analysis.levers.planner import BASELINE, LEVERS, WEIGHTS
from tbdash.analysis.levers.robustness import robustness, switching_cost
from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.frontier import failure_advice
from tbdash.analysis.plans.outcome import Planner
from tbdash.analysis.regions.planner import REGIONS
from tbdash.analysis.services import best_plan
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.analysis.services.entry_prices import entry_prices
from tbdash.analysis.services.planner import SERVICES
from tbdash.analysis.services.priorities import priorities, ranking_problem
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.robustness import beats_even_plan, rank_uncertainty, service_robustness
from tbdash.analysis.services.today import today
from tbdash.cli.options import picked, require_unused
from tbdash.cli.sections import CommandRunner, print_blocks, print_outcome
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.sections.blocks import joined, note
from tbdash.sections.contents import blocks_of
from tbdash.sections.prices import income_basis
from tbdash.sections.services import changes, notifications, own
from tbdash.sections.services import priorities as ranking
from tbdash.sections.services import today as todays
from tbdash.sections.services.coverage import counting
from tbdash.sections.services.programme_cost import cost_and_funders, financing_note, set_aside
from tbdash.text.data import credit
from tbdash.text.money import illustration
from tbdash.text.verdict import cautions

Fields = dict[str, Any]
Result = tuple[Fields, str]
"""The JSON keys, and a remark: the hint for a scenario without a change, or why there is no best plan."""


def finish_scenario(session: Session, project: Project, robust: bool) -> None:
    outcome = planner_of(project).play(project, CommandRunner(robust))
    with working():
        fields, hint = SCENARIOS[outcome.planner](project, outcome.plan, robust)
    fields |= {"half_time": project.scenario.half_time, "reduction": outcome.plan.reduction}
    missed = ""
    if project.services:
        fields |= {"notified": notifications.notified(outcome), "finding": outcome.plan.finding}
        fields["caution"] = joined(notifications.warnings(outcome), fields["caution"])
        missed = notifications.out_of_reach(outcome)
    session.finish(project, lambda: print_outcome(outcome, "" if outcome.plan.effort else hint), **fields)
    if missed:
        fail(missed, NOT_SOLVED)


def finish_best_plan(session: Session, project: Project, robust: bool) -> None:
    """If the project leaves the form unchosen, a command poses the problem with weights."""
    posed, hint = project.edit({"control.form": "budget" if project.control.form == "budget" else "weights"}), ""
    if project.control.is_funded and planner_of(posed) != planner_of(project):
        message = _("For the dashboard's plan within a budget, add --budget {dollars:.0f}.")
        hint = message.format(dollars=project.control.budget)
    with working():
        fields, failure = BEST_PLANS[planner_of(posed)](project, robust)

    def summary() -> None:
        if not failure:
            print_outcome(planner_of(posed).best(posed, CommandRunner(robust)), hint)

    session.finish(project, summary, **fields)
    if failure:
        fail(failure, NOT_SOLVED)


def finish_priorities(session: Session, project: Project, robust: bool) -> None:
    with working():
        found = priorities(project)
        fields: Fields = {kind: list(map(asdict, steps)) for kind, steps in picked(found, "services today").items()}
        ranks = rank_uncertainty(project.for_ranges, ranking_problem(project)) if robust else {}
    fields |= {"threshold": project.costs.worth_paying, "illustration": bool(illustration(project))}
    for step, rank in zip(fields["services"], ranks.values(), strict=False):
        step |= {"keeps_place": rank.kept, "cost_per_daly_range": asdict(rank)["cost_per_daly"]}
    outcome, closing = SERVICES.play(project, CommandRunner(robust)), joined(counting(project), illustration(project))
    blocks = blocks_of(outcome, ranking.steps, ranking.would_the_order_hold, ranking.cut_last)
    session.finish(project, lambda: print_blocks([*blocks, note(closing, cautions(project))]), **fields)


def finish_today(session: Session, project: Project) -> None:
    found = today(project)
    blocks = blocks_of(project, todays.services, own.own_services, todays.counts, cost_and_funders)
    closing = note(income_basis(project), cautions(project), credit(project))
    session.notes.extend(filter(None, [todays.missed_counts(project, found), set_aside(project)]))
    session.finish(project, lambda: print_blocks([*blocks, closing]), **asdict(found))


def _ramps(_project: Project, plan: Any, _robust: bool) -> Result:
    hint = _("Add effort with --ramp LEVER=HALF_TIME, or aim at a cut with --reduce FRACTION.")
    return picked(plan, "time baseline scenario effort averted"), hint


def _coverage(project: Project, plan: ServicePlan, robust: bool) -> Result:
    fields = _service_fields(project, plan, planner_of(project).appraise(project, plan))
    names = ", ".join(map(project.epidemic.typed_name, plan.coverage))
    hint = _("Change a service with --cover NAME=LEVEL: {names}.", names=names)
    return fields | ({"robustness": asdict(service_robustness(project))} if robust else {}), hint


def _by_weights(project: Project, robust: bool) -> Result:
    require_unused({"--robustness": robust}, "--budget")
    plan, keys = weights.control(project), "converged iterations objective objective_no_effort objective_full_effort"
    failure = "" if plan.converged else weights.failure_advice()
    return picked(plan, f"{keys} time effort baseline scenario averted"), failure


def _added_budget(project: Project, robust: bool) -> Result:
    plan, keys = LEVERS.budget_plan(project), "converged iterations objective objective_no_effort"
    fields = picked(plan, f"{keys} time effort baseline scenario spending unspent")
    fields |= picked(plan.appraisal, "reached programme_cost treatment_cost net_cost")
    fields |= {
        "averted": plan.averted | {"dalys": plan.appraisal.dalys},
        "simple_plans": {name: picked(each, "objective lever") for name, each in plan.simple.items()},
        "illustration": bool(illustration(project)),
    }
    if robust and plan.converged:
        fields |= {"robustness": asdict(robustness(project)), "switch": asdict(switching_cost(project))}
    return fields, "" if plan.converged else failure_advice()


def _whole_budget(project: Project, robust: bool) -> Result:
    if not (found := best_plan.search(project)).converged:
        short, years = found.shortfall, list(range(project.control.start, project.control.until))
        missing = short and asdict(short) | {"missing": short.cost - short.budget}
        why = joined(best_plan.shortfall_advice(project.costs, short), financing_note(project)) if short else ""
        return {
            "converged": False,
            "years": years,
            "budget": found.budget,
            "shortfall": missing,
        }, why or failure_advice()
    plan = best_plan.best_service_plan(project, found)
    fields = _service_fields(project, plan, plan.appraisal)
    even = _service_fields(project, plan.even.plan, plan.even.appraisal)
    fields |= picked(plan, "converged iterations budget unspent objective objective_no_effort") | {
        "even_plan": {"objective": plan.even.objective}
        | {key: even[key] for key in ("averted", "coverage", "spending")},
        "cut": best_plan.cut_services(project, plan.table, plan.today),
        "today": {name: plan.today[name] for name in plan.appraisal.spending},
        "floors": {name: plan.floors[name] for name in plan.appraisal.spending},
    }
    fields |= {"cost_of_cut": plan.cost_of_cut} if plan.cost_of_cut else {}
    if robust:
        wins = beats_even_plan(project.for_ranges, service_problem(project), best_plan.budget_of(project))
        ranges = asdict(service_robustness(SERVICES.following(project, plan))) | {"holds": {"even": wins}}
        fields |= {"robustness": ranges, "price_of_keeping": best_plan.prices_of_keeping(project)}
        fields["entry_prices"] = entry_prices(service_problem(project), best_plan.budget_of(project))
    return fields, ""


def _service_fields(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> Fields:
    fields = picked(plan, "time baseline scenario effort years")
    fields["coverage"] = {name: plan.coverage[name] for name in [*found.spending, *plan.changed]}
    fields |= picked(found, "spending baseline_spending reached net_cost by_group")
    return fields | {
        "averted": plan.averted | {"dalys": found.dalys},
        "cost_per_daly": found.cost_for_each(found.dalys),
        "illustration": bool(illustration(project)),
        "caution": joined(changes.departures(project, plan), changes.cautions(project, plan)),
    }


SCENARIOS: dict[Planner, Callable[[Project, Any, bool], Result]] = {
    BASELINE: _ramps,
    LEVERS: _ramps,
    WEIGHTS: _ramps,
    SERVICES: _coverage,
    REGIONS: _coverage,
}
BEST_PLANS = {
    BASELINE: _by_weights,
    LEVERS: _added_budget,
    WEIGHTS: _by_weights,
    SERVICES: _whole_budget,
    REGIONS: _whole_budget,
}
