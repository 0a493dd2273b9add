"""WHO's further files and the World Bank's indicators: what is taken from them, and what is refused."""

import json

import pytest

import tbdash
from tbdash.runtime import progress, settings
from tbdash.tables import who_files, who_store
from tests import who_mock
from tests.tables.test_who import run, without_last
from tests.who_mock import as_csv, countries_in, zipped

UNDER_15, HIV = "SP.POP.0014.TO.ZS", "SH.DYN.AIDS.ZS"
YEARS = range(2018, 2025)
# Every country has these values in every year.
WHO = {
    "estimates": dict.fromkeys(who_mock.KINDS["estimates"].split(), 2000)
    | {"e_pop_num": 1_000_000, "e_inc_tbhiv_num": 500, "e_inc_tbhiv_num_lo": 300, "e_inc_tbhiv_num_hi": 800}
    | {"e_mort_exc_tbhiv_num": 200, "e_mort_tbhiv_num": 19},
    "notifications": {"c_newinc": 1000, "new_labconf": 450, "ret_rel_labconf": 50, "newrel_m014": 30}
    | {"newrel_f014": 40, "newinc_rdx": "", "newinc_pulm_labconf_rdx": 350, "newinc_ep_rdx": 50}
    | {"hiv_all_tpt": 600, "hiv_new_tpt": 1500, "dr_6m_tx": 20, "conf_rr_nfqr_tx": 20},
    "outcomes": {"newrel_coh": 1000, "newrel_succ": 850, "newrel_died": 50, "newrel_lost": 70}
    | {"mdr_coh": 10, "mdr_succ": 7, "mdr_died": 1},
    "mdr_rr_estimates": {"e_inc_rr_num": 60, "e_inc_rr_num_lo": 0, "e_inc_rr_num_hi": 120},
    "estimates_age_sex": {"age_group": "0-14", "sex": "a", "risk_factor": "all", "best": 250, "lo": 100, "hi": 400},
    "ltbi_estimates": {"e_hh_size": "5.000", "e_hh_contacts": 2000, "newinc_con_prevtx": 1},
    "contact_tpt": {"newinc_con_screen": 1000, "newinc_con_prevtx": 250},
    "expenditure_utilisation": {"exp_cpp_dstb": 80, "exp_cpp_mdr": 299, "exp_tot": 5_000_000},
}
BANK = {UNDER_15: "40.000", HIV: 5, "SH.HIV.ARTC.ZS": 50, "NY.GDP.PCAP.CD": "1830.125"}
FURTHER = [*list(WHO)[3:], *BANK]
FIGURES = {"confirmed": 0.5, "household": 4, "died1": 0.04, "lost1": 0.1, "died2": 0.1, "lost2": 0.2, "tests": 0.4}
FIGURES |= {"contacts": 0.5, "tpt_contacts": 0.25, "tpt_hiv": 0.1, "short_rr": 0.9, "gdp": 1830.125}
FIGURES |= {"visited": 1000, "courses_contacts": 250, "courses_hiv": 1500}
FIGURES |= {"first_line_goods": 80, "spending": 5_000_000, "spending_year": 2024}


def of_who(values, years=YEARS):
    others = [values | {"sex": "f", "best": 99}] if "sex" in values else []
    rows = [[code, year, *each.values()] for code in ("KEN", "NAM") for year in years for each in (values, *others)]
    return as_csv([["iso3", "year", *values], *rows])


def of_bank(code, value, years=range(1999, 2026)):
    titles = [['"Data Source"', '"World Development Indicators"', ""], [], ['"Last Updated Date"', "2025-07-01"], []]
    header = ['"Country Name"', '"Country Code"', '"Indicator Name"', '"Indicator Code"', *years, ""]
    rows = [["Name", place, '"Total, %"', code, *[value] * len(years), ""] for place in ("AFE", "KEN", "NAM")]
    return b"\xef\xbb\xbf" + as_csv([*titles, header, *rows])


def as_served(code, table):
    about = f'"INDICATOR_CODE","INDICATOR_NAME"\n"{code}","Name"\n'
    return zipped({f"Metadata_Indicator_API_{code}.csv": about, f"API_{code}.csv": table})


FILES = {kind: of_who(values) for kind, values in WHO.items()} | {code: of_bank(code, BANK[code]) for code in BANK}
SERVED = FILES | {code: as_served(code, FILES[code]) for code in BANK}


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.fixture
def server(who_server):
    who_server.replies.update({kind: (200, content, None) for kind, content in SERVED.items()})
    return who_server


def written(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for kind, content in files.items():
        if content is not None:
            (folder / f"{kind}.{'zip' if content.startswith(b'PK') else 'csv'}").write_bytes(content)
    return folder


def kenya(folder, changes):
    return countries_in([written(folder, FILES | changes)]).by_code["KEN"]


def test_an_update_fetches_everything_with_progress(server):
    with progress.listening((shares := []).append):
        stored = who_store.update()
    assert shares == sorted(shares)
    assert shares[-1] > 11 / 12
    assert stored == who_store.stored()
    assert (stored.has_further, who_store.what_is_missing(stored.kinds)) == (True, "")
    assert stored.by_code["KEN"].figures == pytest.approx(FIGURES)
    assert {each.name: (each.time[0], *each.rows()[-1]) for each in stored.by_code["KEN"].further} == {
        "notifications_child": (2018, 2024, 70, None, None),
        "second_line": (2024, 2024, 20, None, None),
        "incidence_hiv": (2018, 2024, 500, 300, 800),
        "incidence_child": (2018, 2024, 250, 100, 400),
        "incidence_rr": (2018, 2024, 60, 0, 120),
        "deaths_no_hiv": (2018, 2024, 200, None, None),
        "hiv": (2000, 2024, 0.05, None, None),
        "art": (2000, 2024, 0.5, None, None),
        "under15": (2000, 2024, 0.4, None, None),
    }


@pytest.mark.parametrize("form", ["folders", "files", "one zip", "unpacked", "spreadsheet"])
def test_offline_files_give_the_same(server, tmp_path, form):
    who = written(tmp_path / "who", {kind: FILES[kind] for kind in WHO} | {"other": b"PK\x03\x04photograph.jpg"})
    bank = written(tmp_path / "bank", {code: SERVED[code] for code in BANK})
    for code in BANK:
        written(tmp_path / "unpacked" / f"API_{code}", {code: FILES[code]})
    saved = {code: FILES[code].replace(b",", b";").replace(b"0.125", b"0,125").replace(b'"', b"") for code in BANK}
    saved = {code: content.replace(b"Total; %", b"Total") for code, content in saved.items()}
    paths = {
        "folders": [who, bank],
        "files": [*who.glob("*.csv"), *bank.iterdir()],
        "one zip": [written(tmp_path, {"all": zipped({f"a/{kind}.csv": FILES[kind] for kind in FILES})}) / "all.zip"],
        "unpacked": [who, tmp_path / "unpacked"],
        "spreadsheet": [who, written(tmp_path / "saved", saved)],
    }[form]
    result = run("update", "--json", *(word for path in paths for word in ("--from", path)))
    assert (json.loads(result.stdout), result.stderr) == ({"countries": 2, "latest_year": 2024}, "")
    assert who_store.stored() == who_store.update()


FAILURES = {
    "server error": (lambda good: (503, b"Busy", None), "could not be fetched"),
    "retired": (
        lambda good: (200, b'<?xml version="1.0"?><wb:error><wb:message id="175"/></wb:error>', None),
        "reply for",
    ),
    "gone since the last update": (lambda good: (404, b"", None), "could not be fetched"),
    "web page": (lambda good: (200, b"<!DOCTYPE html><title>Sign in</title>", None), "sign-in page"),
    "empty": (lambda good: (200, b"", None), "reply for"),
    "cut in a row or zip": (lambda good: (200, good[:-9], None), "cut off"),
    "short of its length": (lambda good: (200, good[:-1], len(good)), "cut off"),
}


@pytest.mark.parametrize("kind", ["contact_tpt", HIV])
@pytest.mark.parametrize("failure", FAILURES)
def test_a_bad_reply_is_explained_and_only_its_table_stays_as_it_was(server, kind, failure):
    before, (reply, words) = who_store.update().by_code["KEN"], FAILURES[failure]
    server.replies |= {kind: reply(SERVED[kind]), "ltbi_estimates": (200, of_who({"e_hh_size": 9}), None)}
    result = run("update")
    assert result.exit_code == 0
    assert all(each in result.stderr for each in (words, f"earlier update are still used: {kind}."))
    after = who_store.stored().by_code["KEN"]
    assert after.further == before.further
    assert after.figures == pytest.approx(FIGURES | {"household": 8, "contacts": 0.25})


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'\xef\xbb\xbf<?xml version="1.0"?>\n<wb:error><wb:message id="175"/></wb:error>', "may have retired"),
        (b'[{"message":[{"id":"175","key":"Invalid format"}]}]', "may have retired"),
        (as_served(HIV, of_bank(HIV, "")), "values for nearly no country"),
    ],
    ids=["xml", "json", "blank"],
)
def test_whos_data_are_stored_whatever_the_world_bank_replies(server, body, words):
    server.replies |= dict.fromkeys(BANK, (200, body, None))
    result = run("update")
    assert (result.exit_code, words in result.stderr) == (0, True)
    assert tbdash.open_study("who:KEN").data.find("notifications").value[-1] == 1000


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("contact_tpt", without_last(1)(FILES["contact_tpt"])[1], "cut off"),
        ("contact_tpt", without_last(7)(FILES["contact_tpt"])[1], "cut off"),
        ("contact_tpt", of_who({"newinc_con_screen": "many"}), "row 2: newinc_con_screen must be a plain number"),
        (HIV, without_last(1)(FILES[HIV])[1], "cut off"),
        (HIV, FILES[HIV][:-9], "cut off in row 8"),
        (HIV, SERVED[HIV][:-9], "zip that is cut off"),
        (HIV, of_bank(HIV, 101), "row 6: SH.DYN.AIDS.ZS must be a number from 0 to 100"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused(tmp_path, kind, content, words):
    with pytest.raises(tbdash.InputError, match=words):
        kenya(tmp_path, {kind: content})


def test_a_named_file_must_be_one_of_the_tables(tmp_path):
    written(tmp_path, {"population": of_bank("SP.POP.TOTL", 1)})
    assert "population.csv is none of" in run("update", "--from", tmp_path / "population.csv").stderr


def test_a_zip_is_measured_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(who_files, "LARGEST_FILE", 1000)
    with pytest.raises(tbdash.InputError, match="larger than"):
        who_files.unpacked(zipped({"a.csv": b"0" * 1001}), "a.zip")


@pytest.mark.parametrize("kind", FURTHER)
def test_a_missing_file_is_named(server, tmp_path, kind):
    del server.replies[kind]
    result = run("update")
    assert result.exit_code == 0
    assert f"These files were missing: {kind}. " in result.stderr
    assert who_store.stored().has_further == (kind != UNDER_15)
    assert who_store.stored().by_code == countries_in([written(tmp_path, FILES | {kind: None})]).by_code


def test_an_update_from_fewer_files_keeps_the_programmes_tables(tmp_path):
    whole = who_store.update(written(tmp_path / "all", FILES))
    newer = {"notifications": of_who(WHO["notifications"] | {"newinc_rdx": 800})}
    fewer = written(tmp_path / "fewer", FILES | newer | dict.fromkeys(FURTHER))
    for _again in range(2):
        result = run("update", "--from", fewer)
        assert result.exit_code == 0
        assert f"earlier update are still used: {', '.join(sorted(FURTHER))}." in result.stderr
        assert "missing" not in result.stderr
        stored = who_store.stored().by_code["KEN"]
        assert stored.figures == pytest.approx(FIGURES | {"tests": 0.8})
        assert stored.further == whole.by_code["KEN"].further


def test_a_missing_column_leaves_out_what_needs_it(tmp_path):
    country = kenya(
        tmp_path,
        {
            "notifications": of_who({"c_newinc": 1000, "new_labconf": 500}),
            "ltbi_estimates": of_who({"e_hh_contacts": 2000, "newinc_con_prevtx": 1}),
        },
    )
    assert FIGURES.keys() - country.figures.keys() == {"tests", "tpt_hiv", "courses_hiv", "short_rr", "household"}
    assert country.figures["contacts"] == pytest.approx(1000 / (3.5 * 500))
    assert "notifications_child" not in [each.name for each in country.further]


@pytest.mark.parametrize(("adults", "used"), [(300, False), (450, True)])
def test_children_count_only_if_most_cases_have_an_age(tmp_path, adults, used):
    counts = WHO["notifications"] | {"newrel_m15plus": adults, "newrel_f15plus": adults}
    country = kenya(tmp_path, {"notifications": of_who(counts)})
    assert ("notifications_child" in [each.name for each in country.further]) == used


@pytest.mark.parametrize(("year", "reported"), [(2019, False), (2020, True)])
def test_only_the_last_five_years_count(tmp_path, year, reported):
    older = {kind: of_who(WHO[kind], range(2015, year + 1)) for kind in ("outcomes", "expenditure_utilisation")}
    figures = kenya(tmp_path, older).figures
    assert ("died1" in figures, figures.get("spending_year")) == (reported, year if reported else None)


def test_nothing_comes_of_small_cohorts_or_of_dividing_by_zero(tmp_path):
    changes = {
        "outcomes": {"mdr_coh": 9},
        "notifications": {"conf_rr_nfqr_tx": 0},
        "contact_tpt": {"newinc_con_screen": 0},
    }
    figures = kenya(tmp_path, {kind: of_who(WHO[kind] | changes[kind]) for kind in changes}).figures
    assert FIGURES.keys() - figures.keys() == {"died2", "lost2", "short_rr", "tpt_contacts"}


def test_data_stored_without_the_further_fields_still_load(store):
    expected = who_store.update().by_code["KEN"]
    older = {"latest_year": 2024, "by_code": {"KEN": expected.model_dump(exclude={"further", "figures"})}}
    (store / "who.json").write_text(json.dumps(older))
    assert (who_store.stored().has_further, who_store.stored().by_code["KEN"].series) == (False, expected.series)
    assert tbdash.open_study("who:KEN").data.find("notifications")
    with pytest.raises(tbdash.InputError, match=r"World Bank's indicators.*offline: tbdash update --from"):
        tbdash.open_study("programme:KEN")


@pytest.mark.parametrize("address", ["http://127.0.0.1/bank", "http://127.0.0.1/bank/"])
def test_the_mirror_may_end_in_a_slash(monkeypatch, address):
    monkeypatch.setenv("TBDASH_WORLDBANK_URL", address)
    assert settings.worldbank_url(HIV) == f"http://127.0.0.1/bank/{HIV}?downloadformat=csv"


def test_cameroon_has_its_published_figures(public_data):
    cameroon = countries_in(public_data / each for each in ("who", "who-programme", "indicators")).by_code["CMR"]
    published = {
        "confirmed": 19_089 / 26_551,
        "died2": 49 / 412,
        "lost2": 35 / 412,
        "tests": 11_579 / 26_551,
        "contacts": 40_232 / (3.99 * 17_487),
        "courses_contacts": 11_008,
        "courses_under5": 10_989,
        "short_rr": 13 / 133,
        "second_line_goods": 409,
        "spending": 8_849_148,
    }
    assert {name: cameroon.figures[name] for name in published} == pytest.approx(published)
    latest = [1747, 5900, 4300, 620, 5000, 1800, 133, 0.025, 0.88, 0.414422]
    assert [each.value[-1] for each in cameroon.further] == latest


def test_older_estimates_give_no_hindsight(public_data):
    cameroon = countries_in([public_data / "who-2020", public_data / "indicators"]).by_code["CMR"]
    assert {each.time[-1] for each in cameroon.further} == {2019}
