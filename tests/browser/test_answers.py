"""The numbers on the screen are the package's."""

import re

import pytest
from playwright.sync_api import expect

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
    baseline = tbdash.scenario(project).baseline_total["incidence"]
    assert read(dashboard.key_figure("cases, with no added effort")) == rounded(baseline)

    dashboard.drag(PACE, to=0.5)
    halfway = read(dashboard.value(PACE))
    assert halfway == 20
    assert_shows(dashboard, tbdash.scenario(project.edit({PACE: halfway})), "This plan", "untreated")

    for quicker in (15, 12):  # twice, since the slider must keep the focus
        with dashboard.redrawing():
            dashboard.page.keyboard.press("ArrowRight")
        assert read(dashboard.value(PACE)) == quicker
    assert_shows(dashboard, tbdash.scenario(project.edit({PACE: 12})), "This plan", "untreated")


def as_a_reply_lands(dashboard, control, act):
    """Changes the pace, and acts on the control at the instant when the reply to that arrives."""
    control.evaluate(f"""(control) => {{
      const json = Response.prototype.json;
      Response.prototype.json = async function () {{
        Response.prototype.json = json;
        const reply = await json.call(this);
        {act};
        window.acted = true;
        return reply;
      }};
    }}""")
    dashboard.enter(PACE, "50")
    dashboard.page.wait_for_function("() => window.acted")
    dashboard.settle()


def test_a_move_that_coincides_with_a_reply_is_not_lost(dashboard):
    move = """Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(control, 11);
        control.dispatchEvent(new Event("input", { bubbles: true }))"""
    as_a_reply_lands(dashboard, dashboard.open(STUDY, "scenarios").slider(PACE), move)
    assert dashboard.value(PACE) == "20"


def test_a_click_that_coincides_with_a_reply_is_not_lost(dashboard):
    dashboard.open(STUDY, "scenarios").unfold("level").fill("scenario.reduce", "35")
    as_a_reply_lands(dashboard, dashboard.button("reach"), "control.click()")
    assert dashboard.headline.endswith("by 35%.")


def test_a_fold_says_that_it_is_computing_until_its_contents_arrive(dashboard):
    fold = dashboard.open(STUDY, "scenarios").page.locator("#fold-outcomes")
    words = "fold => getComputedStyle(fold, '::after').content"
    with dashboard.slow_reply():
        fold.locator("> summary").click()
        assert fold.evaluate(words) == '"Computing…"'
    assert fold.evaluate(words) == "none"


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
    drawn = dashboard.chart("series-notifications")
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
        assert read(dashboard.value(f"scenario.half_time.{lever}")) == rounded(half_time)
    project = project.edit({"scenario.half_time": pace.half_time})
    assert_shows(dashboard, tbdash.scenario(project), "This plan", "untreated")

    dashboard.fill("scenario.reduce", "100")
    dashboard.press("reach")
    most = tbdash.reach(project.edit({"scenario.reduce": 1})).reduction
    assert "out of reach" in dashboard.status
    assert f"{100 * most:.3g}%" in dashboard.status


def test_a_control_problem_is_solved(dashboard, project):
    dashboard.open(STUDY, "control")
    dashboard.fill("control.weights.theta", "1000")
    best = tbdash.control(project.edit({"control.weights.theta": 1000}))
    assert_shows(dashboard, best, "Best plan", "deaths")
    gain = 100 * (1 - best.objective / best.objective_no_effort)
    assert read(dashboard.key_figure("fall in burden plus effort")) == rounded(gain)
    assert dashboard.chart("effort")["Case finding"][0] == pytest.approx(100 * best.effort["theta"][0], rel=1e-5)


def test_the_precision_decides_what_the_data_determine(dashboard, project):
    dashboard.open(STUDY, "sensitivity")
    usual, finer = (len(tbdash.sensitivity(project.edit({"fit.precision": e})).identifiable) for e in (1e-2, 1e-5))
    assert read(dashboard.key_figure("that the data determine")) == usual
    dashboard.fill("fit.precision", "1e-5")
    assert read(dashboard.key_figure("that the data determine")) == finer > usual

    dashboard.fill("fit.precision", "0.01")
    dashboard.choose("fit.estimate.theta", "Case finding")
    assert f"of the {len(project.fit.estimate) - 1} chosen" in dashboard.headline


def test_more_spread_shows_two_fates_and_the_fold(dashboard):
    dashboard.open("cameroon-seir", "model")
    assert dashboard.headline.endswith("TB dies out in the long run.")
    expect(dashboard.page.locator("#card-fates")).to_have_count(0)

    dashboard.press("preset:0")
    found = tbdash.equilibria(tbdash.open_study("cameroon-seir").edit({"values.beta": 2}))
    (fold,) = found.folds
    assert dashboard.value("values.beta") == "2"
    assert "TB can persist" in dashboard.headline
    assert read(dashboard.key_figure("β at the fold")) == rounded(fold.value)
    assert dashboard.chart("bifurcation")["Fold"] == pytest.approx([fold.prevalence], rel=1e-5)
    expect(dashboard.page.locator("#card-fates .ytitle")).to_contain_text("millions")
    fates = dashboard.chart("fates")
    _free, unstable, endemic = (each.prevalence / 1e6 for each in found.equilibria)
    assert fates["Just below"][0] < unstable < fates["Just above"][0]
    assert fates["Just below"][-1] < 0.01 * unstable
    assert fates["Just above"][-1] == pytest.approx(endemic, rel=0.02)


def test_a_lever_is_set_for_one_region(dashboard):
    project, in_north = tbdash.open_study("four-patches"), f"{PACE}[North]"
    dashboard.open("four-patches", "scenarios").select("view.region", "North")
    dashboard.fill(in_north, "5")
    north, everywhere = (tbdash.scenario(project.edit({path: 5})) for path in (in_north, PACE))
    assert 0 < north.averted["deaths"] < 0.9 * everywhere.averted["deaths"]
    assert_shows(dashboard, north, "This plan", "untreated")

    dashboard.select("view.region", "West")
    assert dashboard.value(f"{PACE}[West]") == ""
    assert_shows(dashboard, north, "This plan", "untreated")


def test_the_observer_tracks_and_says_when_it_diverges(dashboard):
    project = tbdash.open_study("centre-observer")
    dashboard.open("centre-observer", "fit")
    tracked = tbdash.observe(project).tracked
    assert dashboard.chart("tracking")["Observer"] == pytest.approx(tracked, rel=1e-5)

    assert tbdash.observe(project.edit({"fit.gains.alpha": 100})).diverged
    dashboard.fill("fit.gains.alpha", "100")
    expect(dashboard.page.locator("#card-tracking")).to_contain_text("Try lower gains")
    expect(dashboard.page.locator("#card-free-run")).to_have_count(0)

    dashboard.press("reset:fit")
    assert dashboard.chart("tracking")["Observer"] == pytest.approx(tracked, rel=1e-5)
