"""An analyst adds services of their own, and plans with them."""

from playwright.sync_api import expect

from tests.browser.test_services import PASTE

OWN = "epidemic.own_services.own1."
ROWS = "name\tstep\teffect\tpeople\tprice\n<b>Vans</b>\tscreening\t3\t20 000\t{}\nStaff\tnone\t\t4\t9000\n"


def test_services_are_added_edited_planned_with_and_deleted(layout):
    page = layout.open("cameroon-programme", "scenarios").page
    year, worth, rows = int(layout.value("scenario.start")), page.locator(".worth"), page.locator(".lines textarea")
    page.get_by_role("link", name="Add a service of your own").click()
    expect(layout.button("own-template")).to_be_in_viewport()
    layout.press("own-template")
    expect(worth).to_be_in_viewport()
    expect(worth).to_contain_text("under the threshold")

    layout.fill(OWN + "effect", "2")
    assert "outside its range" in layout.problem(OWN + "effect")
    layout.fill(OWN + "effect_high", "2,5")
    assert (layout.errors, layout.value(OWN + "effect")) == ([], "2")

    with layout.redrawing():
        rows.fill(ROWS.format("-5"))
    layout.press("own-rows")
    assert "row 2" in layout.errors[0]
    expect(rows).to_have_value(ROWS.format("-5"))
    with layout.redrawing():
        rows.fill(ROWS.format("5"))
    layout.press("own-rows")
    names = page.locator("#card-own tbody th")
    expect(names).to_have_text(["Community health workers", "<b>Vans</b>", "Staff"])
    expect(worth).to_be_in_viewport()

    layout.go_to("scenarios")
    layout.unfold("notify")
    with layout.redrawing():
        layout.field(f"scenario.notify.{year}").evaluate(PASTE, "28 000\t110,000\r\n")
    assert layout.value(f"scenario.notify.{year + 1}") == "110 000"
    layout.select("scenario.notify_with", "Community health workers")
    expect(page.locator(".notify .caution")).to_contain_text("Out of reach")
    expect(layout.slider("scenario.cover.own1")).to_have_count(0)

    layout.go_to("data")
    page.set_viewport_size({"width": 390, "height": 800})
    layout.press("own-open:own1")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    layout.press("own-delete:own1")
    assert "the scenario in use" in layout.status
    undo = page.locator("#status [data-tool=undo]")
    expect(undo).to_be_in_viewport()
    with layout.redrawing():
        undo.click()
    expect(names).to_have_count(3)
    assert layout.stored("cameroon-programme")["project"]["scenario"]["notify_with"] == "own1"
