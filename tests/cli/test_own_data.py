"""--data, --save, new, report and export."""

import json
import math
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import tbdash
from tbdash.analysis.uncertainty.backtest import origins, usual_origin
from tbdash.project.independent_regions import independent_regions
from tbdash.tables.series import period_name
from tbdash.text import data as data_text
from tbdash.text.verdict import cautions
from tests.project.tables import table

REGIONAL = Path(__file__).parents[1] / "project" / "saved" / "1-regional.tbdash.json"
FIELD = Path(__file__).parents[1] / "samples" / "field"
HIGHER = "year,notifications\n" + "".join(f"{year},{30000 + year}\n" for year in range(2010, 2025))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("regional.json").write_bytes(REGIONAL.read_bytes())
    Path("higher.csv").write_text(HIGHER)


def series_of(project):
    return {each.name: each for each in project.data.series}


def test_data_replace_their_series_then_come_the_calibration_and_then_set(run_json):
    usual, calibrated = run_json("simulate cameroon"), run_json("simulate cameroon --data higher.csv")
    assert calibrated["outputs"]["notifications"][calibrated["time"].index(2023)] == pytest.approx(32023, rel=0.1)
    changed = run_json("simulate cameroon --data higher.csv --set theta=0.123 --save work.json")
    assert changed["parameters"] == calibrated["parameters"] | {"theta": 0.123} != usual["parameters"]

    saved, shipped = series_of(tbdash.load_project("work.json")), series_of(tbdash.open_study("cameroon"))
    assert saved.pop("notifications").value == tuple(range(32010, 32025))
    assert saved == {name: each for name, each in shipped.items() if name != "notifications"}


def test_a_project_file_is_refitted_only_on_request(run_json):
    usual = run_json("simulate cameroon --save work.json")
    assert run_json("simulate work.json --data higher.csv")["parameters"] == usual["parameters"]
    assert run_json("fit work.json --data higher.csv")["series"]["notifications"]["fitted"][-1] > 30000


def test_newer_years_are_calibrated_alike_by_either_route(run_json):
    Path("newer.csv").write_text(HIGHER + "2025,33000\n2026,34000\n")
    run_json("simulate cameroon --save work.json")
    at_once = run_json("fit work.json --data newer.csv")
    assert "uncalibrated" in run_json("simulate work.json --data newer.csv --save later.json")["concerns"]
    assert run_json("fit later.json")["estimates"] == at_once["estimates"]
    stale = tbdash.load_project("later.json")
    assert "uncalibrated" in tbdash.verdict(stale.with_fit(tbdash.fit(stale))).concerns


def test_a_new_start_moves_only_an_end_that_nobody_chose(run_json):
    assert run_json("scenario cameroon --start 2040")["time"][-1] == 2050
    run_json("scenario cameroon --by 2061 --save work.json")
    assert run_json("scenario work.json --start 2040")["time"][-1] == 2061


def test_a_budget_set_from_python_is_what_control_plans_for(run_json):
    project = tbdash.open_study("cameroon").edit({"control.budget": 5e5})
    tbdash.save_project(project, "work.json")
    assert run_json("control work.json")["objective"] == tbdash.budget_plan(project).objective


def test_ranges_say_when_they_are_not_those_of_the_values_in_use(run, run_json):
    line = "uncertainty cameroon --draws 10"
    assert run_json(line)["holds_values_in_use"]
    assert "those of a new fit" in run(f"{line} --set theta=3").stdout


@pytest.mark.parametrize(
    ("study", "regions", "words"),
    [("cameroon", [""], "times smaller"), ("cameroon", ["Nord", "Sud"], "Nord"), ("regional.json", [""], "name none")],
)
def test_another_places_data_are_refused(run, study, regions, words):
    Path("other.csv").write_text(table(regions=regions))
    result = run(f"simulate {study} --data other.csv --save work.json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert "tbdash new" in result.stderr
    assert not Path("work.json").exists()


def test_regions_match_despite_accents_and_case(run_json):
    Path("north.csv").write_text("region,year,notifications\nEXTREME-NORD,2023,1500\nEXTREME-NORD,2024,1400\n")
    run_json("simulate regional.json --data north.csv --save work.json")
    before, after = (series_of(tbdash.load_project(name)) for name in ("regional.json", "work.json"))
    assert after.keys() == before.keys()
    assert [name for name in after if after[name] != before[name]] == ["notifications[Extrême-Nord]"]
    assert after["notifications[Extrême-Nord]"].value == (1500, 1400)


def test_a_saved_project_keeps_its_fit_and_its_scenario(run_json):
    fit = run_json("fit cameroon-2015 --save work.json")
    assert tbdash.load_project("work.json").fitted.estimates == fit["estimates"]
    plan = run_json("scenario work.json --ramp theta=5 --by 2020 --save work.json")
    assert run_json("scenario work.json") == plan


@pytest.mark.parametrize(("per_year", "regions"), [(1, [""]), (4, [""]), (12, [""]), (1, ["Nord", "Sud"])])
def test_a_new_study_follows_its_table(run_json, per_year, regions):
    Path("mine.csv").write_text(table(per_year, regions))
    run_json("new --data mine.csv -o mine.json")
    Path("mine.csv").unlink()
    simulated = run_json("simulate mine.json")
    for size, region in enumerate(regions, 1):
        cases = simulated["outputs"][f"notifications[{region}]" if region else "notifications"]
        assert cases[simulated["time"].index(2020)] == pytest.approx(size * 1800 * 0.98**4.5, rel=0.05)
    assert series_of(tbdash.load_project("mine.json")).keys() == {
        f"{name}[{region}]" if region else name for name in ("notifications", "population") for region in regions
    }


def test_regions_fitted_apart_equal_the_joint_fit(monkeypatch):
    project = tbdash.load_project("regional.json")
    project = project.edit({f"values.{name}": value for name, value in project.fitted.start.items()})
    assert len(independent_regions(project)) == 2
    apart = tbdash.fit(project)
    monkeypatch.setattr("tbdash.analysis.fitting.fit.independent_regions", lambda project: {})
    joint = tbdash.fit(project)
    assert joint.converged
    assert joint.log != apart.log
    assert apart.sum_of_squares == pytest.approx(joint.sum_of_squares, rel=1e-3)
    assert apart.estimates == pytest.approx(joint.estimates, rel=0.02)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("new --data higher.csv -o work.json", "population"),
        ("simulate cameroon --data higher.csv --save higher.csv", "holds the data"),
        ("simulate cameroon --save nowhere/work.json", "cannot be written"),
        ("simulate absent.json", "cannot be read"),
        ("simulate higher.csv", "is a table"),
        ("simulate cameroon --country KEN", "only with --data"),
        ("control cameroon-2015 --robustness", "only with --budget"),
        ("fit cameroon-2015 --noise 10", "only with --method observer"),
        ("report cameroon -o b.html --save b.html", "two different files"),
        ("report cameroon -o brief.pdf", ".docx"),
        ("export cameroon -o model.html", ".xml"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(run, line, words):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(line)
    assert result.exit_code == 2
    assert words in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("names", [("cases.csv", "people.csv"), ("cases/data.csv", "people/data.csv")])
def test_two_files_without_headers_get_an_answer_each(run, names):
    for name, sample in zip(names, ("two-unnamed-tables.csv", "two-unnamed-tables-population.csv"), strict=True):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes((FIELD / sample).read_bytes())
    line = "new --data {} --data {} -o work.json".format(*names)
    cases, people = f"{names[0]}:values=notifications", f"{names[1]}:values=population"
    assert f'"{cases}"' in run(line).stderr
    for first in (cases, "values=notifications"):
        assert f'"{people}"' in run(f"{line} --column {first}").stderr
        assert run(f"{line} --column {people} --column {first}").exit_code == 0
        series = series_of(tbdash.load_project("work.json"))
        assert (len(series), series["population[Yarrow]"].value[0]) == (4, 388000)


def test_a_study_can_be_made_beside_cases_of_no_region(run_json):
    Path("people.csv").write_text("Population\nRegion,2021,2023\nTarnhill,9e5,9e5\nUllswick,5e5,5e5\nVerley,7e5,7e5")
    Path("cases.csv").write_bytes((FIELD / "unknown-region-row.csv").read_bytes())
    assert "left out with it: 4." in run_json("new --data cases.csv --data people.csv -o work.json")["notes"][0]
    assert tbdash.load_project("work.json").data.regions == ("Tarnhill", "Ullswick", "Verley")


def test_a_country_is_known_by_its_code(run):
    Path("codes.csv").write_text("CountryCode,year,cases\nCMR,2024,26000\nTCD,2024,15000")
    assert run("simulate cameroon --data codes.csv --add --country Cameroun").exit_code == 0
    assert "another place" in run("simulate cameroon --data codes.csv --add --country Chad").stderr


def test_more_regions_are_read_than_a_study_takes(run):
    Path("many.csv").write_text("region,year,cases" + "".join(f"\nR{at},2020,900" for at in range(51)))
    assert run("read many.csv").exit_code == 0
    assert "at most 50 regions, and these data have 51" in run("new --data many.csv -o work.json").stderr


def test_a_report_is_of_the_kind_that_its_name_gives(run_json):
    run_json("report cameroon-2015 -o brief.HTML --lang fr")
    assert 'lang="fr"' in Path("brief.HTML").read_text(encoding="utf-8")
    for name, part in [("brief.docx", "word/document.xml"), ("book.xlsx", "xl/workbook.xml")]:
        assert run_json(f"report cameroon-2015 -o {name}")["file"] == name
        with zipfile.ZipFile(name) as archive:
            assert part in archive.namelist()


def test_an_export_holds_the_values_that_were_set(run_json):
    run_json("export cameroon-2015 --set theta=0.4321 -o model.xml")
    parameters = ElementTree.parse("model.xml").iterfind(".//{*}parameter[@value]")
    assert 0.4321 in [json.loads(each.get("value")) for each in parameters]


def new_with_population_in_steps(run, per_year, years_between_counts):
    rows = [
        f"{period_name(2010 + step / per_year, per_year)},{1200 // per_year},{1e6 * 1.027**counted:.0f}"
        for step in range(15 * per_year)
        for counted in [step // per_year // years_between_counts * years_between_counts]
    ]
    Path("steps.csv").write_text("\n".join(["period,notifications,population", *rows]))
    assert run("new --data steps.csv -o steps.json").exit_code == 0
    return tbdash.load_project("steps.json").epidemic.population[0]


@pytest.mark.parametrize(("per_year", "years_between_counts", "counted"), [(4, 1, 1), (12, 1, 1), (1, 4, 4 / 5)])
def test_a_population_figure_that_is_repeated_still_grows(run, per_year, years_between_counts, counted):
    """`counted` is the share of the last five years' growth that the counts within them show."""
    people = new_with_population_in_steps(run, per_year, years_between_counts)
    assert people.growth == pytest.approx(counted * math.log(1.027), rel=1e-3)


@pytest.mark.parametrize("per_year", [4, 12])
def test_nor_is_its_yearly_step_a_change_of_borders(per_year):
    rows = (
        f"{period_name(2016 + at / per_year, per_year)},200,{round(5e5 * 1.035 ** (at // per_year))}"
        for at in range(8 * per_year)
    )
    Path("steps.csv").write_text("\n".join(["period,notifications,population", *rows]))
    assert tbdash.new_study("steps.csv").epidemic.start == 2016


def study_of(rows):
    Path("own.csv").write_text("\n".join(["period,region,notifications,population", *rows]))
    return tbdash.new_study("own.csv")


def test_a_change_of_borders_is_pointed_out():
    project = study_of(f"{year},,900,{5e5 * (1 + (year > 2018))}" for year in range(2014, 2025))
    assert "jumps in 2019" in cautions(project)


def test_a_last_quarter_far_below_is_pointed_out():
    project = study_of(f"{period_name(2020 + at / 4, 4)},,{60 if at == 17 else 120},500000" for at in range(18))
    assert "partial" in tbdash.verdict(project).concerns


def test_a_small_and_late_region_is_named_and_spoils_nothing():
    rows = [f"{year},Large,5000,4000000" for year in range(2014, 2026)]
    project = study_of(rows + [f"{year},Small,{30 + 10 * (year % 2)},50000" for year in range(2019, 2026)])
    found = tbdash.verdict(project)
    assert "poor" not in found.concerns
    assert found.regions == {"few cases": ["Small"], "gaps": ["Small"]}
    assert "some missing" in data_text.sentence(project.data)
    assert tbdash.backtest(project, usual_origin(origins(project))).origin == 2021


def test_a_backtest_makes_do_with_one_late_count_of_the_population():
    project = study_of(f"{year},,900,{'500000' * (year == 2025)}" for year in range(2014, 2026))
    assert tbdash.backtest(project, 2020).mape < 0.05


def test_recent_years_replace_the_history_aloud_or_are_added(run, run_json):
    Path("recent.csv").write_text("year,cases\n2023,25000\n2024,26000\n2025,27000")
    assert "removes 13 of the study's values" in run_json("simulate cameroon --data recent.csv")["notes"][-1]
    assert run_json("fit cameroon --data recent.csv --add")["series"]["notifications"]["time"] == [*range(2011, 2026)]
    Path("quarters.csv").write_text("period,cases\n2025-Q1,6000\n2025-Q2,6500")
    assert "cannot be mixed" in run("simulate cameroon --data quarters.csv --add").stderr


def test_a_population_that_never_changes_is_pointed_out(run, run_json):
    assert new_with_population_in_steps(run, 1, 15).growth == 0
    assert "keep it constant" in run_json("simulate steps.json")["caution"]


def test_a_calibration_keeps_the_harmonics():
    cases = (f"{period_name(2020 + month / 12, 12)},{200 + month % 5},500000" for month in range(36))
    Path("months.csv").write_text("\n".join(["period,notifications,population", *cases]))
    project = tbdash.new_study("months.csv").edit({"epidemic.seasons.harmonics": 2})
    assert tbdash.calibrate(project).epidemic.seasons.harmonics == 2


def test_a_fit_of_chosen_parameters_leaves_a_files_other_values(run_json):
    run_json("simulate cameroon --set theta=0.6 --save work.json")
    run_json("fit work.json --estimate beta3 --save work.json")
    assert tbdash.load_project("work.json").epidemic.values["theta"] == 0.6
