"""The order in which the jobs of all processes run: answers before extras, and visitors in turn.

An answer is a job without which a page has nothing to show. An extra, such as a plan's ranges, can arrive later.
Each process publishes its own jobs in the store, and starts only those.
"""

import json
import time
from collections import Counter
from typing import Literal, NamedTuple

from tbdash.runtime import store
from tbdash.runtime.cache import CODE_VERSION

MAX_RUNNING = 2  # answers in each process
LEASE_SECONDS = 3  # after which the jobs of a process that has died are forgotten
KEY = f"queue {CODE_VERSION}"


class Entry(NamedTuple):
    queued_at: float
    job: str
    visitor: str
    is_extra: bool
    state: Literal["waiting", "running", "blocked"]
    """A blocked job waits for a result that another is computing."""


def exchange(process: str, own: list[Entry]) -> list[Entry]:
    """Publish the jobs of this process, and return those of the others. What a race loses is soon published again."""
    others = _published(but=process)
    store.write(KEY, json.dumps(others | ({process: [time.time() + LEASE_SECONDS, own]} if own else {})))
    return _entries(others)


def of_others(process: str) -> list[Entry]:
    return _entries(_published(but=process))


def _published(but: str) -> dict[str, list]:
    every = json.loads(store.read(KEY) or "{}")
    return {process: each for process, each in every.items() if process != but and each[0] > time.time()}


def _entries(published: dict[str, list]) -> list[Entry]:
    return [Entry(*fields) for _until, entries in published.values() for fields in entries]


def waiting(entries: list[Entry]) -> list[Entry]:
    """Return those that wait, in their order. Every visitor's first job comes before any visitor's second."""
    counts, ranked = Counter[tuple[str, bool]](), []
    for each in sorted(entries, key=lambda each: (each.state == "waiting", each.queued_at)):
        counts[each.visitor, each.is_extra] += 1
        ranked.append((each.is_extra, counts[each.visitor, each.is_extra], each))
    return [each for *_rank, each in sorted(ranked) if each.state == "waiting"]


def due(own: list[Entry], others: list[Entry], workers: int) -> list[Entry]:
    """Return the jobs that this process should start now. `workers` is how many jobs Celery can run at once."""
    rivals = own + others if workers else own
    queue, running = waiting(own + others), [each for each in rivals if each.state != "waiting"]
    if queue and not queue[0].is_extra:
        # One more waits in Celery's own queue, so that no worker is idle between two jobs.
        free = workers + 1 - len(running) if workers else MAX_RUNNING - sum(not each.is_extra for each in running)
        queue = [each for each in queue if not each.is_extra]
    else:
        # A worker cannot be slowed down, so one is left free for the next answer.
        free = (max(workers - 1, 1) if workers else MAX_RUNNING) - len(running)
    next_ones = [each for each in queue if workers or each in own][: max(free, 0)]
    return [each for each in next_ones if each in own]


def is_crowded(entries: list[Entry]) -> bool:
    """Whether running extras should give way: an answer waits for its turn, and none for what an extra may compute."""
    states = {each.state for each in entries if not each.is_extra}
    return "waiting" in states and "blocked" not in states
