"""Headers that end in WHO's codes, and the programme model's own series."""

import pytest

from tbdash.tables.choices import ANY_MODEL, Ambiguity
from tests.tables.test_reading import read, rows

CODED = {
    "Year;Total of new and relapse cases and cases with unknown previous TB treatment history (c_newinc) / 2020;5": (
        "2020,5"
    ),
    "Year;Personnes tombées malades [e_inc_num];Borne (e_inc_num_lo);Borne (e_inc_num_hi) / 2020;5;4;7": (
        "incidence,,2020,5,4,7"
    ),
    "Year;Estimated number of deaths from TB (all forms) - E_MORT_NUM / 2020;5": "deaths,,2020,5",
    "Year;Residents, in thousands (e_pop_num) / 2020;50": "population,,2020,50000",
    "Year;Everyone who lives there [SP.POP.TOTL] / 2020;50000": "population,,2020,50000",
    "Indicator;2020;2021 / Found (c_newinc);5;6 / Ill per 100 000 (e_inc_100k);9;9": "2020,5 2021,6",
    "Year;Sex;Found (c_newinc) / 2020;M;2 / 2020;F;3 / 2020;Total;5": "2020,5",
}


@pytest.mark.parametrize(("text", "expected"), CODED.items())
def test_a_code_at_the_end_names_the_series(text, expected):
    assert rows(text) == rows(text, columns=read(text).columns) == expected


@pytest.mark.parametrize("text", ["Year;Children (c_newinc) / 2020;5", "Year;Age;Found (c_newinc) / 2020;15-24;5"])
def test_a_code_does_not_hide_a_subgroup(text):
    with pytest.raises(Ambiguity):
        read(text)


@pytest.mark.parametrize("model", [None, ANY_MODEL, "programme"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,cases,hiv / 2020,900,212 / 2021,950,198", "2020,900 2021,950"),
        ("year,cases,HIV / 2020,900,212", "2020,900"),
        ("année,région,VIH,cas / 2020,A,212,900 / 2020,B,98,950", "A,2020,900 B,2020,950"),
        ("year,cases,art,under15 / 2020,900,180,120", "2020,900"),
    ],
)
def test_counts_under_the_name_of_a_share_are_left_out(text, expected, model):
    assert rows(text, model=model) == expected
    assert any(note.startswith("Left out") for note in read(text, model=model).notes)


@pytest.mark.parametrize("model", [None, ANY_MODEL, "programme"])
def test_codes_under_hiv_are_subgroups(model):
    with pytest.raises(Ambiguity, match="“1 cases” and “2 cases”"):
        read("year,hiv,cases / 2020,1,2 / 2020,2,3 / 2020,9,4", model=model)


def test_any_model_reads_the_documented_headers_and_asks_about_no_others():
    names = "notifications_child incidence_child incidence_hiv incidence_rr deaths_hiv deaths_no_hiv deaths_child"
    names = [*names.split(), "survey_prevalence", "hiv", "art", "under15"]
    text = f"year,cases,Cases in children,{','.join(names)} / 2020,900,5{',70' * 8},0.03,80%,0.4"
    values = {each.name: each.value[0] for each in read(text, model=ANY_MODEL).series}
    assert values == dict(zip(names, [70] * 8 + [0.03, 0.8, 0.4], strict=True)) | {"notifications": 900}


def test_any_model_asks_about_a_share_in_per_cent():
    with pytest.raises(Ambiguity, match="=under15"):
        read("year,cases,under15 (%) / 2020,900,41", model=ANY_MODEL)


def test_another_model_leaves_the_programme_series_out():
    assert rows("year,cases,incidence_hiv,deaths_hiv / 2020,900,70,9") == "2020,900"


def test_any_model_offers_the_programme_series():
    with pytest.raises(Ambiguity, match='"TB/HIV deaths=deaths_hiv"'):
        read("year,cases,TB/HIV deaths / 2020,900,9", model=ANY_MODEL)
