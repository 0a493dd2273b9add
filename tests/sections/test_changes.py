"""What is said of a plan in services is true of its table of coverage, and leaves out no large change."""

import numpy as np
import pytest

import tbdash
from benchmarks.sentences import untruths
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services.coverage import with_coverage
from tbdash.analysis.services.planner import SERVICES
from tbdash.sections.services import changes


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme").edit({"scenario.start": 2027, "scenario.by": 2037})


def summary(project, cover):
    outcome = SERVICES.play(project.edit({"scenario.cover": cover}), Runner())
    return changes.shifts(outcome.project, outcome.plan, outcome.appraisal)


def test_a_service_that_is_cut_again_has_not_recovered(cameroon):
    project = cameroon.edit({"scenario.cover.tests": {2027: 0, 2029: 0.9, 2031: 0.9, 2032: 0}})
    fate = changes.fate(project, tbdash.scenario(project), "tests")
    assert "recovered" not in fate
    assert "It rises again to 90%, but is down to 0% in 2036." in fate
    assert "It stops “Rapid tests” (from 2032)" in summary(cameroon, project.scenario.cover)


def test_only_a_rise_that_is_taken_back_is_named(cameroon):
    cover = {"tests": {2027: 0.7, 2029: 0.5, 2032: 0.9}, "food": 0.5, "contacts": {2027: 0.5, 2030: 0.1}}
    plan = tbdash.scenario(project := cameroon.edit({"scenario.cover": cover}))
    assert changes.taken_back(project, plan).startswith("The plan expands “Rapid tests”, and then takes")
    assert changes.taken_back(project, plan, until=2028) == ""


def test_a_dip_of_one_point_is_neither_a_cut_nor_protection(cameroon):
    assert "Rapid tests" not in summary(cameroon, {"tests": cameroon.epidemic.coverage(2027)["tests"] - 0.01})


def test_a_small_rise_is_named_only_if_it_takes_much_money(cameroon):
    assert "Screening" not in summary(cameroon, {"screening": {2035: 0, 2036: 0.0005}})
    assert "It expands “Screening of adults”." in summary(cameroon, {"screening": 0.004})


@pytest.mark.parametrize("seed", range(4))
def test_all_that_is_said_of_made_up_coverage_is_true(cameroon, seed):
    """Each service goes in steps or on straight lines through a few of these levels."""
    random, today = np.random.default_rng(seed), cameroon.epidemic.coverage(2027)
    for _table in range(20):
        table = np.tile(list(today.values()), (10, 1))
        for at, (name, service) in enumerate(cameroon.services.items()):
            if service.essential or name not in cameroon.epidemic.bought:
                continue
            near = today[name] + service.most * random.uniform(-0.03, 0.03, 2)
            levels = np.clip([0, today[name], today[name], *near, random.uniform(0, service.most)], 0, service.most)
            years = np.sort(random.choice(10, random.integers(1, 5), replace=False))
            points = random.choice(levels, len(years))
            steps = points[np.maximum(np.searchsorted(years, range(10), "right") - 1, 0)]
            table[:, at] = steps if random.random() < 0.5 else np.interp(range(10), years, points)
        assert list(untruths(SERVICES.play(with_coverage(cameroon, 2027, table, np.ones(10)), Runner()))) == []
