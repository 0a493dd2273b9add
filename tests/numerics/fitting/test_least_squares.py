from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from tbdash.numerics.fitting.least_squares import Problem, covariance, residual_variance, solve, solve_in_stages

both_solvers = pytest.mark.parametrize("solver", [solve, solve_in_stages])


def problem_of(residuals, jacobian, unknowns, lower=-np.inf, upper=np.inf):
    bounds = np.full(unknowns, lower, dtype=float), np.full(unknowns, upper, dtype=float)
    return Problem(residuals, lambda x: (residuals(x), jacobian(x)), *bounds)


def linear(matrix, data, **bounds):
    return problem_of(lambda x: matrix @ x - data, lambda x: matrix, matrix.shape[1], **bounds)


def rosenbrock(**bounds):
    return problem_of(
        lambda x: np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), lambda x: [[-20 * x[0], 10], [-1, 0]], 2, **bounds
    )


def random_regression(seed):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(12, 4)), 3 * rng.normal(size=12), rng.normal(size=4)


@both_solvers
@pytest.mark.parametrize("seed", range(10))
def test_a_linear_problem_gives_the_solution_of_the_normal_equations(solver, seed):
    matrix, data, start = random_regression(seed)
    found = solver(linear(matrix, data), start, 1e-6)
    exact = np.linalg.solve(matrix.T @ matrix, matrix.T @ data)
    assert (found.converged, found.used_fallback, found.held, found.at_bound) == (True, False, (), ())
    assert_allclose(found.x, exact, atol=1e-10)
    assert found.sum_of_squares == pytest.approx(np.sum((matrix @ exact - data) ** 2))


@pytest.mark.parametrize("seed", range(30))
def test_a_linear_problem_in_a_box_agrees_with_an_active_set_method(seed):
    matrix, data, start = random_regression(seed)
    found = solve(linear(matrix, data, lower=-0.5, upper=0.5), start, 1e-6)
    expected = lsq_linear(matrix, data, (-0.5, 0.5), method="bvls", tol=1e-14)
    assert found.converged
    assert_allclose(found.x, expected.x, atol=1e-9)
    assert found.at_bound == tuple(np.flatnonzero(expected.active_mask))


def test_a_bound_across_a_curved_valley_is_met_exactly_and_never_crossed():
    problem, tried = rosenbrock(upper=[0.5, np.inf]), []

    def watched(function):
        return lambda x: tried.append(x[0]) or function(x)

    problem = replace(problem, residuals=watched(problem.residuals), linearise=watched(problem.linearise))
    found = solve(problem, np.array([-1.2, 1]), 1e-10)
    assert (found.converged, found.at_bound) == (True, (0,))
    assert found.x[0] == max(tried) == 0.5
    assert found.x[1] == pytest.approx(0.25)


def test_equal_bounds_fix_an_unknown():
    found = solve(rosenbrock(lower=[2, -np.inf], upper=[2, np.inf]), np.zeros(2), 1e-10)
    assert found.converged
    assert_allclose(found.x, [2, 4])


def test_the_log_follows_the_iteration():
    found = solve(rosenbrock(), np.array([-1.2, 1]), 1e-10)
    assert_allclose(found.x, [1, 1])
    assert {(step.method, step.stage, step.rank) for step in found.log} == {("gauss-newton", 1, 2)}
    assert 0 < found.log[0].damping < 1
    assert found.log[-1].damping == pytest.approx(1, abs=1e-3)
    assert found.log[-1].sum_of_squares == found.sum_of_squares


@pytest.mark.parametrize(
    ("solver", "share", "held"),
    # A column that is not short has a stage of its own, so it counts as estimated even with nothing to gain.
    [(solve, 0, (1,)), (solve, 0.1, (1,)), (solve_in_stages, 0, (1,)), (solve_in_stages, 0.1, ())],
)
def test_a_redundant_unknown_keeps_its_start_and_the_rest_make_up_for_it(solver, share, held):
    matrix, data, start = random_regression(0)
    matrix[:, 1] = share * matrix[:, 3]
    found = solver(linear(matrix, data), start, 1e-10)
    assert (found.converged, found.held) == (True, held)
    assert abs(found.x[1] - start[1]) <= (0 if held else 1e-12)
    assert_allclose(found.x[[0, 2, 3]], np.linalg.lstsq(matrix[:, [0, 2, 3]], data - start[1] * matrix[:, 1])[0])


@pytest.mark.parametrize(("precision", "expected"), [(0.1, [1, 5, 5]), (0.01, [1, 2, 5]), (1e-4, [1, 2, 3])])
def test_the_precision_decides_what_is_held(precision, expected):
    matrix = np.diag([1, 0.05, 0.001])
    found = solve(linear(matrix, matrix @ [1, 2, 3]), np.full(3, 5), precision)
    assert_allclose(found.x, expected)
    assert found.held == tuple(index for index, value in enumerate(expected) if value == 5)


def test_an_unknown_that_stops_mattering_on_the_way_goes_back_to_its_start():
    problem = problem_of(
        lambda x: np.array([x[0] - 20, np.exp(-x[0]) * (x[1] - 1)]),
        lambda x: [[1, 0], [-np.exp(-x[0]) * (x[1] - 1), np.exp(-x[0])]],
        2,
    )
    found = solve(problem, np.array([0, 3]), 0.01)
    assert (found.converged, found.held, found.x[1]) == (True, (1,), 3)
    assert found.x[0] == pytest.approx(20)


def test_an_unknown_that_starts_to_matter_on_the_way_is_estimated():
    problem = problem_of(lambda x: np.array([x[0] - 2, x[0] * x[1] - 6]), lambda x: [[1, 0], [x[1], x[0]]], 2)
    found = solve(problem, np.array([0, 1]), 0.01)
    assert (found.converged, found.held) == (True, ())
    assert_allclose(found.x, [2, 3])


def test_a_step_into_an_infeasible_region_is_shortened():
    problem = problem_of(lambda x: np.log(x / 1e-3), lambda x: [1 / x], 1)
    found = solve(problem, np.array([0.5]), 0.01)
    assert found.converged
    assert_allclose(found.x, 1e-3)


def test_stages_estimate_an_unknown_that_one_fit_must_hold():
    # The second column is long, but nearly parallel to the first. The third is too short for any stage.
    matrix = np.array([[1, 0.5, 0], [0, 0.005, 0], [0, 0, 1e-4], [0, 0, 0]])
    problem = linear(matrix, np.array([2, 0.005, 1e-4, 1]))
    assert solve(problem, np.zeros(3), 0.01).held == (1, 2)
    found = solve_in_stages(problem, np.zeros(3), 0.01)
    assert (found.converged, found.held, found.x[2]) == (True, (2,), 0)
    second = 0.005**2 / (0.5**2 + 0.005**2)
    assert_allclose(found.x[:2], [2 - 0.5 * second, second])
    assert {step.stage for step in found.log} == {1, 2}


@both_solvers
@pytest.mark.parametrize(
    "problem",
    [
        problem_of(lambda x: x - 3, lambda x: [[-1]], 1),
        problem_of(lambda x: np.where(x < 1, x - 3, np.nan), lambda x: [[1]], 1),
        problem_of(lambda x: abs(x - 0.3) + 1, lambda x: [np.where(x < 0.3, -1, 1)], 1),
    ],
    ids=["wrong-jacobian", "optimum-is-infeasible", "kink"],
)
def test_a_fit_that_finds_no_stationary_point_says_so_and_ends_no_worse(solver, problem):
    found = solver(problem, np.zeros(1), 0.01)
    assert not found.converged
    assert found.sum_of_squares <= problem.residuals(np.zeros(1))[0] ** 2


@both_solvers
def test_an_infeasible_start_is_returned_unconverged(solver):
    found = solver(problem_of(np.log, lambda x: [1 / x], 1), np.array([-1]), 0.01)
    assert (found.converged, found.sum_of_squares, found.x[0], found.log) == (False, np.inf, -1, ())


def test_the_covariance_of_a_straight_line_has_its_textbook_form():
    t = np.array([1, 2, 4, 7, 11]) * 1e9
    spread = np.sum((t - t.mean()) ** 2)
    expected = np.array([[np.mean(t**2), -t.mean()], [-t.mean(), 1]]) / spread
    assert_allclose(covariance(np.column_stack([np.ones(5), t]), 3), 3 * expected)


def test_only_unknowns_that_can_stand_in_for_each_other_have_infinite_variance():
    assert_allclose(covariance(np.array([[1.0, 2, 0], [0, 0, 4]]), 1), np.diag([np.inf, np.inf, 1 / 16]))


def test_the_variance_needs_more_residuals_than_unknowns():
    assert residual_variance(np.array([1.0, 2, 3]), 1) == 7
    assert residual_variance(np.array([1.0, 2, 3]), 3) == np.inf
    assert_allclose(covariance(np.eye(2), np.inf), np.diag([np.inf, np.inf]))


@both_solvers
def test_a_fit_that_runs_out_of_jacobians_ends_unconverged_at_its_start(solver):
    problem, points = rosenbrock(), []
    counted = replace(problem, linearise=lambda x: points.append(x) or problem.linearise(x), most_jacobians=2)
    found = solver(counted, np.array([-1.2, 1]), 1e-6)
    assert (found.converged, found.x.tolist(), len(points)) == (False, [-1.2, 1], 2)
