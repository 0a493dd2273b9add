"""Long calls run in the background while browsers poll for them. Any process can answer any poll.

The process that runs a job holds its lock, so the job is free again as soon as that process dies. Progress, visits
and results go through the store. Each process also remembers its own, which is enough when the store is broken.
No job is refused: it waits for its turn, as `turns` describes.
If there are Celery workers, one of them computes, and the process only watches.
"""

import json
import math
import os
import secrets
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
from tbdash.runtime.background import priority, turns, workers
from tbdash.runtime.cache import Cached, Call
from tbdash.runtime.errors import TbdashError

MAX_JOBS = 64  # answers in each process, and as many extras. A further one is taken when its page asks again.
MAX_FOR_A_VISITOR = 8  # A page waits for up to six, and the last page's take a moment to stop.
MAX_VISITS = 500
ABANDONED_SECONDS = 20.0
OVERDUE_SECONDS = 1800  # for which a job that ran too long is refused, or the next poll would start it again
SHARING_SECONDS = 0.25
SWEEP_SECONDS = 1.0  # how often the jobs that wait are checked for visitors
TICK_SECONDS = 0.05

R = TypeVar("R")


class Pending(Exception):
    """The job goes on, or waits at this `place` in the queue: ask again."""

    def __init__(self, job: str, fraction: float | None, seconds: float, place: int = 0) -> None:
        super().__init__(job, fraction, seconds, place)
        self.job, self.fraction, self.seconds, self.place = job, fraction, seconds, place


class _Overdue(progress.Cancelled):
    """The job has run out of time. Whatever passes a cancellation on passes this on too."""


def attend(function: Cached[..., R], *args: object, visitor: str, patience: float = 0.5, is_extra: bool = False) -> R:
    """The result of `function(*args)`, its error, or `Pending` after `patience` seconds. Starts the job if need be."""
    call = function.bind(*args)
    return function.decode(call.fetch() or _wait_for(call, visitor, patience, is_extra))


def detach(job: str, visitor: str) -> None:
    """This visitor no longer waits. The job stops if nobody else does."""
    if _waits_for(job, visitor):
        _visit(job, visitor, stay=0.0, is_extra=True)


def watch(job: str, visitor: str) -> Pending | None:
    """A poll that needs no inputs, while some process runs a job that this visitor attends."""
    if not (last := _waits_for(job, visitor)):
        return None
    if (free := store.try_lock(f"job {job}")) is not None:
        free.close()
        return None
    _visit(job, visitor, stay=ABANDONED_SECONDS, is_extra=last.is_extra)
    return _pending(job)


def _waits_for(job: str, visitor: str) -> "_Visit | None":
    """A made-up job or a stranger takes no room in the store, and so cannot crowd out those who wait."""
    return next((visit for visit in _visits(job) if visit.visitor == store.digest(str(visitor))), None)


def _pending(key: str) -> Pending:
    job, shared = _pool().jobs.get(key), store.read(f"progress {key}")
    fraction, began = (job.fraction, job.began) if job else json.loads(shared) if shared else (None, math.inf)
    return Pending(key, fraction, max(0.0, time.time() - began), _pool().place_of(key))


def _wait_for(call: Call, visitor: str, patience: float, is_extra: bool) -> str:
    deadline = time.monotonic() + patience
    # Only once, so that a poll under way does not undo a `detach`.
    _visit(call.key, visitor, stay=patience + ABANDONED_SECONDS, is_extra=is_extra)
    pool, ticket = _pool(), (call.key, store.digest(str(visitor)), language())
    while True:
        if time.time() < float(store.read(f"overdue {call.key}") or 0):
            raise _too_long()
        outcome = pool.join(call, ticket, is_extra)
        if pool.place_of(call.key) > 1:  # no result is near, and the server has few threads for requests
            raise _pending(call.key)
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
    is_extra: bool


def _visit(job: str, visitor: str, stay: float, is_extra: bool) -> None:
    now = time.time()
    visit = _Visit(now, now + stay, job, store.digest(str(visitor)), is_extra)
    _pool().visits.append(visit)
    with store.lock(f"visits {job}"):
        store.write(f"visits {job}", json.dumps(_latest([*_shared_visits(job), visit])[-MAX_VISITS:]))


def _shared_visits(job: str) -> list[_Visit]:
    return [_Visit(*fields) for fields in json.loads(store.read(f"visits {job}") or "[]")]


def _latest(visits: list[_Visit]) -> list[_Visit]:
    """The last of each visitor, oldest first."""
    return sorted({visit.visitor: visit for visit in sorted(visits, key=lambda visit: visit.at)}.values())


def _visits(job: str) -> list[_Visit]:
    """Of those who still wait."""
    every = _shared_visits(job) + [visit for visit in _pool().visits.copy() if visit.job == job]
    return [visit for visit in _latest(every) if visit.until > time.time()]


class _Job:
    def __init__(self, call: Call, starter: str, is_extra: bool, lock: ExitStack) -> None:
        self.call, self.starter, self.is_extra, self.lock = call, starter, is_extra, lock
        self.language, self.context = language(), copy_context()
        self.began = self.queued_at = time.time()
        self.fraction: float | None = None
        self.outcome: Future[str] = Future()
        self.kept_until = math.inf
        self.thread: threading.Thread | None = None
        self._shared_at = -math.inf
        self._deadline = math.inf

    @property
    def entry(self) -> turns.Entry:
        found = turns.Entry(self.queued_at, self.call.key, self.starter, self.is_extra, "waiting")
        if not self.thread:
            return found
        return found._replace(state="blocked" if self.thread.ident in store.blocked_threads else "running")

    def is_wanted(self) -> bool:
        """It becomes an answer as soon as one of its visitors needs it as that."""
        visits = _visits(self.call.key)
        self.is_extra = self.is_extra and all(visit.is_extra for visit in visits)
        return bool(visits)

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
        priority.give_way(lambda: self.is_extra and _pool().is_crowded)
        if time.monotonic() > self._deadline:
            raise _Overdue
        if fraction is not None:
            self.fraction = float(fraction)
        if time.monotonic() >= self._shared_at + SHARING_SECONDS:
            if not self.is_wanted():
                raise progress.Cancelled
            store.write(f"progress {self.call.key}", json.dumps([self.fraction, self.began]))
            self._shared_at = time.monotonic()


_Ticket = tuple[str, str, str]  # job, visitor, language


class _Pool:
    """A daemon thread for each job that runs, and one that starts those which wait.

    An executor would block the interpreter's exit, and keep abandoned jobs in its queue.
    """

    def __init__(self) -> None:
        self.jobs: dict[str, _Job] = {}
        self.visits: deque[_Visit] = deque(maxlen=MAX_VISITS)
        self.is_crowded = False
        self._tickets: dict[_Ticket, _Job] = {}  # These keep an error, or an unstored result, until it is fetched.
        self._name, self._others = secrets.token_hex(8), list[turns.Entry]()
        self._is_dispatching, self._changed = False, threading.Event()
        self._guard = threading.Lock()

    def join(self, call: Call, ticket: _Ticket, is_extra: bool) -> Future[str]:
        """The outcome to wait for. It never comes if the job is cancelled, or runs in another process or language."""
        with self._guard:
            self._tickets = {held: job for held, job in self._tickets.items() if job.kept_until > time.monotonic()}
            if ticket not in self._tickets:
                job = self.jobs.get(call.key) or self._add(call, ticket[1], is_extra)
                if job is None or job.language != language():
                    return Future()
                self._tickets[ticket] = job
            return self._tickets[ticket].outcome

    def place_of(self, key: str) -> int:
        """Return a job's place among those that wait on the whole server, or else 0."""
        others = self._others if key in self.jobs else turns.of_others(self._name)
        queue = [each.job for each in turns.waiting(self._entries() + others)]
        return queue.index(key) + 1 if key in queue else 0

    def hand_in(self, ticket: _Ticket) -> None:
        with self._guard:
            self._tickets.pop(ticket, None)

    def _entries(self) -> list[turns.Entry]:
        return [job.entry for job in self.jobs.copy().values()]

    def _add(self, call: Call, visitor: str, is_extra: bool) -> _Job | None:
        if sum(job.is_extra == is_extra for job in self.jobs.values()) >= MAX_JOBS:
            return None
        if sum(job.starter == visitor for job in self.jobs.values()) >= MAX_FOR_A_VISITOR:
            return None
        if (lock := store.try_lock(f"job {call.key}")) is None:
            return None
        self.jobs[call.key] = job = _Job(call, visitor, is_extra, lock)
        self._changed.set()
        if not self._is_dispatching:
            self._is_dispatching = True
            threading.Thread(target=self._dispatch, daemon=True).start()
        return job

    def _dispatch(self) -> None:
        """Start each job in its turn, and drop those that nobody waits for, until no job is left."""
        swept_at = time.monotonic()
        while True:
            self._changed.clear()
            if time.monotonic() > swept_at + SWEEP_SECONDS:
                for job in self.jobs.copy().values():
                    if not (job.thread or job.is_wanted()):
                        self._end(job, keep=0.0)
                swept_at = time.monotonic()
            self._others, workers_now = turns.exchange(self._name, own := self._entries()), workers.capacity()
            for entry in (due := turns.due(own, self._others, workers_now)):
                job = self.jobs[entry.job]
                job.thread = threading.Thread(target=job.context.run, args=(self._run, job), daemon=True)
                job.thread.start()
            self.is_crowded = turns.is_crowded(self._entries() + self._others)
            with self._guard:
                if not (own or self.jobs):
                    self._is_dispatching, self._others, self.is_crowded = False, [], False
                    return
            self._changed.wait(0 if due else SHARING_SECONDS)

    def _run(self, job: _Job) -> None:
        is_shared = any(each.visitor != job.starter for each in self._entries() + self._others)
        try:
            with priority.in_background(is_shared), progress.listening(job.listen), job.timed():
                progress.report()
                text = self._by_a_worker(job) or job.call.fetch_or_compute()
        except progress.Cancelled:
            self._end(job, keep=0.0)
        except BaseException as error:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_exception(error)
        else:
            self._end(job, keep=ABANDONED_SECONDS)
            job.outcome.set_result(text)

    def _by_a_worker(self, job: _Job) -> str | None:
        if (text := workers.delegate(job.call)) and not job.call.fetch():
            job.call.keep(text)
        return text

    def _end(self, job: _Job, keep: float) -> None:
        job.lock.close()
        with self._guard:
            del self.jobs[job.call.key]
            job.kept_until = time.monotonic() + keep
            for later in self.jobs.values():
                if job.thread and (later.starter, later.is_extra) == (job.starter, job.is_extra):
                    later.queued_at = time.time()  # this visitor has had a turn
        self._changed.set()


_pools: dict[int, _Pool] = {}


def _pool() -> _Pool:
    """One for each process, because threads do not survive a fork."""
    return _pools.get(os.getpid()) or _pools.setdefault(os.getpid(), _Pool())
