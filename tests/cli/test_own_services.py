import json
import re

import pandas as pd
import pytest
from typer.testing import CliRunner

import tbdash
from tbdash.cli.commands import app

STUDY = "cameroon-programme"
ODD, MARKUP, DEAR = "A=b @c, v1.2 [pilot]", "[bold]x[/] {x} [a|b]", "Dear one"
TABLE = pd.DataFrame(
    {"name": [ODD, MARKUP, DEAR], "step": ["finding", "finding", "loss"], "effect": [1.5, 0.7, 0.9]}
).assign(people="patients", price=[30, 1, 90_000])


@pytest.fixture
def file(tmp_path):
    TABLE.to_csv(path := tmp_path / "own.csv", index=False)
    return str(path)


def printed(*words, status=0):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    assert not re.search(r"\bown\d", result.stdout + result.stderr)
    return result


def found(*words, status=0):
    return json.loads(printed(*words, "--json", status=status).stdout)


def test_finding_at_an_effect_equals_care_at_that_coverage(file):
    own = found("scenario", STUDY, "--services", file, "--cover", f"{MARKUP}=1")
    care = found("scenario", STUDY, "--cover", "care=0.7")
    assert own["averted"]["deaths"] < -1000
    for name in ("cases", "deaths"):
        assert own["averted"][name] == pytest.approx(care["averted"][name], rel=1e-6)
    assert own["notified"] == pytest.approx(care["notified"], rel=1e-6)
    assert all(MARKUP in own[key] for key in ("coverage", "effort", "spending", "baseline_spending", "reached"))


def test_settings_take_names_and_are_saved(file, tmp_path):
    saved = str(tmp_path / "work.json")
    settings = "--set", f"cost.{ODD}=45", "--set", f"today.{ODD}=20%", "--set", "today.tests=0.6"
    found("simulate", STUDY, "--services", file, *settings, "--switch-off", "food", "--save", saved)
    today = found("today", saved)
    assert [today["prices"][ODD]["value"], today["coverage"][ODD]["value"]] == [45, 0.2]
    assert today["coverage"]["tests"]["value"] == pytest.approx(0.6)
    assert "switched off" in printed("scenario", saved, "--cover", "food=0.5", status=2).stderr


def test_a_best_plan_and_the_priorities_use_names(file):
    short = "--services", file, "--start", "2027", "--until", "2030"
    limits = "--set", f"today.{MARKUP}=0.1", "--keep", MARKUP, "--limit", f"{ODD}=0.2:0.3"
    plan = found("control", STUDY, *short, *limits, "--funding", "1.1", "--robustness")
    assert (plan["floors"][MARKUP][-1], plan["floors"][ODD][-1]) == pytest.approx((0.1, 0.2))
    assert max(plan["coverage"][ODD]) <= 0.3 + 1e-9
    assert (plan["entry_prices"][DEAR] or 0) < 90_000
    assert {ODD, DEAR} <= {each["name"] for each in found("priorities", STUDY, *short)["services"]}


@pytest.mark.parametrize("words", [["today"], ["priorities"], ["scenario"], ["scenario", "--cover", f"{MARKUP}=1"]])
def test_a_name_stays_text_in_the_terminal(file, words):
    assert MARKUP in printed(*words, STUDY, "--services", file).stdout


def test_targets_are_met_and_give_way_to_a_new_coverage(file, tmp_path):
    saved, plain = str(tmp_path / "work.json"), found("scenario", STUDY)
    year, target = plain["years"][2], round(1.05 * plain["notified"][2])
    free = found("scenario", STUDY, "--services", file, "--notify", f"{target:,}@{year}", "--save", saved)
    paid = found("scenario", saved, "--notify-with", ODD)
    assert [free["notified"][2], paid["notified"][2]] == pytest.approx([target, target], rel=1e-6)
    assert free["finding"][2] == pytest.approx(1 + 0.5 * paid["coverage"][ODD][2], rel=1e-5)
    assert "no price" in free["caution"]
    assert set(found("scenario", saved, "--cover", "tests=0.9")["finding"]) == {1}
    assert found("scenario", saved, "--notify", f"900000@{year}", status=3)["notified"][2] < 900_000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cover", "Dear=1"], "Did you mean Dear one"),
        (["--cover", f"{DEAR}=2"], "“Dear one”: the coverage"),
        (["--notify-with", ODD], "only with --notify"),
        (["--notify", "30000", "--notify-with", DEAR], ODD),
        (["--notify", "30000@1999"], "outside the plan"),
        (["--switch-off", "care"], "Service to switch off"),
        (["--set", f"cost.{DEAR}=-1"], "The price"),
        (["--set", "today.nothing=1"], "unknown"),
        (["--services", "absent.csv"], "cannot be opened"),
        (["--services", "FILE"], "own.csv, row 2"),
        (["--save", "FILE"], "Write to another file"),
    ],
)
def test_bad_input_is_refused(file, words, cause):
    words = [file if each == "FILE" else each for each in words]
    assert cause in printed("scenario", STUDY, "--services", file, *words, status=2).stderr


@pytest.mark.parametrize("option", ["--services", "--switch-off", "--notify"])
def test_a_model_without_services_says_so(file, option):
    given = file if option == "--services" else "1000"
    assert "has no services" in printed("scenario", "cameroon-2015", option, given, status=2).stderr


def test_python_takes_services_in_three_forms_and_its_frames_give_names(file):
    study = tbdash.open_study(STUDY)
    project = tbdash.with_services(study, TABLE)
    listed = [tbdash.OwnService(**row) for row in TABLE.to_dict("records")]
    assert project == tbdash.with_services(study, file) == tbdash.with_services(study, listed)
    plan = tbdash.scenario(project.edit({f"scenario.cover.{project.epidemic.key_of(ODD)}": 0.8})).to_frame()
    assert plan[plan.series == ODD].scenario.max() == pytest.approx(0.8)
    assert {ODD, DEAR} <= set(tbdash.priorities(project).to_frame().name)
    with pytest.raises(tbdash.InputError, match="already called"):
        tbdash.with_services(study, TABLE.assign(name=["management", "b", "c"]))
