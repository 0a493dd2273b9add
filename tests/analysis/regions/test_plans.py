"""Scenarios and best plans of a country by region."""

import numpy as np
import pytest

import tbdash
from tbdash.analysis.regions.problem import RegionalBudget, regional_problem
from tbdash.analysis.services.shocks import shocked
from tbdash.project.service_changes import with_services

TESTS = {"scenario.cover.tests": 0.9}


def costs(plan):
    """With the shape (regions, years), from each region's own account."""
    return np.array([each.cost[: len(plan.years)] for each in plan.appraisal.account.parts])


def test_identical_regions_give_the_national_scenario(identical, country):
    vans = tbdash.OwnService(name="Vans", step="finding", effect=1.2, people=70_000, price=3)
    changes = TESTS | {"scenario.cover.screening": 0.05, "scenario.cover.own1": 0.5}
    projects = [with_services(each, [vans]).edit(changes) for each in (identical, country)]
    divided, national = map(tbdash.scenario, projects)
    assert divided.averted == pytest.approx(national.averted, rel=1e-3)
    found, expected = map(tbdash.appraisal, projects, (divided, national))
    assert found.yearly_cost == pytest.approx(expected.yearly_cost, rel=1e-4)
    assert found.dalys == pytest.approx(expected.dalys, rel=1e-3)


def test_a_regions_coverage_changes_only_that_region(unequal):
    one, every = (
        tbdash.scenario(unequal.edit({"scenario.cover": {name: {0: 0.9}}})) for name in ("tests[Coast]", "tests")
    )
    assert (one.scenario["deaths[City]"] == one.baseline["deaths[City]"]).all()
    assert one.scenario["deaths[Coast]"] == pytest.approx(every.scenario["deaths[Coast]"])
    assert 0 < one.averted["deaths"] < every.averted["deaths"]


@pytest.mark.parametrize("funding", [0.8, 1.5])
def test_identical_regions_get_the_national_best_plan(identical, country, funding):
    divided, national = (tbdash.budget_plan(each.edit({"control.funding": funding})) for each in (identical, country))
    assert divided.objective == pytest.approx(national.objective, rel=1e-5)
    for table in divided.tables:
        assert table == pytest.approx(national.table, abs=1e-3)


@pytest.mark.parametrize("funding", [0.8, 1.5])
def test_a_plan_by_region_keeps_its_budget_and_beats_one_coverage(unequal, funding):
    plan = tbdash.budget_plan(unequal.edit({"control.funding": funding}))
    assert (costs(plan).sum(axis=0) <= plan.budget * (1 + 1e-6)).all()
    assert plan.objective < plan.same.objective <= plan.even.objective
    assert (plan.same.plan.tables == plan.same.plan.tables[0]).all()
    assert (plan.tables >= plan.regional_floors - 1e-9).all()
    tests = plan.tables[..., list(plan.coverage).index("tests")]
    assert tests.min() > 0 if funding < 1 else tests.min() >= plan.today["tests"] - 1e-9  # the standard of care


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_overspends_where_coverage_differs_today(divide, seed):
    def known():
        levels = dict(zip(("tests", "contacts", "support"), random.uniform(0.05, 0.9, 3).tolist(), strict=True))
        return {"coverage": levels, "price": random.uniform(0.7, 1.4)}

    random = np.random.default_rng(seed)
    project = divide(City=(9000, 4, known()), Coast=(10_000, 10, known()), Plain=(5000, 14, known()))
    plan = tbdash.budget_plan(project.edit({"control.funding": 0.8, "control.until": 2030}))
    for each in (plan, plan.same):
        assert (each.appraisal.account.cost[:3] <= plan.budget * (1 + 1e-6)).all()
    assert plan.objective <= plan.same.objective


def test_no_region_loses_its_share(unequal):
    free, fair = (
        tbdash.budget_plan(unequal.edit({"control.funding": 1.5, "control.no_region_loses": rule}))
        for rule in (False, True)
    )
    today = np.array([each.cost[:5] for each in fair.accounts.baseline.parts])
    assert costs(fair) == pytest.approx(1.5 * today, rel=2e-3)
    assert (costs(free) < 1.45 * today).any()
    assert free.objective < fair.objective < fair.even.objective


def test_the_gradients_by_region_match_differences(unequal):
    whole = RegionalBudget(regional_problem(unequal)).tied(np.array([0, 1, 1]))
    table = (whole.lower + whole.upper) / 2
    problem, x = whole.problem(whole.budget({}, {}), table), whole.shares(table)
    step = 1e-3 * np.random.default_rng(0).uniform(size=x.shape)
    (f_up, g_up), (f_down, g_down), (f_x, g_x) = (
        problem.values(x + step),
        problem.values(x - step),
        problem.gradients(x),
    )
    assert f_x @ step.ravel() == pytest.approx((f_up - f_down) / 2, rel=5e-3)
    assert g_x @ step.ravel() == pytest.approx((g_up - g_down) / 2, rel=5e-3)


def test_the_regions_parts_of_a_priority_add_up(unequal):
    steps = {each.name: each for each in tbdash.priorities(unequal).services}
    parts = [steps[f"tests[{region}]"] for region in unequal.regions]
    assert sum(each.cost for each in parts) == pytest.approx(steps["tests"].cost, rel=0.03)
    assert sum(each.dalys for each in parts) == pytest.approx(steps["tests"].dalys, rel=0.1)


def test_a_cut_lowers_the_coverage_of_a_region_that_has_little(divide):
    project = divide(City=(12_000, 8, {"coverage": {"tests": 0.8}}), Plain=(12_000, 20, {"coverage": {"tests": 0.1}}))
    levels = tbdash.scenario(shocked(project, "global_fund")).regional_coverage
    assert (levels["tests[Plain]"] < 0.1).all()
    assert levels["tests[City]"] == pytest.approx(8 * levels["tests[Plain]"])
