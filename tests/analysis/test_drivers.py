import numpy as np
import pytest
from scipy import stats

import tbdash
from tbdash.analysis.bands import scenario_bands
from tbdash.analysis.drivers import FUTURE, MEASURED_TO, drivers
from tbdash.analysis.ensemble import ensemble

PLAN = {"scenario.half_time.theta": 5}


@pytest.fixture
def cameroon():
    return tbdash.open_study("cameroon")


def test_shares_are_scipys_rank_correlations_beyond_chance(cameroon):
    draws, found = ensemble(cameroon), drivers(cameroon, "deaths")
    deaths = scenario_bands(cameroon).draws["deaths"]
    causes = draws.values | {FUTURE + name: column for name, column in draws.surprises.items()}
    assert found.share.keys() >= {"theta", "beta1", FUTURE + "detection"}
    for name, share in found.share.items():
        rho = stats.spearmanr(causes[name], deaths).statistic
        adjusted = 1 - (1 - rho**2) * (draws.size - 1) / (draws.size - 2)
        assert share == pytest.approx(np.sign(rho) * max(adjusted, 0), abs=1e-9), name
    assert list(found.share.values()) == sorted(found.share.values(), key=abs, reverse=True)


def test_a_lone_unknown_explains_everything(project):
    assert drivers(project.edit({"fit.estimate": ["k"]}), "incidence").share == pytest.approx({"k": 1})


def test_the_range_is_that_of_the_scenario(cameroon):
    project = cameroon.edit(PLAN)
    assert drivers(project, "deaths averted").result == scenario_bands(project).averted["deaths"]


def test_without_a_plan_nothing_drives_what_is_averted(cameroon):
    found = drivers(cameroon, "deaths averted")
    assert {*found.share.values(), *found.narrowing.values()} == {0}


def test_a_measurement_narrows_as_much_as_its_error_allows(project, monkeypatch):
    """With one unknown, a survey of prevalence pins it down as in the normal model."""
    one = tbdash.calibrate(project.edit({"fit.estimate": ["k"]}))
    band = tbdash.uncertainty(one).outputs["prevalence"].at(2010 - one.epidemic.start)
    spread = np.log(band.high / band.low) / (2 * 1.645)
    for times in 0.5, 1, 2:
        monkeypatch.setitem(MEASURED_TO, "prevalence", times * spread)
        expected = 1 - times / np.hypot(1, times)
        assert drivers(one, "deaths").narrowing["prevalence"] == pytest.approx(expected, abs=0.04)


def test_an_unknown_result_is_refused(project):
    with pytest.raises(tbdash.InputError, match="Result"):
        drivers(project, "money averted")
