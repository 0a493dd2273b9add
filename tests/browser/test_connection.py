"""A lost connection loses no work."""

import random

import pytest
from playwright.sync_api import expect

import tbdash
from tbdash.analysis.fitting.calibration import calibrate
from tbdash.project import files
from tbdash.runtime import store
from tbdash.runtime.cache import cached
from tests.browser.test_services import PASTE
from tests.project.tables import table

STUDY, PACE = "cameroon-2015", "scenario.half_time.theta"
PROGRAMME, YEARS = "cameroon-programme", (2027, 2028)
# Whether the last step that waits for the server has pressed this button; with null, whether it has pressed none.
HAS_STORED_A_PRESS = """(action) => Object.keys(localStorage).filter((key) => key.includes("unsent"))
  .some((key) => (Object.keys(JSON.parse(localStorage[key]).steps.at(-1).clicks)[0] ?? null) === action)"""


def test_an_edit_made_offline_is_said_to_wait_and_then_made_and_save_works_meanwhile(layout):
    layout.open(STUDY, "scenarios").fill(PACE, "8")
    before = layout.headline
    with layout.cut_off():
        layout.enter(PACE, "4")
        expect(layout.page.locator("#offline")).to_contain_text("The server cannot be reached", use_inner_text=True)
        expect(layout.page.locator("#answer")).to_have_css("opacity", "0.45")
        with layout.page.expect_download() as saved:
            layout.tool("save").click()
    assert tbdash.load_project(saved.value.path()) == tbdash.open_study(STUDY).edit({PACE: 8})
    assert layout.headline != before
    assert layout.stored(STUDY)["project"]["scenario"]["half_time"] == {"theta": 4}


def test_an_edit_made_offline_survives_a_reload(layout):
    layout.open(STUDY, "scenarios", "fr")
    with layout.cut_off():
        layout.enter(PACE, "2,5")
        expect(layout.page.locator("#offline")).to_be_visible()
        layout.page.goto(f"{layout.address}?study={STUDY}&tab=scenarios&lang=en")
    assert (layout.value(PACE), "It is now made." in layout.status) == ("2.5", True)
    layout.fill(PACE, "7")
    layout.reload()
    assert layout.value(PACE) == "7"


@pytest.mark.parametrize("reloads", [False, True])
def test_what_is_typed_and_pressed_offline_happens_in_its_order(layout, reloads):
    page = layout.open(STUDY, "scenarios").page
    with layout.cut_off():
        for pace, action in ("4", "keep"), ("2", "keep"), ("3", "reset:scenario"):
            layout.enter(PACE, pace)
            page.wait_for_function(HAS_STORED_A_PRESS, arg=None)
            layout.button(action).click()
            page.wait_for_function(HAS_STORED_A_PRESS, arg=action)
        layout.enter("scenario.half_time.delta", "9")
        page.wait_for_function(HAS_STORED_A_PRESS, arg=None)
        if reloads:
            page.reload()
    project = layout.stored(STUDY)["project"]
    assert [each["half_time"] for each in project["scenarios"].values()] == [{"theta": 4}, {"theta": 2}]
    assert project["scenario"]["half_time"] == {"delta": 9}


def test_a_study_that_waited_does_not_take_the_place_of_another_tabs(layout):
    layout.open(STUDY, "data").paste(table())
    with layout.second_tab() as other, layout.slow_reply():
        layout.button("new").click()
        other.open(STUDY, "data").paste(table(first=2016))
        other.press("new")
    expect(layout.page.locator(".picker a[href*='study=own']")).to_have_count(2)
    starts = [layout.stored(slot)["project"]["data"]["series"][0]["time"][0] for slot in ("own", "own-2")]
    assert starts == [2016, 2015]


def test_a_job_goes_on_after_a_lost_poll(layout):
    layout.open(STUDY, "fit").fill("values.k", "0.00041")
    with store.try_lock(f"job {cached(calibrate).bind(files.from_stored(layout.stored(STUDY))).key}"):
        layout.button("fit").click()
        expect(layout.page.get_by_role("progressbar")).to_be_visible()
        layout.page.route("**/_dash-update-component*", lambda route: route.fulfill(status=502), times=1)
        expect(layout.page.locator("#offline")).to_be_visible()
    expect(layout.page.locator(".headline")).to_contain_text("The refitted model")
    layout.faults = [each for each in layout.faults if "502" not in each]


def test_whatever_two_tabs_do_undo_brings_back_every_earlier_state(layout, tmp_path):
    chance = random.Random(0)
    settings = {"scenario.start": YEARS[0], "scenario.by": YEARS[-1] + 1, "uncertainty.draws": 10}
    tbdash.save_project(tbdash.open_study(PROGRAMME).edit(settings), tmp_path / "short.json")
    layout.open(STUDY, "scenarios").upload(tmp_path / "short.json")
    layout.unfold("by-year").unfold("shocks")

    def cover():
        return layout.stored(PROGRAMME)["project"]["scenario"]["cover"]

    def edit(tab, level):
        before = cover()
        tab.fill("scenario.cover.food", str(level))
        assert cover() == before | {"food": {"0": level / 100}}

    def drop_a_reply(tab, level):
        before = cover()
        with tab.cut_off():
            tab.enter("scenario.cover.contacts", str(level))
            expect(tab.page.locator("#offline")).to_be_visible()
        assert cover() == before | {"contacts": {"0": level / 100}}

    def paste(tab, level):
        with tab.redrawing():
            tab.field(f"scenario.cover.tests.{YEARS[0]}").evaluate(PASTE, f"{level}%\t{level + 1}%")
        assert cover()["tests"] == {str(year): (level + later) / 100 for later, year in enumerate(YEARS)}

    def shock(tab, _level):
        tab.press("shock:disruption")

    def reload(tab, _level):
        before = cover()
        tab.reload()
        assert cover() == before

    with layout.second_tab() as other:
        other.open(PROGRAMME, "scenarios")
        states, steps = [cover()], [edit, drop_a_reply, paste, shock, reload] * 2
        for step, level in zip(chance.sample(steps, len(steps)), range(10, 90, 3), strict=False):
            for tab in (tabs := chance.sample([layout, other], 2))[::-1]:
                tab.settle()
            step(tabs[0], level)
            states += [cover()] * (cover() != states[-1])
    layout.settle()
    for state in states[-2::-1]:
        layout.use("undo")
        assert cover() == state
