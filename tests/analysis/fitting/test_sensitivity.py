import numpy as np
import pytest

from tbdash import match, sensitivity
from tests import second_method


def test_published_column_norms(project, paper):
    assert sensitivity(project).column_norm == pytest.approx(paper["column_norm"], rel=1e-5)


def test_published_subconditions_in_pivot_order(project, paper):
    found = sensitivity(project).subcondition
    assert list(found) == list(paper["subcondition"])
    assert found == pytest.approx(paper["subcondition"], rel=1e-3)


def test_the_data_determine_four_by_default(project):
    assert sensitivity(project).identifiable == ["p2", "h", "k", "beta3"]


@pytest.mark.parametrize(("precision", "count"), [(0.1, 3), (1e-3, 7), (1e-4, 8), (1e-7, 10)])
def test_a_finer_precision_lets_more_pass(project, paper, precision, count):
    assert sensitivity(project.edit({"fit.precision": precision})).identifiable == list(paper["subcondition"])[:count]


@pytest.mark.parametrize("name", ["p2", "theta", "mu", "initial.J", "initial.S"])
def test_derivatives_agree_with_differences_of_scipy_solves(project, paper, name):
    def diagnosed_and_all(step):
        parameters, initial = dict(paper["parameters"]), dict(paper["initial"])
        (parameters if name in parameters else initial)[name.removeprefix("initial.")] *= np.exp(step)
        levels = second_method.solve(parameters, initial, np.arange(1994, 2011))[0]
        return np.concatenate([levels["I"], levels["population"]])

    derivative = (diagnosed_and_all(1e-4) - diagnosed_and_all(-1e-4)) / 2e-4
    series = ("notifications", "population")
    observed = np.concatenate([match(project).series[each].observed for each in series])
    result = sensitivity(project.edit({"fit.estimate": [name]}))
    assert result.column_norm[name] == pytest.approx(np.linalg.norm(derivative / observed), rel=1e-5)
    over_time = np.concatenate([result.over_time[each].of[name] for each in series])
    np.testing.assert_allclose(over_time, derivative / diagnosed_and_all(0), atol=1e-5)
