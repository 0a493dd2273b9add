"""From a server without WHO's data to a calibrated country."""

import pytest
from playwright.sync_api import expect


@pytest.fixture
def dashboard_without_data(serving, run_cache, visit):
    with serving(cache=run_cache) as server:
        yield visit(server.address)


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


def test_a_whole_short_name_comes_before_the_start_of_another(dashboard_without_data, who_server):
    names = {b"Germany,DE,DEU": b"Ivory,CI,CIV", b"Kenya,KE,KEN": b"United Kingdom,GB,GBR"}
    for kind, content in who_server.files.items():
        for old, new in (names | {b"Namibia,NA,NAM": b"Ukraine,UA,UKR"}).items():
            content = content.replace(old, new)
        who_server.replies[kind] = (200, content, None)
    page = dashboard_without_data.open("cameroon", "fit").page
    page.locator(".picker:not(.reports) summary").click()
    with dashboard_without_data.redrawing():
        page.get_by_role("button", name="Fetch WHO's data").click()
    page.locator(".picker:not(.reports) summary").click()
    for typed, found in {"UK": ["United Kingdom", "Ukraine"], "ivory c": ["Côte d’Ivoire"]}.items():
        page.get_by_placeholder("Another country…").fill(typed)
        expect(page.locator("#matches a")).to_have_text(found)
