import math
import re

import numpy as np
import pytest

from tbdash import InputError, Project, fit, open_study, study_names
from tbdash.project.importing import with_tables
from tbdash.tables.reading import read_table


@pytest.fixture
def project():
    return open_study("cameroon-2015")


def through_json(project):
    return Project.model_validate_json(project.model_dump_json())


@pytest.mark.parametrize("name", study_names())
def test_every_study_survives_json(name):
    assert through_json(open_study(name)) == open_study(name)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_project_survives_json(project, seed):
    random = np.random.default_rng(seed)

    def some(names):
        return random.choice(list(names), random.integers(1, len(names) + 1), replace=False).tolist()

    values, levers = project.epidemic.values, ["theta", "delta", "p", "r1"]
    edited = project.edit(
        {
            **{f"values.{name}": values[name] * random.uniform(0.01, 1) for name in some(values)},
            "values.ceiling.r1": random.uniform(),
            "fit.estimate": some(values),
            "fit.precision": 10 ** random.uniform(-9, -1),
            "scenario.by": int(random.integers(2011, 2200)),
            "scenario.half_time": {lever: 10 ** random.uniform(-3, 9) for lever in some(levers)},
            "control.weights": {lever: 10 ** random.uniform(-3, 9) for lever in some(levers)},
        }
    )
    assert through_json(edited) == edited != project


def test_a_fitted_project_survives_json(project):
    fitted = project.with_fit(fit(project))
    assert through_json(fitted) == fitted


def test_editing_leaves_the_original_alone(project):
    before = project.model_dump_json()
    edited = project.edit({"values.p2": 0.03, "control.weights.theta": 1, "fit.estimate.p2": False})
    assert (edited.epidemic.values["p2"], edited.control.weights["theta"]) == (0.03, 1)
    assert set(project.fit.estimate) - set(edited.fit.estimate) == {"p2"}
    assert project.model_dump_json() == open_study("cameroon-2015").model_dump_json() == before


def test_none_removes_an_entry(project):
    assert set(project.edit({"control.weights.r1": None}).control.weights) == {"theta", "delta", "p"}


def test_changes_are_checked_together(project):
    assert project.edit({"scenario.start": 2030, "scenario.by": 2040}).scenario.start == 2030
    assert project.edit({"values.p1": 1, "values.p2": 0}).epidemic.values["p1"] == 1


def test_a_value_changed_by_hand_forgets_the_fit(project):
    fitted = project.with_fit(fit(project))
    assert fitted.edit({"scenario.by": 2030, "values.ceiling.r1": 0.4}).fitted == fit(project)
    assert fitted.edit({"values.k": 0.001}).fitted is None


def test_a_fit_that_did_not_converge_changes_no_value(project):
    assert project.with_fit(fit(project).model_copy(update={"converged": False})).epidemic == project.epidemic


def test_the_horizon_is_200_years(project):
    assert project.edit({"scenario.by": 2210}).scenario.by == 2210
    with pytest.raises(InputError, match="at most 200 years"):
        project.edit({"scenario.by": 2211})


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"values.theta": math.nan}, "theta"),
        ({"values.theta": math.inf}, "theta"),
        ({"values.theta": "fast"}, "theta"),
        ({"values.theta": None}, "theta"),
        ({f"values.initial.{name}": 0 for name in "SEIJLR"}, "initial states"),
        ({"scenario.start": 2010.5}, "start"),
        ({"scenario.pace": 1}, "pace"),
        ({"scenario.start.year": 2010}, "year"),
        ({"colour": 1}, "colour"),
    ],
)
def test_bad_changes_name_their_field(project, changes, named):
    with pytest.raises(InputError, match=named):
        project.edit(changes)


def test_a_table_of_recent_years_can_be_added_to_the_history():
    project = open_study("cameroon")
    tables = [("new.csv", read_table(b"year,cases\n2024,26000\n2025,27000", "new.csv"))]
    before = project.data.find("notifications")
    replaced, added = (with_tables(project, tables, adding).data for adding in (False, True))
    assert before.missing_from(replaced.find("notifications")) == list(range(2000, 2024))
    assert added.find("notifications").value == (*before.value[:-1], 26000, 27000)
    assert re.fullmatch("WHO.*; new.csv", added.sources["notifications"])


@pytest.mark.parametrize(("value", "words"), [(-1, "must be 0 or more"), (1e12, "must be below")])
def test_a_datum_out_of_range_is_told_which_way(project, value, words):
    with pytest.raises(InputError, match=words):
        project.edit({"datum.notifications 2005": value})
