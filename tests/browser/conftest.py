import os
import re
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect, sync_playwright

from tbdash.tables import who_store
from tests.browser.chromium import installed_chromium
from tests.browser.dashboard import PATIENCE, Dashboard

LAPTOP = {"viewport": {"width": 1280, "height": 720}, "locale": "en-GB"}
FLAGS = [
    "--disable-gpu",
    # Fewer processes, fewer collections of garbage, and no optimising of scripts that run only for seconds.
    "--in-process-gpu",
    "--enable-features=NetworkServiceInProcess2",
    "--js-flags=--min-semi-space-size=32 --initial-heap-size=400 --max-opt=2",
]


class Server(NamedTuple):
    address: str
    cache: Path


@pytest.fixture(scope="session")
def serving(tmp_path_factory, new_cache):
    """By default with a cache of its own, so that a test's expected numbers are not the server's read back."""

    @contextmanager
    def start(port=0, workers=1, cache=None, data=None):
        cache, data = cache or new_cache(), data or tmp_path_factory.mktemp("data")
        command = [sys.executable, "-m", "tbdash", "serve", "--port", str(port), "--workers", str(workers)]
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
def server(serving, run_cache):
    """The servers of a run share a cache, which no test's own process writes to."""
    (cache := run_cache.with_name("servers")).mkdir(exist_ok=True)
    with suppress(FileExistsError):
        (cache / "compiled").symlink_to(run_cache / "compiled", target_is_directory=True)
    with serving(workers=2, cache=cache) as running:
        yield running


@pytest.fixture(scope="session")
def server_with_run_cache(serving, run_cache):
    with serving(cache=run_cache) as running:
        yield running


@pytest.fixture(scope="session")
def playwright():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def chromium(playwright):
    with closing(playwright.chromium.launch(**launch_options())) as browser:
        yield browser


@pytest.fixture(scope="session")
def kept_page(playwright, tmp_path_factory):
    """It keeps its compiled scripts, so a later visit takes a third of the time of the first."""
    folder = tmp_path_factory.mktemp("profile")
    with closing(playwright.chromium.launch_persistent_context(folder, **launch_options(), **LAPTOP)) as context:
        yield context.new_page()


def launch_options():
    return {"executable_path": installed_chromium(), "args": FLAGS}


@contextmanager
def visiting(page, address):
    """A console error or a request to another host fails the test."""
    visitor = Dashboard(page, address)
    yield visitor
    visitor.leave()
    assert visitor.faults == []


@pytest.fixture
def new_visitor(chromium, server):
    """Makes a browser with its own storage."""
    with ExitStack() as stack:

        def make(address=server.address, **options):
            context = stack.enter_context(closing(chromium.new_context(**LAPTOP | options)))
            return stack.enter_context(visiting(context.new_page(), address))

        yield make


@pytest.fixture
def visit(kept_page):
    """Call it once, with a server's address. The visitor has stored nothing."""
    with ExitStack() as stack:

        def make(address):
            stored = {"origin": address.rstrip("/"), "storageTypes": "local_storage,cookies"}
            kept_page.context.clear_permissions()
            kept_page.context.new_cdp_session(kept_page).send("Storage.clearDataForOrigin", stored)
            kept_page.set_viewport_size(LAPTOP["viewport"])
            return stack.enter_context(visiting(kept_page, address))

        yield make


@pytest.fixture
def dashboard(visit, server):
    return visit(server.address)


@pytest.fixture
def layout(visit, server_with_run_cache):
    """For a test of how pages are drawn. It compares no numbers, so it can use the other tests' results."""
    return visit(server_with_run_cache.address)


@pytest.fixture
def kenya(public_data, serving, run_cache, visit, tmp_path, monkeypatch):
    """Kenya's programme study from the public data, on the Data tab in French."""
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path))
    who_store.update(*(public_data / name for name in ("who", "who-programme", "indicators")))
    with serving(cache=run_cache, data=tmp_path) as server:
        yield visit(server.address).open("programme:KEN", "data", "fr")
