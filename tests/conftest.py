import functools
import gc
import json
import os
from pathlib import Path

import pytest
import typer.testing

from tests import who_mock

# Plans start next year, so the expected figures hold for one year. Some tests open a study as they are collected.
os.environ["TBDASH_YEAR"] = "2026"

LONGEST = ("tests/browser/test_studies.py", "tests/faults/", "tests/browser/")


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since some tests only wait."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_modifyitems(items):
    """The longest tests start first, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in LONGEST])
    gc.freeze()  # or each full collection walks through all the modules and tests
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def who_mirror():
    """No test, and no process that one starts, may reach WHO or the World Bank."""
    with who_mock.serving() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_WHO_URL", server.address)
        patch.setenv("TBDASH_WORLDBANK_URL", server.bank_address)
        patch.setenv("no_proxy", "127.0.0.1", prepend="," if os.environ.get("no_proxy") else None)
        yield server


@pytest.fixture
def who_server(who_mirror):
    yield who_mirror
    who_mirror.replies.clear()


@pytest.fixture(scope="session")
def run_cache(tmp_path_factory):
    """All the processes of a run share it, as those of a server do."""
    run = tmp_path_factory.getbasetemp()
    cache = (run.parent if "PYTEST_XDIST_WORKER" in os.environ else run) / "cache"
    (cache / "compiled").mkdir(parents=True, exist_ok=True)
    return cache


@pytest.fixture(scope="session")
def new_cache(tmp_path_factory, run_cache):
    """Makes a cache that has the run's compiled models, but no results."""

    def make():
        cache = tmp_path_factory.mktemp("cache")
        (cache / "compiled").symlink_to(run_cache / "compiled", target_is_directory=True)
        return cache

    return make


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory, run_cache):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_CACHE_DIR", str(run_cache))
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session", autouse=True)
def commands_built_once():
    """Typer's runner would read every command's signature again for each call."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.testing, "_get_command", functools.cache(typer.testing._get_command))
        yield


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("TBDASH_TEST_DATA")
    if not folder:
        pytest.skip("TBDASH_TEST_DATA is unset: it names the folder of public test data")
    return Path(folder)


@pytest.fixture(scope="session")
def reference():
    """Results computed independently with SciPy, to ten digits."""
    return json.loads(Path(__file__).with_name("reference.json").read_text())
