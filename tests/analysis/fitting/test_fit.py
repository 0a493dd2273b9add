import numpy as np
import pytest

from tbdash import InputError, fit, match
from tests import second_method


@pytest.mark.parametrize("method", ["gauss-newton", "staged"])
@pytest.mark.parametrize("index", [0, 1], ids=["p2 h k", "with beta3"])
def test_reference_optima(project, paper, index, method):
    expected = paper["fits"][index]
    result = fit(project.edit({"fit.estimate": list(expected["estimates"]), "fit.method": method}))
    assert result.converged
    assert result.held == ()
    assert result.start_sum_of_squares == pytest.approx(paper["sum_of_squares"], rel=1e-6)
    assert result.sum_of_squares == pytest.approx(expected["sum_of_squares"], rel=1e-6)
    assert result.estimates == pytest.approx(expected["estimates"], rel=1e-3)


def test_by_default_six_of_the_ten_are_held_at_their_start(project, paper):
    result = fit(project)
    assert result.converged
    assert set(result.held) == {"gamma", "theta", "alpha", "rho", "p1", "sigma1"}
    assert result.estimates == pytest.approx(paper["fits"][1]["estimates"], rel=1e-3)
    fitted = project.with_fit(result)
    assert fitted.epidemic.parameters == pytest.approx(paper["parameters"] | result.estimates, rel=1e-9, abs=0)
    assert match(fitted).sum_of_squares == pytest.approx(paper["fits"][1]["sum_of_squares"], rel=1e-6)


def test_starts_within_a_factor_of_two_find_the_same_optimum(project, paper):
    best, random, found = paper["fits"][1], np.random.default_rng(0), 0
    for _ in range(30):
        start = {name: paper["parameters"][name] * 2 ** random.uniform(-1, 1) for name in best["estimates"]}
        start["h"] = min(start["h"], 1)
        result = fit(project.edit({"fit.estimate": list(start)} | {f"values.{name}": start[name] for name in start}))
        found += result.converged and result.estimates == pytest.approx(best["estimates"], rel=1e-3)
    assert found >= 29


def test_standard_errors_agree_with_differences_of_scipy_solves(project, paper):
    best, series = paper["fits"][0], match(project).series
    observed = np.concatenate([series["notifications"].observed, series["population"].observed])

    def residuals(name, value):
        parameters = paper["parameters"] | best["estimates"] | {name: value}
        levels = second_method.solve(parameters, paper["initial"], np.arange(1994, 2011))[0]
        return np.concatenate([levels["I"], levels["population"]]) / observed - 1

    columns = np.array(
        [
            (residuals(name, 1.0001 * x) - residuals(name, 0.9999 * x)) / (2e-4 * x)
            for name, x in best["estimates"].items()
        ]
    )
    errors = np.sqrt(np.diag(np.linalg.inv(columns @ columns.T)) * best["sum_of_squares"] / (34 - 3))
    result = fit(project.edit({"fit.estimate": list(best["estimates"])}))
    assert result.standard_errors == pytest.approx(dict(zip(best["estimates"], errors, strict=True)), rel=1e-3)


def test_an_initial_state_can_be_estimated(project):
    result = fit(project.edit({"fit.estimate": ["initial.J"]}))
    best = result.estimates["initial.J"]
    below, at, above = (match(project.edit({"values.initial.J": best * x})).sum_of_squares for x in (0.999, 1, 1.001))
    assert result.converged
    assert below > at < above


def test_a_share_stops_at_one(project):
    result = fit(project.edit({"fit.estimate": ["h"], "values.k": 0.001}))
    assert result.converged
    assert result.estimates["h"] == pytest.approx(1)
    assert result.estimates["h"] <= 1
    assert result.at_bound == ("h",)


def test_a_value_of_zero_is_held(project):
    assert fit(project.edit({"fit.estimate": ["r1", "k"]})).held == ("r1",)


@pytest.mark.parametrize(("names", "advice"), [([], "at least one parameter"), (["r1"], "starting value above 0")])
def test_nothing_to_estimate_is_refused(project, names, advice):
    with pytest.raises(InputError, match=advice):
        fit(project.edit({"fit.estimate": names}))
