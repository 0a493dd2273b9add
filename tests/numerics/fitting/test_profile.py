from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.numerics.fitting.least_squares import solve
from tbdash.numerics.fitting.profile import profile, reusing_jacobians
from tests.numerics.linear import BEST, COVARIANCE, DESIGN, ERRORS, OBSERVED, linear, problem_of

Z, REACH = 1.96, 5


def profile_of(problem, column):
    best = solve(problem, np.zeros(len(problem.lower)), 1e-10)
    return profile(problem, best, problem.linearise(best.x)[1], column, Z**2, REACH)


@pytest.mark.parametrize("column", range(3))
def test_a_linear_profile_is_the_closed_form_parabola(column):
    found = profile_of(linear(), column)
    moved, least = found.points[:, column] - BEST[column], np.sum((DESIGN @ BEST - OBSERVED) ** 2)
    assert len(moved) >= 7
    assert (np.diff(moved) > 0).all()
    assert_allclose(np.sum(found.residuals**2, axis=1), least + (moved / ERRORS[column]) ** 2, rtol=1e-8)
    assert_allclose(found.points, BEST + np.outer(moved, COVARIANCE[column] / ERRORS[column] ** 2), atol=1e-8)
    assert_allclose([found.low, found.high], BEST[column] + Z * ERRORS[column] * np.array([-1, 1]), rtol=1e-7)


def test_reusing_jacobians_leaves_the_limits_nearly_as_they_are():
    design, calls = DESIGN * ERRORS * 3, []
    plain = problem_of(lambda x: design @ np.expm1(x), lambda x: design * np.exp(x), 3)
    counted = replace(plain, linearise=lambda x: calls.append(x) or plain.linearise(x))
    exact, needed = profile_of(counted, 0), len(calls)
    calls.clear()
    rough = profile_of(reusing_jacobians(counted), 0)
    assert (rough.low, rough.high) == pytest.approx((exact.low, exact.high), abs=0.01)
    assert len(calls) < needed / 2


@pytest.mark.parametrize("twin", [DESIGN[:, 0], 0 * DESIGN[:, 0]], ids=["made up for", "without effect"])
def test_an_undetermined_unknown_has_no_limits(twin):
    found = profile_of(linear(np.column_stack([DESIGN, twin])), 3)
    assert (found.low, found.high) == (None, None)
    assert np.ptp(found.points[:, 3]) == pytest.approx(2 * REACH)


def test_a_bound_is_no_limit_of_the_data():
    upper = np.array([BEST[0] + ERRORS[0], np.inf, np.inf])
    found = profile_of(linear(upper=upper), 0)
    assert (found.points[-1, 0], found.high) == (upper[0], None)
    assert found.low == pytest.approx(BEST[0] - Z * ERRORS[0])


@pytest.mark.parametrize("weight", [1, 3, 30])
def test_a_curved_profile_is_uneven_and_may_be_open(weight):
    found = profile_of(problem_of(lambda x: weight * np.expm1(x), lambda x: np.diag(weight * np.exp(x)), 1), 0)
    assert found.high == pytest.approx(np.log1p(Z / weight), rel=0.02)
    assert found.low == (pytest.approx(np.log1p(-Z / weight), rel=0.02) if weight > Z else None)
