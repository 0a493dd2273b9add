"""Each tab answers on its first screen, and the rest waits until it is opened."""

import pytest
from playwright.sync_api import expect

import tbdash

LONGEST = 1800
MAIN_CHARTS = {
    "cameroon": {"fit": ["series-notifications", "series-incidence"], "control": ["spending", "outcome"]},
    "cameroon-2015": {"fit": ["series-notifications", "series-population"], "control": ["effort", "outcome"]},
}
BOTH = {"sensitivity": ["norms", "subconditions"], "scenarios": ["outcome", "ramps"]}


@pytest.mark.parametrize("lang", ["en", "fr"])
@pytest.mark.parametrize("study", MAIN_CHARTS)
def test_two_main_charts_are_in_view_and_the_tab_is_short(layout, study, lang):
    page = layout.open(study, "data", lang).page
    for tab, names in (MAIN_CHARTS[study] | BOTH).items():
        layout.go_to(tab)
        left, right = (page.locator(f"#card-{name} [role=img]").bounding_box() for name in names)
        assert left["x"] + left["width"] <= right["x"], tab
        assert max(each["y"] + each["height"] for each in (left, right)) <= 720, tab
        assert page.evaluate("document.documentElement.scrollHeight") <= LONGEST, tab


def test_the_header_keeps_to_one_row_with_undo_and_redo(layout):
    page = layout.open("cameroon-programme", "data", "fr").page
    height = page.locator("#header").bounding_box()["height"]
    page.evaluate("document.body.classList.add('can-undo', 'can-redo')")
    expect(layout.tool("redo")).to_be_visible()
    assert page.locator("#header").bounding_box()["height"] == height
    page.locator("#header > .picker > summary").evaluate("title => (title.textContent = 'Extrême-Nord '.repeat(6))")
    assert page.locator("#header").bounding_box()["height"] == height


def test_a_folded_card_is_computed_when_it_is_opened(visit, serving):
    with serving() as server:

        def computed(name):
            return any(name.encode() in path.read_bytes() for path in server.cache.rglob("*") if path.is_file())

        dashboard = visit(server.address).open("cameroon-2015", "sensitivity")
        assert not computed("partner")  # a field of every profile
        assert dashboard.page.locator("#card-profiles").count() == 0
        dashboard.unfold("profiles")
        assert computed("partner")
        assert dashboard.chart("profiles")
        dashboard.reload()
        assert dashboard.chart("profiles")


def test_each_first_question_is_one_click_from_its_answer(dashboard):
    def ask(question):
        with dashboard.redrawing():
            dashboard.page.locator(".questions").get_by_text(question).click()
        return dashboard.headline

    dashboard.open("cameroon", "fit")
    assert dashboard.page.locator("#controls button.primary").count() == 0
    baseline = ask("epidemic going")
    assert "With no added effort" in baseline
    dashboard.go_to("fit")
    assert "by 20%" in ask("more effort")
    dashboard.go_to("fit")
    assert ask("epidemic going") == baseline
    dashboard.use("undo")
    assert "by 20%" in dashboard.headline
    dashboard.go_to("fit")
    work = dashboard.stored("cameroon")
    ask("a budget")
    assert "study=cameroon-programme&tab=control" in dashboard.page.url
    assert "is kept there, and is not used here" in dashboard.status
    assert dashboard.stored("cameroon") == work


def test_the_papers_targets_are_one_click_and_the_level_rises_with_the_slider(dashboard):
    dashboard.open("cameroon-2015", "scenarios")
    assert "θ(t)" in dashboard.page.locator("#card-ramps").text_content()
    levels = []
    for cut, half_time in {"0.2": "155", "0.6": "33.3"}.items():  # the reference values, rounded
        dashboard.press(f"reach:{cut}")
        assert dashboard.value("scenario.half_time.theta") == half_time
        levels.append(dashboard.page.locator(".level b").first.text_content())
    assert levels == ["8.8%", "31%"]


def test_the_price_beside_the_headline_changes_the_plan(dashboard):
    dashboard.open("cameroon", "control").fill("costs.unit.p", "2,000")
    dearer = tbdash.open_study("cameroon").edit({"costs.unit.p": 2000})
    assert tbdash.locale.count(tbdash.budget_plan(dearer).averted["deaths"]) in dashboard.headline
    assert dashboard.value("costs.unit.p") == "2000"


def test_the_answer_does_not_wait_for_plotly(dashboard):
    held = []
    dashboard.page.route("**/plotly-*.js", lambda route: held.append(route))
    dashboard.page.goto(dashboard.address)
    expect(dashboard.page.locator(".figures dd").first).to_be_visible()
    while not held:
        dashboard.page.evaluate("new Promise(requestAnimationFrame)")
    assert dashboard.page.locator(".main-svg").count() == 0
    held[0].continue_()
    dashboard.settle()
    assert dashboard.chart("series-notifications")


def test_on_a_phone_the_result_stays_in_view_and_wide_tables_are_cards(dashboard):
    page = dashboard.page
    page.set_viewport_size({"width": 390, "height": 700})
    dashboard.open("cameroon", "scenarios").press("reach:0.6")
    dashboard.field("scenario.by").evaluate("field => field.scrollIntoView()")
    expect(page.locator(".result-line")).to_be_in_viewport()
    assert page.locator(".result-line").text_content().removesuffix(".") in dashboard.headline
    dashboard.unfold("terms")
    assert page.locator("#card-levers tbody tr").first.evaluate("row => getComputedStyle(row).display") == "block"
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
