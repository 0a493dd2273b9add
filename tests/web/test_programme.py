"""The screens of a model with strata."""

import pytest

from tbdash import new_study, open_study
from tbdash.analysis.overview import last_year
from tbdash.project.files import to_link
from tbdash.project.studies import counterparts, study
from tbdash.tables import who_store
from tests.tables.test_who_further import FILES, written
from tests.web.visit import Visit

STUDY = "cameroon-programme"


def links(visit):
    return [each.href for each in visit.components() if hasattr(each, "href")]


def test_the_cascade_and_the_groups_agree_with_the_solvers_totals():
    found = last_year(epidemic := open_study(STUDY).epidemic)
    ill, treated, cured = found.cascade.values()
    assert ill == pytest.approx(found.totals["incidence"], rel=1e-3)
    assert ill > treated > max(cured, found.totals["notifications"] / (1 + epidemic.value("overdiagnosis")))
    assert sum(each["N"] for each in found.groups.values()) == pytest.approx(found.totals["population"], rel=1e-4)


def test_each_place_has_a_study_in_both_models():
    assert list(counterparts("cameroon")) == list(counterparts(STUDY)) == ["cameroon", STUDY]
    assert list(counterparts("programme:KEN")) == list(counterparts("who:KEN")) == ["who:KEN", "programme:KEN"]
    assert not counterparts("own")


def test_a_figure_is_typed_in_per_cent_and_can_be_taken_back():
    visit, field = Visit(STUDY, "data"), "optional percent:data.own_figures.tests"
    assert "?study=cameroon&tab=data&lang=en" in links(visit)
    assert "Rapid tests%computed from the report to WHO, 2024" in visit.texts("table")[0]
    assert visit.send({field: "160"}).texts("problem") == ["Rapid tests must lie between 0% and 100%, not 160%."]
    visit.send({field: "60"})
    assert visit.memory["project"]["data"]["own_figures"] == {"tests": 0.6}
    assert "Rapid tests%your own" in visit.texts("table")[0]
    assert not visit.send({field: ""}).memory["project"]["data"]["own_figures"]


def test_the_model_tab_draws_one_group_and_says_nothing_of_r0():
    visit = Visit(STUDY, "model")
    assert len(visit.figures()[0]["data"][0]["text"]) == 9
    assert "52–138 (Vassall 2011)" in " ".join(visit.texts("table"))
    assert [each["text"] for each in visit.figures()[0]["layout"]["annotations"]].count("†") == 3
    assert "Haraka" in " ".join(visit.texts("table"))
    assert "0.56 (0.4 to 0.78); the ACT3 trial" in " ".join(visit.texts("table"))
    assert "spectral radius" not in " ".join(visit.texts("fold"))
    assert not visit.texts("error")


def test_the_fit_is_summed_up_by_notified_cases_and_compared_with_the_other_model(monkeypatch):
    for slow in ("cards.calibration.backtest_card", "tabs.fit._other_starts"):
        monkeypatch.setattr(f"tbdash.web.{slow}", lambda *_arguments: None)
    visit = Visit(STUDY, "fit", unfolded=False)
    visit.send({f"fold:view.fold.fit.{name}": "open" for name in ("who", "models")})
    assert visit.texts("headline")[0].endswith("for notified cases.")
    assert "children" not in visit.texts("figures")[0]
    assert any("off for notified cases in children" in each for each in visit.texts("hint"))
    *_others, compartments, _cases, both, _trends = visit.figures()
    assert [line["name"] for line in both["data"]] == ["Programme", "Six compartments"]
    assert len(compartments["data"]) == 9


def test_a_survey_is_typed_as_a_rate_and_becomes_a_target():
    visit = Visit(STUDY, "data")
    assert "fitted years, 2010 to 2024" in visit.send({"text:view.survey.year": "2007"}, "survey").texts("error")[0]
    visit.send({"text:view.survey.year": "2022", "text:view.survey.value": "250"}, "survey")
    data = {each["name"]: each["value"] for each in visit.memory["project"]["data"]["series"]}
    adults = data["population"][22] * (1 - data["under15"][22])
    assert data["survey_prevalence"] == pytest.approx([adults * 250e-5], rel=1e-4)
    assert "The survey is now a target" in " ".join(visit.texts("notice"))
    visit.send({"choice:view.edited": "survey_prevalence"})
    assert "not a rate" in visit.send({"people:datum.survey_prevalence 2022": "250"}).texts("problem")[0]


def test_a_countrys_link_opens_without_downloaded_data(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "fetched"))
    who_store.update(written(tmp_path / "files", FILES))
    project = study("programme:KEN").project
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "empty"))
    visit = Visit(STUDY, "data", unfolded=False, link=to_link(project))
    assert visit.memory["project"] == project.as_stored()
    assert not visit.texts("error")
    assert "World Bank" in visit.memory["project"]["about"]["source"]["en"]


@pytest.fixture
def province(tmp_path):
    rows = "".join(f"{year},2000,2500000\n" for year in range(2018, 2025))
    (path := tmp_path / "province.csv").write_text("Year,Notified cases,Population\n" + rows)
    return path


def test_a_provinces_years_are_not_those_of_the_shares_that_it_borrows(province):
    visit = Visit("own", "data", unfolded=False, link=to_link(new_study(province, like="CMR")))
    assert visit.texts("headline")[0].startswith("The data run from 2018 to 2024,")


def test_a_province_in_six_compartments_is_told_how_to_plan_money(province):
    visit = Visit("own", "control", unfolded=False, link=to_link(new_study(province)))
    assert any("press “Programme”, and add your table again" in text for text in visit.texts("notice"))
