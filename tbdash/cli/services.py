"""What the commands do and print for a model with services."""

from dataclasses import asdict
from typing import Any

from tbdash.analysis.budget import service_plan
from tbdash.analysis.budget.costing import ServiceAppraisal, appraise_services
from tbdash.analysis.budget.plan import failure_advice
from tbdash.analysis.budget.priorities import priorities as ranked
from tbdash.analysis.budget.priorities import ranking_problem
from tbdash.analysis.budget.problem import budget_problem
from tbdash.analysis.budget.service_robustness import ServiceRobustness, beats_even_plan, places_of, service_robustness
from tbdash.analysis.budget.today import today as todays_programme
from tbdash.analysis.plans.coverage import ServicePlan, covered
from tbdash.analysis.plans.scenario import following
from tbdash.cli.options import picked
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, print_table, working
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.text import services, standard_of_care
from tbdash.text import today as today_text
from tbdash.text.budget import funding, money, programme_cost
from tbdash.text.budget import priorities as ranking
from tbdash.text.data import credit
from tbdash.text.tables import KeyFigure, only_columns
from tbdash.text.verdict import cautions

EVEN_KEYS = ("averted", "coverage", "spending")


def scenario(session: Session, project: Project, robust: bool) -> None:
    plan = covered(project.epidemic, project.scenario)
    found = appraise_services(project.epidemic, project.costs, plan)

    def summary() -> None:
        print(f"{services.sentence(project, plan, found)} {services.lost_funder(project, found)}".strip())
        ranges = _ranges_or_reason(project) if plan.effort else None
        if plan.effort:
            _figures([*services.health_figures(plan, found, ranges), services.value_figure(project, found, ranges)])
        _tables(project, plan, found, ranges)
        if not plan.effort:
            print(programme_cost.todays_cost(project)[1])
            print(_("Change a service with --cover NAME=LEVEL: {names}.", names=", ".join(plan.coverage)))

    with working():
        more = {"robustness": asdict(service_robustness(project))} if robust else {}
    session.finish(project, summary, **_fields(project, plan, found), **picked(plan, "half_time reduction"), **more)


def control(session: Session, project: Project, robust: bool) -> None:
    with working():
        found = service_plan.search(project)
    if not found.converged:
        short, years = found.shortfall, list(range(project.control.start, project.control.until))
        missing = short and asdict(short) | {"missing": short.cost - short.budget}
        session.finish(project, lambda: None, converged=False, years=years, budget=found.budget, shortfall=missing)
        fail(funding.no_plan(project, short) if short else failure_advice(), NOT_SOLVED)
    plan, wins, prices = service_plan.best_service_plan(project, found), None, None
    fields = _fields(project, plan, plan.appraisal) | picked(
        plan, "converged iterations budget unspent objective objective_no_effort"
    )
    even = {
        key: value for key, value in _fields(project, plan.even.plan, plan.even.appraisal).items() if key in EVEN_KEYS
    }
    fields |= {
        "even_plan": {"objective": plan.even.objective} | even,
        "cut": service_plan.cut_services(project, plan.table),
        "today": {name: plan.today[name] for name in plan.appraisal.spending},
        "floors": {name: plan.floors[name] for name in plan.appraisal.spending},
    }
    fields |= {"cost_of_cut": plan.cost_of_cut} if plan.cost_of_cut else {}
    if robust:
        with working():
            wins = beats_even_plan(project.evidence, budget_problem(project), service_plan.budget_of(project))
            prices, ranges = service_plan.prices_of_keeping(project), service_robustness(following(project, plan))
        fields |= {"robustness": asdict(ranges) | {"holds": {"even": wins}}, "price_of_keeping": prices}

    def summary() -> None:
        print(funding.sentence(project, plan), funding.shifts(project, plan), funding.unspent(project, plan))
        ranges = _ranges_or_reason(following(project, plan))
        _figures([*services.health_figures(plan, plan.appraisal, ranges), funding.gain_figure(project, plan, wins)])
        print(funding.cut_reading(plan), funding.even_plan(plan), standard_of_care.meaning(project))
        if rows := list(funding.cut_rows(project, plan, prices).values()):
            print_table(*only_columns((funding.cut_header(), rows), range(3 if robust else 2)), words=2)
        print_table(*services.coverage_rows(project, plan))
        _tables(project, plan, plan.appraisal, ranges)

    session.finish(project, summary, **fields)


def priorities(session: Session, project: Project, robust: bool) -> None:
    with working():
        found = ranked(project)
        places = places_of(project.evidence, ranking_problem(project)) if robust else None

    def summary() -> None:
        print(ranking.sentence(project, found), ranking.threshold(project, found), ranking.reading())
        print_table(*ranking.step_rows(project, found))
        if places:
            print_table(*ranking.place_rows(project, places))
        print(ranking.today_reading())
        print_table(*ranking.today_rows(project, found))
        print(services.counting(project), money.illustration(project), cautions(project))

    fields: dict[str, Any] = asdict(found) | {
        "threshold": project.costs.worth_paying,
        "illustration": bool(money.illustration(project)),
    }
    for step, place in zip(fields["services"], (places or {}).values(), strict=False):
        step |= {"keeps_place": place.kept, "cost_per_daly_range": asdict(place)["cost_per_daly"]}
    session.finish(project, summary, **fields)


def today(session: Session, project: Project) -> None:
    found = todays_programme(project)
    _year, cost, by_service = programme_cost.todays_cost(project)
    missed = today_text.missed_counts(project, found)

    def summary() -> None:
        header, rows = today_text.service_rows(project, found)
        print(today_text.assumptions(project))
        print_table(header, list(rows.values()), words=len(header))
        print(programme_cost.prices_basis(project))
        print_table(*today_text.count_rows(project, found))
        print(f"{missed} {cost}".strip())
        print_table(*(programme_cost.line_rows(project, found.spending) if found.spending else by_service))
        print(cautions(project), credit(project))

    session.notes.extend(filter(None, [missed, programme_cost.set_aside(project)]))
    session.finish(project, summary, **asdict(found))


def _fields(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> dict[str, Any]:
    return (
        picked(plan, "time baseline scenario effort years")
        | {"coverage": {name: plan.coverage[name] for name in [*found.spending, *plan.effort]}}
        | picked(found, "spending baseline_spending reached net_cost by_group")
        | {
            "averted": plan.averted | {"dalys": found.dalys},
            "cost_per_daly": found.cost_for_each(found.dalys),
            "illustration": bool(money.illustration(project)),
            "caution": _cautions(project, plan),
        }
    )


def _cautions(project: Project, plan: ServicePlan) -> str:
    return f"{standard_of_care.departures(project, plan)} {services.cautions(project, plan)}".strip()


def _ranges_or_reason(project: Project) -> ServiceRobustness | None:
    try:
        with working():
            return service_robustness(project)
    except TbdashError as error:
        print(error)
        return None


def _figures(figures: list[KeyFigure]) -> None:
    for value, words, ends in figures:
        print(f"  {value} {words}" + f"; {ends}" * bool(ends))


def _tables(project: Project, plan: ServicePlan, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> None:
    print_table(*services.service_rows(project, plan, found), words=2)
    if plan.effort:
        print_table(*today_text.target_rows(project, plan.years, found.account.names))
        print_table(*services.group_rows(project, found, ranges))
        print(services.group_reading(ranges), services.counting(project))
    print(" ".join(filter(None, [_cautions(project, plan), money.illustration(project), cautions(project)])))
