"""Long calls run in the background while browsers poll for them. Any process can answer any poll.

The process that runs a job holds its lock, so the job is free again as soon as that process dies. Progress, visits
and results go through the store. Each process also remembers its own, which is enough when the store is broken.
"""

import json
import math
import os
import threading
import time
from collections import deque
from concurrent.futures import Future, wait
from contextlib import ExitStack
from contextvars import copy_context
from typing import NamedTuple, TypeVar

from tbdash.locale.words import _, language
from tbdash.service import progress, store
from tbdash.service.cache import Cached, Call
from tbdash.service.errors import TbdashError

MAX_RUNNING = 2  # in each process
MAX_QUEUED = 8
MAX_VISITS = 500
ABANDONED_SECONDS = 20.0
SHARING_SECONDS = 0.25
TICK_SECONDS = 0.05

R = TypeVar("R")


class Pending(Exception):
    """The job goes on: ask again."""

    def __init__(self, job: str, fraction: float | None, seconds: float) -> None:
        super().__init__(job, fraction, seconds)
        self.job, self.fraction, self.seconds = job, fraction, seconds


class Busy(TbdashError):
    """The queue is full."""


def attend(function: Cached[..., R], *args: object, visitor: str, patience: float = 0.5) -> R:
    """The result of `function(*args)`, its error, or `Pending` after `patience` seconds. Starts the job if need be."""
    call = function.bind(*args)
    return function.decode(store.read(call.key) or _wait_for(call, visitor, patience))


def detach(job: str, visitor: str) -> None:
    """This visitor no longer waits. The job stops if nobody else does."""
    if str(job) in _pool().jobs or _shared_visits(job):  # A made-up job takes no room in the store.
        _visit(job, visitor, stay=0.0)


def _wait_for(call: Call, visitor: str, patience: float) -> str:
    deadline = time.monotonic() + patience
    # Only once, so that a poll under way does not undo a `detach`.
    _visit(call.key, visitor, stay=patience + ABANDONED_SECONDS)
    pool, ticket = _pool(), (call.key, store.digest(str(visitor)), language())
    while True:
        outcome = pool.join(call, ticket)
        if wait([outcome], min(TICK_SECONDS, deadline - time.monotonic())).done:
            pool.hand_in(ticket)
            detach(call.key, visitor)  # Another process may have begun again, not knowing of this outcome.
            return outcome.result()
        if text := store.read(call.key):
            return text
        if time.monotonic() >= deadline:
            job, shared = pool.jobs.get(call.key), store.read(f"progress {call.key}")
            fraction, began = (job.fraction, job.began) if job else json.loads(shared) if shared else (None, math.inf)
            raise Pending(call.key, fraction, max(0.0, time.time() - began))


class _Visit(NamedTuple):
    at: float
    until: float
    job: str
    visitor: str


def _visit(job: str, visitor: str, stay: float) -> None:
    now = time.time()
    visit = _Visit(now, now + stay, job, store.digest(str(visitor)))
    _pool().visits.append(visit)
    with store.lock(f"visits {job}"):
        store.write(f"visits {job}", json.dumps(_latest([*_shared_visits(job), visit])[-MAX_VISITS:]))


def _shared_visits(job: str) -> list[_Visit]:
    return [_Visit(*fields) for fields in json.loads(store.read(f"visits {job}") or "[]")]


def _latest(visits: list[_Visit]) -> list[_Visit]:
    """The last of each visitor, oldest first."""
    return sorted({visit.visitor: visit for visit in sorted(visits, key=lambda visit: visit.at)}.values())


def _is_awaited(job: str) -> bool:
    own_visits = [visit for visit in _pool().visits.copy() if visit.job == job]
    return any(visit.until > time.time() for visit in _latest(_shared_visits(job) + own_visits))


class _Job:
    def __init__(self, call: Call) -> None:
        self.call = call
        self.language = language()
        self.began = time.time()
        self.fraction: float | None = None
        self.outcome: Future[str] = Future()
        self.kept_until = math.inf
        self._shared_at = -math.inf

    def listen(self, fraction: float | None) -> None:
        if fraction is not None:
            self.fraction = float(fraction)
        if time.monotonic() >= self._shared_at + SHARING_SECONDS:
            if not _is_awaited(self.call.key):
                raise progress.Cancelled
            store.write(f"progress {self.call.key}", json.dumps([self.fraction, self.began]))
            self._shared_at = time.monotonic()


_Ticket = tuple[str, str, str]  # job, visitor, language


class _Pool:
    """A daemon thread for each job, of which the oldest run.

    An executor would block the interpreter's exit, and keep abandoned jobs in its queue.
    """

    def __init__(self) -> None:
        self.jobs: dict[str, _Job] = {}
        self.visits: deque[_Visit] = deque(maxlen=MAX_VISITS)
        self._tickets: dict[_Ticket, _Job] = {}  # These keep an error, or an unstored result, until it is fetched.
        self._guard = threading.Lock()

    def join(self, call: Call, ticket: _Ticket) -> Future[str]:
        """The outcome to wait for. It never comes if the job is cancelled, or runs in another process or language."""
        with self._guard:
            self._tickets = {held: job for held, job in self._tickets.items() if job.kept_until > time.monotonic()}
            if ticket not in self._tickets:
                job = self.jobs.get(call.key) or self._start(call)
                if job is None or job.language != language():
                    return Future()
                self._tickets[ticket] = job
            return self._tickets[ticket].outcome

    def hand_in(self, ticket: _Ticket) -> None:
        with self._guard:
            self._tickets.pop(ticket, None)

    def _start(self, call: Call) -> _Job | None:
        if (lock := store.try_lock(f"job {call.key}")) is None:
            return None
        with lock:
            if len(self.jobs) >= MAX_RUNNING + MAX_QUEUED:
                raise Busy(_("The server is busy with other calculations. Try again in a minute."))
            job = _Job(call)
            threading.Thread(target=copy_context().run, args=(self._run, job, lock.pop_all()), daemon=True).start()
            self.jobs[call.key] = job
            return job

    def _run(self, job: _Job, lock: ExitStack) -> None:
        try:
            with lock, progress.listening(job.listen):
                progress.report()
                while not self._has_turn(job):
                    time.sleep(TICK_SECONDS)
                    progress.report()
                text = job.call.fetch_or_compute()
        except progress.Cancelled:
            self._end(job, keep=0.0)
        except BaseException as error:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_exception(error)
        else:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_result(text)

    def _has_turn(self, job: _Job) -> bool:
        with self._guard:
            return job in list(self.jobs.values())[:MAX_RUNNING]

    def _end(self, job: _Job, keep: float) -> None:
        with self._guard:
            del self.jobs[job.call.key]
            job.kept_until = time.monotonic() + keep


_pools: dict[int, _Pool] = {}


def _pool() -> _Pool:
    """One for each process, because threads do not survive a fork."""
    return _pools.setdefault(os.getpid(), _Pool())
