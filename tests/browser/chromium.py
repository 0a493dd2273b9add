"""Finds the browser that `make browser` chose."""

import shutil

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def installed_chromium() -> str | None:
    """The path of a browser on the PATH. With None, Playwright uses its own."""
    return next(filter(None, map(shutil.which, BROWSERS)), None)
