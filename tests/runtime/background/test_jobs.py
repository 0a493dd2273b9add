import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest

from tbdash.locale.words import speaking
from tbdash.runtime import progress, settings, store
from tbdash.runtime.background import jobs, turns
from tbdash.runtime.background.jobs import Pending, attend, detach
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError, TbdashError
from tests.runtime.background.task import TIMEOUT, Answer, Task, is_idle, until, work


def use_cache(folder):
    os.environ["TBDASH_CACHE_DIR"] = str(folder)


def new_worker():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def worker():
    with new_worker() as executor:
        executor.submit(is_idle).result(TIMEOUT)  # or a job could be abandoned while the process starts
        yield executor


@pytest.fixture
def elsewhere(worker):
    """Make a call in another process that has the same cache folder."""

    def call(function, *args):
        worker.submit(use_cache, settings.cache_dir()).result(TIMEOUT)
        return worker.submit(function, *args).result(TIMEOUT)

    return call


@pytest.fixture
def new_task(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jobs, "SHARING_SECONDS", 0.01)
    tasks = []

    def create():
        tasks.append(Task(tmp_path / str(len(tasks))))
        tasks[-1].folder.mkdir()
        return tasks[-1]

    yield create
    for task in tasks:
        task.end()
    until(is_idle)


@pytest.fixture
def task(new_task):
    return new_task()


@pytest.fixture
def clock(monkeypatch):
    """Raise `skipped` to let time pass for the jobs."""
    clock = SimpleNamespace(skipped=0.0, sleep=time.sleep)
    clock.time = lambda: time.time() + clock.skipped
    clock.monotonic = lambda: time.monotonic() + clock.skipped
    monkeypatch.setattr(jobs, "time", clock)
    return clock


def test_a_quick_job_answers_the_first_poll_and_then_comes_from_the_cache(task, monkeypatch):
    task.end()
    assert task.poll(patience=TIMEOUT) == Answer(os.getpid())
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "_pool", lambda: pytest.fail("the pool was used"))
        assert task.poll("bob") == Answer(os.getpid())
    assert task.count("started") == 1


def test_a_slow_job_is_pending_with_its_progress(task, clock):
    task.start()
    until(lambda: task.poll().fraction == 0.5)
    clock.skipped = 10
    assert 10 <= task.poll().seconds < 10 + TIMEOUT
    task.end()
    assert task.result() == Answer(os.getpid())
    assert task.count("started") == 1


def test_another_process_sees_the_progress_and_the_result(task, elsewhere):
    job = task.start()
    until(lambda: elsewhere(task.poll).fraction == 0.5)
    assert elsewhere(task.poll).job == job
    assert elsewhere(task.poll).seconds > 0
    assert elsewhere(is_idle)
    task.end()
    assert elsewhere(task.result) == Answer(os.getpid())


@pytest.mark.parametrize(("ending", "error"), [("refuse", InputError), ("crash", ZeroDivisionError)])
def test_an_error_reaches_each_visitor_once(task, ending, error):
    task.start("ann")
    task.poll("bob")
    task.end(ending)
    until(is_idle)
    for visitor in ("ann", "bob"):
        with pytest.raises(error):
            task.result(visitor)
    assert task.count("started") == 1
    with pytest.raises(error):
        task.result("ann")
    assert task.count("started") == 2


def test_an_error_reaches_a_visitor_through_another_process(task, elsewhere):
    task.start()
    task.end("refuse")
    with pytest.raises(InputError):
        elsewhere(task.result)


@pytest.mark.parametrize("second", ["ann", "bob"])
def test_an_error_is_in_the_language_of_the_poll(task, second):
    with speaking("fr"):
        task.start("ann")
    task.poll(second)
    task.end("refuse")
    with pytest.raises(InputError, match=r"^en$"):
        task.result(second)
    with speaking("fr"), pytest.raises(InputError, match=r"^fr$"):
        task.result("ann")


def test_a_job_stops_when_its_visitor_detaches_and_can_start_again(task, elsewhere):
    elsewhere(detach, task.start(), "ann")
    until(lambda: task.count("cancelled"))
    task.end()
    assert task.poll(patience=TIMEOUT) == Answer(os.getpid())
    assert task.count("started") == 2


def test_a_poll_under_way_does_not_undo_a_detach(task, monkeypatch):
    job = task.start()
    wait = jobs.wait

    def detach_meanwhile(*args):
        monkeypatch.setattr(jobs, "wait", wait)
        detach(job, "ann")
        until(is_idle)
        return wait(*args)

    monkeypatch.setattr(jobs, "wait", detach_meanwhile)
    assert isinstance(task.poll(patience=0.2), Pending)
    until(is_idle)
    assert task.count("started") == 1


def test_a_job_stops_when_the_polls_do(task, clock):
    task.start()
    clock.skipped = jobs.ABANDONED_SECONDS + 1
    until(lambda: task.count("cancelled"))


def test_a_job_goes_on_for_a_visitor_of_another_process(task, elsewhere):
    job = task.start("ann")
    elsewhere(task.poll, "bob")
    detach(job, "ann")
    running, detached_at = jobs._pool().jobs[job], time.monotonic()
    until(lambda: running._shared_at > detached_at + 5 * jobs.SHARING_SECONDS)
    task.end()
    assert elsewhere(task.result, "bob") == Answer(os.getpid())
    assert task.count("started") == 1


def test_the_next_poll_takes_over_from_a_killed_worker(task):
    with new_worker() as doomed:
        doomed.submit(task.start).result(TIMEOUT)
        assert isinstance(task.poll(), Pending)
        assert is_idle()
        os.kill(doomed.submit(os.getpid).result(TIMEOUT), getattr(signal, "SIGKILL", signal.SIGTERM))
    task.start()
    task.end()
    assert task.result() == Answer(os.getpid())


def test_a_full_queue_refuses_nobody_and_a_cancelled_job_frees_its_place(new_task, monkeypatch):
    monkeypatch.setattr(turns, "MAX_RUNNING", 1)
    monkeypatch.setattr(jobs, "MAX_JOBS", 2)
    running, queued, late = new_task(), new_task(), new_task()
    running.start()
    job = queued.poll().job
    assert late.poll().job not in jobs._pool().jobs
    detach(job, "ann")
    until(lambda: late.poll().job in jobs._pool().jobs)
    running.end()
    late.end()
    assert late.result() == Answer(os.getpid())
    assert queued.count("started") == 0


def test_answers_go_before_extras_and_visitors_take_turns(new_task, monkeypatch, elsewhere):
    monkeypatch.setattr(turns, "MAX_RUNNING", 1)
    first, ranges, second, third, bobs = (new_task() for _ in range(5))
    first.start("ann")
    asked = [(second, "ann", False), (ranges, "eve", True), (third, "ann", False), (bobs, "bob", False)]
    for task, visitor, is_extra in asked:
        task.poll(visitor, is_extra=is_extra)
    assert [task.poll(visitor, is_extra=is_extra).place for task, visitor, is_extra in asked] == [2, 4, 3, 1]
    until(lambda: elsewhere(third.poll).place == 3)
    first.end()
    until(lambda: bobs.count("started"))
    assert [task.count("started") for task in (second, third, ranges)] == [0, 0, 0]
    for task in (bobs, second, third):
        task.end()
    until(lambda: ranges.count("started"))


def test_extras_keep_no_answer_waiting_and_one_that_is_needed_becomes_an_answer(new_task, elsewhere):
    *running, waiting, answer = (new_task() for _ in range(turns.MAX_RUNNING + 2))
    for each in running:
        each.start("ann", is_extra=True)
    waiting.poll("ann", is_extra=True)
    answer.start("bob")
    assert not waiting.count("started")
    elsewhere(waiting.poll, "eve")
    until(lambda: waiting.count("started"))


def test_an_extra_is_slowed_while_an_answer_waits_but_not_while_one_needs_its_result(new_task, monkeypatch):
    @cached
    def needs(folder: str) -> Answer:
        return work(folder)

    monkeypatch.setattr(turns, "MAX_RUNNING", 1)
    extra, running, last = new_task(), new_task(), new_task()
    extra.start("ann", is_extra=True)
    running.start("bob")
    with pytest.raises(Pending):
        attend(needs, str(extra.folder), visitor="eve", patience=0)
    last.poll("joe")
    until(lambda: jobs._pool().is_crowded)
    running.end()
    until(lambda: "blocked" in [job.entry.state for job in jobs._pool().jobs.copy().values()])
    until(lambda: not jobs._pool().is_crowded)
    assert not last.count("started")


@pytest.mark.parametrize("name", ["", "results", "locks"])
def test_polling_and_cancelling_work_with_a_broken_store(task, elsewhere, name):
    broken = settings.cache_dir() / name
    broken.parent.mkdir(exist_ok=True)
    broken.touch()
    detach(task.start(), "ann")
    until(is_idle)
    task.start()
    until(lambda: task.poll().fraction == 0.5)
    assert isinstance(elsewhere(task.poll), Pending)
    task.end()
    assert task.result()
    assert elsewhere(task.result)


def test_a_job_survives_the_deletion_of_the_store(task):
    task.start()
    shutil.rmtree(settings.cache_dir(), ignore_errors=True)
    task.end()
    assert task.result() == Answer(os.getpid())
    assert task.count("started") == 1


def test_a_result_too_large_to_store_is_delivered(task, monkeypatch):
    monkeypatch.setattr(store, "MAX_ENTRY_BYTES", 10)
    task.start()
    task.end()
    until(is_idle)
    assert task.result() == task.result() == task.result("bob") == Answer(os.getpid())
    assert task.count("started") == 1


def test_a_job_that_runs_too_long_is_stopped_with_a_message(task, clock, monkeypatch):
    monkeypatch.setattr(jobs, "ABANDONED_SECONDS", 10**6)
    task.start()
    clock.skipped = 60 * settings.MOST_JOB_MINUTES + 1
    until(is_idle)
    for visitor in ("ann", "ann", "bob"):
        with pytest.raises(TbdashError, match="stopped after 10 minutes"):
            task.poll(visitor)
    assert task.count("started") == 1
    clock.skipped += jobs.OVERDUE_SECONDS
    task.start("bob")


def test_one_visitor_cannot_fill_the_queue(new_task):
    *allowed, extra = (new_task() for _ in range(jobs.MAX_FOR_A_VISITOR + 1))
    assert all(isinstance(each.poll("ann"), Pending) for each in allowed)
    assert extra.poll("ann").job not in jobs._pool().jobs
    assert extra.poll("bob").job in jobs._pool().jobs


def test_strangers_cannot_cancel_a_job(task):
    job = task.start("ann")
    for stranger in range(jobs.MAX_VISITS + 1):
        detach(job, f"stranger {stranger}")
    running, detached_at = jobs._pool().jobs[job], time.monotonic()
    until(lambda: running._shared_at > detached_at or task.count("cancelled"))
    assert not task.count("cancelled")


def test_reports_are_shared_sparingly(task, monkeypatch):
    @cached
    def chatter() -> Answer:
        for step in range(10_000):
            progress.report(step / 10_000)
        return Answer(0)

    written = []
    monkeypatch.setattr(jobs, "SHARING_SECONDS", TIMEOUT)
    monkeypatch.setattr(store, "write", lambda key, text: written.append(key))
    assert attend(chatter, visitor="ann", patience=TIMEOUT) == Answer(0)
    assert sum(key.startswith("progress") for key in written) == 1


@pytest.mark.parametrize(
    "odd", ["../outside", "", "\0\ud800", "x" * 3_000_000, None, ["a"]], ids=lambda odd: ascii(odd)[:12]
)
def test_names_from_the_browser_are_only_names(task, tmp_path, odd):
    detach(odd, odd)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    detach(task.start(odd), odd)
    until(lambda: task.count("cancelled"))
    assert {path.name for path in tmp_path.iterdir()} == {"cache", task.folder.name}


def answer_after_a_fork(first, second):
    turns.MAX_RUNNING = 1
    first.start()
    second.end()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as child:
        return child.submit(second.result).result().process != os.getpid()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_forked_process_has_a_pool_of_its_own(new_task):
    with new_worker() as parent:
        assert parent.submit(answer_after_a_fork, new_task(), new_task()).result(TIMEOUT)


ENDLESS = """
import contextlib, threading
from tbdash.runtime import cache
from tbdash.runtime.background import jobs
started = threading.Event()
@cache.cached
def endless() -> None:
    started.set()
    threading.Event().wait()
with contextlib.suppress(jobs.Pending):
    jobs.attend(endless, visitor="ann", patience=0)
started.wait()
"""


def test_a_running_job_does_not_block_the_exit():
    command = [sys.executable, "-W", "error", "-c", ENDLESS]
    ended = subprocess.run(command, cwd=settings.PACKAGE.parent, capture_output=True, timeout=TIMEOUT)
    assert (ended.returncode, ended.stderr) == (0, b"")
