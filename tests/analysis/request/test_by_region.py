"""A request's targets by region, against the national request and against each region's own scenario."""

import numpy as np
import pytest

import tbdash
from benchmarks.request import with_money
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions.planner import REGIONS
from tbdash.analysis.request.by_region import PLANS, whole_people
from tbdash.analysis.request.inputs import filled_in
from tbdash.analysis.services.templates import with_template
from tests.project.divided import LOUIS, NITHI, THIES, THIES_TESTS, divided

TWINS = ("A", "B", "C")
UNEVEN = {
    "City": {"cases": 14_000, "population": 7e6, "hiv": 0.05, "coverage": {"tests": 0.7, "support": 0.5}},
    "Plain": {"cases": 10_000, "population": 20e6, "hiv": 0.02},
    "Empty": {"cases": 0, "population": 1e6, "hiv": 0.02},
}


def undivided(project):
    return project.edit({"regional": None})


def assert_adds_up(found):
    counts = [name for name, each in found.indicators.items() if each.unit == "people"]
    assert len(counts) == 7
    for plan in PLANS:
        for name in counts:
            parts, total = found.by_region.indicators[plan][name], getattr(found.indicators[name], plan)
            assert sum(parts).tolist() == sum(parts[::-1]).tolist() == total.tolist()
            assert whole_people(parts).sum(axis=0).tolist() == total.round().tolist()
        assert all((each > -1e-6).all() for each in found.by_region.indicators[plan].values())


def test_identical_regions_share_the_national_request_equally():
    project = with_money(with_template(divided(TWINS), "community"), 1.1)
    found, national = tbdash.funding_request(project), tbdash.funding_request(undivided(project))
    assert found.impact == national.impact
    assert_adds_up(found)
    for plan in PLANS:
        for name, each in national.indicators.items():
            expected = getattr(each, plan) / (len(TWINS) if each.unit == "people" else 1)
            assert found.by_region.indicators[plan][name] == pytest.approx(np.tile(expected, (3, 1)), rel=1e-6)


@pytest.mark.parametrize("money", [0, 0.6, 1.2])
def test_uneven_regions_add_up_with_any_money(money):
    found = tbdash.funding_request(with_money(divided().edit({"regional.regions": UNEVEN}), money))
    assert_adds_up(found)
    notified = found.by_region.indicators["strategic"]["notifications"][:, 0]
    assert notified / notified.sum() == pytest.approx([14 / 24, 10 / 24, 0], abs=0.02)
    assert notified[2] < 2
    funded, strategic = (found.by_region.coverage[plan] for plan in PLANS)
    assert all((funded[name] <= strategic[name] + 1e-12).all() for name in funded)


def test_the_same_coverage_in_each_region_is_the_national_plan():
    everywhere = divided(TWINS).edit({"scenario.cover": {f"tests[{name}]": {2029: 0.8} for name in TWINS}})
    found = tbdash.funding_request(everywhere)
    national = tbdash.funding_request(undivided(divided(TWINS)).edit({"scenario.cover": {"tests": {2029: 0.8}}}))
    assert found.money.strategic == pytest.approx(national.money.strategic)
    assert found.indicators["tests"].strategic == pytest.approx(national.indicators["tests"].strategic)


def test_a_plan_for_one_region_gives_it_the_people_of_its_own_scenario():
    project = with_money(divided().edit({"scenario.cover": {f"tests[{THIES}]": {2028: 0.9}}}), 1.03)
    found = tbdash.funding_request(project)
    assert_adds_up(found)
    courses, today = found.with_regions, project.epidemic.coverage(2027)["tests"]
    assert courses[f"tests[{THIES}]"].strategic == pytest.approx([0.6, 0.9, 0.9, 0.9, 0.9])
    assert courses[f"tests[{LOUIS}]"].strategic == pytest.approx([today] * 5)
    assert courses["tests"].strategic[-1] == pytest.approx(today + (0.9 - THIES_TESTS) / 4, abs=0.005)
    played = REGIONS.play(project, Runner()).account.rows.names["second_line"][:, :5]
    targets = found.by_region.indicators["strategic"]["second_line"]
    assert targets / targets.sum(axis=0) == pytest.approx(played / played.sum(axis=0))
    assert targets[1, -1] > 1.5 * targets[0, -1]


def test_a_region_aims_higher_against_its_own_coverage():
    between = (THIES_TESTS + divided().epidemic.coverage(2027)["tests"]) / 2
    plans = [divided().edit({"scenario.cover": {f"tests[{name}]": {0: between}}}) for name in (THIES, NITHI)]
    assert [filled_in(each).strategic for each in plans] == ["in_use", "example"]


def test_a_target_for_notifications_is_divided_as_it_was_given():
    target = round(1.03 * tbdash.funding_request(divided()).accounts["today"].names["notifications"][1])
    project = with_template(divided(), "community")
    found = tbdash.funding_request(project.edit({"scenario.notify": {2028: target}, "scenario.notify_with": "own1"}))
    assert whole_people(found.by_region.indicators["strategic"]["notifications"])[:, 1].sum() == target
    national = found.accounts["strategic"].names["own1"][1]
    assert found.by_region.coverage["strategic"]["own1"][:, 1].tolist() == [national] * 4
    assert national > 0


def test_the_largest_remainders_are_rounded_up():
    assert whole_people(np.array([[0.4, 1.5], [2.45, 1.6], [7.15, 0.7], [0, 0]])).T.tolist() == [
        [0, 3, 7, 0],
        [1, 2, 1, 0],
    ]


def test_its_frame_names_the_regions():
    table = tbdash.funding_request(divided()).to_frame().query("name == 'notifications' and year == 2028")
    assert table.region.tolist() == ["", *divided().regions]
    assert table.funded.iloc[1:].sum() == table.funded.iloc[0]
