"""Fetching, reading and storing WHO's files, and the countries that they give."""

import json
import random

import pytest
from typer.testing import CliRunner

import tbdash
from tbdash.cli.commands import app
from tbdash.tables import who_store
from tests.who_mock import as_csv, files, tables


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "store"))
    return tmp_path / "store"


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def folder_of(folder, contents):
    """Under names that say nothing."""
    for index, content in enumerate(contents.values()):
        (folder / f"{index}.csv").write_bytes(content)
    return folder


def fetched():
    """The mirror has only the main files, and says so for the others."""
    return who_store.update().model_copy(update={"failed": {}})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_country_before_any_update_says_how_to_get_the_data():
    result = run("simulate", "who:KEN")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "tbdash update" in result.stderr


@pytest.mark.parametrize("offline", [False, True])
def test_an_update_stores_every_country(tmp_path, offline):
    result = run("update", "--json", *(["--from", folder_of(tmp_path, files())] if offline else []))
    assert json.loads(result.stdout) == {"countries": 3, "latest_year": 2024}
    assert who_store.stored().by_code["NAM"].iso2 == "NA"
    kenya = tbdash.open_study("who:KEN")
    assert kenya.fitted.converged
    assert kenya.data.find("notifications").value[-2] == 2 * 25_129
    incidence = kenya.data.find("incidence")
    assert (incidence.low[-2], incidence.value[-2], incidence.high[-2]) == (48_000, 78_000, 150_000)
    assert "who:KEN" in run("simulate", "who:Kenya").stderr
    assert "who:DEU" in run("simulate", "who:Allemagne").stderr


def without_last(rows):
    return lambda good: (200, b"".join(good.splitlines(keepends=True)[:-rows]), None)


FAILURES = {
    "server error": (lambda good: (503, b"Busy", None), "could not be fetched"),
    "web page": (lambda good: (200, b"\n<!DOCTYPE html><title>Sign in</title>", None), "web page"),
    "empty": (lambda good: (200, b"", None), "lacks these columns"),
    "header alone": (without_last(75), "cut off"),
    "cut in a row": (lambda good: (200, good[:-8], None), "cut off"),
    "cut before the last row": (without_last(1), "cut off"),
    "cut before the last country": (without_last(25), "cut off"),
    "short of its length": (lambda good: (200, good[:-3], len(good)), "cut off"),
    "a word for a number": (lambda good: (200, good.replace(b",2010,", b",2010,about ", 1), None), "row 12"),
}


@pytest.mark.parametrize("kind", ["estimates", "notifications"])
@pytest.mark.parametrize("failure", FAILURES)
def test_a_bad_reply_is_explained_and_leaves_the_stored_data(who_server, store, tmp_path, kind, failure):
    older = {name: as_csv(row for row in rows if row[3] != 2024) for name, rows in tables().items()}
    assert who_store.update(folder_of(tmp_path, older)).latest_year == 2023
    before, (reply, words) = contents(store), FAILURES[failure]
    who_server.replies[kind] = reply(who_server.files[kind])
    result = run("update")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert contents(store) == before


@pytest.mark.parametrize("failure", [*FAILURES, "not found"])
def test_a_bad_reply_for_the_outcomes_keeps_them_and_stores_the_rest(who_server, tmp_path, failure):
    older = {name: as_csv(row for row in rows if row[3] != 2024) for name, rows in tables().items()}
    before = who_store.update(folder_of(tmp_path, older)).by_code["KEN"]
    reply, words = FAILURES.get(failure, (lambda good: (404, b"", None), "does not have it"))
    who_server.replies["outcomes"] = reply(who_server.files["outcomes"])
    result = run("update")
    assert result.exit_code == 0
    assert words in who_store.stored().failed["outcomes"] in result.stderr
    assert (
        "new: estimates, notifications. For the others, those of an earlier update are still used: outcomes."
        in result.stderr
    )
    assert (who_store.stored().latest_year, who_store.stored().by_code["KEN"].outcomes) == (2024, before.outcomes)


def test_a_folder_without_the_files_says_what_it_lacks(tmp_path, store):
    assert "cannot be read" in run("update", "--from", tmp_path / "absent").stderr
    assert "c_newinc" in run("update", "--from", folder_of(tmp_path, {"estimates": files()["estimates"]})).stderr
    assert not store.exists()


def test_columns_are_found_by_name(tmp_path):
    shuffled = {}
    for kind, rows in tables().items():
        order = random.Random(1).sample(range(len(rows[0])), len(rows[0]))
        shuffled[kind] = as_csv(["other", *(row[place] for place in order)] for row in rows)
    assert who_store.update(folder_of(tmp_path, shuffled)) == fetched()


@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "cp1252")])
def test_files_saved_by_a_spreadsheet_read_the_same(tmp_path, separator, encoding):
    saved = {kind: content.decode().replace(",", separator).encode(encoding) for kind, content in files().items()}
    assert who_store.update(folder_of(tmp_path, saved)) == fetched()


def test_blank_lines_and_years_with_a_point_read_the_same(tmp_path):
    saved = {kind: content.replace(b",2010,", b",2010.0,") + b"  \n" for kind, content in files().items()}
    assert who_store.update(folder_of(tmp_path, saved)) == fetched()


@pytest.mark.parametrize("cell", ["25.129", '"25,129"'])
def test_thousands_are_never_taken_for_decimals(tmp_path, cell):
    saved = {kind: content.replace(b",25129,", f",{cell},".encode()) for kind, content in files().items()}
    with pytest.raises(tbdash.InputError, match="row 75: c_newinc must be a plain number"):
        who_store.update(folder_of(tmp_path, saved))


@pytest.fixture(scope="module")
def real_store(public_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("who")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_DATA_DIR", str(folder))
        who_store.update(public_data / "who")
    return folder


class TestWithWhosOwnFiles:
    @pytest.fixture(autouse=True)
    def store(self, real_store, monkeypatch):
        monkeypatch.setenv("TBDASH_DATA_DIR", str(real_store))

    def test_the_shipped_cameroon_is_whos(self):
        shipped, fetched = (tbdash.open_study(name) for name in ("cameroon", "who:CMR"))
        assert fetched.epidemic.values == pytest.approx(shipped.epidemic.values, rel=1e-9)
        assert fetched.data.hiv_share == pytest.approx(shipped.data.hiv_share, abs=1e-4)

    def test_north_korea_is_fitted_with_a_warning_that_it_has_no_estimates(self):
        project = tbdash.open_study("who:PRK")
        assert project.fitted.converged
        assert "no estimates" in tbdash.verdict(project).concerns

    @pytest.mark.parametrize("code", ["AND", "BMU", "ISL", "MCO", "NIU", "NRU", "SMR", "TKL", "TUV"])
    def test_a_tiny_country_gets_a_warning_or_a_refusal(self, code):
        result = run("fit", f"who:{code}")
        if result.exit_code == 2:
            assert "too few data" in result.stderr
        else:
            assert "chance matters more" in " ".join(result.output.split())

    def test_sudan_is_fitted_since_its_borders_changed(self):
        project = tbdash.open_study("who:SDN")
        assert (project.epidemic.start, project.fitted.converged) == (2011, True)

    @pytest.mark.parametrize("code", ["SDN", "SYR", "UKR"])
    def test_a_population_with_shocks_is_followed(self, code):
        population = tbdash.match(tbdash.open_study(f"who:{code}")).series["population"]
        assert population.fitted == pytest.approx(population.observed, rel=1e-3)
