"""A project stores only those input curves that its data do not give."""

import json
from pathlib import Path

import pytest

import tbdash
from tbdash.project import files
from tbdash.project.curves import DERIVED


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme")


def stored_inputs(project):
    return json.loads(files.to_file(project))["project"]["epidemic"]["inputs"]


def test_a_calibrated_study_stores_no_curve(cameroon):
    assert set(stored_inputs(cameroon).values()) == {DERIVED}


def test_a_curve_that_the_data_do_not_give_is_kept(cameroon):
    own = {"time": [2010.5, 2024.5], "value": [0.1, 0.3]}
    stored = json.loads(files.to_file(cameroon))
    stored["project"]["epidemic"]["inputs"]["food"] = own
    project = files.from_stored(stored)
    assert {name: each for name, each in stored_inputs(project).items() if each != DERIVED} == {"food": own}
    assert files.from_file(files.to_file(project)).epidemic.coverage(2027)["food"] == 0.3


def test_a_figure_that_is_not_yet_fitted_leaves_the_curves_as_they_were(cameroon):
    typed = cameroon.edit({"data.own_figures.tests": 0.7})
    assert files.from_file(files.to_file(typed)) == typed


def test_the_marks_in_a_saved_file_give_the_curves_of_its_day():
    """If a recipe's curves must change, a migration has to write the earlier ones into such files."""
    marked, whole = (Path(__file__).with_name("saved") / f"3-{name}.tbdash.json" for name in ("derived", "programme"))
    assert DERIVED in marked.read_text(encoding="utf-8")
    assert tbdash.load_project(marked) == tbdash.load_project(whole)
