import pytest

import tbdash
from tests.numerics.cameroon import OPTIMUM, fits_from_scattered_starts, found_optimum


@pytest.mark.parametrize("seed", range(3))
def test_at_least_29_of_30_starts_find_the_same_optimum(seed):
    found = [fit for fit in fits_from_scattered_starts(seed) if found_optimum(fit)]
    assert len(found) >= 29
    for fit in found:
        assert fit.estimates == pytest.approx(found[0].estimates, rel=1e-3)


def test_the_staged_fit_estimates_all_ten_without_wandering():
    fit = tbdash.fit(tbdash.open_study("cameroon-2015").edit({"fit.method": "staged"}))
    assert fit.converged
    assert len(fit.estimates) == 10
    assert (fit.log[0].stage, fit.log[0].rank) == (1, 4)
    assert fit.sum_of_squares < OPTIMUM
    assert all(0.5 < fit.estimates[name] / start < 2 for name, start in fit.start.items())
