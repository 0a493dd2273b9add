import shutil
import sys

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from tbdash import SolverError
from tbdash.numerics.ode import compiler
from tbdash.numerics.ode import system as ode
from tbdash.numerics.ode.system import Directions
from tests.numerics.systems import by_each, hare_lynx, system_of

TIME = np.linspace(0, 10, 11)
RTOL = 1e-6


def logistic(t, y, rate, capacity):
    return [rate * y * (1 - y / capacity)]


def logistic_solution(t, first, rate, capacity):
    return np.array([capacity / (1 + (capacity / first - 1) * np.exp(-rate * t))]).T


def chain(t, a, b, slow, fast):
    return [-slow * a, slow * a - fast * b]


def chain_solution(t, a, b, slow, fast):
    passing = a * slow / (fast - slow) * (np.exp(-slow * t) - np.exp(-fast * t))
    return np.array([a * np.exp(-slow * t), passing + b * np.exp(-fast * t)]).T


def robertson(t, a, b, c, k1, k2, k3):
    return [-k1 * a + k3 * b * c, k1 * a - k2 * b**2 - k3 * b * c, k2 * b**2]


def derivatives_by_logarithms(solution, p):
    """A complex step differentiates the closed form to rounding."""
    return np.stack([solution(TIME, *(p + 1e-30j * step)).imag / 1e-30 for step in np.diag(p)], axis=-1)


CLOSED_FORMS = {
    "logistic": (logistic, logistic_solution, [10, 0.8, 1e4]),
    "chain": (chain, chain_solution, [1e6, 50, 0.1, 0.7]),
    "stiff": (chain, chain_solution, [1e6, 50, 0.1, 500]),
    "very-stiff": (chain, chain_solution, [1e6, 50, 0.1, 1e6]),
}


@pytest.mark.usefixtures("engine")
class TestBothEngines:
    @pytest.mark.parametrize("first_time", [0, 1994])
    @pytest.mark.parametrize("case", CLOSED_FORMS)
    def test_states_match_the_closed_form(self, case, first_time):
        slope, solution, p = CLOSED_FORMS[case]
        path = system_of(slope, len(p) - 2, 2).solve(first_time + TIME, np.array(p))
        assert_allclose(path.y, solution(TIME, *p), rtol=RTOL)

    @pytest.mark.parametrize("case", CLOSED_FORMS)
    def test_sensitivities_match_the_closed_form(self, case):
        slope, solution, p = CLOSED_FORMS[case]
        directions = Directions(len(p), np.arange(len(p)), np.array(p))
        path = system_of(slope, len(p) - 2, 2).solve(TIME, np.array(p), None, directions)
        exact = derivatives_by_logarithms(solution, np.array(p))
        # Some of them vanish, so the error is measured against the state too.
        assert (abs(path.dy - exact) < RTOL * np.maximum(abs(exact), solution(TIME, *p)[:, :, None])).all()

    @pytest.mark.parametrize("largest", [ode.LARGEST_COMPILED, 0], ids=["small", "large"])
    @pytest.mark.parametrize("fast", [0.7, 1e6], ids=["mild", "stiff"])
    def test_an_initial_state_may_follow_several_directions(self, fast, largest, monkeypatch):
        monkeypatch.setattr(ode, "LARGEST_COMPILED", largest)
        p, initial = np.array([100, 50, 0.1, fast]), np.array([[1, 2], [3, 0], [-5, 7]]).T
        directions = Directions(3, np.array([0, -1, 2, -1]), np.array([10, 0, 0.1, 0]), initial)
        path = system_of(chain, 2, 2).solve(TIME, p, None, directions)
        moves = np.array([[11, 3, -5], [2, 0, 7], [0, 0, 0.1], [0, 0, 0]])
        assert_allclose(path.dy, derivatives_by_logarithms(chain_solution, p) / p @ moves, rtol=RTOL, atol=1e-12)

    def test_slopes_and_their_sensitivities(self):
        path = system_of(lambda t, y, k: [-k * y], 1, 1).solve(TIME, np.array([5, 0.3]), None, by_each(2))
        decay = np.exp(-0.3 * TIME)
        assert_allclose(path.slope[:, 0], -1.5 * decay, rtol=RTOL)
        assert_allclose(path.dslope[:, 0].T, [-0.3 * decay, 5 * (0.3 * TIME - 1) * decay], rtol=RTOL)

    def test_one_direction_may_move_several_parameters(self):
        system = system_of(lambda t, y, a, b: [-(a + b) * y], 1, 2)
        directions = Directions(1, np.array([-1, 0, 0]), np.array([7, 2, 3]))
        path = system.solve(TIME, np.array([1, 0.1, 0.2]), None, directions)
        assert_allclose(path.dy[:, 0, 0], -5 * TIME * np.exp(-0.3 * TIME), rtol=RTOL)

    @pytest.mark.parametrize(
        ("slope", "first", "rates", "time"),
        [
            (hare_lynx, [30, 4], [0.55, 0.028, 0.84, 0.027], np.arange(21.0)),
            (robertson, [1, 0, 0], [0.04, 3e7, 1e4], np.array([0, 0.4, 4, 40, 400])),
        ],
        ids=["oscillating", "stiff"],
    )
    def test_states_match_scipy(self, slope, first, rates, time):
        options = {"method": "LSODA", "t_eval": time, "rtol": 1e-12, "atol": 1e-18}
        expected = solve_ivp(lambda t, y: slope(t, *y, *rates), time[[0, -1]], first, **options).y.T
        path = system_of(slope, len(first), len(rates)).solve(time, np.array(first + rates))
        assert_allclose(path.y, expected, rtol=RTOL)

    def test_the_equations_see_calendar_time(self):
        time = 2003.3 + np.arange(21) / 4
        path = system_of(lambda t, y: [ca.cos(2 * np.pi * t) * y], 1, 0).solve(time, np.ones(1))
        exponent = np.sin(2 * np.pi * time) / (2 * np.pi)
        assert_allclose(path.y[:, 0], np.exp(exponent - exponent[0]), rtol=RTOL)

    def test_jumps_in_the_inputs_cost_no_accuracy(self):
        w = np.random.default_rng(0).uniform(-1, 1, (len(TIME) - 1, 1))
        path = system_of(lambda t, y, w: [w * y], 1, 0, inputs=1).solve(TIME, np.ones(1), w)
        assert_allclose(path.y[:, 0], np.exp(np.append(0, w.cumsum())), rtol=RTOL)

    @pytest.mark.parametrize("rate", [1, 1e6], ids=["mild", "stiff"])
    def test_inputs_jump_at_the_output_times(self, rate):
        w = np.random.default_rng(0).uniform(-1, 1, (len(TIME) - 1, 1))
        system = system_of(lambda t, y, follower, k, w: [w * y, k * (y - follower)], 2, 1, inputs=1)
        path = system.solve(TIME, np.array([1, 1, rate]), w, by_each(3))
        exact = np.exp(np.append(0, w.cumsum()))
        assert_allclose(path.y[:, 0], exact, rtol=RTOL)
        assert_allclose(path.dy[:, 0, 0], exact, rtol=RTOL)
        assert_allclose(path.slope[:, 0], np.append(w, w[-1]) * exact, rtol=RTOL)

    def test_a_solution_that_blows_up_is_an_error(self):
        with pytest.raises(SolverError, match="cannot be solved"):
            system_of(lambda t, y: [y**2], 1, 0).solve(TIME, np.array([0.3]))


@pytest.mark.parametrize(
    "arguments",
    [
        (TIME[:1], np.ones(3)),
        (TIME, np.ones(2)),
        (TIME, np.ones(3), np.ones((10, 1))),
        (TIME, np.ones(3), None, by_each(2)),
        (TIME, np.ones(3), None, Directions(3, np.arange(3), np.ones(3), np.ones((3, 1)))),
    ],
    ids=["times", "parameters", "inputs", "directions", "initial"],
)
def test_arrays_of_the_wrong_size_are_refused(arguments):
    with pytest.raises(ValueError, match="do not fit"):
        system_of(logistic, 1, 2).solve(*arguments)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def check_a_new_system():
    p = np.array([10, 0.8, 1e4])
    assert_allclose(system_of(logistic, 1, 2).solve(TIME, p).y, logistic_solution(TIME, *p), rtol=RTOL)


def test_a_library_is_compiled_once(cache):
    check_a_new_system()
    (library,) = cache.rglob("*.so")
    written = library.stat().st_mtime_ns
    check_a_new_system()
    assert list(cache.rglob("*.so")) == [library]
    assert library.stat().st_mtime_ns == written


@pytest.mark.parametrize("share_left", [0, 0.5])
def test_a_damaged_library_is_rebuilt(cache, tmp_path, monkeypatch, share_left):
    check_a_new_system()
    # In a copy, since the loader would answer a path that it knows from memory.
    copy = shutil.copytree(cache, tmp_path / "copy")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(copy))
    (library,) = copy.rglob("*.so")
    whole = library.read_bytes()
    library.write_bytes(whole[: int(share_left * len(whole))])
    check_a_new_system()
    assert len(whole) in [path.stat().st_size for path in copy.rglob("*.so")]


def test_a_cache_that_cannot_be_written_does_no_harm(cache):
    cache.write_text("a file where the folder should be")
    check_a_new_system()


def test_compiling_can_be_turned_off(cache, monkeypatch):
    monkeypatch.setenv("TBDASH_COMPILE", "0")
    check_a_new_system()
    assert not list(cache.rglob("*.so"))


def test_no_compiler_is_needed(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    check_a_new_system()
    assert not list(cache.rglob("*.so"))


def test_a_failing_compiler_is_logged_and_done_without(cache, tmp_path, monkeypatch, caplog):
    compiler._warn_once.cache_clear()
    (tmp_path / "cc").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "cc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    check_a_new_system()
    assert "C compiler failed" in caplog.text
