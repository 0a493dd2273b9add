"""What only a browser shows of the controls for plans by region."""

from playwright.sync_api import expect

STUDY = "example-regions"


def test_a_regions_coverage_is_set_by_its_slider_by_ticks_and_by_a_table(layout):
    page = layout.open(STUDY, "scenarios", "fr").page
    header = page.locator("header").bounding_box()
    layout.select("view.region", "Belomi")
    layout.select("view.region", "Kelusa")
    expect(layout.slider("scenario.cover.tests[Kelusa]")).to_have_value("25")
    expect(layout.tool("undo")).to_be_hidden()
    layout.drag("scenario.cover.tests[Kelusa]", 1)
    assert layout.headline.startswith("Kelusa\xa0: ce plan évite")
    expect(layout.tool("undo")).to_be_visible()
    assert page.locator("header").bounding_box() == header

    layout.unfold("by-year")
    last = layout.field(f"scenario.cover.tests[Kelusa].{layout.value('scenario.by')}")
    expect(last).to_have_attribute("placeholder", "95")
    for region in ("Dorana", "Tiravo"):
        layout.choose("view.regions.ticked", region)
    layout.select("view.regions.service", "Tests rapides")
    layout.fill("view.regions.level", "80")
    layout.press("cover-ticked")
    with layout.redrawing():
        page.locator("#card-region-rows textarea").fill("Région\tTests rapides\nORELIA\t72,5 %")
    layout.press("cover-table")
    levels = {"Kelusa": 0.95, "Dorana": 0.8, "Tiravo": 0.8, "Orelia": 0.725}
    cover = {f"tests[{region}]": {"0": level} for region, level in levels.items()}
    assert layout.stored(STUDY)["project"]["scenario"]["cover"] == cover

    layout.use("undo")
    expect(layout.dropdown("view.region")).to_have_value("Kelusa")
    layout.select("view.region", "Tout le pays")
    expect(page.locator("#controls")).to_contain_text("3 régions ont la leur.")
