"""A model from outside the catalogue goes through every layer, and agrees with its equations written by hand."""

import json
from dataclasses import replace

import numpy as np
import pytest
import roadrunner
from scipy.integrate import solve_ivp

import tbdash
from tbdash.analysis.fitting.observation import Observation
from tbdash.locale import LANGUAGES
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import Compartment
from tbdash.models.epidemic import Epidemic
from tbdash.models.soundness import require_sound
from tbdash.models.stability.r0 import r0
from tbdash.models.strata import Stratum, stratified
from tbdash.project import files
from tbdash.report import render
from tests.models.outside import MODEL, ONE_AGE, VALUES
from tests.web.test_page import assert_well_drawn
from tests.web.visit import COMMON_TABS, Visit

YEARS = np.arange(2010, 2020)
HIV = np.linspace(0.06, 0.02, len(YEARS))


def slope(t, y):
    s, e, i, v = y[0:2], y[2:4], y[4:6], y[6]
    infected = 6 * (0.1 * i[0] + i[1]) / y[:6].sum() * s
    onset = 0.004 * np.array([0.5, 1 + 10 * np.interp(t, YEARS + 0.5, HIV)]) * (1 - v) * e
    people = np.array([[4e4, 0] - infected + 0.9 * i, infected - onset, onset - 1.05 * i])
    people += np.outer(y[0:6:2] / 15, [-1, 1]) - 0.02 * y[:6].reshape(3, 2)
    return [*people.ravel(), 0.01 * (1 - v), 0.8 * 0.9 * i.sum(), onset[0]]


@pytest.fixture(scope="module")
def by_hand():
    first = [*np.outer([0.749, 0.25, 0.001], [4e5, 6e5]).ravel(), 0.1, 0, 0]
    return solve_ivp(slope, (2010, 2020), first, t_eval=[*YEARS, 2020], rtol=1e-10, atol=1e-10, max_step=0.25).y


@pytest.fixture
def project(monkeypatch, tmp_path, by_hand):
    monkeypatch.setitem(MODELS, MODEL.name, MODEL)
    rows = zip(YEARS, *np.diff(by_hand[7:]), HIV, strict=True)
    lines = ["Year,Notified cases,New cases in children,hiv", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "data.csv").write_text("\n".join(lines))
    blank = tbdash.Project(
        study="own",
        about={"title": {"en": "Two ages"}, "source": {"en": "Made up"}},
        epidemic={"model": MODEL.name, "start": 2010, "values": VALUES},
        fit={"estimate": ["young_risk", "ill", "k"]},
        scenario={"start": 2020, "by": 2025, "target": "incidence_child", "half_time": {"tau": 2}},
        control={"start": 2020, "until": 2025, "weights": {"tau": 100}, "budget": 1e4, "form": "budget"},
        uncertainty={"draws": 20},
    )
    return tbdash.with_data(blank, tmp_path / "data.csv")


def test_its_run_is_that_of_the_equations_written_by_hand(project, by_hand):
    run = tbdash.simulate(project, 2020)
    assert list(run.states) == ["child.S", "adult.S", "child.E", "adult.E", "child.I", "adult.I", "V"]
    assert np.array(list(run.states.values())) == pytest.approx(by_hand[:7], rel=1e-6)
    assert run.outputs["population"] == pytest.approx(by_hand[:6].sum(axis=0), rel=1e-6)
    assert run.outputs["children"] == pytest.approx(by_hand[0:6:2].sum(axis=0), rel=1e-6)
    assert run.r0 is None


def test_its_jacobian_allows_for_initial_states_that_follow_several_unknowns(project):
    observation = Observation(project.epidemic, project.targets, ["size", "ill", "k"])
    steps = 1e-4 * np.eye(3)
    above, below = (observation.residuals_of_many(observation.start * np.exp(each)) for each in (steps, -steps))
    assert observation.residuals(observation.start, True)[1] == pytest.approx((above - below).T / 2e-4, abs=1e-4)


def test_a_fit_finds_its_values_again_and_its_own_checks_apply(project):
    found = tbdash.fit(project.edit({"values.young_risk": 1, "values.ill": 0.002, "values.k": 0.003}))
    assert found.estimates == pytest.approx({name: VALUES[name] for name in project.fit.estimate}, rel=1e-3)
    assert list(tbdash.match(project).rms_by_output) == ["notifications", "incidence_child"]
    assert list(tbdash.verdict(project).checks) == ["deaths", "young"]


def test_its_input_follows_the_data_and_is_checked(project):
    more = project.edit({"datum.hiv 2019": 0.2})
    assert tbdash.scenario(more).baseline_total["incidence"] > 2 * tbdash.scenario(project).baseline_total["incidence"]
    assert files.from_link(files.to_link(more)) == more
    with pytest.raises(tbdash.InputError, match="People with HIV is a share"):
        project.edit({"datum.hiv 2019": 4})


def test_it_refuses_what_it_does_not_offer(project):
    with pytest.raises(tbdash.InputError, match="does not offer"):
        tbdash.equilibria(project)


@pytest.mark.parametrize("tab", COMMON_TABS)
def test_its_tabs_draw(project, tab):
    for lang in LANGUAGES:
        assert_well_drawn(Visit("own", tab, lang, saved=json.loads(files.to_file(project))))


def test_its_scenario_reports_and_sbml(project, by_hand):
    assert tbdash.scenario(project).reduction > 0
    assert "New cases in children" in render(project, ".html").decode()
    assert all(render(project, suffix).startswith(b"PK") for suffix in (".docx", ".xlsx"))
    runner = roadrunner.RoadRunner(render(project, ".xml").decode())
    runner.integrator.relative_tolerance = 1e-10
    assert pytest.approx(by_hand[5:7], rel=1e-6) == runner.simulate(0, 10, 11, ["adult_I", "V"]).T


def test_r0_explains_births_in_proportion_to_the_people(monkeypatch):
    model = MODELS["seir"]
    flows = [replace(flow, people_per_year="mu * N") if flow.source is None else flow for flow in model.flows]
    monkeypatch.setitem(MODELS, "steady", replace(model, name="steady", flows=flows))
    values = tbdash.open_study("cameroon-seir").epidemic.values
    with pytest.raises(tbdash.SolverError, match="Give births as a number"):
        r0(Epidemic(model="steady", start=2010, values=values))


def test_strata_can_divide_some_compartments_and_be_divided_again():
    strains = {"ds": Stratum("Susceptible", {"fitness": "1"}), "rr": Stratum("Resistant", {"fitness": "0.7"})}
    first = replace(ONE_AGE, definitions=ONE_AGE.definitions | {"lam": "fitness * over_ages(infectious * I)"})
    model = stratified(first, "strains", strains, ["E", "I"], pattern="{name}_{stratum}")
    model = stratified(model, "ages", {"child": Stratum("Children"), "adult": Stratum("Adults")})
    assert model.definitions["lam_rr"] == "fitness_rr * (infectious * child.I_rr + infectious * adult.I_rr)"
    infections = {(flow.source, flow.target, flow.people_per_year) for flow in model.flows if model.infects(flow)}
    assert len(infections) == 4
    assert ("child.S", "child.E_rr", "lam_rr * child.S") in infections


def test_initial_states_that_depend_on_themselves_are_named():
    circular = MODEL.compartments | {"V": Compartment("Protected", initial="child.S / N")}
    with pytest.raises(tbdash.InputError, match="initial states depend on themselves"):
        require_sound(replace(MODEL, compartments=circular))


@pytest.mark.parametrize("less", [{"levers": {}, "default_levers": []}, {"analyses": ("budget",)}, {"analyses": ()}])
def test_a_model_that_offers_less_still_draws_its_plans_tabs(project, monkeypatch, less):
    monkeypatch.setitem(MODELS, "less", replace(MODEL, name="less", **less))
    changes = {"epidemic.model": "less", "scenario.half_time": {}, "control": {"start": 2020, "until": 2025}}
    saved = json.loads(files.to_file(smaller := project.edit(changes)))
    for tab in "scenarios", "control":
        visit = Visit("own", tab, saved=saved)
        assert (visit.texts("error"), len(visit.texts("headline"))) == ([], 1)
    with pytest.raises(tbdash.InputError, match=r"no levers|does not offer"):
        tbdash.control(smaller)
