import numpy as np
import pytest

from tbdash.numerics.continuation import Curve, Lost

# The S-shaped curve x³ − x = parameter.
CUBIC = Curve(
    lambda z: (np.array([z[0] ** 3 - z[0] - z[1]]), np.array([[3 * z[0] ** 2 - 1, -1]])), lambda z: abs(z[1]) < 2
)


@pytest.mark.parametrize("guess", [(-1.3, -1), (0.1, 0), (1.4, 1)])
def test_the_whole_curve_and_its_folds_are_found_from_any_branch(guess):
    points = CUBIC.through(np.array(guess, dtype=float))
    x, parameter = np.transpose([each.z for each in points])
    np.testing.assert_allclose(x**3 - x, parameter, atol=1e-10)
    assert len(set(np.sign(np.diff(x)))) == 1
    assert parameter.min() <= -2 < 2 <= parameter.max()
    fold = np.array([-1, 2 / 3]) / np.sqrt(3)
    np.testing.assert_allclose(sorted(tuple(each.z) for each in points if each.fold), [fold, -fold], atol=1e-9)


@pytest.mark.parametrize("parameter", [-1.5, 0, 0.2, 0.384, 0.386])
def test_crossings_are_the_real_roots(parameter):
    found = CUBIC.crossings(CUBIC.through(np.array([1.4, 1])), parameter)
    roots = np.roots([1, 0, -1, -parameter])
    np.testing.assert_allclose(sorted(z[0] for z in found), np.sort(roots[roots.imag == 0].real), atol=1e-9)


def circle(z):
    return np.array([z @ z - 1]), 2 * z[None]


def test_a_closed_curve_is_followed_once():
    points = Curve(circle, lambda z: True).through(np.array([0.9, 0.1]))
    np.testing.assert_allclose(sorted(each.z[1] for each in points if each.fold), [-1, 1], atol=1e-9)


def test_a_guess_far_from_any_curve_is_lost():
    with pytest.raises(Lost):
        Curve(circle, lambda z: True).through(np.array([0.3, 2]))
