"""Optimal control of SEIR, with seasons, and by region."""

import numpy as np
import pytest

from tbdash import control, open_study
from tbdash.project.studies import study

METHODS = ("sweep", "direct")


# The efforts drop from 1 to 0 in the last days. The sweep ends at 0 and, on its monthly grid, takes a month over it.
@pytest.mark.parametrize(("method", "tolerance"), [("sweep", 2e-4), ("direct", 1e-6)])
def test_the_slides_problem(method, tolerance):
    result = control(open_study("cameroon-seir-control").edit({"control.method": method}))
    assert result.converged
    assert result.objective == pytest.approx(1_653_202.8, rel=tolerance)
    assert result.objective_no_effort == pytest.approx(3_702_323.9, rel=1e-6)
    for effort in result.effort.values():
        assert effort[result.time < 2014.5].min() > 0.99


@pytest.mark.parametrize("method", METHODS)
def test_the_slides_problem_with_dear_effort(method):
    preset = study("cameroon-seir-control").presets[0]
    result = control(open_study("cameroon-seir-control").edit({**preset.changes, "control.method": method}))
    assert result.converged
    assert result.objective == pytest.approx(2_689_681, rel=1e-6)
    assert {name: u[0] for name, u in result.effort.items()} == pytest.approx({"r1": 0.604, "alpha": 0.417}, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "changes", "efforts"),
    [
        ("cameroon-seasonal", {"control.start": 2005, "control.until": 2012}, ["r1", "alpha"]),
        ("centre-observer", {"control.until": 2013}, ["gamma", "alpha"]),
        ("centre-and-rest", {"control.weights": {"theta": 1000}}, ["theta[Centre]", "theta[Rest]"]),
        (
            "four-patches",
            {"control.until": 2030, "control.weights": {"theta[North]": 500, "p[West]": 100}},
            ["theta[North]", "p[West]"],
        ),
    ],
)
def test_the_two_methods_agree(name, changes, efforts):
    sweep, direct = (control(open_study(name).edit({**changes, "control.method": method})) for method in METHODS)
    assert sweep.converged
    assert direct.converged
    assert sweep.objective == pytest.approx(direct.objective, rel=1e-5)
    assert sweep.objective < min(sweep.objective_no_effort, sweep.objective_full_effort)
    assert list(sweep.effort) == efforts
    for lever in efforts:
        np.testing.assert_allclose(sweep.effort[lever], direct.effort[lever], atol=0.01)
