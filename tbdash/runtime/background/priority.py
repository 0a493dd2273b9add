"""Sliders take turns, and jobs give way to them. All share the interpreter's lock, which knows no priorities."""

import ctypes
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

HURRY_SECONDS = 0.6
LONGEST_TURN_SECONDS = 0.5
REST_RATIO = 19  # so a job keeps a twentieth of its speed, however many sliders move
LEAST_WORK_SECONDS, LONGEST_REST_SECONDS = 0.005, 2.0
NICENESS, LONG_JOB_SECONDS = 10, 1
NAP_SECONDS = 0.05
REST_FOR_A_MOVE, LONGEST_WAIT_SECONDS = 0.3, 4.0
WINDOWS_SECONDS = (1, 5)  # a process that has stalled counts few moves in its last second, just when it is busiest

_rested_at: ContextVar[float] = ContextVar("rested_at", default=0.0)
_hurry_until = 0.0
_turn = threading.Lock()
_moves: deque[float] = deque(maxlen=100)


@contextmanager
def urgent() -> Iterator[None]:
    """While a person waits for a slider's reply. Two computed at once would both be late."""
    global _hurry_until
    _moves.append(time.monotonic())
    _hurry_until = time.monotonic() + HURRY_SECONDS
    has_turn = _turn.acquire(timeout=LONGEST_TURN_SECONDS)
    try:
        yield
    finally:
        if has_turn:
            _turn.release()


def slider_rest() -> float:
    """Return the seconds for which a slider must rest before costly extras start. It grows with the moves to answer."""
    now, moves = time.monotonic(), _moves.copy()
    rate = max(sum(each > now - window for each in moves) / window for window in WINDOWS_SECONDS)
    return min(REST_FOR_A_MOVE * rate, LONGEST_WAIT_SECONDS)


@contextmanager
def in_background(is_shared: bool) -> Iterator[None]:
    """For a job's own thread, on Linux. If the server `is_shared` with other visitors, requests get the cores first.

    A lone visitor's job keeps its priority, or any other busy program would hold it up. Memory is given back after a
    long job, and after any on a shared server.
    """
    began, is_linux = time.monotonic(), sys.platform == "linux"
    if is_linux and is_shared:  # elsewhere, the whole process would lose its priority
        with suppress(OSError):
            os.nice(NICENESS)
    try:
        yield
    finally:
        if is_linux and (is_shared or time.monotonic() > began + LONG_JOB_SECONDS):
            with suppress(AttributeError):  # only glibc has it
                ctypes.CDLL(None).malloc_trim(0)


def give_way(is_in_the_way: Callable[[], bool] = bool) -> None:
    """For a job to call between its steps. It rests while a slider is answered, and while `is_in_the_way` says so."""
    if (worked := time.thread_time() - _rested_at.get()) < LEAST_WORK_SECONDS:
        return
    rest_until = time.monotonic() + min(REST_RATIO * worked, LONGEST_REST_SECONDS)
    while (left := (rest_until if is_in_the_way() else min(rest_until, _hurry_until)) - time.monotonic()) > 0:
        time.sleep(min(left, NAP_SECONDS))
    _rested_at.set(time.thread_time())
