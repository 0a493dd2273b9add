"""Long calls run in the background while browsers poll for them. Any process can answer any poll.

The process that runs a job holds its lock, so the job is free again as soon as that process dies. Progress, visits
and results go through the store. Each process also remembers its own, which is enough when the store is broken.
If there are Celery workers, one of them computes, and the process only watches.
"""

import json
import math
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from typing import NamedTuple, TypeVar

from tbdash.locale.words import _, language
from tbdash.runtime import progress, settings, store
from tbdash.runtime.background import priority, workers
from tbdash.runtime.cache import Cached, Call
from tbdash.runtime.errors import TbdashError

MAX_RUNNING = 2  # in each process
MAX_QUEUED = 16
MAX_FOR_A_VISITOR = 8  # A page waits for up to six, and the last page's take a moment to stop.
MAX_VISITS = 500
ABANDONED_SECONDS = 20.0
OVERDUE_SECONDS = 1800  # for which a job that ran too long is refused, or the next poll would start it again
SHARING_SECONDS = 0.25
TICK_SECONDS = 0.05

R = TypeVar("R")


class Pending(Exception):
    """The job goes on: ask again."""

    def __init__(self, job: str, fraction: float | None, seconds: float) -> None:
        super().__init__(job, fraction, seconds)
        self.job, self.fraction, self.seconds = job, fraction, seconds


class Busy(TbdashError):
    """The queue is full, or the visitor's share of it."""


class _Overdue(progress.Cancelled):
    """The job has run out of time. Whatever passes a cancellation on passes this on too."""


def attend(function: Cached[..., R], *args: object, visitor: str, patience: float = 0.5) -> R:
    """The result of `function(*args)`, its error, or `Pending` after `patience` seconds. Starts the job if need be."""
    call = function.bind(*args)
    return function.decode(call.fetch() or _wait_for(call, visitor, patience))


def detach(job: str, visitor: str) -> None:
    """This visitor no longer waits. The job stops if nobody else does."""
    if _waits_for(job, visitor):
        _visit(job, visitor, stay=0.0)


def watch(job: str, visitor: str) -> Pending | None:
    """A poll that needs no inputs, while some process runs a job that this visitor attends."""
    if not _waits_for(job, visitor):
        return None
    if (free := store.try_lock(f"job {job}")) is not None:
        free.close()
        return None
    _visit(job, visitor, stay=ABANDONED_SECONDS)
    return _pending(job)


def _waits_for(job: str, visitor: str) -> bool:
    """A made-up job or a stranger takes no room in the store, and so cannot crowd out those who wait."""
    return any(visit.visitor == store.digest(str(visitor)) and visit.until > time.time() for visit in _visits(job))


def _pending(key: str) -> Pending:
    job, shared = _pool().jobs.get(key), store.read(f"progress {key}")
    fraction, began = (job.fraction, job.began) if job else json.loads(shared) if shared else (None, math.inf)
    return Pending(key, fraction, max(0.0, time.time() - began))


def _wait_for(call: Call, visitor: str, patience: float) -> str:
    deadline = time.monotonic() + patience
    # Only once, so that a poll under way does not undo a `detach`.
    _visit(call.key, visitor, stay=patience + ABANDONED_SECONDS)
    pool, ticket = _pool(), (call.key, store.digest(str(visitor)), language())
    while True:
        if time.time() < float(store.read(f"overdue {call.key}") or 0):
            raise _too_long()
        outcome = pool.join(call, ticket)
        if wait([outcome], min(TICK_SECONDS, deadline - time.monotonic())).done:
            pool.hand_in(ticket)
            detach(call.key, visitor)  # Another process may have begun again, not knowing of this outcome.
            return outcome.result()
        if text := call.fetch():
            return text
        if time.monotonic() >= deadline:
            raise _pending(call.key)


def _too_long() -> TbdashError:
    message = _(
        "This calculation was stopped after {minutes} [minute|minutes]. Ask for fewer draws, years or parameters, "
        "or use the command line, which has no limit."
    )
    return TbdashError(message.format(minutes=settings.MOST_JOB_MINUTES))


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


def _visits(job: str) -> list[_Visit]:
    return _latest(_shared_visits(job) + [visit for visit in _pool().visits.copy() if visit.job == job])


class _Job:
    def __init__(self, call: Call, starter: str) -> None:
        self.call, self.starter = call, starter
        self.language = language()
        self.began = time.time()
        self.fraction: float | None = None
        self.outcome: Future[str] = Future()
        self.kept_until = math.inf
        self.is_local = False
        self._shared_at = -math.inf
        self._deadline = math.inf

    @contextmanager
    def timed(self) -> Iterator[None]:
        self._deadline = time.monotonic() + 60 * settings.MOST_JOB_MINUTES
        try:
            yield
        except _Overdue:
            store.write(f"overdue {self.call.key}", str(time.time() + OVERDUE_SECONDS))
            raise _too_long() from None
        finally:
            self._deadline = math.inf

    def listen(self, fraction: float | None) -> None:
        priority.give_way()
        if time.monotonic() > self._deadline:
            raise _Overdue
        if fraction is not None:
            self.fraction = float(fraction)
        if time.monotonic() >= self._shared_at + SHARING_SECONDS:
            if not any(visit.until > time.time() for visit in _visits(self.call.key)):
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
        self._running: set[_Job] = set()
        self._guard = threading.Lock()

    def join(self, call: Call, ticket: _Ticket) -> Future[str]:
        """The outcome to wait for. It never comes if the job is cancelled, or runs in another process or language."""
        with self._guard:
            self._tickets = {held: job for held, job in self._tickets.items() if job.kept_until > time.monotonic()}
            if ticket not in self._tickets:
                job = self.jobs.get(call.key) or self._start(call, ticket[1])
                if job is None or job.language != language():
                    return Future()
                self._tickets[ticket] = job
            return self._tickets[ticket].outcome

    def hand_in(self, ticket: _Ticket) -> None:
        with self._guard:
            self._tickets.pop(ticket, None)

    def _start(self, call: Call, visitor: str) -> _Job | None:
        if (lock := store.try_lock(f"job {call.key}")) is None:
            return None
        with lock:
            if len(self.jobs) >= MAX_RUNNING + MAX_QUEUED:
                raise Busy(_("The server is busy with other calculations. Try again in a minute."))
            if sum(job.starter == visitor for job in self.jobs.values()) >= MAX_FOR_A_VISITOR:
                raise Busy(_("You have too many calculations under way. Wait for them, or cancel them."))
            job = _Job(call, visitor)
            threading.Thread(target=copy_context().run, args=(self._run, job, lock.pop_all()), daemon=True).start()
            self.jobs[call.key] = job
            return job

    def _run(self, job: _Job, lock: ExitStack) -> None:
        try:
            with lock, progress.listening(job.listen):
                progress.report()
                text = self._by_a_worker(job) or self._here(job)
        except progress.Cancelled:
            self._end(job, keep=0.0)
        except BaseException as error:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_exception(error)
        else:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_result(text)

    def _by_a_worker(self, job: _Job) -> str | None:
        with job.timed():
            text = workers.delegate(job.call)
        if text and not job.call.fetch():
            job.call.keep(text)
        return text

    def _here(self, job: _Job) -> str:
        job.is_local = True
        while not self._has_turn(job):
            time.sleep(TICK_SECONDS)
            progress.report()
        with job.timed():
            return job.call.fetch_or_compute()

    def _has_turn(self, job: _Job) -> bool:
        with self._guard:
            waiting = [each for each in self.jobs.values() if each.is_local and each not in self._running]
            if job in waiting[: MAX_RUNNING - len(self._running)]:
                self._running.add(job)
            return job in self._running

    def _end(self, job: _Job, keep: float) -> None:
        with self._guard:
            del self.jobs[job.call.key]
            self._running.discard(job)
            job.kept_until = time.monotonic() + keep


_pools: dict[int, _Pool] = {}


def _pool() -> _Pool:
    """One for each process, because threads do not survive a fork."""
    return _pools.setdefault(os.getpid(), _Pool())
