import json
import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("data")))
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
