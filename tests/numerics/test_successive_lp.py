"""Successive linear programming on problems whose answers are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from tbdash.numerics.control import successive_lp
from tbdash.numerics.control.successive_lp import YearlyProblem, least_overspending, minimise

WORTH = np.array([3.0, 4.0])


def on_circles(radii):
    """Maximise 3a + 4b in each year, where a² + b² is at most the radius squared: at (0.6, 0.8) times the radius."""
    years = len(radii)
    return YearlyProblem(
        values=lambda x: (-float(np.sum(x @ WORTH)), np.sum(x**2, axis=1)),
        gradients=lambda x: (-np.tile(WORTH, years), np.kron(np.eye(years), np.ones(2)) * 2 * x.ravel()),
        budget=np.square(radii),
        lower=np.zeros((years, 2)),
        upper=np.ones((years, 2)),
        rise=np.ones(2),
        weight=np.zeros(2),
    )


def linear(worth, prices, budget, fixed=0.0):
    """One column. `prices` says what a unit in each year adds to each year's cost."""
    worth, prices, shape = np.array(worth, float), np.array(prices, float), (len(budget), 1)
    return YearlyProblem(
        lambda x: (-float(worth @ x.ravel()), fixed + prices @ x.ravel()),
        lambda x: (-worth, prices),
        *(np.array(budget, float), np.zeros(shape), np.ones(shape), np.ones(1), np.zeros(1)),
    )


def test_it_finds_the_best_point_of_a_curved_budget_from_inside():
    radii = np.array([0.5, 1.0, 0.8])
    found = minimise(problem := on_circles(radii), np.full((3, 2), 0.1))
    assert found.converged
    assert found.objective == pytest.approx(-5 * radii.sum(), rel=1e-4)
    assert found.x == pytest.approx(np.outer(radii, [0.6, 0.8]), abs=0.01)
    assert (problem.values(found.x)[1] <= problem.budget).all()


def test_a_ceiling_sends_the_rest_of_the_money_to_the_other_column():
    found = minimise(replace(on_circles([1.0]), upper=np.array([[1, 0.6]])), np.full((1, 2), 0.1))
    assert found.x == pytest.approx(np.array([[0.8, 0.6]]), abs=1e-4)


def test_rises_are_limited_and_falls_are_not():
    problem = replace(linear([1] * 4, np.eye(4), [0.1, 1, 1, 0.05]), rise=np.array([0.3]))
    assert minimise(problem, np.zeros((4, 1))).x.ravel() == pytest.approx([0.1, 0.4, 0.7, 0.05], abs=1e-5)


@pytest.mark.parametrize(("weight", "middle"), [(0.4, 0.9), (0.6, 0.2)])
def test_a_passing_rise_is_made_only_if_it_gains_more_than_its_two_changes_cost(weight, middle):
    problem = replace(linear([1] * 3, np.eye(3), [0.2, 0.9, 0.2]), weight=np.array([weight]))
    assert minimise(problem, np.zeros((3, 1))).x.ravel() == pytest.approx([0.2, middle, 0.2], abs=1e-5)


@pytest.mark.parametrize(("second", "missing"), [(0.7, 0), (0.5, 0.1)])
def test_early_money_lowers_a_later_cost_as_far_as_the_first_budget_allows(second, missing):
    """Each year costs 1 + x, less twice the x of the year before. The first can afford x = 0.2."""
    problem = linear([0, 0], [[1, 0], [-2, 1]], [1.2, second], fixed=1)
    found = least_overspending(problem, np.zeros((2, 1)))
    assert found.converged
    assert found.objective == pytest.approx(missing, abs=1e-5)
    assert np.maximum(problem.values(found.x)[1] - problem.budget, 0) == pytest.approx([0, missing], abs=1e-5)


def test_a_search_that_runs_out_of_steps_has_not_converged(monkeypatch):
    monkeypatch.setattr(successive_lp, "MOST_STEPS", 2)
    assert not minimise(on_circles([1.0]), np.full((1, 2), 0.1)).converged


def test_a_search_whose_linear_programme_has_no_solution_has_not_converged():
    problem = replace(linear([1, 1], np.eye(2), [1, 1]), lower=np.array([[0], [1]]), upper=np.array([[0], [1]]))
    assert not minimise(replace(problem, rise=np.array([0.5])), problem.lower).converged


@pytest.mark.parametrize("fault", ["not a number", "wrong gradient"])
def test_a_search_that_can_take_no_step_has_not_converged(fault):
    """Its trust region shrinks until a step promises nothing, which is no sign of an optimum."""
    sound, start = on_circles([1.0]), np.full((1, 2), 0.1)
    broken = {
        "not a number": {"values": lambda x: sound.values(x) if (x == start).all() else (np.nan, np.full(1, np.nan))},
        "wrong gradient": {"gradients": lambda x: (WORTH, sound.gradients(x)[1])},
    }
    found = minimise(replace(sound, **broken[fault]), start)
    assert not found.converged
    assert (found.x == start).all()


def test_a_search_whose_gradient_is_not_a_number_has_not_converged():
    problem = replace(on_circles([1.0]), gradients=lambda x: (np.full(2, np.nan), np.full((1, 2), np.nan)))
    assert not minimise(problem, np.full((1, 2), 0.1)).converged
