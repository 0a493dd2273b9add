"""The questions about a table, answered on the page."""

from playwright.sync_api import expect


def test_codes_are_called_regions_and_a_doubtful_subtotal_is_left_out(dashboard):
    dashboard.open("cameroon", "data").paste(
        "kode\ttahun\tkasus\n70\t2020\t698\n71\t2020\t263\n72\t2020\t435\n70\t2021\t675\n71\t2021\t273\n72\t2021\t402\n"
    )
    dashboard.answer("column", "region", "kode")
    dashboard.answer("column", "notifications", "kasus")
    assert "“70” may be the sum of 71 and 72" in dashboard.headline
    dashboard.answer("column", "ignore", "70")
    expect(dashboard.page.locator("#card-understood")).to_contain_text("which were left out: “70”")
    expect(dashboard.page.locator("#card-understood")).to_contain_text("Values read: 4.")


def test_columns_are_called_regions(dashboard):
    dashboard.open("cameroon", "data").paste("TB cases\nYear\tNorth\tSouth\n2020\t5\t7\n2021\t6\t8\n")
    dashboard.answer("column", "regions", "North")
    chosen = dashboard.page.locator("#card-understood option:checked")
    expect(chosen).to_have_text(["Period", "Notified cases · North", "Notified cases · South"])
