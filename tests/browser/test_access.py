"""Every tab works on a phone and with assistive technology."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tbdash.web.tabs import TABS

PHONE = {"width": 390, "height": 844}


@pytest.mark.parametrize("tab", TABS)
def test_a_tab_fits_a_phone_and_has_no_serious_violation(new_visitor, tab):
    dashboard = new_visitor(viewport=PHONE).open("cameroon-2015", tab, "fr")  # French has the longer words
    page = dashboard.page
    page.evaluate("document.querySelectorAll('details.fold').forEach((fold) => (fold.open = true))")
    dashboard.settle()
    assert dashboard.headline
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    violations = Axe().run(page).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], node["html"]) for each in serious for node in each["nodes"]] == []
