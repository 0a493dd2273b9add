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
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from tbdash.runtime import progress, settings

FLAGS = (
    *("-O3", "-fno-math-errno", "-ffp-contract=off", "-fno-semantic-interposition", "-fPIC", "-shared"),
    "-DSTATIC_LINKED",  # or CasADi marks its own functions with dllexport, and MinGW then exports no others
)
WINDOWS_FLAGS = ("-static",)  # Python does not look in PATH for the DLLs of MinGW's runtime
MOST_KEPT = 256  # well above the number that `precompile` makes, or it would lose its first ones

log = logging.getLogger(__name__)


def load(source: str, *symbols: str) -> ctypes.CDLL | None:
    """The compiled source, or None where it cannot be made into a library that has these symbols."""
    flags = FLAGS + (WINDOWS_FLAGS if platform.system() == "Windows" else ())
    name = _digest(f"{platform.system()}{platform.machine()}{flags}{source}".encode())
    folder = _folder()
    with contextlib.suppress(OSError):
        for path in folder.glob(f"{name}-*.so"):
            if _is_whole(path) and (library := _open(path, symbols)):
                return library

    compiler = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")
    if compiler is None:
        return None
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            built = Path(scratch, f"{name}.so")
            command = [compiler, *flags, "-x", "c", "-", "-o", str(built), "-lm"]
            run = ThreadPoolExecutor().submit(subprocess.run, command, input=source.encode(), capture_output=True)
            while wait([run], timeout=0.5).not_done:
                progress.report()
            run.result().check_returncode()
            library = _open(built, symbols)
            with contextlib.suppress(OSError):
                kept = _keep(built, folder)
                library = library or _open(kept, symbols)  # some machines run no code from their temporary folder
                if not library:
                    kept.unlink()
    except (OSError, subprocess.CalledProcessError) as error:
        log.warning("The C compiler failed, so the models run interpreted, which is slower: %s", type(error).__name__)
        return None
    if not library:
        log.warning("The C compiler made a library that cannot be used, so the models run interpreted, which is slower")
    return library


def is_full() -> bool:
    """Each further library then takes the place of the oldest."""
    return len(list(_folder().glob("*"))) >= MOST_KEPT


def _folder() -> Path:
    return settings.cache_dir() / "compiled"


def _is_whole(path: Path) -> bool:
    """Loading a damaged library would crash the process, so its name carries its checksum."""
    try:
        return path.stem.endswith(_digest(path.read_bytes()))
    except OSError:
        return False


def _open(path: Path, symbols: tuple[str, ...]) -> ctypes.CDLL | None:
    try:
        library = ctypes.CDLL(str(path))
    except OSError:
        return None
    return library if all(hasattr(library, symbol) for symbol in symbols) else None


def _keep(built: Path, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    partial = shutil.copy(built, folder / f"{built.parent.name}.partial")
    kept = folder / f"{built.stem}-{_digest(built.read_bytes())}.so"
    os.replace(partial, kept)
    for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-MOST_KEPT]:
        old.unlink()
    return kept


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
