"""The programme model's costs and DALYs against the reference, and its priorities and their ranges."""

from types import SimpleNamespace

import numpy as np
import pytest

import tbdash
from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.best_plan import budget_of
from tbdash.analysis.services.priorities import priorities, ranking_problem
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.robustness import beats_even_plan, rank_uncertainty, service_robustness
from tbdash.analysis.uncertainty import ensemble
from tbdash.analysis.uncertainty.draws import effects
from tbdash.models.catalogue.programme import MODEL
from tbdash.models.forcing.inputs import inputs
from tbdash.project.costs import Costs
from tests.analysis.services import by_scipy
from tests.models.test_programme import NEUTRAL, NEW_INPUTS, REFERENCE, at_reference

GIVEN = REFERENCE["costs"]
COVER = {"tests": 0.9, "screening": 0.03, "food": 0.5}


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme").edit({"uncertainty.draws": 40})


@pytest.fixture(scope="module")
def costs(cameroon):
    figures = {"gdp": GIVEN["gdp"]} | {f"{name}_goods": each for name, each in GIVEN["goods"].items()}
    return Costs(figures=figures, disability=cameroon.costs.disability)


@pytest.fixture(scope="module")
def account(costs):
    """Of a year at the reference state's rates."""
    epidemic, p = at_reference({})
    names, v = epidemic.equations.states.names, inputs(epidemic, np.array([2020, 2020.5]))[0]
    rates = dict(zip(names, sum(epidemic.equations.parts(2020, p[: len(names)], p, 0, v)).full(), strict=True))
    prices = {unit: costs.of(MODEL, unit) for unit in MODEL.units} | {"management": GIVEN["management"]}
    coverage = {name: np.array([(REFERENCE["inputs"] | NEW_INPUTS)[name]]) for name in epidemic.bought}
    return Account(epidemic.bought, prices, rates | coverage)


@pytest.fixture(scope="module")
def rewritten():
    given = REFERENCE["parameters"] | REFERENCE["constants"] | REFERENCE["inputs"]
    x = SimpleNamespace(**by_scipy.EFFECTS | given | NEUTRAL | NEW_INPUTS)
    prices = by_scipy.unit_costs(GIVEN["gdp"], GIVEN["goods"]) | {"management": GIVEN["management"]}
    return by_scipy.rates(np.array([REFERENCE["state"][name] for name in by_scipy.STATES]), x, prices)


@pytest.fixture
def certain(cameroon, monkeypatch):
    """Without data the fit does not vary."""
    monkeypatch.setattr("tbdash.analysis.uncertainty.draws.effects", lambda *_: {})
    return cameroon.edit(
        {"data.series": (), "uncertainty.draws": 20, "costs.cost_range": dict.fromkeys(MODEL.units, 1)}
    )


def test_unit_costs_spending_and_dalys_are_the_references(costs, account):
    assert {unit: costs.of(MODEL, unit) for unit in MODEL.units} == pytest.approx(GIVEN["unit"], rel=1e-8)
    spending = {name: each.item() for name, each in account.spending.items()}
    assert spending == pytest.approx(GIVEN["spending"] | {"short_rr": 0, "tpt_under5": 0}, rel=1e-8)
    assert account.cost.item() == pytest.approx(sum(GIVEN["spending"].values()), rel=1e-8)
    assert account.burden(costs.burden("dalys", MODEL)).item() == pytest.approx(GIVEN["dalys"], rel=1e-8)


def test_the_tests_own_model_is_the_references_too(rewritten):
    slope, figures = rewritten
    assert dict(zip(by_scipy.STATES, slope, strict=True)) == pytest.approx(REFERENCE["derivative"], rel=1e-8)
    assert {name: figures[name] for name in GIVEN["spending"]} == pytest.approx(GIVEN["spending"], rel=1e-8)
    assert figures["all.dalys"] == pytest.approx(GIVEN["dalys"], rel=1e-8)


@pytest.mark.parametrize("group", ["all", "child", "hiv", "rr"])
def test_each_group_has_its_own_cases_deaths_and_dalys(costs, account, rewritten, group):
    people = MODEL.affected[group]
    ours = account.names[people.cases], account.names[people.deaths], account.burden(costs.dalys_of(people))
    theirs = [rewritten[1][f"{group}.{name}"] for name in ("cases", "deaths", "dalys")]
    assert np.ravel(ours) == pytest.approx(theirs, rel=1e-8)


@pytest.mark.parametrize("is_typed", [False, True])
def test_todays_coverage_averts_nothing_and_adds_no_cost_exactly(cameroon, is_typed):
    today = cameroon.epidemic.coverage(cameroon.scenario.start)
    project = cameroon.edit({"scenario.cover": today if is_typed else {}})
    found = tbdash.appraisal(project, plan := tbdash.scenario(project))
    assert {*plan.averted.values(), found.dalys, found.deaths, found.net_cost, found.added_cost} == {0}
    assert {each for group in found.by_group.values() for each in group.values()} == {0}
    assert found.cost_for_each(found.dalys) is None
    accounts = Accounts.of(project.epidemic, project.costs, 2027, 2037)
    assert set(accounts.gain(accounts.under(plan.table)).values()) == {0}


def appraised(project, cover):
    project = project.edit({"scenario.cover": cover})
    return tbdash.appraisal(project, tbdash.scenario(project))


def test_the_priorities_add_up_to_the_scenario_that_sets_them_all(cameroon):
    found = priorities(cameroon)
    most = {name: each.most for name, each in cameroon.epidemic.bought.items() if name not in ("care", "vaccine")}
    assert cameroon.epidemic.coverage(2027)["support"] == most.pop("support")
    assert {step.name: step.coverage for step in found.services} == most
    for steps, cover, sign in (found.services, most, 1), (found.today, {step.name: 0 for step in found.today}, -1):
        whole = appraised(cameroon, cover)
        totals = [sign * sum(getattr(step, name) for step in steps) for name in ("cost", "dalys", "deaths")]
        assert totals == pytest.approx([whole.net_cost, whole.dalys, whole.deaths], rel=1e-6)


def test_each_priority_is_the_best_value_on_top_of_those_before_it(cameroon):
    steps, done = priorities(cameroon).services, {}
    for rank, step in enumerate(steps):
        before = appraised(cameroon, done)
        rivals = [appraised(cameroon, done | {each.name: each.coverage}) for each in steps[rank:]]
        ratios = [(each.net_cost - before.net_cost) / (each.dalys - before.dalys) for each in rivals]
        assert step.cost_per_daly == pytest.approx(min(ratios), rel=1e-6)
        assert step.cost_per_daly == pytest.approx(step.cost / step.dalys)
        done[step.name] = step.coverage
    assert steps == sorted(steps, key=lambda each: each.cost_per_daly)


def test_each_service_to_cut_is_the_worst_value_after_those_below_it(cameroon):
    steps, gone = priorities(cameroon).today[::-1], {}
    for rank, step in enumerate(steps):
        having = appraised(cameroon, gone)
        rivals = [appraised(cameroon, gone | {each.name: 0}) for each in steps[rank:]]
        ratios = [(having.net_cost - each.net_cost) / (having.dalys - each.dalys) for each in rivals]
        assert step.cost_per_daly == pytest.approx(max(ratios), rel=1e-4)
        gone[step.name] = 0


def test_with_no_uncertainty_left_the_ranges_are_the_central_figures(certain):
    ranges, central = service_robustness(certain.edit({"scenario.cover": COVER})), appraised(certain, COVER)
    for found, expected in [
        (ranges.averted["dalys"], central.dalys),
        (ranges.averted["deaths"], central.deaths),
        (ranges.by_group["child"]["cases"], central.by_group["child"]["cases"]),
        (ranges.cost, central.yearly_cost.mean()),
        (ranges.added_cost, central.added_cost),
        (ranges.cost_per_daly, central.net_cost / central.dalys),
    ]:
        assert [found.low, found.high] == pytest.approx([expected] * 2, rel=1e-3)
    places = rank_uncertainty(certain.evidence, ranking_problem(certain))
    for step in priorities(certain).services:
        assert places[step.name].kept == 1
        assert places[step.name].ratios == pytest.approx(step.cost_per_daly, rel=1e-3)
    assert beats_even_plan(certain.evidence, service_problem(certain), budget_of(certain)) == 1


def test_with_uncertainty_the_ranges_hold_the_central_figures_and_close_places_change(cameroon):
    ranges, central = service_robustness(cameroon.edit({"scenario.cover": COVER})), appraised(cameroon, COVER)
    assert ranges.with_fits
    assert ranges.averted["dalys"].low < 0.9 * central.dalys < 1.1 * central.dalys < ranges.averted["dalys"].high
    assert ranges.added_cost.low < 0.9 * central.added_cost < 1.1 * central.added_cost < ranges.added_cost.high
    places = rank_uncertainty(cameroon.evidence, ranking_problem(cameroon))
    for step in priorities(cameroon).services:
        assert np.min(places[step.name].ratios) < step.cost_per_daly < np.max(places[step.name].ratios)
    assert 0 < min(each.kept for each in places.values()) < 0.8


def test_a_plan_does_not_beat_the_even_plan_in_draws_where_it_is_worse(cameroon, monkeypatch):
    problem = service_problem(cameroon)
    assert beats_even_plan(cameroon.evidence, problem, budget_of(cameroon)) > 0.8
    only_food = tbdash.scenario(cameroon.edit({"scenario.cover": {"food": 0.9}})).table
    found = SimpleNamespace(best=only_food)
    monkeypatch.setattr("tbdash.analysis.services.robustness.search_of", lambda *_: found)
    assert beats_even_plan.__wrapped__(cameroon.evidence, problem, budget_of(cameroon)) < 0.5


def test_95_per_cent_of_the_effects_lie_in_their_ranges_around_the_value_in_use(cameroon):
    drawn = effects(cameroon, 20_000)
    assert drawn.keys() == by_scipy.EFFECTS.keys()
    for name, values in drawn.items():
        low, high = MODEL.parameters[name].plausible
        assert [np.mean(values <= low), np.mean(values > high)] == pytest.approx([0.025] * 2, abs=0.005)
        assert np.median(values) == pytest.approx(by_scipy.EFFECTS[name], rel=0.02)


def test_no_draws_are_made_beyond_those_that_a_plan_can_use(cameroon, monkeypatch):
    made, make = set(), ensemble._ensemble
    monkeypatch.setattr(ensemble, "_ensemble", lambda project: made.add(project.uncertainty.draws) or make(project))
    monkeypatch.setattr("tbdash.analysis.uncertainty.draws.MOST_FOR_SERVICES", 40)
    usual = cameroon.edit({"scenario.cover.tests": 0.9})
    few, many = (planner_of(each).play(each, Runner()) for each in (usual, usual.edit({"uncertainty.draws": 60})))
    assert (many.ranges.draws, many.ranges.averted) == (40, few.ranges.averted)
    assert many.totals.averted == few.totals.averted
    assert made == {40}
    told = "A plan in services uses at most 40 draws, not the 60 that you asked for."
    assert (many.run.remarks, few.run.remarks) == ([told], [])
