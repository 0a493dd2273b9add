import numpy as np
import pytest
from scipy import stats

import tbdash
from tbdash.analysis.drivers import FUTURE, MEASURED_TO, drivers, relative_weights
from tbdash.analysis.levers.planner import scenario_bands
from tbdash.analysis.uncertainty.ensemble import ensemble

PLAN = {"scenario.half_time.theta": 5}


@pytest.fixture
def cameroon():
    return tbdash.open_study("cameroon")


def test_with_two_causes_the_weights_are_the_mean_of_both_orders_of_entry():
    random = np.random.default_rng(0)
    a, other, noise = random.standard_normal((3, 400))
    b = 0.8 * a + 0.6 * other
    result = 2 * a - b + noise
    alone = [stats.pearsonr(each, result).statistic ** 2 for each in (a, b)]
    both = 1 - np.linalg.lstsq(np.column_stack([a, b, np.ones(400)]), result)[1][0] / (400 * result.var())
    expected = np.array([alone[0] + both - alone[1], alone[1] + both - alone[0]]) / 2
    adjusted = 1 - (1 - both) * 399 / 397
    assert relative_weights(np.array([a, b]), result) == pytest.approx(expected * adjusted / both)


def test_copies_of_a_cause_divide_its_share_and_many_idle_ones_explain_little():
    cause, *idle = np.random.default_rng(0).standard_normal((300, 200))
    assert relative_weights(np.array([cause, cause, 0 * cause]), cause) == pytest.approx([0.5, 0.5, 0])
    weights = relative_weights(np.array([cause, *idle]), cause)
    assert weights.sum() <= 1 + 1e-9
    assert weights[0] > 10 * weights[1:].max()


def test_shares_add_up_to_at_most_all(cameroon, project):
    for each in cameroon, project:
        shares = list(drivers(each, "deaths").share.values())
        assert 0.5 < sum(shares) <= 1
        assert shares == sorted(shares, reverse=True)
    assert drivers(cameroon, "deaths").share.keys() >= {"theta", "beta1", FUTURE + "detection"}


def test_an_arrow_is_the_effect_of_that_value_alone(project):
    """Across the fits, more transmission goes with fewer deaths, because other values make up for it."""
    assert stats.spearmanr(ensemble(project).values["beta3"], scenario_bands(project).draws["deaths"]).statistic < 0
    fitted, found = tbdash.calibrate(project), drivers(project, "deaths").direction
    for name in "beta3", "k", "theta", "alpha":
        raised = fitted.edit({f"values.{name}": 1.01 * fitted.epidemic.values[name]})
        before, after = (tbdash.scenario(each).baseline_total["deaths"] for each in (fitted, raised))
        assert found[name] == np.sign(after - before), name
    assert found["beta3"] == 1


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
