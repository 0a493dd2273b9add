"""Turns C source into a loaded library, compiling it only once for each machine."""

import contextlib
import ctypes
import hashlib
import importlib.util
import logging
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path

from tbdash.runtime import progress, settings

FLAGS = (
    *("-O3", "-fno-math-errno", "-ffp-contract=off", "-fno-semantic-interposition", "-fPIC", "-shared"),
    "-DSTATIC_LINKED",  # or CasADi marks its own functions with dllexport, and MinGW then exports no others
)
# Python does not look in PATH for the DLLs of MinGW's runtime. Zig needs none, and with this flag makes no DLL.
MINGW_FLAGS = ("-static",)
ZIG_FLAGS = (
    "-mcpu=baseline",  # zig would use all that this processor has, but other machines may share the cache folder
    *("-fno-sanitize=undefined", "-fomit-frame-pointer", "-s"),  # none of its aids to debugging
)
ZIG_CACHES = ("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR")  # by default in the home folder, and never emptied
MOST_KEPT = 256  # well above the number that `precompile` makes, or it would lose its first ones

log = logging.getLogger(__name__)


def load(source: str, *symbols: str) -> ctypes.CDLL | None:
    """The compiled source, or None where it cannot be made into a library that has these symbols."""
    name = _digest(f"{platform.system()}{platform.machine()}{FLAGS}{source}".encode())
    with contextlib.suppress(OSError):
        for path in _folder().glob(f"{name}-*.so"):
            if _is_whole(path) and (library := _open(path, symbols)):
                return library

    compilers = list(_compilers())
    for command, environment in compilers:
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            if library := _build(command, environment, source, name, symbols):
                return library
    if compilers:
        _warn_once()
    return None


def has_zig() -> bool:
    return importlib.util.find_spec("ziglang") is not None


def is_full() -> bool:
    """Each further library then takes the place of the oldest."""
    return len(list(_folder().glob("*"))) >= MOST_KEPT


def _compilers() -> Iterator[tuple[list[str], dict[str, str]]]:
    """The commands to try in turn, each with what it adds to the environment."""
    if compiler := shutil.which("cc") or shutil.which("gcc") or shutil.which("clang"):
        yield [compiler, *FLAGS, *(MINGW_FLAGS if platform.system() == "Windows" else ())], {}
    if has_zig():
        zig = [sys.executable, "-P", "-m", "ziglang", "cc", *FLAGS, *ZIG_FLAGS]
        alone = {"CC": os.devnull}  # or zig asks the compiler that has just failed where the C library is
        # Zig first builds its runtime, which takes a while. So that is kept, unless the cache cannot be written.
        yield zig, alone | {"ZIG_GLOBAL_CACHE_DIR": str(settings.cache_dir() / "zig")}
        yield zig, alone


def _build(
    command: list[str], environment: dict[str, str], source: str, name: str, symbols: tuple[str, ...]
) -> ctypes.CDLL | None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        built = Path(scratch, f"{name}.so")
        run = ThreadPoolExecutor().submit(
            subprocess.run,
            [*command, "-x", "c", "-", "-o", str(built), "-lm"],
            input=source.encode(),
            capture_output=True,
            env=os.environ | dict.fromkeys(ZIG_CACHES, scratch) | environment,
        )
        while wait([run], timeout=0.5).not_done:
            progress.report()
        run.result().check_returncode()
        library = _open(built, symbols)
        with contextlib.suppress(OSError):
            kept = _keep(built, _folder())
            library = library or _open(kept, symbols)  # some machines run no code from their temporary folder
            if not library:
                kept.unlink()
        return library


@cache
def _warn_once() -> None:
    log.warning("The C compiler failed, so the models run interpreted, which is slower")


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
