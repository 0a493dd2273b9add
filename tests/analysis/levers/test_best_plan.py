"""The best plan for a budget, against SciPy by hand, simple plans and random ones."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import tbdash
from tbdash.analysis.levers.best_plan import least_budget
from tbdash.analysis.levers.costing import appraise
from tbdash.analysis.levers.problem import AddedBudget, lever_problem
from tbdash.analysis.levers.robustness import robustness, switching_cost
from tbdash.analysis.plans.projection import by_year
from tbdash.tables import who_store
from tests import second_method

UNIT_COSTS = {"theta": 1117, "delta": 50, "p": 500, "r1": 26}
TOTALS = [*second_method.OUTPUTS, "discounted deaths", "discounted prevalence", *UNIT_COSTS]


@pytest.fixture(scope="module")
def today():
    return tbdash.open_study("cameroon").edit({"control.start": 2027, "control.until": 2037, "control.budget": 2e6})


@pytest.fixture(scope="module")
def countries(public_data, tmp_path_factory):
    """Every twelfth of those with 1,000 or more cases a year, in the order of their codes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("who")))
        stored = who_store.update(public_data / "who").by_code
        large = [
            code
            for code in sorted(stored)
            if any(each.name == "incidence" and each.value[-1] >= 1000 for each in stored[code].series)
        ]
        return [tbdash.open_study(f"who:{code}") for code in large[11::12]]


def by_hand(project, plan=None):
    """Cameroon's running totals at the turn of each year, with the spending on each lever."""
    values, time = project.epidemic.values, np.arange(2010, 2057.1, 0.5)
    people, drifting = second_method.cameroon_drift(project, time)

    def slope(t, y, growth, efforts):
        s, e, i, j, lost, _r = y[:6]
        idle, size = drifting(t), np.interp(t, time, people)
        idle["beta3"] /= y[:6].sum()
        idle["Lambda"] = growth + idle["mu"] * size + idle["d1"] * i + idle["d2"] * j + idle["d3"] * lost
        u = {name: np.interp(t, plan.time, effort) for name, effort in efforts.items()}
        x = second_method.with_effort(idle, u, {})
        force = (x["beta1"] * i + x["beta2"] * lost) / y[:6].sum() + x["beta3"] * j
        reached = {
            "theta": (x["theta"] - idle["theta"]) * j,
            "delta": (x["delta"] - idle["delta"]) * lost,
            "p": (idle["p2"] - x["p2"]) * force * s,
            "r1": (x["r1"] - idle["r1"]) * e / (0.6 * 10),
        }
        rates, worth = second_method.rates(y.tolist(), x), np.exp(-0.03 * (t - 2027))
        spending = [cost * reached[name] * (1 + u.get(name, 0)) for name, cost in UNIT_COSTS.items()]
        return [*rates, worth * rates[11], worth * rates[7], *spending]

    path = [[values[f"initial.{name}"] for name in "SEIJLR"] + [0] * len(TOTALS)]
    for t, growth in zip(time, 2 * np.diff(people), strict=False):
        efforts = plan.effort if plan and 2027 <= t < 2037 else {}
        steps = {"max_step": 1 / 12, "first_step": 1 / 12, "rtol": 1e-7, "atol": 1e-2}
        steps |= {} if efforts else {"max_step": 0.5, "first_step": 0.5}
        path.append(solve_ivp(slope, (t, t + 0.5), path[-1], args=(growth, efforts), **steps).y[:, -1])
    from_2027 = np.array(path)[34::2, 6:]
    return dict(zip(TOTALS, (from_2027 - from_2027[0]).T, strict=True))


@pytest.mark.parametrize(("budget", "burden"), [(2e6, "deaths"), (3e7, "dalys")])
def test_scipy_confirms_the_outcome_and_that_no_year_overspends(today, budget, burden):
    project = today.edit({"control.budget": budget, "control.minimise": burden})
    plan = tbdash.budget_plan(project)
    before, after = by_hand(project), by_hand(project, plan)
    averted = {name: before[name] - after[name] for name in TOTALS}
    dalys = 30 * averted["discounted deaths"] + 0.33 * averted["discounted prevalence"]
    assert plan.converged
    assert plan.averted == pytest.approx({"cases": averted["incidence"][10], "deaths": averted["deaths"][10]}, rel=1e-3)
    assert appraise(project.epidemic, project.costs, plan).dalys == pytest.approx(dalys[10], rel=1e-3)
    with_later_years = dalys[30] if burden == "dalys" else averted["discounted deaths"][30]
    assert plan.objective_no_effort - plan.objective == pytest.approx(with_later_years, rel=1e-3)

    spent = {name: np.diff(after[name])[:10] for name in UNIT_COSTS}
    assert max(sum(spent.values())) <= budget
    for name, each in spent.items():
        assert by_year(plan.spending[name]) == pytest.approx(each, abs=1e-3 * budget)


def assert_no_rival_is_better(project):
    plan, budget = tbdash.budget_plan(project), project.control.budget
    funding, random = AddedBudget(lever_problem(project)), np.random.default_rng(0)
    years, levers = plan.allotted.shape
    assert plan.converged
    assert sum(plan.spending.values()).max() <= budget
    assert plan.objective == pytest.approx(funding.objective(plan.allotted), rel=1e-12)

    def scores(shares):
        return [funding.objective(budget * np.broadcast_to(each, (years, levers))) for each in shares]

    (equal,), singles = scores([1 / levers]), scores(np.eye(levers))
    constant = scores(random.dirichlet(np.full(levers, 0.5), 50))
    varying = scores(random.dirichlet(np.full(levers, 0.5), (200, years)))
    assert plan.objective <= plan.simple["constant"].objective <= min(equal, *singles, *constant)
    assert plan.objective <= min(varying) < plan.objective_no_effort
    assert plan.simple["equal"].objective == pytest.approx(equal)
    assert plan.simple["single"].objective <= min(singles) * (1 + 1e-9)

    # Random plans are weak rivals, so try the plan's own neighbours too.
    near = scores(0.9 * plan.allotted / budget + 0.1 * random.dirichlet(np.full(levers, 0.5), (50, years)))
    assert plan.objective <= min(near)


def assert_more_money_does_better(project):
    """Each plan is found on its own."""
    plans = [
        tbdash.budget_plan(project.edit({"control.budget": factor * project.control.budget}))
        for factor in (0.1, 1, 1.02, 10)
    ]
    assert all(each.converged for each in plans)
    assert all(richer.objective <= poorer.objective for poorer, richer in pairwise(plans))


def test_cameroons_plan_has_no_better_rival(today):
    assert_no_rival_is_better(today)
    assert_more_money_does_better(today)


@pytest.mark.parametrize("place", range(10))
def test_nor_have_those_of_ten_other_countries(countries, place):
    assert_no_rival_is_better(countries[place])
    assert_more_money_does_better(countries[place])


@pytest.mark.parametrize("unit_costs", [{}, {"r1": 30}, {"r1": 0}, {"delta": 0}])
def test_no_money_is_stranded_on_a_lever_at_full_effort(today, unit_costs):
    project = today.edit({"costs.unit": unit_costs})
    funding = AddedBudget(lever_problem(project))
    for point in tbdash.frontier(project)[1::2]:
        plan = tbdash.budget_plan(project.edit({"control.budget": point.budget}))
        margin = 1e-3 * (plan.objective_no_effort - plan.objective)
        assert plan.converged
        assert point.objective == pytest.approx(plan.objective, abs=margin)
        for giver, taker in permutations(np.eye(len(UNIT_COSTS)), 2):
            moved = np.outer(plan.allotted @ giver / 2, taker - giver)
            assert funding.objective(plan.allotted + moved) > plan.objective - margin


def test_regions_share_one_budget():
    project = tbdash.open_study("centre-and-rest").edit({"control.budget": 1e6})
    assert_no_rival_is_better(project)
    plan, (centre, rest) = tbdash.budget_plan(project), project.epidemic.places
    assert set(plan.spending) == {f"{lever}[{region}]" for lever in plan.by_lever for region in (centre, rest)}
    assert sum(plan.by_lever.values()) + plan.unspent == pytest.approx(1e6)
    aside = [f"{lever}[{rest}]" for lever in plan.by_lever]
    only_centre = tbdash.budget_plan(project.edit({"control.left_aside": aside}))
    assert set(only_centre.spending) == set(plan.spending) - set(aside)
    assert only_centre.objective > plan.objective


def test_effort_lasts_because_later_gains_count(today):
    project = today.edit({"control.budget": 1e7})
    plan, short = (tbdash.budget_plan(project.edit({"costs.years_after": years})) for years in (20, 0))
    assert by_year(sum(plan.spending.values())) == pytest.approx(1e7, rel=0.01)
    for lever in (name for name, spent in plan.by_lever.items() if spent > 1e6):
        effort = by_year(plan.effort[lever])
        assert effort[-1] > 0.8 * effort[-3]
    assert plan.objective < AddedBudget(lever_problem(project)).objective(short.allotted)


def test_no_budget_is_the_baseline(today):
    plan = tbdash.budget_plan(today.edit({"control.budget": 0}))
    assert plan.converged
    assert plan.averted == pytest.approx({"cases": 0, "deaths": 0}, abs=1e-6)
    assert not np.any([*plan.effort.values(), *plan.spending.values()])


def test_a_budget_too_large_buys_full_effort_and_leaves_the_rest(today):
    plan = tbdash.budget_plan(today.edit({"control.budget": 1e10}))
    years = {"scenario.start": 2027, "scenario.by": 2037}
    full = tbdash.scenario(today.edit(years | {"scenario.half_time": dict.fromkeys(UNIT_COSTS, 0)}))
    spent = by_year(sum(appraise(today.epidemic, today.costs, full).spending.values())).mean()
    assert plan.converged
    assert plan.averted == pytest.approx(full.averted, rel=1e-4)
    assert 1e10 - plan.unspent == pytest.approx(spent, rel=1e-4)


def test_what_is_left_goes_to_a_dear_lever_that_still_helps(today):
    plan = tbdash.budget_plan(today.edit({"control.budget": 2e7, "costs.unit.theta": 1e5}))
    assert plan.unspent < 0.01 * 2e7


def test_a_free_lever_is_used_in_full(today):
    plan = tbdash.budget_plan(today.edit({"costs.unit.theta": 0}))
    assert plan.converged
    assert by_year(plan.effort["theta"]) == pytest.approx(1, abs=1e-3)
    assert not plan.spending["theta"].any()
    assert plan.objective <= tbdash.budget_plan(today.edit({"costs.unit.theta": 0.01})).objective


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"control.budget": -1}, "budget cannot be negative"),
        ({"control.budget": None}, "Give a yearly budget"),
        ({"costs.unit.delta": -1}, "cost.delta.* cannot be negative"),
        ({"control.left_aside": list(UNIT_COSTS)}, "at least one lever"),
    ],
)
def test_bad_input_names_its_cause(today, change, words):
    with pytest.raises(tbdash.InputError, match=words):
        tbdash.budget_plan(today.edit(change))


def test_the_frontier_runs_from_nothing_to_full_effort(today):
    points, most = tbdash.frontier(today), tbdash.budget_plan(today.edit({"control.budget": 1e10}))
    assert (len(points), points[0].budget, points[0].cost) == (10, 0, 0)
    for poorer, richer in pairwise(points):
        assert poorer.budget < richer.budget
        assert poorer.objective >= richer.objective
        assert poorer.averted["deaths"] <= richer.averted["deaths"]
        assert richer.cost <= 10 * richer.budget
    assert points[-1].averted["deaths"] == pytest.approx(most.averted["deaths"], rel=1e-3)
    alone = tbdash.budget_plan(today.edit({"control.budget": points[5].budget}))
    assert points[5].averted["deaths"] == pytest.approx(alone.averted["deaths"], rel=2e-3)


def test_the_least_budget_reaches_the_cut_and_less_does_not(today):
    def cut(budget):
        plan = tbdash.budget_plan(today.edit({"control.budget": budget}))
        return plan.averted["deaths"] / plan.baseline_total["deaths"]

    need = least_budget(lever_problem(today), 0.25)
    assert need.reached
    assert cut(0.98 * need.point.budget) < 0.25 <= cut(need.point.budget)
    most = least_budget(lever_problem(today), 0.99)
    assert not most.reached
    assert most.point.cut == pytest.approx(cut(1e10), rel=1e-3)


def test_the_main_lever_changes_at_the_switching_cost(today):
    found = switching_cost(today)
    below, above = (
        next(iter(tbdash.budget_plan(today.edit({f"costs.unit.{found.lever}": factor * found.cost})).by_lever))
        for factor in (0.95, 1.05)
    )
    assert below == found.lever != found.successor == above


def test_without_doubt_robustness_is_the_plan_and_doubt_widens_it():
    project = tbdash.open_study("cameroon-seir").edit({"control.budget": 1e5, "uncertainty.draws": 50})
    levers = project.epidemic.declaration.levers
    sure = project.edit({f"costs.{kind}_range": dict.fromkeys(levers, 1) for kind in ("cost", "ceiling")})
    deaths, exact, wide = tbdash.budget_plan(sure).averted["deaths"], robustness(sure), robustness(project)
    assert [exact.averted["deaths"].low, exact.averted["deaths"].high] == pytest.approx([deaths] * 2, rel=1e-3)
    assert exact.holds == {"equal": 1, "single": 1, "constant": 1}
    assert wide.averted["deaths"].low < 0.9 * deaths < 1.1 * deaths < wide.averted["deaths"].high
    assert not wide.with_fits


@pytest.mark.parametrize("budget", [1e5, 1e9])  # the second cannot all be spent
def test_with_nothing_uncertain_the_range_of_the_cost_for_each_death_is_the_plans(budget):
    project = tbdash.open_study("cameroon-seir").edit({"control.budget": budget, "uncertainty.draws": 10})
    fixed = dict.fromkeys(project.epidemic.declaration.levers, 1)
    sure = project.edit({"costs.cost_range": fixed | {"treatment": 1}, "costs.ceiling_range": fixed})
    found = appraise(sure.epidemic, sure.costs, tbdash.budget_plan(sure))
    exact, wide, each = *(robustness(one).cost_for_each_death for one in (sure, project)), found.net_cost / found.deaths
    assert [exact.low, exact.high] == pytest.approx([each] * 2, rel=2e-3)
    assert wide.low < 0.9 * each < 1.1 * each < wide.high


def test_robustness_draws_on_the_fits_too(today):
    sure = today.edit({f"costs.{kind}_range": dict.fromkeys(UNIT_COSTS, 1) for kind in ("cost", "ceiling")})
    found, deaths = robustness(sure.edit({"uncertainty.draws": 40})), tbdash.budget_plan(sure).averted["deaths"]
    assert found.with_fits
    assert found.averted["deaths"].low < 0.95 * deaths < 1.05 * deaths < found.averted["deaths"].high
