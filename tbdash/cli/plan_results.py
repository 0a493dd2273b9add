"""What the commands on plans print: each kind of plan's JSON keys, or its sections."""

from dataclasses import asdict
from functools import partial
from typing import Any

from tbdash.analysis.levers import weights
from tbdash.analysis.levers.planner import BASELINE, LEVERS, WEIGHTS
from tbdash.analysis.levers.robustness import robustness, switching_cost
from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.frontier import failure_advice
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.regions import best_plan as regional
from tbdash.analysis.regions.accounts import RegionalAccount
from tbdash.analysis.regions.burden import regional_burden
from tbdash.analysis.regions.coverage import RegionalPlan
from tbdash.analysis.regions.planner import REGIONS
from tbdash.analysis.regions.priorities import priorities
from tbdash.analysis.services import best_plan
from tbdash.analysis.services.best_plan import budget_of
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.analysis.services.entry_prices import entry_prices
from tbdash.analysis.services.planner import SERVICES, CoverageOutcome
from tbdash.analysis.services.priorities import ranking_problem
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.robustness import beats_even_plan, rank_uncertainty, robustness_arguments
from tbdash.analysis.services.standard import Search
from tbdash.analysis.services.today import today
from tbdash.analysis.uncertainty.draws import fewer_draws
from tbdash.cli.options import picked, require_unused
from tbdash.cli.sections import CommandRunner, print_blocks, print_outcome
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working
from tbdash.locale import _
from tbdash.models.names import in_each_region
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.sections.blocks import joined, note
from tbdash.sections.contents import blocks_of
from tbdash.sections.prices import income_basis
from tbdash.sections.regions import burden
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
        fields, hint = _coverage(outcome, robust) if project.services else _ramps(outcome.plan)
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
    if robust and (fewer := fewer_draws(project)):
        session.tell([fewer])
    for step, rank in zip(fields["services"], ranks.values(), strict=False):
        step |= {"keeps_place": rank.kept, "cost_per_daly_range": asdict(rank)["cost_per_daly"]}
    outcome = planner_of(project).play(project, CommandRunner(robust))
    closing = joined(counting(project), illustration(project))
    blocks = blocks_of(outcome, ranking.steps, ranking.would_the_order_hold, ranking.cut_last)
    session.finish(project, lambda: print_blocks([*blocks, note(closing, cautions(project))]), **fields)


def finish_today(session: Session, project: Project) -> None:
    found = today(project)
    blocks = blocks_of(project, todays.services, own.own_services, todays.counts, cost_and_funders)
    closing = note(income_basis(project), cautions(project), credit(project))
    session.notes.extend(filter(None, [todays.missed_counts(project, found), set_aside(project)]))
    fields = asdict(found)
    if project.regional:
        with working():
            fields["regions"] = asdict(regional_burden(project))
            blocks += blocks_of(
                project, *(partial(each, run=CommandRunner()) for each in (burden.table, burden.what_holds))
            )
    session.finish(project, lambda: print_blocks([*blocks, closing]), **fields)


def _ramps(plan: Projection) -> Result:
    hint = _("Add effort with --ramp LEVER=HALF_TIME, or aim at a cut with --reduce FRACTION.")
    return picked(plan, "time baseline scenario effort averted"), hint


def _coverage(outcome: CoverageOutcome, robust: bool) -> Result:
    project, plan = outcome.project, outcome.plan
    fields = _service_fields(project, plan, outcome.appraisal)
    names = ", ".join(map(project.epidemic.typed_name, plan.coverage))
    hint = _("Change a service with --cover NAME=LEVEL: {names}.", names=names)
    return fields | ({"robustness": _ranges(project)} if robust else {}), hint


def _ranges(project: Project) -> Fields:
    return asdict((REGIONS if project.regional else SERVICES).robustness_of(*robustness_arguments(project)))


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
        return _no_plan(project, found)
    plan, problem, budget = best_plan.best_service_plan(project, found), service_problem(project), budget_of(project)
    fields = _budget_fields(project, plan)
    if robust:
        wins = beats_even_plan(project.for_ranges, problem, budget)
        ranges = _ranges(SERVICES.following(project, plan)) | {"holds": {"even": wins}}
        fields |= {"robustness": ranges, "price_of_keeping": best_plan.prices_of_keeping(project)}
        fields["entry_prices"] = entry_prices(problem, budget)
    return fields, ""


def _budget_by_region(project: Project, robust: bool) -> Result:
    if not (found := REGIONS.search(project, CommandRunner())).converged:
        return _no_plan(project, found)
    plan = regional.best_regional_plan(project, found)
    fields, accounts = _budget_fields(project, plan), plan.accounts
    for key, tables in {"today": accounts.by_region(accounts.today), "floors": plan.regional_floors}.items():
        by_name = plan.by_service(tables)
        fields[key] |= in_each_region({name: by_name[name] for name in plan.appraisal.spending}, accounts.regions)
    fields["same_everywhere"] = plan.same and _rival_fields(project, plan.same)
    return fields | ({"robustness": _ranges(REGIONS.following(project, plan))} if robust else {}), ""


def _no_plan(project: Project, found: Search) -> Result:
    short, years = found.shortfall, list(range(project.control.start, project.control.until))
    missing = short and asdict(short) | {"missing": short.cost - short.budget}
    why = joined(best_plan.shortfall_advice(project.costs, short), financing_note(project)) if short else ""
    return {"converged": False, "years": years, "budget": found.budget, "shortfall": missing}, why or failure_advice()


def _budget_fields(project: Project, plan: best_plan.BestServicePlan) -> Fields:
    fields = _service_fields(project, plan, plan.appraisal)
    fields |= picked(plan, "converged iterations budget unspent objective objective_no_effort") | {
        "even_plan": _rival_fields(project, plan.even),
        "cut": best_plan.cut_services(project, plan.table, plan.today),
        "today": {name: plan.today[name] for name in plan.appraisal.spending},
        "floors": {name: plan.floors[name] for name in plan.appraisal.spending},
    }
    return fields | ({"cost_of_cut": plan.cost_of_cut} if plan.cost_of_cut else {})


def _rival_fields(project: Project, rival: best_plan.AppraisedPlan) -> Fields:
    fields = _service_fields(project, rival.plan, rival.appraisal)
    return {"objective": rival.objective} | {key: fields[key] for key in ("averted", "coverage", "spending")}


def _service_fields(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> Fields:
    fields = picked(plan, "time baseline scenario effort years")
    fields["coverage"] = {name: plan.coverage[name] for name in [*found.spending, *plan.changed]}
    fields |= picked(found, "spending baseline_spending reached net_cost by_group")
    fields["averted"] = plan.averted | {"dalys": found.dalys}
    if isinstance(plan, RegionalPlan) and isinstance(found.account, RegionalAccount):
        for key, amounts in _regional_fields(plan, found.account, list(fields["coverage"])).items():
            fields[key] = fields[key] | in_each_region(amounts, plan.accounts.regions)
    return fields | {
        "cost_per_daly": found.cost_for_each(found.dalys),
        "illustration": bool(illustration(project)),
        "caution": joined(changes.departures(project, plan), changes.cautions(project, plan)),
    }


def _regional_fields(plan: RegionalPlan, account: RegionalAccount, services: list[str]) -> dict[str, dict[str, Array]]:
    """Each array has a row for each region."""
    after, before, coverage = account.rows, plan.accounts.baseline.rows, plan.by_service(plan.tables)
    yearly = {"spending": after.spending, "baseline_spending": before.spending, "reached": after.reached}
    gain = plan.accounts.gain(after, before)
    return {
        key: {name: each[:, : len(plan.years)] for name, each in amounts.items()} for key, amounts in yearly.items()
    } | {
        "coverage": {name: coverage[name] for name in services},
        "averted": {name: gain[name] for name in ("cases", "deaths", "dalys")},
    }


BEST_PLANS = {
    BASELINE: _by_weights,
    LEVERS: _added_budget,
    WEIGHTS: _by_weights,
    SERVICES: _whole_budget,
    REGIONS: _budget_by_region,
}
