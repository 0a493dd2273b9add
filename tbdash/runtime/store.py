"""Texts and locks that all processes share: in Redis if it is set and answers, or else in the cache folder.

A store that fails costs time, never a result.
"""

import hashlib
import json
import logging
import os
import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from cachelib.serializers import JSONSerializer
from filelock import FileLock, Timeout
from flask_caching.backends import FileSystemCache, RedisCache

from tbdash.runtime import progress, redis_link, settings
from tbdash.runtime.redis_link import PREFIX, Away

MAX_ENTRIES = 500
MAX_ENTRY_BYTES = 2_000_000  # so 1 GB in all
LIFETIME_SECONDS = 7 * 24 * 3600
LAST_USES = PREFIX + "last-uses"
RELEASE = "if redis.call('get', KEYS[1]) == ARGV[1] then redis.call('del', KEYS[1]) end"

blocked_threads: set[int] = set()
"""Those that wait for a lock."""

# The backend logs a traceback to the root logger for each failure that it survives.
logging.getLogger().addFilter(lambda record: Path(record.pathname).parent.name != "cachelib")


class _Files(FileSystemCache):
    serializer: Any = JSONSerializer()

    def __init__(self, folder: Path) -> None:
        # No threshold: its count drifts between processes, and once full it opens every file at every write.
        super().__init__(str(folder), threshold=0, default_timeout=LIFETIME_SECONDS)

    def _get_filename(self, key: str) -> str:
        return os.path.join(self._path, key)

    def _run_safely(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """Try once, where the original retries a forbidden file for 16 seconds."""
        return fn(*args, **kwargs)


class _Redis(RedisCache):
    serializer: Any = JSONSerializer()

    def __init__(self, client: Any) -> None:
        super().__init__(client, default_timeout=LIFETIME_SECONDS, key_prefix=PREFIX)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def read(key: str) -> str | None:
    """The text, unless it is absent, expired or damaged."""
    try:
        entry = redis_link.ask(partial(_read_redis, _name(key)))
    except Away:
        entry = _read_file(_name(key))
    match entry:
        case [checksum, str(text)] if checksum == digest(key + text):
            return text
    return None


def write(key: str, text: str) -> bool:
    """Whether it is stored. The key's first word is its kind: the kinds share the room fairly."""
    entry = [digest(key + text), text]
    if len(json.dumps(entry)) > MAX_ENTRY_BYTES:
        return False
    with suppress(Away):
        return redis_link.ask(partial(_write_redis, _name(key), entry))
    with suppress(OSError):
        return bool(_Files(_folder_with_room("results")).set(_name(key), entry))
    return False


def try_lock(key: str) -> ExitStack | None:
    """The lock, to be released by a `with` block in any thread or by the death of the process; None if it is taken."""
    try:
        return _lock_in_redis(f"{PREFIX}lock:{digest(key)}")
    except Away:
        return _lock_file(digest(key))


def lock(key: str) -> ExitStack:
    """Wait for the lock. The wait can be cancelled."""
    try:
        while (release := try_lock(key)) is None:
            blocked_threads.add(threading.get_ident())
            progress.report()
            time.sleep(0.01)
    finally:
        blocked_threads.discard(threading.get_ident())
    return release


def _name(key: str) -> str:
    return f"{digest(key.partition(' ')[0])[:8]}-{digest(key)}"


def _surplus(newest_first: list[str]) -> list[str]:
    """The quarter to drop from a full store: the least recently used of the commonest kinds.

    So a flood of sliders' results pushes out only its like, and never the few ensembles.
    """
    seen: Counter[str] = Counter()
    rank = {}
    for name in newest_first:
        kind = name.rpartition("-")[0]
        seen[kind] += 1
        rank[name] = seen[kind]
    return sorted(newest_first, key=rank.__getitem__)[MAX_ENTRIES * 3 // 4 :]


def _read_redis(name: str, client: Any) -> object:
    if (entry := _Redis(client).get(name)) is not None:
        client.zadd(LAST_USES, {name: time.time()})
    return entry


def _write_redis(name: str, entry: list[str], client: Any) -> bool:
    if client.zcard(LAST_USES) >= MAX_ENTRIES and (
        surplus := _surplus([each.decode() for each in client.zrange(LAST_USES, 0, -1, desc=True)])
    ):
        client.pipeline().delete(*(PREFIX + each for each in surplus)).zrem(LAST_USES, *surplus).execute()
    client.zadd(LAST_USES, {name: time.time()})
    return bool(_Redis(client).set(name, entry))


def _lock_in_redis(name: str) -> ExitStack | None:
    token, release = secrets.token_hex(), ExitStack()
    if not redis_link.ask(lambda client: client.set(name, token, nx=True, ex=redis_link.LEASE_SECONDS)):
        return None

    @release.callback
    def unlock() -> None:
        with suppress(Away):
            redis_link.ask(lambda client: client.eval(RELEASE, 1, name, token))

    release.enter_context(redis_link.holding(name))
    return release


def _read_file(name: str) -> object:
    entry, folder = None, settings.cache_dir() / "results"
    with suppress(OSError):
        entry = _Files(folder).get(name)
        os.utime(folder / name)
    return entry


def _lock_file(name: str) -> ExitStack | None:
    release = ExitStack()
    try:
        # A file for each key, so that unrelated or nested calls never wait for each other.
        path = _folder_with_room("locks") / name
        release.enter_context(FileLock(path, blocking=False, thread_local=False))
        release.callback(_remove, path)
    except Timeout:
        return None
    except (OSError, NotImplementedError):
        pass  # Without locks everybody goes ahead, and work may be done twice.
    return release


def _folder_with_room(name: str) -> Path:
    """What killed processes left in the folder counts too, so it stays bounded."""
    folder = settings.cache_dir() / name
    folder.mkdir(parents=True, exist_ok=True)
    if len(names := os.listdir(folder)) >= MAX_ENTRIES:
        for each in _surplus(sorted(names, key=lambda each: _last_used(folder / each), reverse=True)):
            _remove(folder / each)
    return folder


def _last_used(path: Path) -> float:
    with suppress(OSError):
        return path.stat().st_mtime
    return 0.0


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
