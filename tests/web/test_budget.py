import numpy as np
import pytest

import tbdash
from tbdash.analysis.levers.costing import appraise
from tbdash.locale import amount
from tbdash.numerics.control import allocation
from tests.web.visit import Visit

BUDGET, CONFIRM = "money:control.budget", {"tick:costs.confirmed": ["on"]}
SHORT = {"control.form": "budget", "control.budget": 1e6, "control.start": 2010, "control.until": 2014}


def visit_to(tab, **changes):
    """A short plan, with few draws: every request computes its frontier and robustness too."""
    project = tbdash.open_study("cameroon-2015").edit(SHORT | {"uncertainty.draws": 10} | changes)
    visit = Visit(project.study, "model")
    visit.memory["project"] = project.model_dump(mode="json")
    return visit.go(tab=tab)


@pytest.fixture
def visit():
    return visit_to("control")


def project_of(visit):
    return tbdash.Project.model_validate(visit.memory["project"])


def spent(visit):
    return np.sum([trace["y"] for trace in visit.figures()[0]["data"]], axis=0)


def test_it_recommends_nothing_until_the_costs_are_confirmed(visit):
    assert visit.texts("headline")[0].startswith("As an illustration")
    assert "not a recommendation" in visit.texts("price")[0]
    visit.send(press="keep-best").go(tab="scenarios")
    assert "not a recommendation" in visit.texts("caution")[0]
    visit.go(tab="control").send(CONFIRM).go(tab="scenarios")
    assert "recommend" not in "".join(visit.texts("caution") + visit.texts("card"))
    assert visit.go(tab="control").texts("headline")[0].startswith("The best plan for")
    assert "recommend" not in "".join(visit.texts("price"))


@pytest.mark.parametrize("field", [BUDGET, "money:costs.unit.theta"])
def test_a_negative_amount_gets_a_message_at_its_field(visit, field):
    before = project_of(visit)
    (problem,) = visit.send({field: "-5"}).texts("problem")
    assert "cannot be negative" in problem
    assert project_of(visit) == before


def test_no_budget_is_the_baseline_and_has_no_cost_for_each_death(visit):
    control = project_of(visit).control
    assert f"net cost per death averted, {control.start}–{control.until - 1}" in visit.texts("figures")[0]
    assert visit.send({BUDGET: "0"}).texts("headline") == ["With no budget, the plan is the baseline."]
    assert "per death" not in visit.texts("figures")[0]
    assert visit.texts("error") == []


def test_a_budget_too_large_says_what_is_left(visit):
    assert "is left" not in "".join(visit.texts("notice"))
    visit.send({BUDGET: "1 000 000 000"})
    assert f"{amount(1e9 - 1e6 * spent(visit).mean())} is left" in "".join(visit.texts("notice"))


def test_a_currency_changes_the_amounts_and_not_the_plan(visit):
    dollars = spent(visit)
    visit.send({"name:costs.currency": "FCFA", "number:costs.exchange_rate": "600"})
    assert "FCFA\N{NO-BREAK SPACE}600\N{NO-BREAK SPACE}million a year" in visit.texts("headline")[0]
    assert (dollars, spent(visit)) == (pytest.approx(1e6, rel=0.01), pytest.approx(600, rel=0.01))  # in millions
    assert visit.memory["shown"]["money:costs.unit.delta"] == "30 000"
    typed = project_of(visit.send({BUDGET: "300 000 000", "money:costs.unit.delta": "6000"}))
    assert (typed.control.budget, typed.costs.unit) == (500_000, {"delta": 10})


@pytest.mark.parametrize("half", [{"name:costs.currency": "FCFA"}, {"number:costs.exchange_rate": "600"}])
def test_a_currency_or_a_rate_alone_leaves_the_amounts_in_dollars(visit, half):
    before = visit.texts("headline")
    assert visit.send(half).texts("headline") == before
    assert "all amounts are in US dollars" in "".join(visit.texts("caution"))


def test_a_plan_made_a_scenario_gives_the_same_numbers(visit):
    project = project_of(visit.send(press="keep-best"))
    plan, kept = tbdash.budget_plan(project), tbdash.scenario(project)
    assert kept.averted == pytest.approx(plan.averted, rel=1e-4)
    assert kept.time == pytest.approx(plan.time)
    planned, played = (appraise(project.epidemic, project.costs, each) for each in (plan, kept))
    assert (played.net_cost, played.dalys) == pytest.approx((planned.net_cost, planned.dalys), rel=1e-4)


def test_scenarios_are_kept_copied_renamed_used_and_deleted():
    visit = visit_to("scenarios", **{"scenario.half_time": {"theta": 5}}).send(press="keep").send(press="copy:1")
    visit.send({"name:scenarios.2.name": "Twin", "optional:scenario.half_time.theta": "9"}).send(press="keep")
    assert [each.name for each in project_of(visit).scenarios.values()] == ["Scenario 1", "Twin", "Scenario 3"]
    project = project_of(visit.send(press="delete:1").send(press="load:2"))
    assert (list(project.scenarios), project.scenario.half_time) == (["2", "3"], {"theta": 5})


def test_no_two_scenarios_share_a_name():
    visit = visit_to("scenarios", **{"scenario.half_time": {"theta": 5}}).send(press="keep")
    visit.send(press="copy:1").send(press="copy:1")
    assert len({each.name for each in project_of(visit).scenarios.values()}) == 3
    assert "same name" in visit.send({"name:scenarios.2.name": "Scenario 1"}).texts("problem")[0]


def test_a_level_sets_its_lever():
    visit = visit_to("scenarios", **{"scenario.start": 2010, "scenario.by": 2020})
    visit.send({"choice:view.measure": "effort delta", "people:view.level": "25", "first year:view.level-year": "2014"})
    assert project_of(visit.send(press="level")).scenario.half_time == pytest.approx({"delta": 15})


def test_the_least_budget_fills_the_field(visit):
    project = project_of(visit.send({"percent:control.reduce": "5"}, "budget"))
    plan = tbdash.budget_plan(project)
    assert 0.05 <= plan.averted["deaths"] / plan.baseline_total["deaths"] < 0.051
    assert "out of reach" in "".join(visit.send({"percent:control.reduce": "99"}, "budget").texts("caution"))
    assert project_of(visit).control.budget == project.control.budget


def test_a_failed_solve_is_neither_shown_nor_kept(monkeypatch):
    monkeypatch.setattr(allocation, "MOST_ITERATIONS", 1)
    visit = visit_to("control", **{"control.budget": 4_000_321})  # a budget that no other test finds in the cache
    assert "there is no plan" in visit.texts("error")[0]
    assert visit.texts("headline") == visit.figures() == []
    assert project_of(visit.send(press="keep-best")).scenarios == {}


def test_a_kept_plan_says_when_the_years_are_no_longer_its_own(visit):
    visit.send(press="keep-best").go(tab="scenarios")
    assert "made for" not in " ".join(visit.texts("notice"))
    assert "made for 2010 to 2013" in " ".join(visit.send({"first year:scenario.start": "2012"}).texts("notice"))


def test_side_by_side_says_what_each_sets_overlays_them_and_hides_empty_columns():
    visit = Visit("cameroon-2015", "scenarios").send({"optional:scenario.half_time.theta": "15"}).send(press="keep")
    visit.send({"optional:scenario.half_time.theta": "5"})
    (table,) = (words for words in visit.texts("table") if "Net cost" in words)
    assert "case finding 50%" in table  # fifteen years on
    assert "case finding 75%" in table
    assert "End TB" not in table
    assert any(
        [line["name"] for line in each["data"]] == ["Baseline", "Scenario 1", "This plan"] for each in visit.figures()
    )
