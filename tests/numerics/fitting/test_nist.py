import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.numerics.fitting.least_squares import covariance, residual_variance, solve
from tests.numerics import nist


def test_every_file_has_its_model(public_data):
    assert {path.stem for path in (public_data / "nist").glob("*.dat")} == set(nist.MODELS)
    assert len(nist.MODELS) == 27


@pytest.mark.parametrize("start", [0, 1], ids=["first-start", "second-start"])
@pytest.mark.parametrize("name", nist.MODELS)
def test_certified_values_and_standard_errors(public_data, name, start):
    dataset = nist.read(public_data / "nist", name)
    found = solve(dataset.problem, dataset.starts[start], nist.PRECISION)
    assert found.converged
    assert found.held == ()
    assert_allclose(found.x, dataset.values, rtol=nist.FOUR_DIGITS)

    # The residuals of Lanczos1 are near 1e-13, so rounding its data to doubles blurs their third digit.
    residuals = nist.read(public_data / "nist", name, np.longdouble).problem.residuals(found.x)
    errors = np.sqrt(covariance(found.jacobian, residual_variance(residuals, len(found.x))).diagonal())
    assert_allclose(errors, dataset.standard_errors, rtol=5e-4)
