"""The page as a ministry serves it: behind nginx, under a path, with a password and its content security policy."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.dashboard import Dashboard
from tests.deployment.serving import behind_nginx, serving
from tests.web.visit import COMMON_TABS

TABLE = Path(__file__).parents[1] / "samples" / "yearly" / "clean.csv"


def test_everything_works_under_a_path_with_a_password(chromium, tmp_path):
    with (
        serving(TBDASH_PASSWORD="secret") as direct,
        behind_nginx(direct, tmp_path) as address,
        chromium.new_context(http_credentials={"username": "anyone", "password": "secret"}) as context,
    ):
        dashboard = Dashboard(context.new_page(), address).open("cameroon-2015", "model")
        page = dashboard.page
        expect(page.locator(".picker .countries")).to_contain_text("tbdash update")
        for tab in COMMON_TABS:
            dashboard.go_to(tab)
            assert dashboard.errors == []
            assert page.locator(".card").count()

        dashboard.go_to("fit")
        assert dashboard.download(page.locator("[data-tool=png]").first).read_bytes().startswith(b"\x89PNG")
        assert b"<svg" in dashboard.download(page.locator("[data-tool=svg]").first).read_bytes()

        dashboard.press("share")
        link = page.locator("#shared").evaluate("link => link.href")
        assert link.startswith(address)
        colleague = Dashboard(context.new_page(), address)
        with colleague.redrawing():
            colleague.page.goto(link)
        assert colleague.headline == dashboard.headline

        colleague.upload(TABLE)
        expect(colleague.page.locator("main")).to_contain_text(TABLE.name)
        assert dashboard.faults + colleague.faults == []
