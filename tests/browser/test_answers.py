"""The numbers on the screen are the package's."""

import re

import pytest

import tbdash

STUDY = "cameroon-2015"
PACE = "scenario.half_time.theta"


@pytest.fixture
def project():
    return tbdash.open_study(STUDY)


def read(text):
    return float(re.sub("[,%]", "", text).replace("−", "-"))


def rounded(value, digits=3):
    return float(f"{value:.{digits}g}")


def assert_shows(dashboard, plan, line, output):
    for name in ("cases", "deaths"):
        shown = dashboard.key_figure(f"{name} averted")
        assert read(shown) == rounded(round(plan.averted[name]))
        assert f"{shown} {name}" in dashboard.headline
    drawn = dashboard.chart("outcome")
    assert drawn[line][0] == pytest.approx(plan.scenario[output][0], rel=1e-5)
    assert drawn[line][-1] == pytest.approx(plan.scenario[output][-1], rel=1e-5)
    assert drawn["Baseline"][-1] == pytest.approx(plan.baseline[output][-1], rel=1e-5)


def test_a_slider_moves_the_scenario(dashboard, project):
    dashboard.open(STUDY, "scenarios")
    assert dashboard.key_figure("cases averted") == "0"

    dashboard.drag(PACE, to=0.5)
    halfway = read(dashboard.value(PACE))
    assert halfway == 20
    assert_shows(dashboard, tbdash.scenario(project.edit({PACE: halfway})), "This plan", "untreated")

    for quicker in (15, 12):  # twice, since the slider must keep the focus
        with dashboard.redrawing():
            dashboard.page.keyboard.press("ArrowRight")
        assert read(dashboard.value(PACE)) == quicker
    assert_shows(dashboard, tbdash.scenario(project.edit({PACE: 12})), "This plan", "untreated")


def test_a_fit_shows_its_estimates_and_changes_the_scenarios(dashboard, project):
    dashboard.open(STUDY, "fit")
    assert read(dashboard.key_figure("sum of squares")) == rounded(tbdash.match(project).sum_of_squares, 4)

    dashboard.press("fit")
    fit = tbdash.fit(project)
    refitted = project.with_fit(fit)
    assert dashboard.headline.startswith("The refitted model")
    assert read(dashboard.key_figure("sum of squares")) == rounded(fit.sum_of_squares, 4)
    assert fit.estimates
    for name in project.fit.estimate:
        assert read(dashboard.value(f"values.{name}")) == pytest.approx(refitted.epidemic.values[name], rel=1e-5)
    notified = tbdash.match(refitted).series["notifications"]
    drawn = dashboard.chart(f"series-{[each.name for each in project.data.series].index('notifications')}")
    assert drawn["Model"] == pytest.approx(notified.fitted, rel=1e-5)
    assert drawn["Data"] == pytest.approx(notified.observed)

    dashboard.go_to("scenarios")
    dashboard.fill(PACE, "10")
    before, after = (tbdash.scenario(each.edit({PACE: 10})) for each in (project, refitted))
    assert rounded(before.averted["cases"]) != rounded(after.averted["cases"])
    assert_shows(dashboard, after, "This plan", "untreated")


def test_a_target_is_reached_or_the_most_is_given(dashboard, project):
    dashboard.open(STUDY, "scenarios")
    dashboard.fill("scenario.reduce", "40")
    dashboard.press("reach")
    pace = tbdash.reach(project.edit({"scenario.reduce": 0.4}))
    assert dashboard.headline.endswith("by 40%.")
    for lever, half_time in pace.half_time.items():
        assert read(dashboard.value(f"scenario.half_time.{lever}")) == pytest.approx(half_time, rel=1e-5)
    project = project.edit({"scenario.half_time": pace.half_time})
    assert_shows(dashboard, tbdash.scenario(project), "This plan", "untreated")

    dashboard.fill("scenario.reduce", "100")
    dashboard.press("reach")
    most = tbdash.reach(project.edit({"scenario.reduce": 1})).reduction
    assert "out of reach" in dashboard.status
    assert f"{100 * most:.4g}%" in dashboard.status


def test_a_control_problem_is_solved(dashboard, project):
    dashboard.open(STUDY, "control")
    dashboard.fill("control.weights.theta", "1000")
    best = tbdash.control(project.edit({"control.weights.theta": 1000}))
    assert_shows(dashboard, best, "Best plan", "deaths")
    gain = 100 * (1 - best.objective / best.objective_no_effort)
    assert read(dashboard.key_figure("lower objective")) == rounded(gain)
    assert dashboard.chart("effort")["Case finding"][0] == pytest.approx(100 * best.effort["theta"][0], rel=1e-5)


def test_the_precision_decides_what_the_data_determine(dashboard, project):
    dashboard.open(STUDY, "sensitivity")
    usual, finer = (len(tbdash.sensitivity(project.edit({"fit.precision": e})).identifiable) for e in (1e-2, 1e-5))
    assert read(dashboard.key_figure("determined")) == usual
    dashboard.fill("fit.precision", "1e-5")
    assert read(dashboard.key_figure("determined")) == finer > usual

    dashboard.choose("fit.estimate.theta", "Case finding")
    assert f"of the {len(project.fit.estimate) - 1} chosen" in dashboard.headline
