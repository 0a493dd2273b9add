import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import PATIENCE, Dashboard

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
LARGE_HEAP = "--js-flags=--min-semi-space-size=32 --initial-heap-size=400"  # fewer collections while a page loads


class Server(NamedTuple):
    address: str
    cache: Path


@pytest.fixture(scope="session")
def serving(tmp_path_factory, new_cache):
    """Each with a cache of its own, so that a test's expected numbers are not the server's read back."""

    @contextmanager
    def start(port=0):
        cache, data = new_cache(), tmp_path_factory.mktemp("data")
        command = [sys.executable, "-m", "tbdash", "serve", "--port", str(port)]
        environment = os.environ | {"TBDASH_CACHE_DIR": str(cache), "TBDASH_DATA_DIR": str(data)}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                address = re.search(r"http://\S+", process.stdout.readline())
                assert address, "The server did not start"
                yield Server(address[0], cache)
            finally:
                process.terminate()

    return start


@pytest.fixture(scope="session")
def server(serving):
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def chromium():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        installed = next(filter(None, map(shutil.which, BROWSERS)), None)
        browser = playwright.chromium.launch(executable_path=installed, args=["--disable-gpu", LARGE_HEAP])
        yield browser
        browser.close()


@pytest.fixture
def new_visitor(chromium, server):
    """Makes a browser with its own storage. A console error or a request to another host fails the test."""
    visitors = []

    def make(address=server.address, **options):
        context = chromium.new_context(**{"viewport": {"width": 1280, "height": 720}, "locale": "en-GB"} | options)
        visitors.append(Dashboard(context.new_page(), address))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.page.context.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []


@pytest.fixture
def dashboard(new_visitor):
    return new_visitor()
