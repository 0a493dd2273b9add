"""The regions of a country: their sums, their shares and their burden."""

import numpy as np
import pytest

import tbdash
from tbdash.analysis.regions.burden import last_year
from tbdash.tables import who_store

SUMMED = ("notifications", "incidence", "deaths")


def assert_adds_up(project):
    """It compares plain runs, and none of the fit's own figures."""
    last, regions = project.epidemic.knots[-1] - 1, project.regional.regions
    divided, national = (tbdash.simulate(each, last + 11, 2) for each in (project, project.edit({"regional": None})))
    today, later = (int(np.argmin(np.abs(national.time - year - 0.5))) for year in (last, last + 10))
    for name in SUMMED:
        parts = np.array([divided.outputs[f"{name}[{region}]"] for region in regions])
        assert parts.sum(axis=0) == pytest.approx(divided.outputs[name])
        assert divided.outputs[name][[today, later]] == pytest.approx(national.outputs[name][[today, later]], rel=0.02)
    cases = np.array([each.cases for each in regions.values()])
    notified = np.array([divided.outputs[f"notifications[{region}]"][today] for region in regions])
    assert (notified / notified.sum())[cases > 100] == pytest.approx((cases / cases.sum())[cases > 100], rel=0.05)
    assert min(each.min() for each in divided.states.values()) >= 0


@pytest.fixture(scope="module")
def public_store(public_data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("store")))
        who_store.update(*(public_data / name for name in ("who", "who-programme", "indicators")))
        yield


@pytest.mark.usefixtures("public_store")
@pytest.mark.parametrize(("code", "name"), [("KEN", "kenya"), ("BRA", "brazil"), ("IND", "india")])
def test_real_regions_add_up_to_their_country(public_data, code, name):
    assert_adds_up(tbdash.new_study(public_data / "regions" / f"{name}.csv", like=code))


def test_regions_with_their_own_data_or_no_case_add_up(divide):
    known = {"hiv": 0.05, "under15": 0.3, "price": 1.4, "coverage": {"tests": 0.8}}
    assert_adds_up(divide(City=(9000, 4, known), Coast=(10_000, 10), Plain=(5000, 14), Island=(0, 0.002)))


def test_the_regions_follow_a_change_in_the_national_study(unequal):
    changed = unequal.edit({"epidemic.values.theta": 0.7 * unequal.epidemic.values["theta"]})
    before, after = (last_year(each.epidemic, each.regional)["incidence"].sum() for each in (unequal, changed))
    assert after > 1.1 * before
    assert_adds_up(changed)


def test_identical_regions_are_the_country(identical, country):
    divided, national = tbdash.simulate(identical), tbdash.simulate(country)
    for name, values in national.outputs.items():
        assert divided.outputs[name] == pytest.approx(values, rel=1e-4, abs=1e-3), name
    assert divided.outputs["deaths[Small]"] == pytest.approx(national.outputs["deaths"] / 7, rel=1e-4)


def test_with_equal_detection_incidence_follows_the_notification_rate(unequal):
    equal = unequal.edit({"regional.detection_power": 0})
    usual, alike = (last_year(each.epidemic, each.regional) for each in (unequal, equal))
    assert np.ptp(alike["coverage"]) < 0.02
    assert alike["rate"][0] / alike["rate"][2] == pytest.approx((9000 / 4) / (5000 / 14), rel=0.05)
    assert usual["coverage"][0] > alike["coverage"][0] > usual["coverage"][2]


def test_more_registered_deaths_mean_poorer_detection(divide):
    project = divide(East=(12_000, 14, {"deaths": 900}), West=(12_000, 14, {"deaths": 450}))
    east, west = last_year(project.epidemic, project.regional)["coverage"]
    assert east < west - 0.03


def test_each_regions_ranges_hold_its_estimates_under_every_power(unequal):
    found = tbdash.regional_burden(unequal)
    for name in ("rate", "coverage", "missed"):
        ends = found.ranges[name]
        assert ((ends.low < found.values[name]) & (found.values[name] < ends.high)).all(), name
    assert found.values["missed"] == pytest.approx(found.values["incidence"] - found.values["notifications"])
    assert found.powers == [0, 0.5, 0.8]
    assert (np.diff(found.by_power["coverage"][:, 2]) < 0).all()
    assert len(found.to_frame()) == 15


def test_a_national_study_has_no_regional_burden(country):
    with pytest.raises(tbdash.InputError, match="no table of regions"):
        tbdash.regional_burden(country)
