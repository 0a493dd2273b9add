import errno
import math
import multiprocessing
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest
from cachelib import file as backend
from pydantic import BaseModel

from tbdash.locale.words import speaking
from tbdash.numerics.arrays import Array
from tbdash.runtime import cache, progress, store
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError

TIMEOUT = 60
SPAWN = multiprocessing.get_context("spawn")
calls = []


class Point(BaseModel, frozen=True):
    x: float | None


class Twin(BaseModel, frozen=True):
    x: float | None


class Series(BaseModel, frozen=True):
    values: Array


@dataclass(frozen=True)
class Result:
    curves: dict[str, Array]
    point: Point
    absent: Array | None
    limit: float
    converged: bool


@cached
def anything(first: object, second: object = None) -> Point:
    calls.append(first)
    return Point(x=0.125)


@cached
def nested(depth: int) -> Point:
    return Point(x=nested(depth - 1).x + 1 if depth else 0)


@cached
def held(_label: str) -> Point:
    """Stays in progress for as long as the caller's listener does."""
    progress.report(1.0)
    return Point(x=1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    calls.clear()
    monkeypatch.setattr(cache, "_unstored", {})
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def call_held(label, computing, waiting, release):
    """Signal once whether this call computes or waits. Computing ends with `release`."""
    signals = {1.0: computing, None: waiting}

    def listen(fraction):
        if signal := signals.pop(fraction, None):
            signal.release()
        if fraction:
            assert release.acquire(timeout=TIMEOUT)

    with progress.listening(listen):
        return held(label)


def call_held_ten_times(*signals):
    with ThreadPoolExecutor(10) as threads:
        outcomes = [threads.submit(call_held, "crowd", *signals) for _ in range(10)]
    assert [outcome.result() for outcome in outcomes] == [Point(x=1)] * 10


@pytest.fixture
def holder():
    """Another process, in the middle of `held("slow")`."""
    computing, *others = (SPAWN.Semaphore(0) for _ in range(3))
    process = SPAWN.Process(target=call_held, args=("slow", computing, *others))
    process.start()
    assert computing.acquire(timeout=TIMEOUT)
    yield process
    process.kill()
    process.join()


def give_up(fraction):
    raise progress.Cancelled


def test_the_same_call_is_computed_once_however_it_is_written():
    with speaking("fr"):
        assert anything((Point(x=1), Point(x=2))) == Point(x=0.125)
    assert anything(second=None, first=(Point(x=1), Point(x=2))) == Point(x=0.125)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (Series(values=np.zeros(5000)), Series(values=np.eye(1, 5000, 2500)[0])),
        ([0.0] * 5000, [0.0] * 2500 + [1.0] + [0.0] * 2499),
        (0.1, math.nextafter(0.1, 1)),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        (Point(x=math.inf), Point(x=None)),
        (Point(x=math.inf), Point(x=-math.inf)),
        (Point(x=1), Twin(x=1)),
        (1, True),
    ],
)
def test_different_arguments_have_different_entries(one, other):
    for argument in (one, other, one, other):
        anything(argument)
    assert len(calls) == 2


def test_different_functions_have_different_entries():
    assert anything(0) != nested(0)
    assert held.bind(0).key != nested.bind(0).key


@pytest.mark.parametrize("name", ["a.py", "a.c"])
def test_a_change_of_code_empties_the_cache(tmp_path, monkeypatch, name):
    for text in ("one", "one", "two"):
        (tmp_path / name).write_text(text)
        monkeypatch.setattr(cache, "CODE_VERSION", cache.settings.checksum_of(tmp_path))
        anything(1)
    assert len(calls) == 2


def test_results_come_back_exactly():
    floats = np.frombuffer(np.random.default_rng(0).bytes(80_000))
    curves = {"z": floats[np.isfinite(floats)], "a": np.array([[np.inf, -np.inf], [np.nan, -0.0], [5e-324, 0.1]])}

    @cached
    def compute() -> Result:
        calls.append(None)
        return Result(curves, Point(x=-math.inf), None, np.float64("inf"), np.True_)

    for result in (compute(), compute()):
        assert list(result.curves) == ["z", "a"]
        assert result.curves["a"].shape == (3, 2)
        assert all(result.curves[name].tobytes() == curves[name].tobytes() for name in curves)
        assert (result.point, result.absent, result.limit) == (Point(x=-math.inf), None, math.inf)
        assert result.converged is True
    assert len(calls) == 1


def test_exceptions_are_not_cached():
    @cached
    def fail() -> Point:
        calls.append(None)
        raise InputError("no")

    for _ in range(2):
        with pytest.raises(InputError):
            fail()
    assert len(calls) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: entry.replace(b"0.125", b"0.126"),
        lambda entry: entry[:-5],
        lambda entry: entry[:2],
        lambda entry: entry[:4] + b"\xff\xfe\x80",
        lambda entry: entry[:4] + b'{"other": "shape"}',
    ],
    ids=["digit", "truncated", "stub", "binary", "shape"],
)
def test_a_damaged_entry_is_replaced_quietly(folder, caplog, damage):
    anything(1)
    (entry,) = (folder / "results").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert anything(1) == anything(1) == Point(x=0.125)
    assert len(calls) == 2
    assert not caplog.records


@pytest.mark.parametrize("name", ["", "results", "locks"])
def test_a_file_in_place_of_a_folder_costs_only_time(folder, caplog, name):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).touch()
    assert nested(2) == nested(2) == Point(x=2)
    assert not caplog.records


@pytest.mark.parametrize("code", [errno.EACCES, errno.ENOSPC, errno.EROFS])
def test_a_forbidden_or_full_folder_costs_one_computation(monkeypatch, caplog, code):
    def refuse(*args, **kwargs):
        raise OSError(code, os.strerror(code))

    # Not chmod, which does not stop root.
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        patch.setattr(backend, "open", refuse, raising=False)
        patch.setattr(backend, "sleep", lambda seconds: pytest.fail("the backend waits to try again"))
        assert anything(1) == anything(1) == Point(x=0.125)
    assert len(calls) == 1
    assert not caplog.records


def test_a_folder_deleted_during_a_call_comes_back(folder):
    with progress.listening(lambda fraction: shutil.rmtree(folder)):
        assert held("a") == Point(x=1)
    with progress.listening(give_up):
        assert held("a") == Point(x=1)


def test_entries_expire(monkeypatch):
    anything(1)
    monkeypatch.setattr(backend, "time", lambda: time.time() + store.LIFETIME_SECONDS + 1)
    anything(1)
    assert len(calls) == 2


@pytest.mark.parametrize(("bound", "room"), [("MAX_UNSTORED", 2), ("MAX_UNSTORED_BYTES", 2 * len('{"x":0.125}'))])
def test_the_last_used_oversized_results_stay_in_memory(folder, monkeypatch, bound, room):
    monkeypatch.setattr(store, "MAX_ENTRY_BYTES", 10)
    monkeypatch.setattr(cache, bound, room)
    for number in (1, 2, 1, 3, 1, 2):
        assert anything(number) == Point(x=0.125)
    assert calls == [1, 2, 3, 2]
    assert not list((folder / "results").iterdir())


def test_a_flood_of_one_kind_spares_other_kinds_and_what_is_in_use(monkeypatch):
    monkeypatch.setattr(store, "MAX_ENTRIES", 20)
    held("an ensemble")
    for number in range(100):
        anything(number)
        anything("in use")
    assert calls.count("in use") == 1
    assert anything.bind(0).fetch() is None
    assert held.bind("an ensemble").fetch()


def test_entries_and_lock_files_stay_bounded(folder, monkeypatch):
    monkeypatch.setattr(store, "MAX_ENTRIES", 8)
    (folder / "locks").mkdir(parents=True)
    for number in range(20):
        (folder / "locks" / f"left by killed process {number}").touch()
    for number in range(40):
        anything(number)
        anything(number)
        assert len(os.listdir(folder / "results")) <= 8
        assert len(os.listdir(folder / "locks")) <= 8
    assert len(calls) == 40


def test_thirty_calls_from_three_processes_compute_once():
    signals = computing, waiting, release = [SPAWN.Semaphore(0) for _ in range(3)]
    processes = [SPAWN.Process(target=call_held_ten_times, args=signals, daemon=True) for _ in range(3)]
    for process in processes:
        process.start()
    assert all(waiting.acquire(timeout=TIMEOUT) for _ in range(29))
    release.release()
    for process in processes:
        process.join(TIMEOUT)
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert [computing.acquire(block=False) for _ in range(2)] == [True, False]


def test_a_lock_excludes_although_its_file_is_removed_at_each_release():
    def count():
        for _ in range(50):
            with store.lock("count"):
                store.write("count", str(int(store.read("count") or 0) + 1))

    threads = [threading.Thread(target=count) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert store.read("count") == "300"


def test_unrelated_and_nested_calls_never_wait(holder):
    with progress.listening(give_up):
        assert nested(100) == Point(x=100)


def test_a_waiter_can_be_cancelled_and_takes_over_from_a_killed_holder(holder):
    with progress.listening(give_up), pytest.raises(progress.Cancelled):
        held("slow")
    with progress.listening(lambda fraction: holder.kill()):
        assert held("slow") == Point(x=1)
