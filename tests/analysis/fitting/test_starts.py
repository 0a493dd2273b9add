import pytest

import tbdash
from tbdash.analysis.fitting.starts import several_starts


def test_the_rival_optimum_of_the_centre_is_found():
    project = tbdash.open_study("centre-observer").edit({"fit.method": "gauss-newton"})
    best, (rival, *_others) = tbdash.fit(project), several_starts(project).rivals
    assert not 0.5 < rival.estimates["beta"] / best.estimates["beta"] < 2

    refit = tbdash.fit(project.edit({f"values.{name}": value for name, value in rival.estimates.items()}))
    assert refit.estimates == pytest.approx(rival.estimates, rel=0.01)
    variance = best.sum_of_squares / (len(project.targets.series[0].value) - 2)
    assert rival.worse_by == pytest.approx((refit.sum_of_squares - best.sum_of_squares) / variance, rel=0.01)


def test_much_worse_optima_are_no_rivals_and_every_start_is_counted():
    found = several_starts(tbdash.open_study("four-patches"))
    assert found.others
    assert not found.rivals
    assert found.failed + found.same + sum(each.starts for each in found.others) == found.tried == 10


def test_all_starts_lead_to_cameroons_calibration():
    found = several_starts(tbdash.open_study("cameroon"), 3)
    assert (found.same, found.others) == (3, [])


@pytest.mark.parametrize("starts", [0, 201])
def test_the_number_of_starts_is_checked(project, starts):
    with pytest.raises(tbdash.InputError, match="between 1 and 200"):
        several_starts(project, starts)
