"""Figures that stand side by side on a page agree with each other."""

import json
import re
from pathlib import Path

import pytest

import tbdash
from tbdash.analysis.levers.costing import ceilings_along, levers_along
from tbdash.analysis.levers.planner import scenario_bands
from tbdash.figures.projection import ramps
from tbdash.locale import count, number, percent
from tests.web.visit import Visit

FIRST_FORMAT = Path(__file__).parents[1] / "project" / "saved" / "1-cameroon.tbdash.json"


@pytest.fixture(scope="module")
def fast_finding():
    return tbdash.open_study("cameroon").edit({"scenario.half_time.theta": 1})


@pytest.mark.parametrize(("lang", "typed"), [("en", "250.000"), ("fr", "250,000"), ("en", "0.25 million")])
def test_a_typed_budget_is_read_and_read_back(lang, typed):
    visit = Visit("cameroon-2015", "control", lang).send({"choice:control.form": "budget"})
    visit.send({"money:control.budget": typed})
    assert visit.memory["project"]["control"]["budget"] == 250_000
    assert any(typed in words and re.search(r"250[,\u202f]000", words) for words in visit.texts("notice"))


def test_a_typed_count_of_people_has_no_decimals():
    visit = Visit("cameroon", "data").send({"people:datum.notifications 2024": "26.552"})
    series = {each["name"]: each for each in visit.memory["project"]["data"]["series"]}
    assert series["notifications"]["value"][-1] == 26_552


def test_a_parameter_never_passes_the_ceiling_that_is_shown(fast_finding):
    epidemic, plan = fast_finding.epidemic, tbdash.scenario(fast_finding)
    theta = levers_along(epidemic, plan).value[:, 0]
    ceiling = ceilings_along(epidemic, fast_finding.scenario.start, fast_finding.scenario.by)[:, 0]
    assert ceiling == pytest.approx(2 * levers_along(epidemic, plan, False).value[:, 0])
    assert 1 < theta[-1] < ceiling[-1]
    (shown,) = (
        each.placeholder
        for each in Visit("cameroon", "scenarios").components()
        if getattr(each, "id", None) == {"field": "values.ceiling.theta", "kind": "optional"}
    )
    assert shown.endswith("–" + number(ceiling.max()))


def test_people_found_stand_beside_the_change_in_notifications_and_shares_have_ranges(fast_finding):
    visit = Visit("cameroon", "scenarios").send({"optional:scenario.half_time.theta": "1"})
    plan, bands = tbdash.scenario(fast_finding), scenario_bands(fast_finding)
    rise = plan.scenario_total["notifications"] - plan.baseline_total["notifications"]
    assert any(f"notified cases rise by {count(rise)}. Many" in words for words in visit.texts("hint"))
    share, ends = plan.averted["deaths"] / plan.baseline_total["deaths"], bands.share_averted["deaths"]
    assert 0 < ends.low < share < ends.high < 1
    assert f"deaths averted ({percent(share)} fewer)" in visit.texts("figures")[0]
    assert f"({percent(ends.low)} to {percent(ends.high)})" in visit.texts("figures")[0]


def test_the_least_budget_shows_the_cut_that_was_asked_for():
    visit = Visit("cameroon", "control").send(press="budget")
    assert any("cut TB deaths by 25% over these years" in words for words in visit.texts("notice"))
    assert any(re.search(r"cuts TB deaths by 25(\.\d)?%", words) for words in visit.texts("hint"))


def test_the_largest_subcondition_that_passes_is_that_of_the_reference():
    assert "the limit of 10011.3" in Visit("cameroon-2015", "sensitivity").texts("figures")[0]


def test_a_project_keeps_the_price_of_prevention_that_it_was_made_with():
    new, old = tbdash.open_study("cameroon"), tbdash.load_project(FIRST_FORMAT)
    assert [each.costs.of(each.epidemic.declaration, "r1") for each in (new, old)] == [26, 3]
    assert not old.costs.unit
    stored = json.loads(FIRST_FORMAT.read_bytes())
    assert Visit("cameroon", "data", saved=stored).memory["project"]["costs"]["starting"] == {"r1": 3}


def test_a_page_left_open_across_an_upgrade_keeps_that_price_too():
    visit = Visit("cameroon", "data")
    del visit.memory["project"]["costs"]["starting"]
    visit.memory["version"] = 1
    assert visit.send().memory["project"]["costs"]["starting"] == {"r1": 3}


def test_the_ramps_are_the_parameters_that_the_equations_use():
    project = tbdash.open_study("cameroon").edit({"scenario.half_time": {"theta": 1, "p": 5}})
    plan, values = tbdash.scenario(project), project.epidemic.values
    theta, delta, p2, _r1 = levers_along(project.epidemic, plan).value[-1]
    drawn = [line["y"][-1] for line in ramps(project.epidemic, plan)["data"] if line["name"] == "This plan"]
    assert drawn == pytest.approx([theta, delta, values["p1"] + values["p2"] - p2, 0], rel=1e-5)
