"""Jobs give way to sliders. They share the interpreter's lock, which knows no priorities."""

import time
from contextvars import ContextVar

HURRY_SECONDS = 0.2  # about as long as the rest of a reply takes
REST_RATIO = 9  # so a job keeps a tenth of its speed, however many sliders move
LONGEST_REST_SECONDS = 2.0
NAP_SECONDS = 0.02

_worked_until: ContextVar[float | None] = ContextVar("worked_until", default=None)
_hurry_until = 0.0


def hurry() -> None:
    """Something new is computed. Unless that is in a job, a person waits for it. A mere poll computes nothing."""
    global _hurry_until
    if _worked_until.get() is None:
        _hurry_until = time.monotonic() + HURRY_SECONDS


def give_way() -> None:
    """For a job to call between its steps."""
    worked = time.thread_time() - (_worked_until.get() or 0.0)
    rest_until = time.monotonic() + min(REST_RATIO * worked, LONGEST_REST_SECONDS)
    while (left := min(rest_until, _hurry_until) - time.monotonic()) > 0:
        time.sleep(min(left, NAP_SECONDS))
    _worked_until.set(time.thread_time())
