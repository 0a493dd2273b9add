"""Plans for the whole budget, solved again with SciPy, and set against their limits and their rivals."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import tbdash
from benchmarks.plans import (
    RANDOM_PLANS,
    SHARES,
    averted,
    by_slsqp,
    funded,
    large_countries,
    random_plans,
    sample,
    without_standard,
)
from benchmarks.sentences import small_or_late, untruths
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services import best_plan
from tbdash.analysis.services.best_plan import (
    best_service_plan,
    budget_of,
    frontier_of,
    least_budget,
    search,
    search_of,
)
from tbdash.analysis.services.even_draws import even_tables
from tbdash.analysis.services.planner import SERVICES
from tbdash.analysis.services.priorities import priorities_of
from tbdash.analysis.services.problem import WholeBudget, service_problem
from tbdash.analysis.services.robustness import plausible
from tbdash.numerics.control import successive_lp
from tbdash.runtime import progress
from tbdash.runtime.errors import SolverError
from tbdash.sections.services.whole_budget import cuts
from tests.analysis.services.by_scipy import discounted, solved

MOST = {
    "tests": 0.95,
    "support": 0.9,
    "contacts": 0.9,
    "tpt_under5": 0.9,
    "tpt_contacts": 0.9,
    "tpt_hiv": 0.2,
    "screening": 0.5,
    "short_rr": 0.9,
    "food": 0.9,
}
LIMITED = {
    "control.funding": {2027: 1.3, 2030: 0.95},
    "control.total_budget": {2034: 12e6},
    "control.keep": ["tpt_hiv"],
    "control.floor": {"food": 0.1},
    "control.ceiling": {"contacts": 0.4, "support": 0.5},
}


@pytest.fixture(scope="module")
def cameroon():
    """With more spending than it reported, so that it has overheads."""
    project = tbdash.open_study("cameroon-programme")
    return project.edit({"costs.figures": project.costs.figures | {"spending": 10e6}})


@pytest.fixture(scope="module")
def whole(cameroon):
    return WholeBudget(service_problem(cameroon))


@pytest.fixture(scope="module")
def again(cameroon, whole):
    return lambda table, kept=(): solved(cameroon, 2027, table, whole.accounts.prices["management"], kept)


@pytest.fixture(scope="module")
def baseline(whole, again):
    return again(whole.accounts.unchanged)


@pytest.fixture(scope="module")
def short(cameroon):
    """Four years, since a frontier takes many searches."""
    return cameroon.edit({"control.until": 2031, "control.keep": ["tests"]})


@pytest.fixture(scope="module")
def studies(public_data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield sample(large_countries(public_data))


def assert_holds(plan, appraisal, theirs, baseline):
    def fewer(name):
        return baseline[name] - theirs[name]

    for name, spent in appraisal.spending.items():
        assert spent == pytest.approx(theirs.get(name, np.zeros(10))[:10], rel=1e-3, abs=0.01)
    assert appraisal.dalys == pytest.approx(discounted(fewer("all.dalys")), rel=1e-3)
    assert appraisal.net_cost == pytest.approx(-discounted(fewer("cost")), rel=1e-3)
    for name in "cases", "deaths":
        assert plan.averted[name] == pytest.approx(fewer(f"all.{name}")[:10].sum(), rel=1e-3)
    for group, ours in appraisal.by_group.items():
        expected = {name: fewer(f"{group}.{name}")[:10].sum() for name in ("cases", "deaths")}
        assert ours == pytest.approx(expected | {"dalys": discounted(fewer(f"{group}.dalys"))}, rel=1e-3)


def assert_within_the_rules(plan):
    assert plan.converged
    assert (plan.coverage["care"] == 1).all()
    assert not plan.coverage["vaccine"].any()
    for name, most in MOST.items():
        assert 0 <= plan.coverage[name].min() <= plan.coverage[name].max() <= most
        assert np.diff(plan.coverage[name], prepend=plan.today[name]).max() <= most / 3 + 1e-7


def test_a_scenario_holds_when_scipy_solves_it(cameroon, again, baseline):
    cover = MOST | {"care": {2027: 0.7, 2029: 1}, "tpt_hiv": 0, "screening": 0.05, "vaccine": 0.1, "art_share": 0.6}
    project = cameroon.edit({"scenario.cover": cover})
    plan = tbdash.scenario(project)
    assert plan.coverage["care"][:4] == pytest.approx([0.7, 0.85, 1, 1])
    assert_holds(plan, tbdash.appraisal(project, plan), again(plan.table), baseline)


@pytest.mark.parametrize("changes", [{"control.funding": 0.9}, {"control.funding": 1.5}, LIMITED])
def test_the_best_and_the_even_plan_hold_when_scipy_solves_them(cameroon, again, baseline, changes):
    best = tbdash.budget_plan(cameroon.edit(changes))
    assert_within_the_rules(best)
    for plan, found in (best, best), (best.even.plan, best.even):
        assert_holds(plan, found.appraisal, theirs := again(plan.table, plan.overheads), baseline)
        assert found.objective == pytest.approx(discounted(theirs["all.dalys"]), rel=1e-3)
        assert (found.appraisal.yearly_cost <= best.budget).all()
        assert (theirs["cost"][:10] <= best.budget).all()


def test_floors_ceilings_and_a_budget_that_changes_all_hold(cameroon, baseline):
    plan = tbdash.budget_plan(cameroon.edit(LIMITED))
    assert plan.budget == pytest.approx([*baseline["cost"][:7] * np.repeat([1.3, 0.95], [3, 4]), *[12e6] * 3], rel=1e-4)
    for coverage in plan.coverage, plan.even.plan.coverage:
        assert coverage["tpt_hiv"].min() >= plan.today["tpt_hiv"]
        assert coverage["food"].min() >= 0.1
        assert coverage["contacts"].max() <= 0.4
        assert coverage["support"].max() <= 0.5


def test_with_less_money_the_even_plan_shrinks_all_but_care_and_the_short_regimen_by_one_factor(cameroon):
    best = tbdash.budget_plan(funded(cameroon, 0.9))
    even, factor = best.even.plan, best.even.plan.coverage["tests"] / best.today["tests"]
    for name, today in even.today.items():
        assert even.coverage[name] == pytest.approx(today * (factor if name in MOST.keys() - {"short_rr"} else 1))
    assert best.even.appraisal.yearly_cost == pytest.approx(best.budget, rel=1e-5)


def test_with_more_money_the_even_plan_closes_one_share_of_each_gap(cameroon):
    best = tbdash.budget_plan(funded(cameroon, 1.5))
    even, share = best.even.plan, best.even.plan.coverage["food"] / MOST["food"]
    for name, today in even.today.items():
        assert even.coverage[name] == pytest.approx(today + share * (MOST.get(name, today) - today))
    assert best.even.appraisal.yearly_cost == pytest.approx(best.budget, rel=1e-5)


def test_with_todays_money_the_even_plan_is_todays(whole):
    table, shortfall = whole.even(whole.budget({}, {}))
    assert (table == whole.accounts.today).all()
    assert shortfall is None


def test_a_budget_too_large_to_spend_buys_everything_as_fast_as_allowed_and_says_what_is_left(short):
    plan = tbdash.budget_plan(short.edit({"control.total_budget": 1e9}))
    assert_within_the_rules(plan)
    for name, most in MOST.items():
        assert plan.coverage[name] == pytest.approx(np.minimum(plan.today[name] + most * np.arange(1, 5) / 3, most))
    assert plan.unspent == pytest.approx(1e9 - plan.appraisal.yearly_cost.mean())


@pytest.mark.parametrize("place", range(3))
def test_the_plan_beats_the_even_plan_and_random_plans_and_more_money_is_never_worse(request, place):
    """For Cameroon and the first two of the benchmark's ten countries, with the first of its random plans."""
    study = request.getfixturevalue("studies")[place] if place else "cameroon-programme"
    project, gains = without_standard(study), []
    whole = WholeBudget(service_problem(project))
    for share in SHARES:
        if (found := search(funded(project, share))).shortfall and share < 1:
            continue
        assert_within_the_rules(best_service_plan(project, found))
        rivals = np.array(
            [found.even, *islice(random_plans(whole.for_budget(found.budget), found.budget), RANDOM_PLANS // 20)]
        )
        gains.append(averted(whole.accounts, found.best))
        assert gains[-1] >= whole.accounts.gain(whole.accounts.under(rivals))["dalys"].max()
    assert gains == sorted(gains)


def test_each_objective_is_served_best_by_its_own_plan(short):
    accounts, burdens = WholeBudget(service_problem(short)).accounts, ("dalys", "incidence")
    plans = accounts.under(np.array([search(short.edit({"control.minimise": each})).best for each in burdens]))
    assert [accounts.objective(plans, each).argmin() for each in burdens] == [0, 1]


def test_a_second_optimiser_without_the_penalty_gains_little_more(short):
    short = short.edit({"control.standard": False})
    found, whole = search(short), WholeBudget(service_problem(short))
    theirs = averted(whole.accounts, by_slsqp(whole, found.budget, found.even))
    assert averted(whole.accounts, found.best) == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize("share", [0.9, 1.5])
def test_coverage_neither_jitters_nor_jumps_in_the_last_year(cameroon, whole, share):
    changes = np.diff(search(funded(cameroon, share)).best / whole.most, axis=0)
    assert (np.abs(changes[-1]) <= np.maximum(np.abs(changes[-2]), 0.05)).all()  # a steady rise is no jump
    for column in changes.T:
        assert np.count_nonzero(np.diff(np.sign(column[np.abs(column) > 0.01]))) <= 1


@pytest.mark.parametrize(("code", "share"), [("PER", 1), ("NGA", 1), ("NGA", 1.5), ("ZAF", 0.8)])
@pytest.mark.usefixtures("studies")
def test_a_plan_makes_no_small_dip_or_late_change_and_agrees_with_its_summary_and_the_ranking(code, share):
    outcome = SERVICES.best(funded(tbdash.open_study(f"programme:{code}"), share), Runner())
    assert small_or_late(outcome) == list(untruths(outcome)) == []


@pytest.mark.usefixtures("studies")
def test_peru_starts_no_token_screening_with_what_its_last_years_have_left():
    plan = tbdash.budget_plan(tbdash.open_study("programme:PER"))
    assert not plan.coverage["screening"].any()
    assert plan.appraisal.yearly_cost.sum() == pytest.approx(plan.budget.sum(), rel=0.01)


def test_money_that_comes_only_in_the_last_year_is_spent(cameroon):
    plan = tbdash.budget_plan(cameroon.edit({"control.until": 2032, "control.funding": {2031: 2}}))
    assert plan.appraisal.yearly_cost == pytest.approx(plan.budget, rel=0.01)


def test_a_budget_that_the_even_plan_overspends_gets_a_plan_if_there_is_one(cameroon, again):
    project = funded(cameroon, 0.78).edit({"control.keep": ["tests"]})
    plan = tbdash.budget_plan(project)
    assert (plan.even.appraisal.yearly_cost > 1.01 * plan.budget).any()
    assert_within_the_rules(plan)
    assert (again(plan.table, plan.overheads)["cost"][:10] <= plan.budget).all()


def test_a_cheaper_regimen_can_pay_for_the_first_year(cameroon):
    project = cameroon.edit({"control.until": 2028, "control.keep": ["tests"]})
    whole = WholeBudget(service_problem(project))
    budget = whole.even(np.zeros(1))[1].cost - 1000
    plan = tbdash.budget_plan(project.edit({"control.total_budget": budget}))
    assert plan.converged
    assert plan.appraisal.yearly_cost <= budget
    assert plan.coverage["short_rr"] > plan.today["short_rr"]


def test_a_budget_that_cannot_pay_for_care_gives_the_year_and_the_shortfall(short):
    project = short.edit({"control.funding": {2029: 0.5}})
    found = search(project)
    assert (found.shortfall.year, found.converged) == (2029, False)
    assert found.shortfall.cost > found.shortfall.budget == found.budget[2]
    with pytest.raises(SolverError, match="in 2029"):
        tbdash.budget_plan(project)


def test_the_frontier_rises_from_the_least_budget_that_gets_a_plan_to_the_most_of_any_use(short):
    points = tbdash.frontier(short)
    assert (np.diff([each.averted["dalys"] for each in points]) > 0).all()
    least, less = (search(short.edit({"control.total_budget": points[0].budget - each})) for each in (0, 10_000))
    assert least.converged
    assert less.shortfall
    unlimited = tbdash.budget_plan(short.edit({"control.total_budget": 1e9}))
    assert points[-1].objective == pytest.approx(unlimited.objective, rel=1e-5)


def test_the_least_budget_for_a_target_reaches_it_and_less_does_not(short):
    problem = service_problem(short)
    need = least_budget(problem, 0.1)

    def cut(budget):
        found = tbdash.budget_plan(short.edit({"control.total_budget": budget})).appraisal
        return 1 - found.account.burden(problem.burden)[:4].sum() / found.baseline.burden(problem.burden)[:4].sum()

    assert need.reached
    assert cut(0.98 * need.point.budget) < 0.1 <= cut(need.point.budget)
    assert not least_budget(problem, 0.9).reached


def test_a_search_that_fails_is_not_converged_and_gives_no_frontier(short, monkeypatch):
    monkeypatch.setattr(successive_lp, "MOST_STEPS", 1)
    assert not search_of.__wrapped__(service_problem(short), budget_of(short)).converged
    with pytest.raises(SolverError, match="did not converge"):
        frontier_of.__wrapped__(service_problem(short))


@pytest.mark.parametrize("work", [search_of, frontier_of, priorities_of])
def test_long_work_reports_rising_progress_and_can_be_cancelled(short, work):
    arguments, reports = [service_problem(short), *[budget_of(short)] * (work is search_of)], []

    def cancel_late(fraction):
        reports.extend([] if fraction is None else [fraction])
        if fraction and fraction > 0.6:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.listening(cancel_late):
        work.__wrapped__(*arguments)
    assert reports == sorted(reports)
    assert np.diff(reports).max() < 0.25


def test_a_search_that_fails_gives_no_price_of_keeping(monkeypatch):
    years = {"control.start": 2027, "control.until": 2029}
    project = tbdash.open_study("cameroon-programme").edit(years | {"control.keep.tests": True})
    found = search(project)
    monkeypatch.setattr(best_plan, "search", lambda each: replace(found, converged="tests" in each.control.keep))
    assert "tests" not in best_plan.prices_of_keeping(project)
    table = next(cuts(SERVICES.best(project, Runner())))
    assert "did not converge" in table.rows[table.keys.index("tests")][-1]


@pytest.mark.parametrize("share", [0.6, 1, 1.4])
def test_the_even_plan_of_all_draws_is_that_of_each_alone(share):
    project = tbdash.open_study("cameroon-programme").edit({"uncertainty.draws": 10, "control.until": 2031})
    problem = service_problem(project)
    every = plausible(project.for_ranges, problem.costs, problem.start, problem.until).accounts
    budgets = share * every.baseline.cost[:, : every.years]
    for row, table in enumerate(even_tables(WholeBudget(problem, every), budgets)):
        prices = {name: each[row, 0] if np.ndim(each) else each for name, each in every.prices.items()}
        alone = replace(every, prices=prices, p=every.p[row], v=every.v[row])
        assert table == pytest.approx(
            WholeBudget(problem, alone).even(budgets[row])[0], abs=2e-4
        )  # its tolerance on money
