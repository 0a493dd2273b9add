from collections import deque
from contextvars import Context
from types import SimpleNamespace

import pytest

from tbdash.runtime.background import priority


@pytest.mark.parametrize(("hurried", "rest"), [(True, priority.REST_RATIO * 0.01), (False, 0)])
def test_a_job_rests_in_proportion_to_its_work_only_while_a_person_waits(monkeypatch, hurried, rest):
    clock, job = SimpleNamespace(now=0.0, work=0.0), Context()
    clock.monotonic, clock.thread_time = lambda: clock.now, lambda: clock.work
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(priority, "time", clock)
    monkeypatch.setattr(priority, "_hurry_until", 0.0)
    job.run(priority.give_way)
    if hurried:
        with priority.urgent():
            pass
    clock.work = 0.01
    job.run(priority.give_way)
    assert clock.now == pytest.approx(rest)


def test_a_slider_must_rest_longer_the_more_moves_there_are(monkeypatch):
    clock, rests = SimpleNamespace(monotonic=lambda: 100.0), []
    for name, value in {"time": clock, "_moves": deque(), "_hurry_until": 0.0}.items():
        monkeypatch.setattr(priority, name, value)
    for _move in range(20):
        with priority.urgent():
            rests.append(priority.slider_rest())
    assert (rests[0], rests[9], rests[-1]) == pytest.approx((0.3, 3, 4))
    clock.monotonic = lambda: 102.0  # as after a stall: the twenty moves still count as four a second
    assert priority.slider_rest() == pytest.approx(1.2)
    clock.monotonic = lambda: 105.0
    assert priority.slider_rest() == 0
