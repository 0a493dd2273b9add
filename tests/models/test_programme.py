"""The programme model against values that were computed independently with SciPy, and against libroadrunner."""

import json
from pathlib import Path

import numpy as np
import pytest
import roadrunner

import tbdash
from tbdash.analysis.fitting.observation import Observation
from tbdash.models.catalogue.programme import MODEL
from tbdash.models.catalogue.programme.services import SERVICES
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import inputs
from tbdash.models.forcing.trends import Curve
from tbdash.models.run import instants, run
from tbdash.project.studies import study
from tbdash.report import render

REFERENCE = json.loads((Path(__file__).parents[1] / "programme-reference.json").read_text())
# The reference is of the model without its corrections. These values switch them off.
NEUTRAL = (
    dict.fromkeys(["overdiagnosis", "unlinked", "missed_death", "missed_loss", "support0", "under5"], 0)
    | dict.fromkeys(["rr_tested", "early_death", "later_detection", "later_risk"], 1)
    | {"test_gain": 0.2, "tracing": 1 / REFERENCE["parameters"]["delta"], "under5_risk": 0.067}
)
NEW_INPUTS = dict.fromkeys(["tpt_under5", "detection_settled", "risk_settled"], 0)


def at_reference(changed):
    """Return an epidemic with the reference's constant inputs, and its vector with the reference's state."""
    given = REFERENCE["inputs"] | NEW_INPUTS | changed
    values = study("cameroon-programme").project.epidemic.values | REFERENCE["parameters"] | REFERENCE["constants"]
    values = {name: values[name] for name in MODEL.parameters} | NEUTRAL
    for name, trend in MODEL.trends.items():
        values |= {parameter: values[parameter] * given[name] for parameter in trend.parameters}
    curves = {name: Curve(time=(0,), value=(given[name],)) for name in MODEL.inputs if name in given}
    epidemic = Epidemic(model="programme", start=2020, values=values, inputs=curves)
    p = epidemic.vector()
    p[: len(MODEL.compartments)] = [REFERENCE["state"][name] for name in MODEL.compartments]
    return epidemic, p


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme")


def test_its_derivative_and_outputs_are_the_references():
    epidemic, p = at_reference({})
    names, v = epidemic.equations.states.names, inputs(epidemic, np.array([2020, 2020.5]))[0]
    slope = dict(zip(names, sum(epidemic.equations.parts(2020, p[: len(names)], p, 0, v)).full().ravel(), strict=True))
    assert {name: slope[name] for name in MODEL.compartments} == pytest.approx(REFERENCE["derivative"], rel=1e-8)
    assert {name: slope[name] for name in REFERENCE["outputs"]} == pytest.approx(REFERENCE["outputs"], rel=1e-8)


def test_its_ten_years_are_the_references():
    epidemic, p = at_reference(REFERENCE["ten_years"]["inputs_changed"])
    last = {name: level[-1] for name, level in run(epidemic, instants(2020, 2030), p).compartments().items()}
    assert last == pytest.approx(REFERENCE["ten_years"]["state"], rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_nothing_goes_negative_the_groups_follow_their_inputs_and_the_parts_add_up(cameroon, seed):
    random, old = np.random.default_rng(seed), cameroon.epidemic
    values = {name: old.value(name) * random.uniform(0.7, 1.3) for name in cameroon.fit.centres}
    coverage = {
        name: Curve(time=(2020, 2030), value=random.uniform(0, [0.1, 0.9])) for name in SERVICES if name != "care"
    }
    epidemic = old.with_values(values).model_copy(update={"inputs": old.inputs | coverage})
    course = run(epidemic, instants(epidemic.start, 2040))
    out, given = course.outputs(), {name: curve.at(course.time) for name, curve in epidemic.inputs.items()}
    assert course.trajectory.y.min() > -1e-6
    assert out["population"] == pytest.approx(given["children"] + given["adults"], rel=0.005)
    assert out["adults"] == pytest.approx(given["adults"], rel=0.01)
    assert out["with_hiv"] / out["adults"] == pytest.approx(epidemic.value("hiv_level") * given["hiv"], rel=0.1)
    assert out["on_art"] / out["with_hiv"] == pytest.approx(given["art"], abs=0.05)
    assert out["deaths"] == pytest.approx(out["deaths_hiv"] + out["deaths_no_hiv"])
    people = course.compartments()
    assert out["prevalence"] == pytest.approx(
        sum(people[name] for name in MODEL.people if name.split(".")[1][0] in "AJIL")
    )
    assert (out["incidence_hiv"] + out["incidence_child"] < out["incidence"]).all()


def test_libroadrunner_gives_the_same_run(cameroon):
    ours, names = tbdash.simulate(cameroon, 2035), ["child.F_ds", "adult.J_ds", "hiv.A_rr", "art.I_ds"]
    runner = roadrunner.RoadRunner(render(cameroon, ".xml").decode())
    runner.integrator.relative_tolerance = 1e-10
    theirs = runner.simulate(0, len(ours.time) - 1, len(ours.time), [name.replace(".", "_") for name in names]).T
    assert pytest.approx(np.array([ours.states[name] for name in names]), rel=1e-5) == theirs


def test_its_jacobian_agrees_with_differences_of_tight_solves(cameroon):
    names = ["beta", "hiv_risk", "initial_rr", "trend.detection.2019"]
    loose, tight = (Observation(cameroon.epidemic, cameroon.targets, names) for _each in range(2))
    tight._rtol = 1e-9
    steps = 1e-3 * np.eye(len(names))
    above, below = (tight.residuals_of_many(tight.start * np.exp(each)) for each in (steps, -steps))
    assert loose.residuals(loose.start, True)[1] == pytest.approx((above - below).T / 2e-3, rel=0.01, abs=0.01)
    assert loose.residuals(loose.start)[0] == pytest.approx(tight.residuals(tight.start)[0], abs=0.005)  # deviations
