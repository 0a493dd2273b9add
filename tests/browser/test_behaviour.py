"""What a visitor can rely on, whatever the numbers are."""

from playwright.sync_api import expect

import tbdash
from tbdash.analysis.fitting.calibration import calibrate
from tbdash.locale import _, speaking
from tbdash.project.files import from_stored
from tbdash.runtime import store
from tbdash.runtime.cache import cached
from tests.web.visit import COMMON_TABS

STUDY = "cameroon-2015"
PACE, OTHER_PACE = "scenario.half_time.theta", "scenario.half_time.delta"


def result(dashboard):
    return dashboard.headline, dashboard.key_figures, dashboard.chart("outcome")


def drawn_end(dashboard):
    return dashboard.chart("outcome")["This plan"][-1]


def expected_end(changes):
    return float(f"{tbdash.scenario(tbdash.open_study(STUDY).edit(changes)).scenario['untreated'][-1]:.6g}")


def test_wrong_input_is_explained_beside_its_field_and_the_result_stays(dashboard):
    dashboard.open(STUDY, "scenarios").fill(PACE, "0,25")
    assert drawn_end(dashboard) == expected_end({PACE: 0.25})
    good = result(dashboard)

    for path, text, words in [
        (PACE, "soon", "Case finding needs a number"),
        (PACE, "-3", "must be 0 years or more"),
        ("scenario.by", "1999", "must come after the start"),
    ]:
        dashboard.fill(path, text)
        assert words in dashboard.problem(path)
        assert dashboard.value(path) == text
        assert result(dashboard) == good

    dashboard.fill(PACE, "0.25")
    assert not dashboard.problem(PACE)
    assert result(dashboard) == good
    dashboard.press("reset:scenario")
    assert (dashboard.value("scenario.by"), dashboard.problem("scenario.by"), dashboard.value(PACE)) == ("2024", "", "")


def test_a_slow_reply_never_overwrites_a_newer_one(dashboard):
    dashboard.open(STUDY, "scenarios")
    with dashboard.slow_reply():
        dashboard.enter(PACE, "50")
        dashboard.enter(OTHER_PACE, "7")
        expect(dashboard.page.locator(".headline")).to_contain_text("This plan")
        dashboard.fill(PACE, "5")
    assert (dashboard.value(PACE), dashboard.value(OTHER_PACE)) == ("5", "7")
    assert drawn_end(dashboard) == expected_end({PACE: 5, OTHER_PACE: 7})


def test_a_late_reply_shows_that_the_server_is_at_work(dashboard):
    waiting = dashboard.open(STUDY, "scenarios").page.locator("#waiting")
    with dashboard.slow_reply():
        dashboard.enter(PACE, "50")
        expect(waiting).to_be_visible()
    expect(waiting).to_be_hidden()


def test_a_reply_does_not_disturb_what_is_being_typed(dashboard):
    dashboard.open(STUDY, "scenarios").unfold("advanced")
    with dashboard.slow_reply():
        dashboard.enter(PACE, "50")
        dashboard.field(OTHER_PACE).press_sequentially("1")
    with dashboard.redrawing():
        dashboard.page.keyboard.type("2\n")
    assert drawn_end(dashboard) == expected_end({PACE: 50, OTHER_PACE: 12})
    expect(dashboard.field("values.ceiling.theta")).to_be_visible()


def test_a_button_takes_the_text_just_typed(dashboard):
    dashboard.open(STUDY, "scenarios").unfold("level")
    dashboard.field("scenario.reduce").fill("35")
    dashboard.button("reach").hover()
    with dashboard.redrawing():  # leaving the field redraws the page, between the press and the release
        dashboard.page.mouse.down()
    with dashboard.redrawing():
        dashboard.page.mouse.up()
    assert dashboard.headline.endswith("by 35%.")


def test_long_work_shows_progress_and_can_be_cancelled(dashboard, server, monkeypatch):
    page = dashboard.page
    dashboard.open(STUDY, "fit").fill("values.k", "0.0004")
    before = dashboard.headline, dashboard.key_figures
    project = from_stored(page.evaluate(f"JSON.parse(localStorage['tbdash.project.{STUDY}'])"))
    job = cached(calibrate).bind(project).key
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(server.cache))

    # To the server, another worker has this fit in hand. So it lasts as long as we like, on any machine.
    with store.try_lock(f"job {job}"):
        dashboard.button("fit").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        assert (dashboard.headline, dashboard.key_figures) == before
        dashboard.button("cancel").hover()
        page.mouse.down()
        for _poll in range(2):  # a hand is slower than the polls
            page.wait_for_event("requestfinished")
        page.mouse.up()
        dashboard.settle()
    assert "Cancelled" in dashboard.status
    assert (dashboard.headline, dashboard.key_figures) == before

    with store.try_lock(f"job {job}"):
        dashboard.button("fit").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
    dashboard.settle()
    assert dashboard.headline.startswith("The refitted model")


def test_a_reload_loses_nothing_and_another_visitor_sees_none_of_it(dashboard, new_visitor):
    one, other = dashboard.open(STUDY, "fit"), new_visitor().open(STUDY, "scenarios")
    untouched = result(other)
    one.press("fit")
    one.go_to("scenarios")
    one.fill(PACE, "8")
    one.select("view.outcome", "Per 100,000")
    worked = result(one), one.chart("outcome")

    other.reload()
    assert result(other) == untouched
    other.fill(PACE, "30")
    assert drawn_end(other) == expected_end({PACE: 30})

    one.reload()
    assert (result(one), one.chart("outcome")) == worked
    assert one.value(PACE) == "8"
    one.go_to("fit")
    assert one.headline.startswith("The refitted model")


def test_the_language_follows_the_browser_and_switches_without_losing_work(new_visitor):
    dashboard = new_visitor(locale="fr-FR").open(STUDY, "scenarios", lang=None)
    page = dashboard.page
    dashboard.fill(PACE, "2,5")
    with speaking("fr"):
        assert page.locator("nav.tabs a").all_text_contents() == [_(tab.title) for tab in COMMON_TABS.values()]
    assert dashboard.headline.startswith("Ce plan évite")
    assert page.locator("html").get_attribute("lang") == "fr"
    french = dashboard.chart("outcome")

    dashboard.speak("en")
    assert page.locator("nav.tabs a").all_text_contents() == [tab.title for tab in COMMON_TABS.values()]
    assert page.locator("html").get_attribute("lang") == "en"
    assert dashboard.value(PACE) == "2.5"
    english = dashboard.chart("outcome")
    assert list(english.values()) == list(french.values())
    assert (english["Baseline"], english["This plan"]) == (french["Référence"], french["Ce plan"])
