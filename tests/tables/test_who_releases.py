"""From one of WHO's releases to the next: new columns, blank columns and withdrawn estimates.

The layout from 2025 on is the one that WHO's code for its report of 2026 reads (GTB-TME/gtbreport2026).
"""

import csv
import io
import json
from datetime import date

import docx
import openpyxl
import pytest

import tbdash
from tbdash.locale import speaking
from tbdash.project.studies import study
from tbdash.sections.services.today import figure_origin
from tbdash.tables import who_store
from tbdash.tables.country_names import OTHER_NAMES, all_names
from tbdash.text import data as data_text
from tbdash.text.verdict import cautions
from tests.tables.test_who import run
from tests.tables.test_who_further import FIGURES, FILES, WHO, YEARS, written
from tests.who_mock import as_csv, countries_in

INCIDENCE = ["e_inc_num", "e_inc_tbhiv_num", "e_inc_rr_num", "best", "lo", "hi"]
INCIDENCE += [each + end for each in INCIDENCE[:3] for end in ("_lo", "_hi")]
STORED_BEFORE = FIGURES.keys() - {"visited", "courses_contacts", "courses_hiv"}
OF_2025 = {
    "notifications": dict.fromkeys(["new_labconf", "ret_rel_labconf", "conf_rr_nfqr_tx"], "")
    | {"pulm_labconf_new": 600, "pulm_labconf_unk": "", "pulm_labconf_rec": 100}
    | {"rr_tx_lt12m": 30, "rr_tx_gt12m_lt24m": 20},
    "outcomes": dict.fromkeys(WHO["outcomes"], "")
    | {"nrr_tx_coh": 2000, "nrr_tx_succ": 1500, "nrr_tx_died_after_tx": 300, "nrr_tx_lost_after_tx": 150}
    | {"rr_tx_coh": 20, "rr_tx_succ": 10, "rr_tx_died_after_tx": 6},
    "expenditure_utilisation": {"exp_cpp_dstb": "", "exp_cpp_mdr": ""},
}


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "store"))
    return tmp_path / "store"


def table(rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return as_csv([columns, *([row.get(column, "") for column in columns] for row in rows)])


def release(folder, changes=None, blank_in_kenya=(), gone=()):
    """The files with data to 2025. `changes` are those of that year."""
    files = {}
    for kind, values in WHO.items():
        newest = OF_2025.get(kind, {}) | (changes or {}).get(kind, {})
        rows = [
            {"iso3": code, "year": year} | values | (newest if year == 2025 else {})
            for code in ("KEN", "NAM")
            for year in (*YEARS, 2025)
        ]
        for row in rows:
            row |= {column: "" for column in blank_in_kenya if column in row and row["iso3"] == "KEN"}
        files[kind] = table([{column: row[column] for column in row if column not in gone} for row in rows])
    return written(folder / "2026", FILES | files)


def as_the_last_release_stored_it(store):
    fields = json.loads((store / "who.json").read_text())
    for country in fields["by_code"].values():
        del country["figure_years"], country["withdrawn"]
        country["figures"] = {name: each for name, each in country["figures"].items() if name in STORED_BEFORE}
        country["further"] = [each for each in country["further"] if each["name"] != "second_line"]
    older = {name: fields[name] for name in ("latest_year", "by_code", "has_further", "kinds", "kept")}
    (store / "who.json").write_text(json.dumps(older))
    further = json.loads((store / "further.json").read_text())
    (store / "further.json").write_text(json.dumps({kind: further[kind] for kind in further if kind != "outcomes"}))


def test_the_new_columns_are_read_and_each_figure_has_its_year(tmp_path):
    kenya = countries_in([release(tmp_path)]).by_code["KEN"]
    expected = {"confirmed": 0.7, "short_rr": 20 / 50, "died1": 400 / 4000 / 1.25, "lost1": 400 / 4000}
    expected |= {"died2": 8 / 40, "lost2": 8 / 40, "first_line_goods": 80}
    assert {name: kenya.figures[name] for name in expected} == pytest.approx(expected)
    assert {name: kenya.figure_years[name] for name in expected} == dict.fromkeys(expected, 2025) | {
        "first_line_goods": 2024
    }
    assert kenya.outcomes[-1] == {"year": 2025, "cured": 1500, "died": 300, "lost": 150}


@pytest.mark.parametrize(
    ("cells", "started"),
    [
        ({"conf_rr_nfqr_tx": 45, "conf_rr_fqr_tx": 5}, 50),
        ({"rr_tx_lt12m": "", "conf_rr_nfqr_tx": 45, "rr_tx_gt12m_lt24m": 40}, 40),
        ({"rr_tx_lt12m": "", "rr_tx_gt12m_lt24m": "", "conf_rr_nfqr_tx": 70, "unconf_rr_nfqr_tx": 10}, 80),
    ],
)
def test_the_two_kinds_of_second_line_starts_are_never_added(tmp_path, cells, started):
    kenya = countries_in([release(tmp_path, {"notifications": cells})]).by_code["KEN"]
    assert kenya.figures["short_rr"] == pytest.approx(20 / started)


def test_notified_cases_are_added_up_where_their_total_is_blank(tmp_path):
    cells = {"c_newinc": "", "pulm_clindx_new": 250, "ep_newinc": 150}
    kenya = countries_in([release(tmp_path, {"notifications": cells})]).by_code["KEN"]
    assert next(each for each in kenya.series if each.name == "notifications").value[-2:] == (1000, 1100)


def test_only_columns_without_a_successor_are_called_blank(tmp_path):
    result = run("update", "--from", release(tmp_path, {"contact_tpt": {"newinc_con_screen": ""}}))
    assert "blank for nearly all countries: newinc_con_screen, exp_cpp_dstb, exp_cpp_mdr." in result.stderr


def test_a_column_that_has_vanished_is_named(tmp_path):
    who_store.update(written(tmp_path / "2025", FILES))
    assert who_store.update(release(tmp_path, gone=["newrel_f014"])).blank["notifications"] == ("newrel_f014",)


@pytest.mark.parametrize("by_the_last_release", [False, True])
def test_withdrawn_estimates_are_kept_and_named(tmp_path, store, by_the_last_release):
    before = who_store.update(written(tmp_path / "2025", FILES)).by_code["KEN"]
    if by_the_last_release:
        as_the_last_release_stored_it(store)
    for _again in range(2):
        result = run("update", "--from", release(tmp_path, blank_in_kenya=INCIDENCE))
        assert "their earlier ones are kept: KEN." in result.stderr
        kenya, namibia = who_store.stored().by_code.values()
        assert kenya.withdrawn == ("incidence", "incidence_hiv", "incidence_child", "incidence_rr")
        kept = [
            [each for each in (*one.series, *one.further) if each.name in kenya.withdrawn] for one in (kenya, before)
        ]
        assert kept[0] == kept[1]
        assert (namibia.withdrawn, kenya.figures["died1"]) == ((), namibia.figures["died1"])
    assert "so earlier ones, up to 2024, are used: new TB cases." in cautions(tbdash.open_study("who:KEN"))
    assert "no longer" not in cautions(tbdash.open_study("who:NAM"))


def test_data_that_the_last_release_stored_give_a_programme_study_that_points_to_an_update(tmp_path, store):
    who_store.update(written(tmp_path / "2025", FILES))
    assert "tbdash update" not in cautions(study("programme:KEN").project)
    as_the_last_release_stored_it(store)
    project = tbdash.open_study("programme:KEN")
    sources = {name: each.source for name, each in tbdash.today(project).coverage.items()}
    assert [sources[name] for name in ("tests", "support", "tpt_under5")] == ["reported", "assumed", "assumed"]
    assert "tbdash update" in cautions(project)


def test_without_an_earlier_release_the_update_says_what_to_do(tmp_path):
    result = run("update", "--from", release(tmp_path, blank_in_kenya=INCIDENCE))
    assert "much less sure: KEN. If an earlier release had one" in result.stderr


def test_outcomes_that_the_last_release_stored_outlast_an_update_without_them(tmp_path, store):
    before = who_store.update(written(tmp_path / "all", FILES)).by_code["KEN"]
    as_the_last_release_stored_it(store)
    assert who_store.stored().accessed["estimates"] == date.today()
    after = who_store.update(written(tmp_path / "fewer", FILES | {"outcomes": None}))
    assert (after.kept, after.by_code["KEN"].outcomes) == (("outcomes",), before.outcomes)
    assert after.by_code["KEN"].figures == pytest.approx(FIGURES)


def test_indias_incidence_stays_where_it_was(tmp_path, public_data):
    who_store.update(public_data / "who")
    before = tbdash.simulate(tbdash.open_study("who:IND"), 2025).outputs["incidence"][-1]
    rows = list(csv.DictReader(io.StringIO(next((public_data / "who").glob("TB_burden*")).read_text("utf-8"))))
    for row in rows:
        row |= {column: "" for column in row if column.startswith("e_inc") and row["iso3"] == "IND"}
        row["country"] = row["country"].replace(",", "")
    result = run("update", "--from", public_data / "who", "--from", written(tmp_path / "new", {"e": table(rows)}))
    assert "their earlier ones are kept: India." in result.stderr
    assert "blank" not in result.stderr
    assert tbdash.simulate(tbdash.open_study("who:IND"), 2025).outputs["incidence"][-1] == pytest.approx(before)


def test_a_short_or_former_name_belongs_to_one_country(public_data):
    countries = countries_in([public_data / "who"]).by_code
    names = {"RDC": "COD", "DRC": "COD", "Zaire": "COD", "UK": "GBR", "Turkey": "TUR", "Ivory Coast": "CIV"}
    for name, code in (names | {"East Timor": "TLS", "Birmanie": "MMR", "Swaziland": "SWZ"}).items():
        assert [each for each, country in countries.items() if name in all_names(each, country)] == [code]
    assert OTHER_NAMES.keys() <= countries.keys()


def test_a_countrys_study_credits_both_publishers_with_the_day_of_access(tmp_path):
    who_store.update(release(tmp_path))
    project = study("programme:KEN").project
    for words in ("Global tuberculosis database, 2026, accessed on", str(date.today().year), "CC BY 4.0", "by tbdash"):
        assert words in data_text.credit(project)
    assert "World Bank" not in data_text.credit(study("who:KEN").project)
    assert figure_origin(project, "tests") == "computed from the report to WHO, 2025"
    assert data_text.credit(study("cameroon-seir").project) == ""


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_reports_carry_the_credit(tmp_path, lang):
    with speaking(lang):
        credit = data_text.credit(tbdash.open_study("cameroon"))
    assert {"en": "November 13, 2025. The country (Cameroon)", "fr": "13 novembre 2025"}[lang] in credit
    for suffix in ("docx", "xlsx"):
        assert run("report", "cameroon", "-o", tmp_path / f"r.{suffix}", "--lang", lang).exit_code == 0
    assert credit in [each.text for each in docx.Document(tmp_path / "r.docx").paragraphs]
    assert credit in [row[1] for row in openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0].values]
