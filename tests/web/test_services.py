"""The tabs that plan in services."""

import re

import pytest

from tbdash import Project, budget_plan, open_study, scenario
from tbdash.locale import count
from tbdash.project import files
from tests.web.visit import Visit


@pytest.fixture(scope="module")
def link():
    years = {"scenario.start": 2027, "scenario.by": 2031, "control.start": 2027, "control.until": 2031}
    return files.to_link(open_study("cameroon-programme").edit(years | {"uncertainty.draws": 20}))


def visit_to(tab, link):
    return Visit("cameroon-programme", tab, unfolded=False, link=link)


def project_of(visit):
    return Project.checked(visit.memory["project"])


def test_a_slider_changes_a_service_and_its_stop_at_today_changes_nothing(link):
    visit, slider = visit_to("scenarios", link), "coverage:scenario.cover.tests"
    today = visit.memory["shown"][slider]
    project = project_of(visit.send({slider: "90"}))
    assert project.scenario.cover == {"tests": {0: 0.9}}
    assert f"{count(scenario(project).averted['deaths'])} deaths" in visit.texts("headline")[0]
    assert visit.texts("figures")[0].count("90% range") == 4
    assert "not a recommendation" in visit.texts("caution")[0]
    assert not project_of(visit.send({slider: today})).scenario.has_effort


def test_the_baseline_is_called_todays_coverage(link):
    visit = Visit("cameroon-programme", "scenarios", link=link)
    assert visit.texts("headline")[0].startswith("At today's coverage, ")
    assert "added effort" not in " ".join(visit.texts("figures") + visit.texts("hint"))


def test_the_table_takes_years_and_pasted_cells_and_refuses_at_the_cell(link):
    visit = visit_to("scenarios", link).send({"fold:view.fold.scenarios.by-year": "open"})
    visit.send({"cell:scenario.cover.food.2028": "\t2028\t2030\nRapid tests\t60%\t80%"})
    assert project_of(visit).scenario.cover == {"tests": {2028: 0.6, 2030: 0.8}}
    assert "between 0% and 50%" in visit.send({"cell:scenario.cover.screening.2028": "60"}).texts("problem")[0]
    assert "2031 lies outside" in visit.send({"cell:scenario.cover.food.2030": "10\t20"}).texts("problem")[0]
    assert project_of(visit).scenario.cover.keys() == {"tests"}


def test_each_shock_is_one_click_and_scenarios_stand_side_by_side(link):
    visit = visit_to("scenarios", link)
    for name, words in {"disruption": "adds", "art": "adds", "usaid": "adds", "vaccine": "averts"}.items():
        assert f"This scenario {words}" in visit.send(press=f"shock:{name}").texts("headline")[0]
    assert "hypothetical" in visit.texts("caution")[0]
    visit.send(press="keep")
    visit.send(press="shock:disruption")
    assert "cost per DALY" not in visit.texts("figures")[0]
    assert "Coverage in 2030: vaccine (hypothetical) 15%." in " ".join(visit.texts("table"))
    assert project_of(visit.send(press="load:1")).scenario.cover == {"vaccine": {0: 0.15}}


def test_a_cut_names_what_goes_and_the_price_of_keeping_it(link):
    visit = visit_to("control", link).send(press="fund:less")
    free = budget_plan(project_of(visit))
    lives = re.fullmatch(r".* cut by 20% .* costs (\d+) lives .* wins back (\d+) of them\.", visit.texts("headline")[0])
    assert int(lives[1]) - int(lives[2]) == pytest.approx(-free.averted["deaths"], abs=1)
    assert "The price of keeping it" not in visit.card("cuts")
    cuts = visit.send({"tick:view.keeping": ["on"]}).card("cuts")
    kept = budget_plan(project_of(visit.send({"tick:control.keep.tpt_hiv": ["on"]})))
    price = f"{count(free.averted['deaths'] - kept.averted['deaths'])} more deaths"
    assert price in cuts
    assert price in visit.card("cuts")
    assert kept.coverage["tpt_hiv"].min() >= kept.today["tpt_hiv"]
    assert scenario(project_of(visit.send(press="keep-best"))).averted == pytest.approx(kept.averted)


def test_too_little_money_gives_no_plan_but_offers_a_scenario(link):
    visit = visit_to("control", link).send({"any percent:control.funding.0": "40"})
    assert visit.texts("headline") == ["There is no plan for this budget."]
    assert "in 2027 they cost" in visit.texts("caution")[0]
    assert not visit.texts("figures")
    assert max(scenario(project_of(visit.send(press="squeeze"))).coverage["care"]) < 1


def test_limits_and_prices_are_refused_at_their_fields(link):
    visit = visit_to("control", link).send({"fold:view.fold.control.limits": "open"})
    visit.send({"optional percent:control.ceiling.food": "20"})
    assert "above the ceiling of 20%" in visit.send({"optional percent:control.floor.food": "50"}).texts("problem")[0]
    visit.go(tab="data", link=None).send({"fold:view.fold.data.costs": "open"})
    assert "cannot be negative" in visit.send({"money:costs.unit.rapid": "-3"}).texts("problem")[0]


def test_money_is_typed_and_shown_in_the_users_currency(link):
    visit = visit_to("data", link).send({"fold:view.fold.data.costs": "open"})
    visit.send({"name:costs.currency": "FCFA", "number:costs.exchange_rate": "600"}).go(tab="control", link=None)
    visit.send({"optional money:control.total_budget.0": "6 billion", "optional money:costs.threshold": "60 000"})
    assert (project_of(visit).control.total_budget, project_of(visit).costs.threshold) == ({0: 1e7}, 100)
    assert "FCFA\u00a06\u00a0billion a year" in visit.texts("headline")[0]
    assert not project_of(visit.send({"optional money:control.total_budget.0": ""})).control.total_budget


def test_todays_cost_stands_beside_what_was_reported_and_who_paid(link):
    words = " ".join(visit_to("data", link).send({"fold:view.fold.data.today": "open"}).texts("card"))
    assert "the country reported spending US$\u00a08.85\u00a0million" in words
    assert "The Global FundUS$\u00a05.53\u00a0million63%" in words


def test_the_six_compartments_point_here_for_money():
    visit = Visit("cameroon", "control", unfolded=False)
    assert "?study=cameroon-programme&tab=control" in [getattr(each, "href", "") for each in visit.components()]
