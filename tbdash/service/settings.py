"""What the operator can set through the environment, and where the shipped files are."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent.parent


def cache_dir() -> Path:
    return Path(os.environ.get("TBDASH_CACHE_DIR") or platformdirs.user_cache_dir("tbdash"))


def may_compile() -> bool:
    return os.environ.get("TBDASH_COMPILE") != "0"


def shipped(folder: str) -> Path:
    """`assets` or `data`: inside the package when installed, beside it in a checkout."""
    installed = PACKAGE / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder
