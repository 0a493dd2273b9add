"""Timing that holds up on a busy machine."""

from collections.abc import Callable
from time import perf_counter, thread_time

ROUNDS = 40
TURN_SECONDS = 0.05


def best_seconds(
    *calls: Callable[[], object], rounds: int = ROUNDS, clock: Callable[[], float] = thread_time
) -> list[float]:
    """The least time that each call takes. They take turns, so that other load falls on all alike.

    The default clock counts this thread's processor time, since a long call is interrupted more often than a short one.
    For work done in another thread or process, pass `perf_counter`.
    """
    times = [[_best_of_one_turn(call, clock) for call in calls] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def _best_of_one_turn(call: Callable[[], object], clock: Callable[[], float]) -> float:
    times: list[float] = []
    end = perf_counter() + TURN_SECONDS
    while not times or perf_counter() < end:
        began = clock()
        call()
        times.append(clock() - began)
    return min(times)
