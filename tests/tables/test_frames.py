"""Results as DataFrames hold the numbers of their fields."""

import numpy as np
import pandas as pd
import pytest

import tbdash


@pytest.fixture(scope="module")
def project():
    changes = {"scenario.half_time.theta": 5, "control.budget": 2e6, "uncertainty.draws": 50}
    return tbdash.open_study("cameroon").edit(changes)


def column(result, name, **keys):
    frame = result.to_frame()
    for key, wanted in keys.items():
        frame = frame[frame[key] == wanted]
    assert len(frame)
    return frame[name].tolist()


@pytest.mark.parametrize("name", tbdash.study_names())
def test_the_data_of_a_study_read_back(name):
    study = tbdash.open_study(name)
    frame = study.data.to_frame()
    assert list(frame) == ["series", "region", "period", "value", "low", "high"]
    assert len(frame) == sum(len(each.time) for each in study.data.series)
    if len(frame):
        back = tbdash.with_data(study, frame).data
        assert back.series == study.data.series
        assert back.sources.keys() == {each.name for each in study.data.series}


def test_a_region_has_its_own_column():
    run = tbdash.simulate(tbdash.open_study("four-patches"))
    assert column(run, "value", series="I", region="North") == list(run.states["I[North]"])
    assert column(run, "value", kind="output", series="deaths", region="") == list(run.outputs["deaths"])
    assert column(run, "time", series="I", region="") == list(run.time)


def test_the_match_and_the_verdict(project):
    match, verdict = tbdash.match(project), tbdash.verdict(project)
    assert column(match, "fitted", series="notifications") == list(match.series["notifications"].fitted)
    assert column(match, "observed", series="notifications", period="2023") == [25_129]
    assert column(match, "high", series="incidence", period="2023") == [75_000]
    assert np.isnan(column(match, "high", series="notifications")).all()
    assert column(verdict, "value") == [each.value for each in verdict.checks.values()]
    assert column(verdict, "passes") == [each.passes for each in verdict.checks.values()]


def test_the_tables_of_parameters():
    study = tbdash.open_study("cameroon-2015")
    fit, sensitivity = tbdash.fit(study), tbdash.sensitivity(study)
    frame = fit.to_frame().set_index("parameter")
    assert frame["estimate"].dropna().to_dict() == fit.estimates
    assert set(frame.index[frame["held"]]) == set(fit.held)
    name = sensitivity.identifiable[0]
    assert tuple(frame.loc[name, ["low", "high"]]) == fit.intervals[name]
    assert column(sensitivity, "parameter", identifiable=True) == sensitivity.identifiable
    assert column(sensitivity, "subcondition") == list(sensitivity.subcondition.values())
    profile = tbdash.profile(study.edit({"fit.estimate": sensitivity.identifiable[:2]}), name)
    assert column(profile, "rise") == list(profile.rise)


def test_the_observer_and_the_equilibria():
    course = tbdash.observe(tbdash.open_study("centre-observer"))
    assert column(course, "value", kind="parameter", series="beta") == list(course.parameters["beta"])
    assert column(course, "value", series="observer") == list(course.tracked)
    found = tbdash.equilibria(tbdash.open_study("cameroon-seir"))
    assert column(found, "value", series="I") == [each.states["I"] for each in found.equilibria]
    assert column(found, "stable", series="I") == [each.stable for each in found.equilibria]


def test_a_backtest_joins_its_band(project):
    forecast, band = tbdash.backtest(project, 2018), tbdash.backtest_band(project, 2018)
    both = forecast.to_frame().merge(band.to_frame(), on="time")
    assert both["period"].tolist() == ["2019", "2020", "2021", "2022", "2023"]
    assert (both["forecast"].tolist(), both["low"].tolist()) == (list(forecast.forecast), list(band.low))


def test_intervals(project):
    found, bands = tbdash.uncertainty(project), tbdash.bands(project, tbdash.scenario(project))
    assert column(found, "high", kind="output", series="deaths") == list(found.outputs["deaths"].high)
    assert column(found, "low", kind="parameter") == [each.low for each in found.parameters.values()]
    assert column(bands, "median", series="deaths") == list(bands.path["deaths"].median)


@pytest.mark.parametrize("make", [tbdash.scenario, tbdash.control, tbdash.budget_plan])
def test_plans_share_their_columns(project, make):
    plan = make(project)
    assert list(plan.to_frame()) == ["kind", "series", "region", "time", "baseline", "scenario"]
    assert column(plan, "baseline", series="deaths") == list(plan.baseline["deaths"])
    assert column(plan, "scenario", series="deaths") == list(plan.scenario["deaths"])
    assert column(plan, "scenario", kind="effort", series="theta") == list(plan.effort["theta"])
    if make is tbdash.budget_plan:
        assert column(plan, "scenario", kind="spending", series="theta") == list(plan.spending["theta"])


def test_the_pace_and_the_frontier(project):
    pace, points = tbdash.reach(project, reduce=0.1), tbdash.frontier(project)
    assert dict(zip(column(pace, "lever"), column(pace, "half_time"), strict=True)) == pace.half_time
    assert isinstance(points, list)
    assert column(points, "dalys_averted") == [each.averted["dalys"] for each in points]


def test_a_result_without_rows_keeps_its_columns(project):
    empty = project.data.model_copy(update={"series": ()})
    pd.testing.assert_frame_equal(empty.to_frame(), project.data.to_frame().head(0))
