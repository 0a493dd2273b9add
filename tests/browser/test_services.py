"""What only a browser shows of a plan in services: its sliders, and pasting into its table."""

PASTE = """(box, cells) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", cells);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_a_slider_and_pasted_cells_fill_the_same_table(dashboard):
    dashboard.open("cameroon-programme", "scenarios")
    year = int(dashboard.value("scenario.start"))
    dashboard.drag("scenario.cover.food", 1)
    assert dashboard.headline.startswith("This scenario averts")
    dashboard.unfold("by-year")
    assert dashboard.value(f"scenario.cover.food.{year + 2}") == "90"
    with dashboard.redrawing():
        dashboard.field(f"scenario.cover.tests.{year}").evaluate(PASTE, "50%\t60%\r\n10%\t20%\r\n")
    cells = [f"scenario.cover.{name}.{year + later}" for name in ("tests", "support") for later in (0, 1)]
    assert [dashboard.value(each) for each in cells] == ["50", "60", "10", "20"]
    assert dashboard.slider("scenario.cover.support").input_value() == "20"


def test_a_shock_is_on_the_first_screen_and_its_button_stays_under_the_pointer(dashboard):
    button = dashboard.open("cameroon-programme", "scenarios").unfold("shocks").button("shock:disruption")
    before = button.bounding_box()
    dashboard.press("shock:disruption")
    assert "It varies by year" in dashboard.page.locator("#controls").text_content()
    assert button.bounding_box() == before
    assert before["y"] + before["height"] <= 720
