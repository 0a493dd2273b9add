"""The options for plans by region."""

import pytest
from typer.testing import CliRunner

from tbdash import load_project
from tbdash.cli.commands import app
from tbdash.models.own_services import OwnService
from tbdash.project import files
from tbdash.project.service_changes import with_services
from tests.project.divided import LOUIS, ODD, THIES, divided


@pytest.fixture
def saved(tmp_path):
    """Run a command on one project file, and return the project that it leaves there, or its refusal."""
    vans = OwnService(name="Vans [new]", step="finding", people="patients", price=1)
    files.write(path := tmp_path / "project.json", files.to_file(with_services(divided(), [vans])))

    def run(command, *options):
        result = CliRunner().invoke(app, [command, str(path), *options, "--save", str(path)], catch_exceptions=False)
        return result.stderr if result.exit_code else load_project(path)

    return run


def test_cover_finds_a_region_without_case_or_accents(saved):
    given = ["tests[THIES]=0.9@2029", "tests[Thiès]=50%@2027", f"vans [new][{ODD}]=0.4", "Vans [new]=0.2"]
    cover = saved("scenario", *(f"--cover={each}" for each in given)).scenario.cover
    assert cover == {f"tests[{THIES}]": {2027: 0.5, 2029: 0.9}, f"own1[{ODD}]": {0: 0.4}, "own1": {0: 0.2}}
    assert "Did you mean Tharaka-Nithi?" in saved("scenario", "--cover", "tests[Tharaka]=0.9")


def test_cover_comes_on_top_of_a_table(saved, tmp_path):
    (table := tmp_path / "plan.csv").write_text("Region,Rapid tests\nSt. Louis,80\nThiès,70\n", encoding="utf-8")
    cover = saved("scenario", "--cover-table", str(table), "--cover", "tests[Thiès]=0.6").scenario.cover
    assert cover == {f"tests[{LOUIS}]": {0: 0.8}, f"tests[{THIES}]": {0: 0.6}}


def test_a_rule_for_the_regions_takes_the_place_of_the_saved_one(saved):
    steps = {"--same-everywhere": (True, False), "--no-region-loses": (False, True), "--regions-may-lose": (False,) * 2}
    for option, rules in steps.items():
        control = saved("control", "--until", "2029", option).control
        assert (control.same_everywhere, control.no_region_loses) == rules
    assert "Choose one of these rules" in saved("control", "--same-everywhere", "--no-region-loses")


@pytest.mark.parametrize("line", ["scenario {} --cover tests[North]=0.5", "control {} --same-everywhere"])
def test_a_national_study_refuses_them(run, line):
    result = run(line.format("cameroon-programme"))
    assert result.exit_code == 2
    assert "not divided into regions" in result.stderr
