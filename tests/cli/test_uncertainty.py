import re

import numpy as np
import pytest

import tbdash
from tbdash.analysis.uncertainty import ensemble
from tbdash.numerics.fitting.refits import refits

FOUR = "cameroon-2015 --estimate p2,h,k,beta3"


def assert_refused(result, words, status=2):
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr


@pytest.mark.parametrize("study", tbdash.study_names())
def test_uncertainty_on_every_study(run, run_json, study):
    project, line = tbdash.open_study(study), f"uncertainty {study} --draws 20"
    if not project.data.series:
        assert_refused(run(line), "no data")
        return
    found = run_json(line)
    assert found["time"] == list(range(project.epidemic.start, project.scenario.by + 1))
    country = project.edit({"regional": None, "boundaries": None})  # a country by region has only national bands
    assert found["outputs"].keys() == tbdash.simulate(country).outputs.keys()
    assert found["parameters"].keys() >= set(project.epidemic.unknowns(project.fit.estimate))
    assert {len(band["median"]) for band in found["outputs"].values()} == {len(found["time"])}
    for band in *found["outputs"].values(), *found["parameters"].values():
        assert band.keys() == {"low", "median", "high"}
        assert (np.diff([band["low"], band["median"], band["high"]], axis=0) >= 0).all()


@pytest.mark.parametrize("study", [name for name in tbdash.study_names() if name != "example-regions"])
def test_profile_on_every_study(run, run_json, study):
    project = tbdash.open_study(study)
    line = f"profile {study} --parameter {project.epidemic.unknowns(project.fit.estimate or ['mu'])[0]}"
    if not project.data.series:
        assert_refused(run(line), "no data")
        return
    found = run_json(line)
    assert len(found["value"]) == len(found["sum_of_squares"]) >= 5
    assert found["value"] == sorted(found["value"])
    assert (found["low"] or 0) < (found["high"] or np.inf)


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("line", [f"uncertainty {FOUR}", f"profile {FOUR} --parameter k", f"fit {FOUR} --starts 2"])
def test_the_tables_for_people(run, line, language):
    result = run(f"{line} --lang {language}")
    assert (result.exit_code, result.stderr) == (0, "")
    assert re.search(r"\bk\b", result.stdout)


def test_the_options_reach_the_ensemble(run_json):
    found = run_json(f"uncertainty {FOUR} --draws 30 --seed 7 --until 2015")
    changes = {"fit.estimate": ["p2", "h", "k", "beta3"], "uncertainty.draws": 30, "uncertainty.seed": 7}
    expected = tbdash.uncertainty(tbdash.open_study("cameroon-2015").edit(changes), 2015)
    assert (found["time"][-1], found["draws"]) == (2015, 30)
    assert found["outputs"]["deaths"]["high"] == expected.outputs["deaths"].high.tolist()


def test_an_open_limit_is_null(run_json):
    found = run_json("profile cameroon-2015 --parameter sigma1")
    assert (found["low"], found["high"]) == (None, None)


def test_a_backtest_has_a_band(run_json):
    found = run_json("backtest cameroon --origin 2018 --draws 40")
    assert (np.diff([found["low"], found["forecast"], found["high"]], axis=0) > 0).all()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("uncertainty cameroon-2015 --draws 10001", "10,000"),
        ("uncertainty cameroon-2015 --draws 0", "draws"),
        ("uncertainty cameroon-2015 --seed -1", "seed"),
        ("uncertainty cameroon-2015 --until 1990", "after the start"),
        ("backtest cameroon-2015 --origin 2005 --draws 10001", "10,000"),
        ("profile cameroon-2015 --parameter kappa", "kappa"),
    ],
)
def test_bad_input_is_refused(run, line, words):
    assert_refused(run(line), words)


def test_failed_draws_are_reported(run, run_json, monkeypatch):
    def the_first_three_fail(*arguments):
        found = refits(*arguments)
        found[:3] = np.nan
        return found

    monkeypatch.setattr(ensemble, "refits", the_first_three_fail)
    line = f"uncertainty {FOUR} --seed 2000 --draws"  # no other test may share these spoilt ensembles
    assert run_json(f"{line} 50")["failed"] == 3
    assert "3 of 50 draws failed" in run(f"{line} 50").stdout
    assert_refused(run(f"{line} 20"), "3 of 20 draws failed", status=3)
    found = run_json("backtest cameroon-2015 --origin 2006 --seed 2000 --draws 20", status=3)
    assert (found["low"], found["high"], len(found["forecast"])) == (None, None, 4)
