"""The `read` command on the samples, and on WHO's and the World Bank's downloads."""

import csv
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tbdash.cli import app

SAMPLES = Path(__file__).parents[2] / "samples"
GOOD = sorted(path for path in SAMPLES.glob("*/*") if path.parent.name not in ("refused", "field"))


def read(*arguments):
    return CliRunner().invoke(app, ["read", *map(str, arguments)], catch_exceptions=False)


def printed(path, country):
    result = read(path, "--country", country)
    assert result.exit_code == 0, result.stderr
    return {(row["series"], row["period"]): row for row in csv.DictReader(result.stdout.splitlines())}


def source(path, code):
    with path.open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["iso3"] == code]


@pytest.mark.parametrize("path", GOOD, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_samples(path):
    result = read(path)
    assert (result.exit_code, result.stdout) == (0, path.with_name("expected.csv").read_text())


@pytest.mark.parametrize(("name", "row"), [("letter-in-2013", 5), ("negative-in-2016", 8), ("two-values-for-2018", 17)])
def test_refused_samples(name, row):
    result = read(SAMPLES / "refused" / f"{name}.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"row {row}:" in result.stderr
    assert f"for {name[-4:]}" in result.stderr


@pytest.mark.parametrize("options", [["--decimal", ";"], ["--column", "year"], ["--column", "year=wealth"]])
def test_bad_options(options):
    result = read(SAMPLES / "yearly" / "clean.csv", *options)
    assert (result.exit_code, options[0] in result.stderr) == (2, True)


def test_a_missing_file(tmp_path):
    assert read(tmp_path / "none.csv").exit_code == read(tmp_path).exit_code == 2


@pytest.mark.parametrize(("country", "code"), [("Cameroun", "CMR"), ("NA", "NAM"), ("niger", "NER")])
def test_who_estimates(public_data, country, code):
    (path,) = public_data.glob("who/TB_burden*")
    found, rows = printed(path, country), source(path, code)
    assert len(found) == 3 * len(rows)
    for row in rows:
        assert found["population", row["year"]]["value"] == row["e_pop_num"]
        for name, column in (("incidence", "e_inc_num"), ("deaths", "e_mort_num")):
            ours = [float(found[name, row["year"]][part]) for part in ("value", "low", "high")]
            assert ours == [float(row[column + end]) for end in ("", "_lo", "_hi")]


def test_who_notifications(public_data):
    (path,) = public_data.glob("who/TB_notifications*")
    expected = {("notifications", row["year"]): row["c_newinc"] for row in source(path, "TCD") if row["c_newinc"]}
    assert {key: row["value"] for key, row in printed(path, "TCD").items()} == expected
    assert "--country" in read(path).stderr


@pytest.mark.parametrize(("code", "prefix", "period"), [("CMR", "q_", "Q"), ("IND", "m_", "")])
def test_who_provisional(public_data, code, prefix, period):
    (path,) = public_data.glob("who/TB_provisional*")
    expected = {
        ("notifications", f"{row['year']}-{period}{column[2:]}"): value
        for row in source(path, code)
        for column, value in row.items()
        if column.startswith(prefix) and value
    }
    assert {key: row["value"] for key, row in printed(path, code).items()} == expected


def test_world_bank(public_data):
    (path,) = public_data.glob("worldbank/*.csv")
    lines = path.read_text(encoding="utf-8").splitlines()[4:]
    (row,) = (row for row in csv.DictReader(lines) if row["Country Code"] == "CMR")
    expected = {("population", year): value for year, value in row.items() if year.isdecimal() and value}
    assert {key: row["value"] for key, row in printed(path, "Cameroon").items()} == expected


def test_a_question_is_asked_in_one_language():
    result = read(SAMPLES / "field" / "year-column-last.csv", "--lang", "fr")
    assert result.exit_code == 2
    assert "Répondez avec --column" in result.stderr
