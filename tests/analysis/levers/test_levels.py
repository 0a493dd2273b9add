import numpy as np
import pytest

from tbdash import InputError, open_study, scenario
from tbdash.analysis.levers.costing import share_detected
from tbdash.analysis.levers.levels import reach_level, with_level
from tests import second_method


@pytest.fixture
def project(project):
    return project.edit({"scenario.start": 2010, "scenario.by": 2025, "scenario.half_time": {"delta": 4}})


def in_2015(paper, half_time):
    """Each measure, from SciPy."""
    time, x = np.linspace(2010, 2016, 601), paper["parameters"]

    def effort(t):
        return {"theta": (t - 2010) / (half_time + t - 2010), "delta": (t - 2010) / (4 + t - 2010)}

    path = second_method.solve(x, second_method.state_in(2010, paper), time, effort)[0]
    theta = second_method.with_effort(x, effort(time), {})["theta"]

    def total(rate):
        return np.trapezoid(rate[-101:], time[-101:])

    return {
        "detected": total(path["notifications"]) / total(path["incidence"]),
        "months": total(12 / (theta + x["rho"] + x["d2"] + x["mu"])),
        "people theta": total((theta - x["theta"]) * path["J"]),
        "effort theta": effort(2016)["theta"],
    }


@pytest.mark.parametrize("measure", ["detected", "months", "people theta", "effort theta"])
def test_the_pace_is_recovered_from_the_level_that_it_gives(project, paper, measure):
    goal = in_2015(paper, 20)[measure]
    level = reach_level(project, measure, goal, 2015)
    assert (level.lever, level.reached) == ("theta", True)
    assert (level.half_time, level.value) == pytest.approx((20, goal), rel=1e-3)


def test_a_level_already_met_needs_no_effort(project):
    level = reach_level(project, "detected", 0.01, 2015)
    assert (level.half_time, level.reached) == (None, True)


def test_a_level_out_of_reach_gives_the_nearest(project, paper):
    level = reach_level(project, "months", 0.1, 2015)
    assert not level.reached
    assert level.value == pytest.approx(in_2015(paper, 1e-2)["months"], rel=1e-4)


def test_a_level_in_one_region():
    project = open_study("centre-and-rest")
    region, start = project.epidemic.places[0], project.scenario.start
    level = reach_level(project, "effort theta", 0.2, start + 2, region)
    assert (level.lever, level.half_time) == (f"theta[{region}]", pytest.approx(12))
    plan = scenario(project.edit({"scenario.half_time": {level.lever: level.half_time}}))
    assert list(plan.effort) == [level.lever]


def test_a_level_already_met_in_one_region_stops_the_pace_of_all_there():
    project = open_study("centre-and-rest").edit({"scenario.half_time.theta": 2})
    region, year = project.epidemic.places[0], project.scenario.start + 2
    level = reach_level(project, "detected", 0.01, year, region)
    plan = scenario(with_level(project, level))
    assert share_detected(plan.scenario, region)[2] == pytest.approx(level.value, rel=1e-4)


@pytest.mark.parametrize(
    ("measure", "year", "words"),
    [("months", 2009, "2010 and 2024"), ("months", 2025, "2010 and 2024"), ("x", 2015, "x")],
)
def test_bad_input_names_its_cause(project, measure, year, words):
    with pytest.raises(InputError, match=words):
        reach_level(project, measure, 1, year)


def test_full_effort_is_reached_at_once(project):
    level = reach_level(project, "effort theta", 1, 2015)
    assert (level.half_time, level.value, level.reached) == (0, 1, True)
