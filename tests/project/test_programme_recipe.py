"""The programme model's calibration, and a user's own data in it."""

import numpy as np
import pytest

import tbdash
from tbdash.analysis.fitting.outlook import OUTLOOK_ERROR
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.uncertainty.backtest import as_it_stood
from tbdash.analysis.uncertainty.ensemble import ensemble
from tbdash.models.batch import Batch
from tbdash.models.catalogue import expecting
from tbdash.models.run import instants
from tbdash.project import files
from tbdash.project.settings import About, Text
from tbdash.project.studies import new_project
from tbdash.tables.text.headers import meaning_of
from tbdash.text.verdict import cautions

YEARS = range(2017, 2025)


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme")


@pytest.fixture
def table(tmp_path):
    def write(header, row):
        (path := tmp_path / "own.csv").write_text("\n".join([header, *(f"{year},{row(year)}" for year in YEARS)]))
        return path

    return write


def test_cameroon_is_matched_and_plausible(cameroon):
    series = tbdash.match(cameroon).series
    assert series["notifications"].rms < 0.03
    assert all(series[name].inside >= 0.9 for name in ("incidence", "incidence_hiv", "deaths_hiv", "deaths_no_hiv"))
    assert tbdash.verdict(cameroon).concerns == []
    assert (cameroon.epidemic.start, min(each.time[0] for each in cameroon.targets.series)) == (2004, 2010)


def test_a_simulation_gives_its_inputs_and_constants(cameroon):
    run = tbdash.simulate(cameroon)
    today = list(run.time).index(2025)
    assert (run.inputs["art"][today], run.inputs["risk"][today], run.constants["household"]) == (0.88, 1, 3.99)
    assert run.inputs["children"][today] == pytest.approx(0.414422 * 29_123_749, rel=0.015)


def test_the_outlook_moves_the_baseline_towards_half_the_last_ten_years_pace(cameroon):
    years, expected = cameroon.recipe.outlook(cameroon.data)
    people, cases = (np.array(cameroon.data.find(name).value[-10:]) for name in ("population", "incidence"))
    assert expected == pytest.approx(5 * max(np.polyfit(range(10), np.log(cases / people), 1)[0], -0.06))

    def miss(project):
        out = tbdash.simulate(project, 2025 + years, 2).outputs
        return abs(np.diff(np.log(out["incidence"] / out["population"])[[-2 - 2 * years, -2]])[0] - expected)

    assert miss(cameroon) < 0.05 < miss(cameroon.edit({"values.later_risk": 1}))


def test_a_backtest_forecasts_with_the_figures_that_it_was_fitted_with(cameroon):
    baseline = Accounts.of(as_it_stood(cameroon, 2022).epidemic, cameroon.costs, 2023, 2025).baseline
    assert tbdash.backtest(cameroon, 2022).forecast == pytest.approx(baseline.names["notifications"][:2], rel=1e-3)


def test_a_value_far_below_its_series_does_not_pull_the_fit_down(cameroon):
    odd = tbdash.calibrate(cameroon.edit({"datum.notifications_child 2017": 250}))
    before, after = (tbdash.match(each).series["notifications_child"] for each in (cameroon, odd))
    assert abs(before.errors[-1]) < 0.1
    assert after.fitted[-1] > 0.8 * before.fitted[-1]
    assert "poor" not in tbdash.verdict(odd).concerns


def test_the_draws_scatter_about_the_baseline_as_the_outlook_has_erred(cameroon):
    def change(course):
        return np.diff(np.log(course.yearly("incidence") / course.yearly("population"))[[-11, -1]], axis=0)[0]

    found, time = ensemble(cameroon), instants(cameroon.epidemic.start, 2035, 2)
    draws = change(Batch.of(cameroon.epidemic, found.values, found.surprises).run(time))
    misses = draws - change(Batch.of(cameroon.epidemic, {"beta": np.array([found.best["beta"]])}, {}).run(time))
    assert (found.failed, misses.mean(), misses.std()) == pytest.approx((0, 0, OUTLOOK_ERROR), abs=0.07)
    assert np.abs(misses).max() < 4 * OUTLOOK_ERROR


def test_the_users_figures_outlast_a_calibration_and_a_file(cameroon):
    own = tbdash.calibrate(cameroon.edit({"data.own_figures.tests": 0.7, "values.died1": 0.08}))
    assert (own.epidemic.inputs["tests"].value, *map(own.epidemic.value, ("tests0", "died1"))) == ((0.7,), 0.7, 0.08)
    assert files.from_file(files.to_file(own)) == own
    assert (
        tbdash.calibrate(own.edit({"data.own_figures": {}})).epidemic.value("died1") == cameroon.data.figures["died1"]
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"data.own_figures.tests": 44}, "between 0% and 95%"),
        ({"data.own_figures.died1": 5}, "between 0 and 1"),
        ({"data.own_figures.test": 0.5}, "tests"),
        ({"datum.notifications 2020": 2_500_000}, "2,500,000 in 2020 is too many"),
        ({"datum.hiv 2024": 2.5}, "between 0 and 1"),
        ({"datum.incidence_hiv 2024": 59_000}, "cannot be more than “New TB cases”, as it is in 2024"),
    ],
)
def test_impossible_figures_are_refused(cameroon, changes, words):
    with pytest.raises(tbdash.InputError, match=words):
        cameroon.edit(changes)


@pytest.mark.parametrize("value", [2.5, 0.95])
def test_hiv_in_per_cent_is_refused(cameroon, table, value):
    with pytest.raises(tbdash.InputError, match="look like per cent"):
        tbdash.with_data(cameroon, table("Year,HIV", lambda _year: value))


def test_a_survey_is_one_more_target(cameroon, tmp_path):
    before = np.interp(2022.5, (run := tbdash.simulate(cameroon)).time, run.outputs["survey_prevalence"])
    (path := tmp_path / "survey.csv").write_text(f"Year,survey_prevalence\n2022,{1.6 * before:.0f}")
    after = tbdash.match(tbdash.calibrate(tbdash.with_data(cameroon, path))).series["survey_prevalence"]
    assert after.fitted[0] > 1.1 * before


def test_a_province_takes_what_it_lacks_from_its_country(cameroon, table):
    path = table("Year,Notified cases,Population,HIV", lambda year: f"{2000 + 40 * (year - 2017)},2500000,0.04")
    province = tbdash.new_study(path, like="CMR")
    assert province.epidemic.inputs["hiv"].value == (0.04,) * len(YEARS)
    assert province.data.find("art") == cameroon.data.find("art")
    assert province.epidemic.coverage(2027) == pytest.approx(cameroon.epidemic.coverage(2027))
    assert not {"visited", "courses_hiv", "spending"} & province.data.figures.keys()
    assert (province.costs.income, province.costs.reported, province.costs.funders) == (1830.01, None, {})
    assert "are those of “Cameroon, programme model”" in cautions(province)
    assert tbdash.match(province).series["notifications"].rms < 0.03
    assert tbdash.simulate(province).outputs["population"][-1] == pytest.approx(2.5e6, rel=0.1)


def test_its_series_claim_no_column_of_a_table_for_the_six_compartments(table):
    path = table("Year,Notified cases,Population,Food", lambda year: f"{year},{1200 * year},{year - 1700}")
    assert {each.name for each in tbdash.new_study(path).data.series} == {"notifications", "population"}
    assert meaning_of("hiv").series == "hiv"
    with expecting([]):
        assert not meaning_of("hiv").series


def test_a_place_without_hiv_or_further_targets_is_calibrated_without_them(cameroon):
    series = [cameroon.data.find(name) for name in ("notifications", "population", "incidence")]
    about = About(title=Text(en="Bare"), source=Text())
    bare = tbdash.calibrate(new_project("own", about, type(cameroon.data)(series=series), cameroon.recipe))
    assert bare.fitted.converged
    assert tbdash.simulate(bare).outputs["with_hiv"].max() < 1000
    assert "assumed: HIV prevalence at ages 15 to 49; people" in cautions(bare)
    assert "without these targets, which are absent: " in cautions(bare)
    assert "absent" not in cautions(cameroon)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("survey_prevalence", 250, "not a rate per 100,000"),
        ("survey_prevalence", 400_000, "too many beside 2,000 notified cases"),
        ("incidence_hiv", 5000, "too many beside 2,000 notified cases"),
        ("incidence_hiv", 0.25, "look like shares"),
        ("HIV", 4, "look like per cent"),
        ("HIV", 0.5, "look like per cent"),
        ("HIV (%)", 4, "What does it hold.*one of: 'hiv'"),
        ("ART coverage", 0.8, "What does it hold.*one of: 'art'"),
        ("People with HIV on ART (%)", 0.8, "may be shares"),
    ],
)
def test_values_in_the_wrong_unit_are_never_fitted(table, header, cell, words):
    with pytest.raises(tbdash.InputError, match=words):
        tbdash.new_study(table(f"Year,Cases,Population,{header}", lambda _year: f"2000,1500000,{cell}"), like="CMR")


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [
        ("Prévalence du VIH de 15 à 49 ans", 0.0312, {}),
        ("HIV prevalence at ages 15 to 49 (%)", 3.12, {}),
        ("Prévalence du VIH de 15 à 49 ans (en %)", "3.12 %", {}),
        ("HIV", "3.12%", {}),
        ("HIV (%)", 3.12, {"HIV (%)": "hiv"}),
    ],
)
def test_a_share_is_read_in_either_language_and_in_stated_per_cent(cameroon, table, header, cell, columns):
    project = tbdash.with_data(cameroon, table(f"Year,{header}", lambda _year: cell), columns=columns)
    assert project.data.find("hiv").value == (0.0312,) * len(YEARS)


def test_a_survey_from_before_the_fitted_years_is_said_to_count_for_nothing(cameroon, tmp_path):
    (path := tmp_path / "survey.csv").write_text("Year,survey_prevalence\n2007,40000")
    assert "count for nothing: adults with TB that a survey" in cautions(tbdash.with_data(cameroon, path))


def test_a_calibration_that_wanders_is_given_up(cameroon, monkeypatch):
    monkeypatch.setattr("tbdash.analysis.fitting.fit.MOST_COSTLY_JACOBIANS", 3)
    assert not tbdash.calibrate(cameroon.edit({"datum.notifications 2020": 250_001})).fitted.converged
