import numpy as np
import pytest
from scipy.integrate import simpson

from tbdash import InputError, control, open_study
from tbdash.numerics.control import transcription
from tbdash.runtime import progress
from tbdash.runtime.background import jobs
from tests import second_method
from tests.second_method import assert_close

PREVALENCE = {
    "control.minimise": "prevalence",
    "control.weights": {"theta": 20_000, "delta": 2_000, "p": 40_000, "r1": 20_000},
}
EFFORT_YEARS = [2011, 2015, 2020, 2024]
EFFORTS = {
    "theta": [0.402, 0.281, 0.284, 0.080],
    "delta": [0, 0, 0.010, 0.004],
    "p": [0.278, 0.264, 0.352, 0.109],
    "r1": [0.149, 0.160, 0.144, 0.050],
}


@pytest.fixture(params=["sweep", "direct"])
def posed(request, project):
    return project.edit({"control.method": request.param})


def test_reference_optimum_for_deaths(posed):
    result = control(posed)
    assert result.converged
    assert result.objective == pytest.approx(94_857, rel=1e-3)
    assert result.objective_no_effort == pytest.approx(122_688, abs=1)


def test_reference_optimum_for_prevalence(posed):
    result = control(posed.edit(PREVALENCE))
    assert result.converged
    assert result.objective == pytest.approx(514_867, rel=1e-3)
    assert result.objective_no_effort == pytest.approx(656_145, abs=1)
    assert result.objective_full_effort == pytest.approx(1_504_992, abs=1)
    for lever, expected in EFFORTS.items():
        assert np.interp(EFFORT_YEARS, result.time, result.effort[lever]) == pytest.approx(expected, abs=0.01), lever


def test_the_efforts_give_the_same_results_in_scipy(posed, paper):
    result = control(posed)

    def effort(t):
        return {lever: np.interp(t, result.time, u) for lever, u in result.effort.items()}

    levels, total = second_method.solve(paper["parameters"], second_method.state_in(2010, paper), result.time, effort)
    assert_close(result.scenario | result.scenario_states, levels)
    halves = np.linspace(2010, 2025, 2 * len(result.time) - 1)  # on which Simpson's rule is exact
    spent = sum(posed.control.weights[lever] * simpson(u**2, x=halves) for lever, u in effort(halves).items())
    assert result.objective == pytest.approx(total["deaths"] + spent, rel=1e-6)
    assert result.averted["deaths"] == pytest.approx(122_688 - total["deaths"], abs=1)


def test_only_the_ratio_of_the_weights_matters(posed):
    weights = {lever: 1000 * weight for lever, weight in posed.control.weights.items()}
    result = control(posed.edit({"control.burden_weight": 1000, "control.weights": weights}))
    assert result.objective == pytest.approx(1000 * 94_857, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_methods_agree_on_random_problems(project, seed):
    random = np.random.default_rng(seed)
    levers = random.choice(list(EFFORTS), random.integers(1, 5), replace=False).tolist()
    problem = {
        "control.weights": {lever: 10 ** random.uniform(1, 5) for lever in levers},
        "control.minimise": second_method.OUTPUTS[seed],
        "control.until": int(random.integers(2012, 2025)),
    }
    results = [control(project.edit(problem | {"control.method": method})) for method in ("sweep", "direct")]
    assert results[0].objective == pytest.approx(results[1].objective, rel=1e-3)
    for result in results:
        assert result.converged
        assert set(result.effort) == set(levers)
        assert all(u.min() >= 0 and u.max() <= 1 for u in result.effort.values())
        assert result.objective <= (1 + 1e-6) * min(result.objective_no_effort, result.objective_full_effort)


def test_a_problem_without_levers_is_refused(project):
    with pytest.raises(InputError, match="at least one lever"):
        control(project.edit({"control.weights": {}}))


def test_a_job_that_runs_out_of_time_inside_ipopt_gives_no_result(monkeypatch):
    solve = transcription._solve

    def overdue(_fraction):
        raise jobs._Overdue

    def late(problem):
        problem.simulate(problem.no_effort())  # compiling reports too
        with progress.listening(overdue):
            return solve(problem)

    monkeypatch.setattr(transcription, "_solve", late)
    with pytest.raises(jobs._Overdue):
        control(open_study("cameroon-2015").edit({"control.method": "direct", "control.until": 2012}))
