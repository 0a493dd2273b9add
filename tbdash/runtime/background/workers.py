"""Jobs on Celery workers. The web process sends a call and watches it, and computes by itself if that fails.

The two ends share one key in Redis for each task. It holds the progress, and then the outcome. The sender deletes it
to cancel. It lapses when the worker dies, or when no worker takes the task.
"""

import importlib
import json
import logging
import os
import secrets
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from tbdash.locale.words import LANGUAGES, language, speaking
from tbdash.runtime import progress, redis_address, redis_link, settings
from tbdash.runtime.cache import CODE_VERSION, Cached, Call, cached
from tbdash.runtime.errors import InputError, SolverError, TbdashError
from tbdash.runtime.redis_link import LEASE_SECONDS, PREFIX, Away, ask

# After an upgrade, a worker with other code is as good as none.
QUEUE = f"{PREFIX}queue:{CODE_VERSION[:16]}"
ALIVE = f"{PREFIX}alive:{CODE_VERSION[:16]}"
PROCESSES = f"{PREFIX}processes:{CODE_VERSION[:16]}"  # each with the time until which it counts
TASKS = f"{PREFIX}task:"
TASK = "compute"
ATTEMPTS = 2
QUEUED_SECONDS = 10  # for a worker to take a task: all may be busy, or the broker may have lost it
OUTCOME_SECONDS = 60  # for the sender to take it
TICK_SECONDS = 0.05
STARTING_SECONDS = 120  # for a spawned process, which imports everything anew
# A connection can be dropped without a word, as by a firewall. Each of these notices that in another kind of wait.
KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPALIVE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}
WORKER_CONNECTIONS = {
    "socket_connect_timeout": 2,
    "socket_timeout": 5,
    "health_check_interval": 5,
    "socket_keepalive": True,
    "socket_keepalive_options": {getattr(socket, name): n for name, n in KEEPALIVE.items() if hasattr(socket, name)},
}
SENDER_CONNECTIONS = {**redis_link.TIMEOUTS, "max_retries": 0}
ERRORS = {kind.__name__: kind for kind in (InputError, SolverError, TbdashError)}

log = logging.getLogger(__name__)


def capacity() -> int:
    """Return how many jobs the workers can run at once."""
    with suppress(Away):
        return ask(lambda client: client.exists(ALIVE) and max(client.zcount(PROCESSES, time.time(), "+inf"), 1))
    return 0


def delegate(call: Call) -> str | None:
    """The result from a worker, or its error. None if the caller must compute it."""
    with suppress(Away):
        for _attempt in range(ATTEMPTS):
            if not ask(lambda client: client.exists(ALIVE)):
                break
            match _send_and_watch(call):
                case ["result", str(text)]:
                    return text
                case ["error", kind, message]:
                    raise ERRORS[kind](message)
                case ["declined"]:
                    break
    return None


def _send_and_watch(call: Call) -> list[Any] | None:
    """The outcome, or None if the task is lost."""
    from kombu.exceptions import KombuError

    ticket = secrets.token_hex()
    state, message = TASKS + ticket, [ticket, call.function, call.arguments(), language()]
    ask(lambda client: client.set(state, json.dumps(["progress", None]), ex=QUEUED_SECONDS))
    try:
        app = _sender(settings.redis_url(), os.getpid())
        try:
            ask(lambda client: app.send_task(TASK, message, argsrepr="", retry=False))
        except KombuError:
            return None
        while True:
            text, is_alive = ask(lambda client: client.mget(state, ALIVE))
            match json.loads(text or "null"):
                case ["progress", fraction] if is_alive or fraction is not None:
                    progress.report(fraction)
                case outcome:
                    return outcome
            time.sleep(TICK_SECONDS)
    finally:
        with suppress(Away):
            ask(lambda client: client.delete(state))


def serve(packages: tuple[str, ...], processes: int, when_ready: Callable[[], None]) -> int:
    """Run the functions of these packages until stopped. Gives the exit status."""
    from celery import signals

    names = [secrets.token_hex(8) for _process in range(processes)]

    def renew(client: Any) -> None:
        steps = client.pipeline().zremrangebyscore(PROCESSES, 0, time.time())
        steps.zadd(PROCESSES, dict.fromkeys(names, time.time() + LEASE_SECONDS)).expire(PROCESSES, LEASE_SECONDS)
        steps.set(ALIVE, 1, ex=LEASE_SECONDS).execute()

    def announce(**_details: object) -> None:
        with suppress(Away):
            ask(renew)

    def ready(**_details: object) -> None:
        announce()
        when_ready()

    def guard_log(logger: logging.Logger, **_details: object) -> None:
        for handler in logger.handlers:
            handler.addFilter(_hide_address)

    signals.heartbeat_sent.connect(announce)  # Celery's heart beats only while it can take tasks.
    signals.worker_ready.connect(ready)
    signals.after_setup_logger.connect(guard_log)
    app = _celery(settings.redis_url(), WORKER_CONNECTIONS)
    app.conf.update(
        imports=["tbdash.runtime.background.task"], tbdash_packages=packages, worker_proc_alive_timeout=STARTING_SECONDS
    )
    worker = app.Worker(
        pool="prefork" if hasattr(os, "fork") else "threads",
        concurrency=processes,
        heartbeat_interval=LEASE_SECONDS / 4,
        without_gossip=True,
        without_mingle=True,
        loglevel="WARNING",
        redirect_stdouts=False,
        quiet=True,
    )
    worker.start()
    return worker.exitcode or 0


def compute(packages: tuple[str, ...], ticket: str, function: str, arguments: str, lang: str) -> None:
    """Runs one task, in a process of the worker."""

    def prepare() -> Call:
        call = _own_function(function, packages).bind_json(arguments)
        settings.use_one_thread_for_algebra()  # A spawned process does not inherit the limit.
        return call

    with speaking(lang if lang in LANGUAGES else LANGUAGES[0]), suppress(Away, progress.Cancelled):
        _run_task(TASKS + ticket, prepare)


def _hide_address(record: logging.LogRecord) -> bool:
    """Celery quotes the address of Redis when it cannot connect, and so do the errors that it logs."""
    from celery.worker.consumer.consumer import CONNECTION_ERROR

    if isinstance(record.args, tuple):
        record.args = tuple(redis_link.reason(arg) if isinstance(arg, Exception) else arg for arg in record.args)
        if record.msg == CONNECTION_ERROR:
            record.msg, record.args = "Cannot connect to the Redis of TBDASH_REDIS_URL (%s). %s", record.args[1:]
    return True


def _own_function(name: str, packages: tuple[str, ...]) -> Cached[..., Any]:
    module, _dot, attribute = name.rpartition(".")
    if not f"{module}.".startswith(tuple(f"{package}." for package in packages)):
        raise LookupError(name)
    function = getattr(importlib.import_module(module), attribute)
    if function.__module__ != module or isinstance(function, type):  # as for what the module only imports
        raise LookupError(name)
    return function if isinstance(function, Cached) else cached(function)


def _run_task(state: str, prepare: Callable[[], Call]) -> None:
    deadline, shared_at, done = time.monotonic() + 60 * settings.MOST_JOB_MINUTES, 0.0, None

    def share(news: list[Any], seconds: int) -> None:
        if not ask(lambda client: client.set(state, json.dumps(news), ex=seconds, xx=True)):
            raise progress.Cancelled

    def listen(fraction: float | None) -> None:
        nonlocal shared_at, done
        done = done if fraction is None else float(fraction)
        if time.monotonic() > deadline:  # The sender has said so by now, unless it died.
            raise progress.Cancelled
        if time.monotonic() > shared_at + 2 * TICK_SECONDS:
            try:
                share(["progress", done], LEASE_SECONDS)
            except Away:  # The sender has taken over.
                raise progress.Cancelled from None
            shared_at = time.monotonic()

    with redis_link.holding(state), progress.listening(listen):
        progress.report()
        try:
            outcome = ["result", prepare().fetch_or_compute()]
        except TbdashError as error:
            outcome = ["error", next(name for name, kind in ERRORS.items() if isinstance(error, kind)), str(error)]
        except Exception as error:  # Its text may quote a visitor's data.
            log.warning("A job is left to the web process (%s)", type(error).__name__)
            outcome = ["declined"]
    share(outcome, OUTCOME_SECONDS)


@cache
def _sender(url: str, _process: int) -> Any:
    return _celery(url, SENDER_CONNECTIONS)


def _celery(url: str, connections: dict[str, Any]) -> Any:
    from celery import Celery  # slow to import, and most installs never need it

    address = redis_address.parse(url)
    if address.scheme == "unix":
        broker = f"redis+socket{address.url().removeprefix('unix')}?virtual_host={address.db}"
    else:  # Never rediss://, for which kombu puts its own TLS options, without verification, in the place of ours.
        broker = f"redis{address.url().removeprefix(address.scheme)}/{address.db}"
    app = Celery("tbdash", broker=broker, set_as_current=False)
    app.conf.update(
        broker_use_ssl=address.tls,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A busy worker leaves tasks to the others. Not by late acknowledgements: one that fails blocks it for good.
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options=connections | address.options,
    )
    return app
