import pytest

from tbdash import scenario
from tbdash.analysis.comparison import CURRENT, Option, beaten, options

YEARS = {"scenario.start": 2010, "scenario.by": 2020}


def named(**half_times):
    return {"scenarios": {key: {"name": key, "half_time": each} for key, each in half_times.items()}}


def test_an_option_is_beaten_only_on_both_cost_and_effect():
    table = {"cheap": (100, 10, 1), "strong": (300, 50, 2), "poor": (400, 40, 9), "twin": (100, 10, 1)}
    table |= {"dearer": (350, 50, 2), "saving": (-50, 5, 0)}
    found = {
        key: Option({"deaths": deaths, "cases": cases}, cost, {}, (0, 0))
        for key, (cost, deaths, cases) in table.items()
    }
    losers = beaten(found, "deaths")
    assert losers.keys() == {"poor", "dearer"}
    assert losers["dearer"] == "strong"
    assert beaten(found, "cases") == {"dearer": "strong"}


def test_each_option_is_its_own_scenario(project):
    half_times = {"a": {"theta": 5}, "b": {"delta": 2, "p": 9}}
    found = options(project.edit(YEARS | named(**half_times)))
    assert found.keys() == half_times.keys()
    for key, each in found.items():
        alone = scenario(project.edit(YEARS | {"scenario.half_time": half_times[key]})).averted
        assert {name: each.averted[name] for name in alone} == pytest.approx(alone)
        assert each.cost_for_each["deaths"] == pytest.approx(each.net_cost / alone["deaths"])


def test_a_dear_weak_lever_loses(project):
    project = project.edit(YEARS | named(finding={"theta": 1}, tracing={"delta": 50}))
    assert beaten(options(project), "deaths") == {}
    assert beaten(options(project.edit({"costs.unit.delta": 1e8})), "deaths") == {"tracing": "finding"}


def test_the_sliders_count_until_they_have_a_name(project):
    project = project.edit(YEARS | named(a={"theta": 5}))
    assert list(options(project.edit({"scenario.half_time": {"theta": 4}}))) == ["a", CURRENT]
    assert list(options(project.edit({"scenario.half_time": {"theta": 5}}))) == ["a"]


def test_no_cost_for_each_where_nothing_is_averted(project):
    idle = options(project.edit(YEARS | named(idle={})))["idle"]
    assert idle.cost_for_each == {"deaths": None, "dalys": None}
