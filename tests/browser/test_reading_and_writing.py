"""What only a browser shows of typed targets, and of long labels on a phone."""

CUT_OFF = """() => [...document.querySelectorAll(".card .annotation-text")].filter((label) => {
  const own = label.getBoundingClientRect(), chart = label.closest("svg").getBoundingClientRect();
  return own.left < chart.left - 1 || own.right > chart.right + 1 || own.top < chart.top - 1;
}).map((label) => label.textContent)"""


def test_a_long_typed_row_is_read_whole(layout):
    layout.open("cameroon-programme", "scenarios")
    year = int(layout.unfold("by-year").value("scenario.start"))
    layout.fill(f"scenario.cover.food.{year}", "Preventive treatment, under five: n/a 60% 75% 100%")
    cells = [layout.value(f"scenario.cover.tpt_under5.{year + later}") for later in range(5)]
    assert cells == ["", "60", "75", "90", ""]
    assert "lowered to that ceiling: Preventive treatment, under five (90%)" in layout.status
    assert "Preventive" not in layout.value(f"scenario.cover.food.{year}")


def test_no_french_label_is_cut_off_on_a_phone(layout):
    layout.page.set_viewport_size({"width": 390, "height": 844})
    layout.open("cameroon-programme", "sensitivity", "fr")
    assert layout.page.locator("#card-norms .annotation-text").count() > 10
    assert layout.page.evaluate(CUT_OFF) == []
