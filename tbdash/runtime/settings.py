"""What the operator can set through the environment, and where the shipped files are."""

import hashlib
import os
import re
from datetime import date
from functools import cache
from pathlib import Path

import platformdirs
from threadpoolctl import threadpool_limits

from tbdash.runtime.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
MOST_THREADS = 4  # for one batch of solves
MOST_JOB_MINUTES = 10
WHO_URL = "https://extranet.who.int/tme/generateCSV.asp?ds="
WORLDBANK_URL = "https://api.worldbank.org/v2/en/indicator/"


def checksum_of(package: Path) -> str:
    sources = sorted(path for pattern in ("*.py", "*.c") for path in package.rglob(pattern) if path.is_file())
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources)).hexdigest()


@cache
def code_version() -> str:
    return checksum_of(PACKAGE)


def version() -> str:
    """With a checksum of the code, which tells apart two builds of one version."""
    from importlib import metadata

    return f"{metadata.version('tbdash')} ({code_version()[:12]})"


def cache_dir() -> Path:
    return Path(os.environ.get("TBDASH_CACHE_DIR") or platformdirs.user_cache_dir("tbdash"))


def data_dir() -> Path:
    return Path(os.environ.get("TBDASH_DATA_DIR") or platformdirs.user_data_dir("tbdash"))


def who_url(data_set: str) -> str:
    """The setting is the address with or without its closing `?ds=`."""
    address = os.environ.get("TBDASH_WHO_URL") or WHO_URL
    if address.endswith(("=", "/")):
        return address + data_set
    return f"{address}{'&' if '?' in address else '?'}ds={data_set}"


def worldbank_url(indicator: str) -> str:
    """The setting is the address up to the indicator's code."""
    address = os.environ.get("TBDASH_WORLDBANK_URL") or WORLDBANK_URL
    return f"{address.rstrip('/')}/{indicator}?downloadformat=csv"


def password() -> str:
    return os.environ.get("TBDASH_PASSWORD", "")


def redis_url() -> str:
    return os.environ.get("TBDASH_REDIS_URL", "").strip()


def this_year() -> int:
    """Plans start in the next one. With a fixed year, a workshop's figures and the tests stay as they are."""
    given = os.environ.get("TBDASH_YEAR", "").strip() or str(date.today().year)
    if not re.fullmatch(r"20\d\d", given):
        raise InputError(f"TBDASH_YEAR must be a year such as 2026, not “{given}”.")
    return int(given)


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_THREADS)


@cache
def use_one_thread_for_algebra() -> None:
    """Our matrices are small. More threads only wait for each other, and take the cores from other visitors."""
    import scipy.linalg  # noqa: F401  The limit holds only for libraries that are loaded, and SciPy brings its own.

    threadpool_limits(1, "blas")


def may_compile() -> bool:
    return os.environ.get("TBDASH_COMPILE") != "0"


def shipped(folder: str) -> Path:
    """`assets` or `data`: inside the package when installed, beside it in a checkout."""
    installed = PACKAGE / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder
