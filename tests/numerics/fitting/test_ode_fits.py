"""Published estimation problems for differential equations, fitted with exact sensitivities."""

import numpy as np
import pytest

from tbdash.numerics.fitting.least_squares import Problem, solve
from tbdash.numerics.ode.system import Directions
from tests.numerics.systems import hare_lynx, system_of

pytestmark = pytest.mark.usefixtures("engine")


def pinene(t, y1, y2, y3, y4, y5, k1, k2, k3, k4, k5):
    return [-(k1 + k2) * y1, k1 * y1, k2 * y1 - (k3 + k4) * y3 + k5 * y5, k3 * y3, k4 * y3 - k5 * y5]


def gas_oil(t, y1, y2, k1, k2, k3):
    return [-(k1 + k3) * y1**2, k1 * y1**2 - k2 * y2]


def fit_rates(path, slope, first_time, first_state, start):
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    time, observed = np.union1d(first_time, table[:, 0]), table[:, 1:]
    system = system_of(slope, len(first_state), len(start))
    column = np.append(np.full(len(first_state), -1), np.arange(len(start)))

    def linearise(logarithms):
        p = np.append(first_state, np.exp(logarithms))
        path = system.solve(time, p, None, Directions(len(start), column, p))
        return (path.y[-len(table) :] - observed).ravel(), path.dy[-len(table) :].reshape(-1, len(start))

    unbounded = np.full(len(start), np.inf)
    found = solve(Problem(lambda x: linearise(x)[0], linearise, -unbounded, unbounded), np.log(start), 1e-7)
    assert found.converged
    assert found.held == ()
    return found


def test_hare_and_lynx(public_data):
    found = fit_rates(public_data / "ode/hare_lynx.csv", hare_lynx, 1900, [30, 4], [0.5, 0.02, 1, 0.02])
    assert np.exp(found.x) == pytest.approx([0.54753, 0.028119, 0.84318, 0.026558], rel=5e-5)


def test_pinene(public_data):
    found = fit_rates(public_data / "ode/cops_pinene.csv", pinene, 0, [100, 0, 0, 0, 0], [1e-4] * 5)
    assert found.sum_of_squares == pytest.approx(19.8721, rel=1e-5)


def test_gas_oil(public_data):
    found = fit_rates(public_data / "ode/cops_gasoil.csv", gas_oil, 0, [1, 0], [1, 1, 1])
    assert found.sum_of_squares == pytest.approx(5.2366e-3, rel=1e-5)
