"""A large system is compiled in halves, each when it is due. Lower limits make a small system count as large."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tbdash.numerics.ode import system as ode
from tbdash.runtime.errors import SolverError
from tests.numerics.systems import system_of

TIME, COUNT = np.linspace(0, 5, 6), 14
P = np.append(np.linspace(1, 2, COUNT), [0.02, 0.01])
DIRECTIONS = ode.Directions(
    3, np.array([0, *[-1] * (COUNT - 1), 1, 1]), np.full(COUNT + 2, 0.5), np.outer(np.arange(COUNT), [0, 1, 2])
)


def competition(t, *each):
    """Every state depends on every other, so the linearisation is dense."""
    *y, a, b = each
    crowding = (a + b) * sum(one**2 for one in y)
    return [-crowding * one for one in y]


def solution(p):
    return p[:-2] / np.sqrt(1 + 2 * p[-2:].sum() * (p[:-2] ** 2).sum() * TIME[:, None])


def solve(system):
    path = system.solve(TIME, P, None, DIRECTIONS)
    moves = (DIRECTIONS.column[:, None] == np.arange(3)) * DIRECTIONS.weight[:, None]
    moves[:COUNT] += DIRECTIONS.initial
    exact = np.stack([solution(P + 1e-30j * move).imag / 1e-30 for move in moves.T], axis=-1)
    assert_allclose(path.y, solution(P), rtol=1e-6)
    assert_allclose(path.dy, exact, rtol=1e-6, atol=1e-6)
    return path


@pytest.fixture
def libraries(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(ode, "LARGEST_COMPILED", 0)
    monkeypatch.setattr(ode, "SOLVES_BEFORE_COMPILING", 2)
    return lambda: len(list(tmp_path.rglob("*.so")))


def test_each_half_is_compiled_once_it_is_in_use_and_changes_no_result(libraries):
    system = system_of(competition, COUNT, 2)
    plain, varied = system.solve(TIME, P), solve(system)
    assert libraries() == 1
    assert_array_equal(system.solve(TIME, P).y, plain.y)
    assert libraries() == 2
    assert_array_equal(solve(system).dy, varied.dy)
    assert libraries() == 3


def test_no_variational_equations_are_set_up_for_values_without_a_solution(libraries, monkeypatch):
    built, build = [], ode._with_variations
    monkeypatch.setattr(ode, "_with_variations", lambda *given: built.append(given[-1]) or build(*given))
    with pytest.raises(SolverError):
        system_of(competition, COUNT, 2).solve(TIME, np.append(np.nan, P[1:]), None, DIRECTIONS)
    assert set(built) == {0}


def test_a_dense_linearisation_gives_way_to_directional_derivatives(libraries, monkeypatch):
    monkeypatch.setattr(ode, "LARGEST_APART", 400)
    monkeypatch.setattr(ode.interpreted, "stepper", None)
    solve(system_of(competition, COUNT, 2))
    assert libraries() == 1


@pytest.mark.parametrize("largest", [400, ode.LARGEST_APART], ids=["directional", "expanded"])
def test_interpreting_goes_on_where_the_halves_cannot_be_compiled(libraries, tmp_path, monkeypatch, largest):
    monkeypatch.setattr(ode, "LARGEST_APART", largest)
    system = system_of(competition, COUNT, 2)
    assert system.is_compiled
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert system.compile()
    solve(system)
    assert libraries() == 1
