import numpy as np
import pytest
from scipy import stats

import tbdash
from tbdash.runtime import progress

FOUR = ["p2", "h", "k", "beta3"]


@pytest.fixture
def four(project):
    return tbdash.calibrate(project.edit({"fit.estimate": FOUR}))


@pytest.mark.parametrize("name", ["p2", "k"])
def test_a_refit_at_either_limit_is_worse_by_what_the_f_test_allows(four, name):
    found, least = tbdash.profile(four, name), four.fitted.sum_of_squares
    freedom = sum(len(each.value) for each in four.targets.series) - len(FOUR)
    assert found.sum_of_squares.min() == pytest.approx(least, rel=1e-6)
    assert found.low < four.fitted.estimates[name] < found.high
    for limit in found.low, found.high:
        refit = tbdash.fit(four.edit({f"values.{name}": limit, f"fit.estimate.{name}": False, "fit.precision": 1e-10}))
        assert (refit.sum_of_squares / least - 1) * freedom == pytest.approx(stats.f.ppf(0.95, 1, freedom), rel=0.05)


def test_a_nearly_linear_profile_gives_the_fits_interval(project):
    one = project.edit({"fit.estimate": ["k"]})
    found = tbdash.profile(one, "k")
    assert (found.low, found.high) == pytest.approx(tbdash.fit(one).intervals["k"], rel=0.005)


@pytest.mark.parametrize(("name", "verdict"), [("k", "determined"), ("theta", "combination"), ("sigma1", "assumed")])
def test_the_verdicts(project, name, verdict):
    found = tbdash.profile(project, name)
    assert found.verdict == verdict
    assert (found.partner in set(project.fit.estimate) - {name}) == (verdict == "combination")
    assert (found.low is None, found.high is None) == (verdict != "determined",) * 2


@pytest.mark.parametrize("last", [1994, 1995])
def test_too_few_data_leave_the_interval_open(four, last):
    found = tbdash.profile(four.edit({"data.last": last}), "k")
    assert found.verdict != "determined"
    assert None in (found.low, found.high)
    assert np.isfinite(found.sum_of_squares).all()


def test_three_years_give_a_wider_interval_than_all(four):
    few, every = tbdash.profile(four.edit({"data.last": 1996}), "k"), tbdash.profile(four, "k")
    assert few.high / few.low > every.high / every.low


def test_a_regional_parameter_needs_its_region():
    project = tbdash.open_study("centre-and-rest")
    with pytest.raises(tbdash.InputError, match=r"k\[Centre\]"):
        tbdash.profile(project, "k")
    assert tbdash.profile(project, "k[Rest]").estimate == pytest.approx(tbdash.fit(project).estimates["k[Rest]"])


def test_cancelling_stops_a_profile(four):
    def cancel_on_the_second_side(fraction):
        if (fraction or 0) >= 0.5:
            raise progress.Cancelled

    with progress.listening(cancel_on_the_second_side), pytest.raises(progress.Cancelled):
        tbdash.profile(four, "beta3")
