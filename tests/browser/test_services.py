"""What only a browser shows of a plan in services: its sliders, and pasting into its table."""

from playwright.sync_api import expect

PASTE = """(box, cells) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", cells);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_a_slider_and_pasted_cells_fill_the_same_table(layout):
    layout.open("cameroon-programme", "scenarios")
    year = int(layout.value("scenario.start"))
    layout.drag("scenario.cover.food", 1)
    assert layout.headline.startswith("This scenario averts")
    layout.unfold("by-year")
    assert layout.value(f"scenario.cover.food.{year + 2}") == "90"
    with layout.redrawing():
        layout.field(f"scenario.cover.tests.{year}").evaluate(PASTE, "50%\t60%\r\n10%\t20%\r\n")
    cells = [f"scenario.cover.{name}.{year + later}" for name in ("tests", "support") for later in (0, 1)]
    assert [layout.value(each) for each in cells] == ["50", "60", "10", "20"]
    assert layout.slider("scenario.cover.support").input_value() == "20"


def test_a_shock_is_on_the_first_screen_and_its_button_stays_under_the_pointer(layout):
    button = layout.open("cameroon-programme", "scenarios").unfold("shocks").button("shock:disruption")
    before = button.bounding_box()
    layout.press("shock:disruption")
    assert "It varies by year" in layout.page.locator("#controls").text_content()
    assert button.bounding_box() == before
    assert before["y"] + before["height"] <= 720


def test_the_link_to_the_prices_opens_them_on_data_in_the_same_language(layout):
    page = layout.page
    with layout.redrawing():
        page.goto(f"{layout.address}?study=cameroon-programme&tab=scenarios&lang=fr")
    page.locator("#controls").get_by_role("link", name="Coûts unitaires").click()
    expect(page.locator("#fold-costs > summary")).to_be_focused()
    expect(layout.field("costs.currency")).to_be_in_viewport()
    assert page.url.endswith("tab=data&lang=fr")
    with layout.second_tab() as other:  # as when the link is opened in a new tab
        other.page.goto(f"{layout.address}?tab=data#fold-today")
        expect(other.page.locator("#card-today")).to_be_in_viewport()
