import json
import re

from playwright.sync_api import expect

import tbdash
from tbdash.analysis.uncertainty.ensemble import ensemble_status
from tbdash.project.files import from_stored
from tbdash.runtime import store
from tbdash.runtime.cache import cached

STUDY, PACE = "cameroon", "scenario.half_time.theta"


def ranges(dashboard):
    """By key figure, the numbers after the colon."""
    texts = dashboard.page.locator(".figures dt small").all_text_contents()
    return [[float(each.replace(",", "")) for each in re.findall(r"\d[\d,.]*", text)[1:]] for text in texts]


def test_the_central_answer_does_not_wait_for_its_ranges(dashboard, server, monkeypatch):
    page = dashboard.page
    dashboard.open(STUDY, "scenarios").fill(PACE, "5")
    stored = dashboard.stored(STUDY)
    stored["project"]["uncertainty"] = {"seed": 3000}  # so that the server has not made this ensemble yet
    project = from_stored(stored)
    plan = tbdash.scenario(project)
    averted, shares = (found := tbdash.bands(project, plan)).averted, found.share_averted
    page.evaluate(f"text => localStorage['tbdash.project.{STUDY}'] = text", json.dumps(stored))
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(server.cache))

    # To the server, another worker has this ensemble in hand.
    with store.try_lock(f"job {cached(ensemble_status).bind(project.evidence).key}"):
        page.reload()
        expect(page.locator("#card-outcome .main-svg").first).to_be_visible()
        page.wait_for_event("requestfinished")
        central = dashboard.headline, dashboard.key_figure("deaths averted")
        assert float(central[1].replace(",", "")) == float(f"{plan.averted['deaths']:.3g}")
        assert ranges(dashboard)[:3] == [[], [], []]

    expect(page.locator(".figures")).to_contain_text("90% range")
    dashboard.settle()
    assert (dashboard.headline, dashboard.key_figure("deaths averted")) == central
    ends = [(each.low, each.high, 100 * shares[name].low, 100 * shares[name].high) for name, each in averted.items()]
    expected = [[float(f"{end:.2g}") for end in four] for four in ends]
    assert ranges(dashboard)[:2] == expected
