"""From a server without WHO's data to a calibrated country."""

from playwright.sync_api import expect


def test_an_update_brings_countries_that_are_found_in_either_language(dashboard, who_server):
    page = dashboard.open("cameroon", "fit").page
    cameroon = dashboard.chart("series-notifications")["Data"]

    def update():
        page.locator(".picker:not(.reports) summary").click()
        with dashboard.redrawing():
            page.get_by_role("button", name="Fetch WHO's data").click()

    who_server.replies["notifications"] = (200, b"<html>Sign in</html>", None)
    update()
    expect(page.locator("#status")).to_contain_text("web page")
    who_server.replies.clear()
    update()
    expect(page.locator("#status")).to_contain_text("for 3 countries")

    page.locator(".picker:not(.reports) summary").click()
    search, matches = page.get_by_placeholder("Another country…"), page.locator("#matches")
    search.fill("Atlantis")
    expect(matches).to_have_text("No such country.")
    search.fill("allem")
    expect(matches).to_have_text("Germany")
    with dashboard.redrawing():
        matches.get_by_role("link").click()
    expect(page.locator(".picker:not(.reports) summary")).to_have_text("Germany")
    assert "study=who%3ADEU" in page.url
    assert dashboard.errors == []
    assert dashboard.chart("series-notifications")["Data"] == [3 * cases for cases in cameroon]

    dashboard.open("cameroon-programme", "model")
    page.locator(".picker:not(.reports) summary").click()
    search.fill("allem")
    assert "study=programme:DEU" in matches.get_by_role("link").get_attribute("href")
