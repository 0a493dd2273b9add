"""Turns C source into a loaded library, compiling it only once for each machine."""

import contextlib
import ctypes
import hashlib
import logging
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from tbdash.service import settings

FLAGS = ("-O3", "-fno-math-errno", "-ffp-contract=off", "-fno-semantic-interposition", "-fPIC", "-shared")
MOST_KEPT = 64

log = logging.getLogger(__name__)


def load(source: str) -> ctypes.CDLL | None:
    """The compiled source, or None where it cannot be compiled."""
    name = _digest(f"{platform.system()}{platform.machine()}{FLAGS}{source}".encode())
    folder = settings.cache_dir() / "compiled"
    with contextlib.suppress(OSError):
        for path in folder.glob(f"{name}-*.so"):
            # Loading a damaged library would crash the process, so its name carries its checksum.
            if path.stem.endswith(_digest(path.read_bytes())):
                return ctypes.CDLL(str(path))

    compiler = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")
    if compiler is None:
        return None
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            built = Path(scratch, f"{name}.so")
            command = [compiler, *FLAGS, "-x", "c", "-", "-o", str(built), "-lm"]
            subprocess.run(command, input=source, text=True, check=True, capture_output=True)
            with contextlib.suppress(OSError):
                _keep(built, folder)
            return ctypes.CDLL(str(built))
    except (OSError, subprocess.CalledProcessError) as error:
        log.warning("The C compiler failed, so the models run interpreted, which is slower: %s", type(error).__name__)
        return None


def _keep(built: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    partial = shutil.copy(built, folder / f"{built.parent.name}.partial")
    os.replace(partial, folder / f"{built.stem}-{_digest(built.read_bytes())}.so")
    for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-MOST_KEPT]:
        old.unlink()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
