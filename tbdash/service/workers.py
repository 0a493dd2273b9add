"""Jobs on Celery workers. The web process sends a call and watches it, and computes by itself if that fails.

The two ends share one key in Redis for each task. It holds the progress, and then the outcome. The sender deletes it
to cancel. It lapses when the worker dies, or when no worker takes the task.
"""

import importlib
import json
import logging
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from tbdash.locale.words import LANGUAGES, language, speaking
from tbdash.service import progress, redis_link, settings
from tbdash.service.cache import CODE_VERSION, Cached, Call, cached
from tbdash.service.errors import InputError, SolverError, TbdashError
from tbdash.service.redis_link import LEASE_SECONDS, PREFIX, Away, ask

# After an upgrade, a worker with other code is as good as none.
QUEUE = f"{PREFIX}queue:{CODE_VERSION[:16]}"
ALIVE = f"{PREFIX}alive:{CODE_VERSION[:16]}"
TASKS = f"{PREFIX}task:"
TASK = "compute"
ATTEMPTS = 2
QUEUED_SECONDS = 10  # for a worker to take a task: all may be busy, or the broker may have lost it
OUTCOME_SECONDS = 60  # for the sender to take it
TICK_SECONDS = 0.05
ERRORS = {kind.__name__: kind for kind in (InputError, SolverError, TbdashError)}

log = logging.getLogger(__name__)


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
        app = _celery(settings.redis_url(), os.getpid())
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

    def announce(**_details: object) -> None:
        with suppress(Away):
            ask(lambda client: client.set(ALIVE, 1, ex=LEASE_SECONDS))

    def ready(**_details: object) -> None:
        announce()
        when_ready()

    def compute(ticket: str, function: str, arguments: str, lang: str) -> None:
        with speaking(lang if lang in LANGUAGES else LANGUAGES[0]), suppress(Away, progress.Cancelled):
            _run_task(TASKS + ticket, lambda: _own_function(function, packages).bind_json(arguments))

    signals.heartbeat_sent.connect(announce)  # Celery's heart beats only while it can take tasks.
    signals.worker_ready.connect(ready)
    app = _celery(settings.redis_url(), os.getpid())
    app.conf.broker_transport_options = {"socket_connect_timeout": 2, "socket_keepalive": True}
    app.task(compute, name=TASK)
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
def _celery(url: str, _process: int) -> Any:
    from celery import Celery  # slow to import, and most installs never need it

    app = Celery("tbdash", broker=url, set_as_current=False)
    app.conf.update(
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
        broker_transport_options={**redis_link.TIMEOUTS, "max_retries": 0},
    )
    return app
