"""The results of a country by region, in the shell and in the reports."""

import numpy as np
import pytest

import tbdash
from tbdash.locale import count
from tbdash.report import render
from tests.project.divided import LOUIS, NAMES, ODD, divided
from tests.report.pages import book_of, records


@pytest.fixture(scope="module")
def project():
    changes = {f"regional.regions.{NAMES[2]}.cases": 12_000, "control.funding": 1.5, "uncertainty.draws": 20}
    return divided().edit(changes | {"scenario.cover": {f"tests[{LOUIS}]": {0: 0.9}}})


@pytest.fixture(scope="module")
def path(project, tmp_path_factory):
    tbdash.save_project(project, saved := tmp_path_factory.mktemp("regions") / "project.json")
    return saved


def in_all(values, name):
    return np.sum([values[f"{name}[{region}]"] for region in NAMES], axis=0)


def test_the_regions_stand_beside_the_totals(run_json, path):
    outputs = run_json(f"simulate {path}")["outputs"]
    assert in_all(outputs, "notifications") == pytest.approx(outputs["notifications"])
    for command in ("scenario", "control"):
        found = run_json(f"{command} {path} --robustness")
        assert in_all(found["scenario"], "deaths") == pytest.approx(found["scenario"]["deaths"])
        assert in_all(found["averted"], "deaths") == pytest.approx(found["averted"]["deaths"], rel=1e-3)
        assert in_all(found["spending"], "tests") == pytest.approx(found["spending"]["tests"])
        assert len(found["coverage"][f"tests[{ODD}]"]) == len(found["years"])
        assert list(found["robustness"]["parts"]) == list(NAMES)
    assert found["objective"] < found["same_everywhere"]["objective"]
    assert f"tests[{LOUIS}]" in [each["name"] for each in run_json(f"priorities {path} --robustness")["services"]]
    assert run_json(f"today {path}")["regions"]["regions"] == list(NAMES)


@pytest.mark.parametrize("command", ["today", "scenario", "control", "control --no-region-loses --lang fr"])
def test_the_terminal_names_each_region(run, path, command):
    result = run(f"{command} {path}")
    assert result.exit_code == 0, result.stderr
    assert LOUIS in result.stdout


def test_the_brief_and_the_workbook_have_the_shells_figures(run_json, project, path):
    found, book = run_json(f"control {path}"), book_of(project, "control")
    deaths = {row["Region"]: row["Deaths averted"] for row in records(book["Regions"])}
    assert deaths == pytest.approx({region: found["averted"][f"deaths[{region}]"] for region in NAMES})
    brief = render(project, ".html", "control").decode()
    assert f"{count(deaths[LOUIS])} (" in brief
    assert brief.count("Notifications alone cannot tell") == 1


def test_under_its_rule_no_region_is_said_to_lose(run, path):
    assert "Every region keeps today's share" in run(f"control {path} --no-region-loses").stdout
    assert "loses most" in run(f"control {path}").stdout
