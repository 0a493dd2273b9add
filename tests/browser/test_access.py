"""Every tab works on a phone and with assistive technology."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.web.visit import COMMON_TABS

PHONE = {"width": 390, "height": 844}


def serious_violations(page):
    violations = Axe().run(page).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    return [(each["id"], node["html"]) for each in serious for node in each["nodes"]]


@pytest.mark.parametrize(
    ("study", "tab"),
    [
        *(("cameroon", tab) for tab in COMMON_TABS),
        ("cameroon-programme", "request"),
        ("cameroon-2015", "fit"),
        ("centre-and-rest", "model"),
    ],
)
def test_a_tab_fits_a_phone_and_has_no_serious_violation(layout, study, tab):
    layout.page.set_viewport_size(PHONE)
    dashboard = layout.open(study, tab, "fr")  # French has the longer words
    page = dashboard.page
    dashboard.unfold_all()
    assert dashboard.headline
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert serious_violations(page) == []


def test_the_open_picker_has_no_serious_violation(layout):
    layout.page.set_viewport_size(PHONE)
    dashboard = layout.open("centre-and-rest", "scenarios", "fr")
    page = dashboard.page
    expect(dashboard.dropdown("view.region").locator("option")).to_have_count(3)
    page.locator(".picker:not(.reports) summary").click()
    expect(page.locator(".picker nav")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert serious_violations(page) == []
