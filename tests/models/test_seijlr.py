import numpy as np
import pytest
from scipy.integrate import simpson

from tbdash import open_study, simulate
from tests import second_method
from tests.second_method import assert_close

STUDIES = ["cameroon-2015", "cameroon-2013"]


@pytest.fixture(params=["1", "0"], ids=["compiled", "interpreted"])
def engine(request, monkeypatch, tmp_path_factory):
    """Each has its own cache, or one would be handed the other's results."""
    monkeypatch.setenv("TBDASH_COMPILE", request.param)
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path_factory.getbasetemp() / f"compile-{request.param}"))


def project_with(parameters, initial):
    values = parameters | {f"initial.{name}": people for name, people in initial.items()}
    return open_study("cameroon-2015").edit({f"values.{name}": value for name, value in values.items()})


def drawn(study, seed):
    """Rates and initial states within a factor of ten of the paper's, and shares over their whole range."""
    random = np.random.default_rng(seed)
    parameters, initial = (
        {name: value * 10 ** random.uniform(-1, 1) for name, value in study[part].items()}
        for part in ("parameters", "initial")
    )
    parameters["p1"], parameters["p2"], _ = random.dirichlet([1, 1, 4])
    parameters["h"], parameters["r1"] = random.uniform(size=2)
    return parameters, initial


@pytest.mark.parametrize("name", STUDIES)
def test_published_trajectories(engine, reference, name):
    expected, result = reference[name], simulate(open_study(name), 2035)
    rows = [list(result.time).index(year) for year in expected["time"]]
    assert list(result.states) == list("SEIJLR")
    assert_close({state: people[rows] for state, people in result.states.items()}, expected["states"])


@pytest.mark.parametrize("name", STUDIES)
def test_published_values_and_r0(reference, name):
    result = simulate(open_study(name))
    assert result.parameters == pytest.approx(reference[name]["parameters"], rel=1e-9, abs=0)
    assert result.r0 == pytest.approx(reference[name]["r0"], rel=1e-7)


def test_diagnosed_in_2010():
    assert simulate(open_study("cameroon-2015"), 2010).states["I"][-1] == pytest.approx(23_396.30, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "until"),
    [({}, 2194), ({"theta": 500}, 2035), ({"theta": 1e6}, 2035), ({"beta3": 1e-3}, 2035)],
    ids=["200 years", "stiff", "very stiff", "explosive"],
)
def test_states_and_outputs_agree_with_scipy(engine, reference, changes, until):
    study = reference["cameroon-2015"]
    parameters = study["parameters"] | changes
    result = simulate(project_with(parameters, study["initial"]), until)
    assert set(result.outputs) == set(second_method.OUTPUTS)
    assert_close(result.states | result.outputs, second_method.solve(parameters, study["initial"], result.time)[0])


@pytest.mark.parametrize("seed", range(15))
def test_random_epidemics_agree_with_scipy(engine, reference, seed):
    parameters, initial = drawn(reference["cameroon-2015"], seed)
    result = simulate(project_with(parameters, initial), 2025)
    assert_close(result.states | result.outputs, second_method.solve(parameters, initial, result.time)[0])
    assert result.r0 == pytest.approx(second_method.r0(parameters), rel=1e-9)


@pytest.mark.parametrize("seed", range(15))
def test_people_are_conserved(reference, seed):
    parameters, initial = drawn(reference["cameroon-2015"], seed)
    result = simulate(project_with(parameters, initial), 2004, per_year=1000)
    people = sum(result.states.values())
    change = parameters["Lambda"] - parameters["mu"] * people - result.outputs["deaths"]
    assert people[-1] == pytest.approx(people[0] + simpson(change, x=result.time), rel=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_no_compartment_goes_negative_when_others_are_empty(reference, seed):
    """Results are floored at zero, so a state that went negative would show as a wrong total."""
    parameters, initial = drawn(reference["cameroon-2015"], seed)
    initial |= dict.fromkeys(np.random.default_rng(seed).choice(list("EIJLR"), 3, replace=False), 0)
    parameters |= {"d1": 0, "d2": 0, "d3": 0}
    result = simulate(project_with(parameters, initial), 2194)
    assert min(values.min() for values in (result.states | result.outputs).values()) >= 0
    limit = parameters["Lambda"] / parameters["mu"]
    expected = limit + (sum(initial.values()) - limit) * np.exp(-parameters["mu"] * (result.time - 1994))
    np.testing.assert_allclose(sum(result.states.values()), expected, rtol=1e-6)


def test_without_infected_people_nobody_falls_ill(engine):
    result = simulate(project_with({}, dict.fromkeys("EIJLR", 0)))
    assert not result.outputs["prevalence"].any()
    assert not result.outputs["incidence"].any()
