"""The way to Redis, which may be unset or away at any moment. Then the caller does without it."""

import logging
import os
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from tbdash.runtime import redis_address, settings
from tbdash.runtime.errors import InputError

PREFIX = "tbdash:"
TIMEOUTS = {"socket_connect_timeout": 0.5, "socket_timeout": 1.0}
PAUSE_SECONDS = 3.0  # after a failure, without a new attempt
LEASE_SECONDS = 4  # for which a key outlives the process that holds it

T = TypeVar("T")

log = logging.getLogger(__name__)


class Away(Exception):
    """Redis is unset, or does not answer."""


def ask(question: Callable[[Any], T]) -> T:
    """What `question` makes of the client."""
    if not (url := settings.redis_url()):
        raise Away
    return _link(url, os.getpid()).ask(question)


@contextmanager
def holding(name: str) -> Iterator[None]:
    """The key lasts as long as the block, and lapses soon after this process dies."""
    held, claim = _link(settings.redis_url(), os.getpid()).held, object()
    held[claim] = name
    try:
        yield
    finally:
        del held[claim]


def reason(error: BaseException) -> str:
    """For the log. Never a library's own text, which may quote a result or the address."""
    from redis import AuthenticationError

    cause: BaseException | None = error
    while cause:
        if isinstance(cause, InputError):
            return str(cause)
        if isinstance(cause, AuthenticationError):
            return "it refuses the user name or password: correct them in the URL"
        if isinstance(cause, ssl.SSLCertVerificationError):
            return "its certificate is not trusted: check the host name, or add ?ssl_ca_certs=FILE for a private CA"
        cause = cause.__cause__ or cause.__context__
    return type(error).__name__


def _client(address: redis_address.Address) -> Any:
    import redis

    options = TIMEOUTS | address.options | address.tls
    if address.scheme == "unix":
        options.pop("socket_keepalive", None)  # only TCP has it
    return redis.Redis.from_url(address.url(), db=address.db, retry=None, **options)


class _Link:
    def __init__(self, url: str) -> None:
        self.held: dict[object, str] = {}
        self._url = url
        self._client: Any = None
        self._paused_until = 0.0
        # A thread of its own, because a solver may not report for longer than a lease.
        threading.Thread(target=self._renew, daemon=True).start()

    def ask(self, question: Callable[[Any], T]) -> T:
        import redis  # slow to import, and most installs never need it

        if time.monotonic() < self._paused_until:
            raise Away
        try:
            self._client = self._client or _client(redis_address.parse(self._url))
            answer = question(self._client)
        except (redis.RedisError, OSError, ValueError, InputError) as error:
            if not self._paused_until:
                log.warning("Working without the Redis of TBDASH_REDIS_URL for now (%s)", reason(error))
            self._paused_until = time.monotonic() + PAUSE_SECONDS
            raise Away from None
        if 0 < self._paused_until < time.monotonic():
            self._paused_until = 0.0
            log.warning("Redis is back")
        return answer

    def _renew(self) -> None:
        while True:
            time.sleep(LEASE_SECONDS / 4)
            with suppress(Away):
                if self.held:
                    self.ask(lambda client: [client.expire(name, LEASE_SECONDS) for name in self.held.copy().values()])


@cache
def _link(url: str, _process: int) -> _Link:
    """One for each process, because threads do not survive a fork."""
    return _Link(url)
