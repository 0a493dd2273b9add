"""Texts and locks that all processes share. A store that fails costs time, never a result."""

import hashlib
import json
import logging
import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from cachelib.serializers import JSONSerializer
from filelock import FileLock, Timeout
from flask_caching.backends import FileSystemCache

from tbdash.service import progress, settings

MAX_ENTRIES = 500
MAX_ENTRY_BYTES = 2_000_000  # so 1 GB in all
LIFETIME_SECONDS = 7 * 24 * 3600

# The backend logs a traceback to the root logger for each failure that it survives.
logging.getLogger().addFilter(lambda record: Path(record.pathname).parent.name != "cachelib")


class _Backend(FileSystemCache):
    serializer: Any = JSONSerializer()

    def __init__(self, folder: Path) -> None:
        # No threshold: its count drifts between processes, and once full it opens every file at every write.
        super().__init__(str(folder), threshold=0, default_timeout=LIFETIME_SECONDS)

    def _run_safely(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """Try once, where the original retries a forbidden file for 16 seconds."""
        return fn(*args, **kwargs)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def read(key: str) -> str | None:
    """The text, unless it is absent, expired or damaged."""
    with suppress(OSError):
        match _Backend(settings.cache_dir() / "results").get(digest(key)):
            case [checksum, str(text)] if checksum == digest(key + text):
                return text
    return None


def write(key: str, text: str) -> None:
    entry = [digest(key + text), text]
    if len(json.dumps(entry)) <= MAX_ENTRY_BYTES:
        with suppress(OSError):
            _Backend(_folder_with_room("results")).set(digest(key), entry)


def try_lock(key: str) -> ExitStack | None:
    """The lock, to be released by a `with` block in any thread or by the death of the process; None if it is taken."""
    release = ExitStack()
    try:
        # A file for each key, so that unrelated or nested calls never wait for each other.
        path = _folder_with_room("locks") / digest(key)
        release.enter_context(FileLock(path, blocking=False, thread_local=False))
        release.callback(_remove, path)
    except Timeout:
        return None
    except (OSError, NotImplementedError):
        pass  # Without locks everybody goes ahead, and work may be done twice.
    return release


def lock(key: str) -> ExitStack:
    """Wait for the lock. The wait can be cancelled."""
    while (release := try_lock(key)) is None:
        progress.report()
        time.sleep(0.01)
    return release


def _folder_with_room(name: str) -> Path:
    """When the folder is full its oldest quarter goes, and with it whatever killed processes left there."""
    folder = settings.cache_dir() / name
    folder.mkdir(parents=True, exist_ok=True)
    if len(os.listdir(folder)) >= MAX_ENTRIES:
        for path in sorted(folder.iterdir(), key=_last_written, reverse=True)[MAX_ENTRIES * 3 // 4 :]:
            _remove(path)
    return folder


def _last_written(path: Path) -> float:
    with suppress(OSError):
        return path.stat().st_mtime
    return 0.0


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
