"""How the benchmarks begin and end."""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


def exit_status(*met: bool) -> int:
    """Say whether all these targets are met."""
    print("No target is missed" if all(met) else "A target is MISSED")
    return int(not all(met))


def run_on_folder(main: Callable[..., int]) -> None:
    """Call `main` with the command's folder and further words, with no stored data and an empty cache."""
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TBDASH_DATA_DIR=scratch, TBDASH_CACHE_DIR=scratch)
        sys.exit(main(Path(sys.argv[1]), *sys.argv[2:]))
