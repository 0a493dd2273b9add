"""A country by region, from the command line and from Python."""

import pandas as pd
import pytest

import tbdash

TABLE = "Region,Year,Cases,Population\nKessa,2023,9000,10000000\nMavi,2023,16000,18300000\n"


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "regions.csv").write_text(TABLE)
    return path


def test_new_divides_the_country_and_its_workbook_gives_the_same_regions(run, run_json, table, tmp_path):
    first, book, second = (tmp_path / name for name in ("first.json", "regions.xlsx", "second.json"))
    assert "people do not move between regions" in run(f"new --data {table} --like CMR -o {first}").stdout
    project = tbdash.load_project(first)
    assert (project.study, project.regions) == ("cameroon-programme", ("Kessa", "Mavi"))
    assert run_json(f"regions-workbook {first} -o {book}")["file"] == str(book)
    run_json(f"today cameroon-programme --data {book} --save {second}")
    assert tbdash.load_project(second).regional.regions == project.regional.regions


def test_data_says_which_coverage_is_dropped(run_json, table, tmp_path):
    planned = tbdash.new_study(table, like="CMR").edit({"scenario.cover": {"tests[Mavi]": {0: 0.9}}})
    tbdash.save_project(planned, saved := tmp_path / "planned.json")
    table.write_text(TABLE.replace("Mavi", "Zan"))
    assert "lose their coverage for “Mavi”" in " ".join(run_json(f"today {saved} --data {table}")["notes"])
    with pytest.warns(UserWarning, match="lose their coverage for “Mavi”"):
        assert not tbdash.with_data(planned, table).scenario.cover


def test_a_dataframe_divides_a_study_without_a_new_calibration(table):
    country = tbdash.open_study("cameroon-programme")
    project = tbdash.with_data(country, pd.read_csv(table))
    assert (project.regions, project.fitted) == (("Kessa", "Mavi"), country.fitted)


def test_a_file_named_after_another_country_is_refused(run, table, tmp_path):
    result = run(f"new --data {table.rename(tmp_path / 'Kenya.csv')} --like CMR -o {tmp_path / 'out.json'}")
    assert (result.exit_code, "These data are for Kenya" in result.stderr) == (2, True)


def test_the_examples_brief_says_that_its_regions_are_invented(run_json, tmp_path):
    run_json(f"report example-regions -o {tmp_path / 'brief.html'}")
    assert "their figures and their map are invented" in (tmp_path / "brief.html").read_text()
