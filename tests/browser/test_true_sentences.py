"""A sentence follows the inputs, and does not outlive what made it true."""

from playwright.sync_api import expect


def test_an_edit_changes_the_source_of_that_value_alone(layout):
    layout.open("cameroon-2015", "fit").press("fit")
    layout.unfold("parameters").fill("values.k", "0.0003")
    layout.go_to("model")
    sources = layout.find(layout.page.locator("#card-assumed"))
    expect(sources.get_by_text("Changed by you")).to_have_count(1)
    expect(sources.get_by_text("Estimated from the data").first).to_be_visible()
