"""A failed upload blames whichever failed: tbdash, a proxy or the connection."""

import pytest
from playwright.sync_api import expect

from tbdash.web.application import create_app
from tbdash.web.server import upload
from tests.browser.test_own_data import SAMPLES

TABLE = SAMPLES / "yearly" / "clean.csv"


def test_an_unexpected_error_in_the_reader_says_that_tbdash_failed(monkeypatch):
    monkeypatch.setattr(upload, "read_table", lambda *_arguments: 1 / 0)
    reply = create_app().server.test_client().post("/upload?name=a.csv&lang=en", data=TABLE.read_bytes())
    assert reply.json["error"].startswith("a.csv: tbdash failed while it read this file")


@pytest.mark.parametrize(("status", "words"), [(500, "tbdash failed"), (413, "a proxy"), (502, "Check the connection")])
def test_the_page_tells_a_failure_from_a_lost_connection(new_visitor, status, words):
    visitor = new_visitor().open("cameroon", "data")
    visitor.page.route("**/upload?*", lambda route: route.fulfill(status=status, body="No"))
    visitor.upload(TABLE)
    expect(visitor.page.locator("#status")).to_contain_text(words)
    assert all(str(status) in each for each in visitor.faults)
    visitor.faults.clear()
