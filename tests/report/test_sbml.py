import libsbml
import numpy as np
import pytest
import roadrunner

from tbdash import open_study, simulate
from tbdash.report import render


def read(project):
    document = libsbml.readSBMLFromString(render(project, ".xml").decode())
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_MODELING_PRACTICE, False)
    document.checkConsistency()
    assert document.getErrorLog().toString() == ""
    return document


def run_elsewhere(project, time, ids, **changes):
    runner = roadrunner.RoadRunner(render(project, ".xml").decode())
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-12, 1e-14
    for name, value in changes.items():
        runner[name] = value
    return np.array(runner.simulate(times=list(time - time[0]), selections=ids)).T


def assert_same_course(project, id_of):
    """A country by region is exported as the whole country."""
    ours = simulate(project.edit({"regional": None, "boundaries": None}), per_year=4)
    expected = {id_of(name): values for name, values in (ours.states | ours.outputs).items()}
    if len(project.epidemic.places) > 1:
        expected = {name: values for name, values in expected.items() if name not in ours.states}
    for name, theirs in zip(expected, run_elsewhere(project, ours.time, list(expected)), strict=True):
        np.testing.assert_allclose(theirs, expected[name], rtol=1e-6, err_msg=name)


def test_libroadrunner_gets_our_trajectory(any_study):
    read(any_study)
    assert_same_course(any_study, lambda name: name.replace("-", "").replace(".", "_").replace("[", "__").rstrip("]"))


def test_plain_ids_can_be_set_elsewhere():
    project = open_study("cameroon-2015")
    changes = {"beta3": 0.9 * project.epidemic.values["beta3"], "theta": 0.5}
    ours = simulate(project.edit({f"values.{name}": value for name, value in changes.items()}))
    np.testing.assert_allclose(run_elsewhere(project, ours.time, ["J"], **changes)[0], ours.states["J"], rtol=1e-6)


def test_calibrated_regions_with_awkward_names(awkward_study, awkward):
    document = read(awkward_study)
    assert document.getModel().getName() == " ".join(awkward.values())
    names = {each.getName() for each in document.getModel().getListOfSpecies()}
    assert {f"Latent · {shown}" for shown in awkward.values()} <= names

    def id_of(name):
        base, _, region = name.partition("[")
        return f"{base}__{['11', 'b', 'x', 'ab', 'NA'][list(awkward).index(region[:-1])]}" if region else base

    assert_same_course(awkward_study, id_of)


@pytest.mark.parametrize("names", [("Nord-Est", "Nord Est"), ("北", "南")])
def test_regions_are_numbered_where_plain_letters_fail(names):
    project = open_study("centre-and-rest")
    text = project.model_dump_json()
    for old, new in zip(project.epidemic.places, names, strict=True):
        text = text.replace(f"[{old}]", f"[{new}]").replace(f'"{old}"', f'"{new}"')
    document = read(type(project).model_validate_json(text))
    assert [document.getModel().getSpecies(f"E__{n}").getName() for n in (1, 2)] == [f"Latent · {n}" for n in names]
