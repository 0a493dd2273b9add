import pytest

from tbdash import reach, scenario
from tests import second_method
from tests.second_method import assert_close

LEVERS = ("theta", "delta", "p")


def at_pace(project, years):
    return scenario(project.edit({"scenario.half_time": dict.fromkeys(LEVERS, years)}))


@pytest.mark.parametrize("index", range(4))
def test_published_ramps(project, paper, index):
    ramp = paper["ramps"][index]
    result = scenario(project.edit({"scenario.start": ramp["start"], "scenario.half_time": ramp["half_time"]}))
    assert result.reduction == pytest.approx(ramp["reduction_of_J_plus_L_in_2025"], abs=1e-6)


@pytest.mark.parametrize(("cut", "years"), [(0.2, 155.0996), (0.6, 33.2593)])
def test_the_pace_that_reaches_a_cut(project, cut, years):
    pace = reach(project.edit({"scenario.reduce": cut}))
    assert pace.reached
    assert pace.half_time == pytest.approx(dict.fromkeys(LEVERS, years), rel=1e-5)
    assert at_pace(project, years).reduction == pytest.approx(cut, abs=1e-6)


def test_cases_and_deaths_averted(project):
    assert at_pace(project, 33.2593).averted == pytest.approx({"cases": 76_958, "deaths": 25_157}, abs=1)


def test_all_at_the_ceiling_at_once(project):
    assert at_pace(project, 0).reduction == pytest.approx(0.9035, abs=5e-5)


def test_a_cut_out_of_reach_gives_the_most_there_is(project):
    pace = reach(project.edit({"scenario.reduce": 0.99}))
    assert not pace.reached
    assert pace.reduction >= 0.9035 - 5e-5
    assert scenario(project.edit({"scenario.half_time": pace.half_time})).reduction == pytest.approx(pace.reduction)


def test_reaching_keeps_the_levers_and_their_ratios(project):
    pace = reach(project.edit({"scenario.reduce": 0.3, "scenario.half_time": {"theta": 10, "r1": 40}}))
    assert pace.half_time == pytest.approx({"theta": pace.half_time["theta"], "r1": 4 * pace.half_time["theta"]})
    assert scenario(project.edit({"scenario.half_time": pace.half_time})).reduction == pytest.approx(0.3, abs=1e-6)


def test_no_lever_changes_nothing(project):
    result = scenario(project)
    assert result.reduction == 0
    assert result.averted == {"cases": 0, "deaths": 0}


@pytest.mark.parametrize(
    ("changes", "ceilings"),
    [({}, {}), ({"theta": 3}, {}), ({}, {"theta": 2, "r1": 0.8})],
    ids=["published", "theta above 1", "own ceilings"],
)
def test_four_levers_agree_with_scipy(project, paper, changes, ceilings):
    half_time = {"theta": 5, "delta": 2, "p": 20, "r1": 10}
    values = changes | {f"ceiling.{lever}": value for lever, value in ceilings.items()}
    settings = {"scenario.start": 2005, "scenario.by": 2030, "scenario.target": "deaths"}
    settings |= {"scenario.half_time": half_time} | {f"values.{name}": value for name, value in values.items()}
    result = scenario(project.edit(settings))

    def effort(t):
        return {lever: (t - 2005) / (years + t - 2005) for lever, years in half_time.items()}

    parameters = paper["parameters"] | changes
    start = second_method.state_in(2005, paper | {"parameters": parameters})
    baseline, baseline_total = second_method.solve(parameters, start, result.time)
    ramped, ramped_total = second_method.solve(parameters, start, result.time, effort, ceilings)
    assert (result.time[0], result.time[-1]) == (2005, 2030)
    assert_close(result.effort, effort(result.time))
    assert_close(result.baseline | result.baseline_states, baseline)
    assert_close(result.scenario | result.scenario_states, ramped)
    assert_close(result.baseline_total, baseline_total)
    assert_close(result.scenario_total, ramped_total)
    assert result.reduction == pytest.approx(1 - ramped["deaths"][-1] / baseline["deaths"][-1], abs=1e-6)
