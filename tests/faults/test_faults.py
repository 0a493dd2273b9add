"""Real servers meet faults. The page must keep its work, and say what a healthy server says."""

import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from benchmarks.load import Page, children, running, serving, shows_pace, trouble
from tbdash.runtime import redis_link
from tbdash.runtime.background import workers
from tests.runtime.redis_server import own_redis, until

DRAWS = 600  # enough to be caught in the middle


def move(page, half_time):
    return page.send({"optional:scenario.half_time.theta": str(half_time)})


def start_ensemble(page):
    page.memory["project"]["uncertainty"]["draws"] = DRAWS
    assert page.send().memory["jobs"]


def with_few_draws(page):
    page.memory["project"]["uncertainty"]["draws"] = 10
    return move(page, 5)


def at_work(address):
    return move(Page(address), 5)


def assert_right(page, expected, half_time=5):
    page.settle()
    assert not trouble(page)
    assert shows_pace(page, "theta", half_time)
    assert page.text("answer") == expected


@pytest.fixture(scope="module")
def healthy(new_cache):
    with serving(1, TBDASH_CACHE_DIR=str(cache := new_cache())) as server:
        server.cache = cache
        yield server


@pytest.fixture(scope="module")
def answers(healthy):
    page = at_work(healthy.address)
    found = {"usual": page.settle().text("answer"), "moved": move(page, 7).settle().text("answer")}
    start_ensemble(move(page, 5))
    found["more draws"] = page.settle().text("answer")
    found["few draws"] = with_few_draws(page).settle().text("answer")
    assert len(set(found.values())) == len(found)
    return found


def test_a_worker_killed_in_a_job_and_then_a_restart_with_the_page_open(new_cache, answers):
    with serving(1, TBDASH_CACHE_DIR=str(new_cache())) as server:
        start_ensemble(page := at_work(server.address))
        (doomed,) = server.workers()
        os.kill(doomed, signal.SIGKILL)
        until(lambda: doomed not in server.workers())
        assert_right(page, answers["more draws"])
        page.memory["project"]["uncertainty"]["draws"] = 200
    with serving(1, int(server.address.rpartition(":")[2]), TBDASH_CACHE_DIR=str(new_cache())):
        assert_right(move(page, 7), answers["moved"], 7)


def test_corrupt_cache_entries(healthy, answers):
    page = at_work(healthy.address).settle()
    entries = list((healthy.cache / "results").iterdir())
    assert entries
    for index, entry in enumerate(entries):
        content = entry.read_bytes()
        entry.write_bytes(
            content[: len(content) // 2] if index % 2 else content[:80] + content[80:].replace(b"1", b"2")
        )
    assert_right(page.send(), answers["usual"])


@contextmanager
def unwritable(folder, fault):
    """A tiny file system where we may mount one. Elsewhere a path under a file, which stops root too."""
    options = "size=4k,ro" if fault == "read-only" else "size=4k"
    if subprocess.run(["mount", "-t", "tmpfs", "-o", options, "tmpfs", folder], capture_output=True).returncode:
        (folder / "file").touch()
        yield folder / "file" / "cache"
        return
    try:
        if fault == "full":
            (folder / "ballast").write_bytes(bytes(4096))
        yield folder
    finally:
        subprocess.run(["umount", folder], check=True)


@pytest.mark.parametrize("fault", ["full", "read-only"])
def test_a_cache_folder_that_takes_nothing(tmp_path, answers, fault):
    with unwritable(tmp_path, fault) as folder, serving(1, TBDASH_CACHE_DIR=str(folder)) as server:
        assert_right(at_work(server.address), answers["usual"])


def test_no_compiler(tmp_path, answers):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ziglang'] = None")
    modules = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    with serving(1, TBDASH_CACHE_DIR=str(tmp_path), PATH=str(tmp_path), PYTHONPATH=modules) as server:
        assert_right(with_few_draws(Page(server.address)), answers["few draws"])
    assert not list(tmp_path.rglob("*.so"))


def test_two_web_processes_and_a_worker_while_the_worker_and_redis_fail(tmp_path, new_cache, answers):
    with ExitStack() as stack:
        redis = stack.enter_context(own_redis(tmp_path))

        def machine():
            return {"TBDASH_REDIS_URL": redis.url, "TBDASH_CACHE_DIR": str(new_cache())}

        def taken_tasks():
            return [
                name
                for name in redis.client.keys(f"{workers.TASKS}*")
                if 0 < redis.client.ttl(name) <= redis_link.LEASE_SECONDS
            ]

        folders = machine(), machine()
        one, other = (stack.enter_context(serving(1, **each)) for each in folders)
        worker = stack.enter_context(running("worker", "--processes", "1", ready="is ready", **machine()))

        page = at_work(one.address)
        page.address = other.address
        assert_right(page, answers["usual"])
        assert not any(os.path.exists(f"{each['TBDASH_CACHE_DIR']}/results") for each in folders)

        start_ensemble(page)
        until(taken_tasks)
        for process in (worker.process.pid, *children(worker.process.pid)):
            os.kill(process, signal.SIGKILL)
        page.address = one.address
        assert_right(page, answers["more draws"])

        redis.stop()
        page.memory["project"]["uncertainty"]["draws"] = 200
        assert_right(move(page, 7), answers["moved"], 7)

        redis.start()
        until(lambda: page.send() and redis.client.dbsize())
        assert_right(move(page, 5), answers["usual"])
