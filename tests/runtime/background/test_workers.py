"""The store in a real Redis, and jobs on a real Celery worker."""

import json
import os
import pickle
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from tbdash.locale.words import speaking
from tbdash.runtime import cache, redis_link, settings, store
from tbdash.runtime.background import jobs, workers
from tbdash.runtime.errors import InputError
from tests.runtime.background.task import Answer, Task, is_idle, work
from tests.runtime.redis_server import TIMEOUT, own_redis, until

WORKER = "from tbdash.runtime.background import workers; workers.serve(('tests.runtime',), 1, lambda: None)"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with own_redis(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture(scope="module")
def worker(shared):
    environment = os.environ | {"TBDASH_REDIS_URL": shared.url}
    with subprocess.Popen([sys.executable, "-c", WORKER], cwd=settings.PACKAGE.parent, env=environment) as process:
        until(lambda: shared.client.exists(workers.ALIVE))
        yield process
        process.terminate()


@pytest.fixture
def task(shared, worker, tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_REDIS_URL", shared.url)
    monkeypatch.setattr(cache, "_unstored", {})
    task = Task(tmp_path)
    yield task
    task.end()
    until(is_idle)


@pytest.fixture
def alone(tmp_path, monkeypatch):
    """A Redis without workers."""
    with own_redis(tmp_path) as server:
        monkeypatch.setenv("TBDASH_REDIS_URL", server.url)
        monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
        yield server


def test_a_worker_computes_and_reports_progress(task):
    task.start()
    until(lambda: task.poll().fraction == 0.5)
    task.end()
    assert task.result() != Answer(os.getpid())
    assert task.count("started") == 1


def test_a_worker_takes_a_later_answer_before_an_earlier_extra(task, tmp_path_factory):
    extra, answer = (Task(tmp_path_factory.mktemp("task")) for _ in range(2))
    task.start("ann")
    extra.poll("ann", is_extra=True)
    answer.poll("bob")
    task.end()
    until(lambda: answer.count("started"))
    assert (workers.capacity(), extra.count("started"), extra.poll("ann", is_extra=True).place) == (1, 0, 1)
    for each in (answer, extra):
        each.end()
    assert extra.result() != Answer(os.getpid())


def test_cancel_stops_the_worker(task):
    jobs.detach(task.start(), "ann")
    until(lambda: task.count("cancelled"))


def test_a_workers_error_is_in_the_visitors_language(task):
    task.end("refuse")
    with speaking("fr"), pytest.raises(InputError, match=r"^fr$"):
        workers.delegate(work.bind(str(task.folder)))


@pytest.mark.parametrize(
    "change",
    [
        {"function": "tbdash.runtime.store.digest"},
        {"function": "tests.runtime.background.task.cached"},
        {"function": "tests.runtime.background.task.Answer", "arguments": lambda: "[1]"},
        {"function": "tests.runtime.background.task.absent"},
        {"arguments": lambda: "[1]"},
        {"arguments": lambda: '["one", "two"]'},
    ],
)
def test_a_worker_declines_other_functions_and_unfit_arguments(task, change):
    task.end()
    call = work.bind(str(task.folder))
    assert workers.delegate(replace(call, **change)) is None
    assert workers.delegate(call)


def test_a_job_outlives_the_process_that_ran_it(task, worker):
    task.start()
    with open(f"/proc/{worker.pid}/task/{worker.pid}/children") as children:
        os.kill(int(children.read()), signal.SIGKILL)
    until(lambda: task.poll() and task.count("started") == 2)
    task.end()
    assert task.result() != Answer(os.getpid())


def test_a_job_outlives_redis_and_the_worker_is_used_again_when_it_is_back(task, shared):
    task.start()
    shared.stop()
    until(lambda: task.poll() and task.count("started") == 2 and task.count("cancelled"))
    task.end()
    assert task.result() == Answer(os.getpid())
    shared.start()
    assert work.decode(until(lambda: workers.delegate(work.bind(str(task.folder))))) != Answer(os.getpid())


def test_without_a_worker_the_web_process_computes_into_redis(alone, tmp_path):
    Task(tmp_path).end()
    assert jobs.attend(work, str(tmp_path), visitor="ann", patience=TIMEOUT) == Answer(os.getpid())
    until(is_idle)
    assert work.bind(str(tmp_path)).fetch()
    assert not (tmp_path / "cache").exists()


def test_a_task_that_no_worker_takes_is_sent_again_and_then_computed_here(alone, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "QUEUED_SECONDS", 1)
    alone.client.set(workers.ALIVE, 1)
    Task(tmp_path).end()
    assert jobs.attend(work, str(tmp_path), visitor="ann", patience=TIMEOUT) == Answer(os.getpid())
    until(is_idle)
    assert alone.client.llen(workers.QUEUE) == 2


def test_entries_are_json_and_a_pickle_is_no_entry(alone):
    store.write("key", "text")
    (name,) = alone.client.keys("tbdash:*-????????????????*")
    entry = json.loads(alone.client.get(name))
    assert (entry[1], store.read("key")) == ("text", "text")
    assert alone.client.ttl(name) > 0
    alone.client.set(name, b"!" + pickle.dumps(entry))
    assert store.read("key") is None


def test_redis_stays_bounded_and_a_flood_spares_other_kinds(alone, monkeypatch):
    monkeypatch.setattr(store, "MAX_ENTRIES", 20)
    store.write("ensemble 1", "kept")
    for number in range(100):
        store.write(f"slider {number}", "text")
        assert store.read("slider 0")
        assert alone.client.dbsize() <= 20 + 1  # and the list of last uses
    assert store.read("ensemble 1") == "kept"


def test_a_lock_is_renewed_until_it_is_released(alone):
    with store.lock("key"):
        (name,) = alone.client.keys()
        alone.client.persist(name)
        until(lambda: alone.client.ttl(name) > 0)
        assert store.try_lock("key") is None
    assert not alone.client.keys()


def test_a_frozen_redis_is_left_alone_for_a_while_and_then_used_again(alone, caplog):
    store.write("key", "in Redis")
    alone.process.send_signal(signal.SIGSTOP)
    assert store.write("other", "on disk")
    assert store.read("other") == "on disk"
    with pytest.raises(redis_link.Away):
        redis_link.ask(lambda client: pytest.fail("Redis was tried again at once"))
    alone.process.send_signal(signal.SIGCONT)
    until(lambda: store.read("key") == "in Redis")
    assert len(caplog.records) == 2
