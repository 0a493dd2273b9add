import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from tbdash.numerics.fitting.refits import BATCH, TOLERANCE, refits
from tbdash.runtime import progress
from tests.numerics.linear import BEST, COVARIANCE, DESIGN, ERRORS, TIME, linear, problem_of


def normal(draws, size=TIME.size):
    return np.random.default_rng(1).standard_normal((draws, size))


def test_linear_refits_are_the_least_squares_fits():
    problem, shifts = linear(), normal(2 * BATCH + 1)
    expected = BEST + np.linalg.lstsq(DESIGN, shifts.T)[0].T
    assert_allclose(refits(problem, problem.residuals, BEST, shifts), expected, atol=1e-10)


def test_a_linear_ensemble_has_the_closed_form_covariance_and_intervals():
    problem = linear()
    found = refits(problem, problem.residuals, BEST, normal(10_000))
    assert_allclose(np.cov(found.T), COVARIANCE, rtol=0.05)
    assert_allclose((np.quantile(found, [0.05, 0.95], axis=0) - BEST) / ERRORS, [[-1.645] * 3, [1.645] * 3], atol=0.07)


def test_a_curved_problem_is_solved_and_not_linearised():
    problem, shifts = problem_of(lambda x: 4 * np.expm1(x), lambda x: np.diag(4 * np.exp(x)), 2), normal(100, 2)
    found = refits(problem, problem.residuals, np.zeros(2), shifts)
    assert_allclose(4 * np.expm1(found), shifts, atol=TOLERANCE)


def test_a_refit_beyond_a_bound_is_the_bounded_fit():
    upper = np.array([BEST[0] + ERRORS[0] / 2, np.inf, np.inf])
    problem, shifts = linear(upper=upper), normal(40)
    expected = np.array([lsq_linear(DESIGN, DESIGN @ BEST + z, (-np.inf, upper), "bvls").x for z in shifts])
    assert np.isclose(expected[:, 0], upper[0]).sum() > 5
    assert_allclose(refits(problem, problem.residuals, BEST, shifts) / ERRORS, expected / ERRORS, atol=TOLERANCE)


def test_a_refit_that_fails_keeps_its_row():
    problem = problem_of(lambda x: np.where(x < 1, x, np.nan), lambda x: np.eye(1), 1)
    found = refits(problem, problem.residuals, np.zeros(1), np.array([[0.5], [2], [-2]]))
    assert_allclose(found[:, 0], [0.5, np.nan, -2], atol=TOLERANCE)


def test_cancelling_stops_within_a_step():
    problem, calls = linear(), []

    def residuals(x):
        calls.append(len(x))
        return problem.residuals(x)

    def cancel_once_begun(_fraction):
        if calls:
            raise progress.Cancelled

    with progress.listening(cancel_once_begun), pytest.raises(progress.Cancelled):
        refits(problem, residuals, BEST, normal(10 * BATCH))
    assert len(calls) == 1
