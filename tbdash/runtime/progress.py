"""How long work says how far it is, and learns that it should stop."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
Listener = Callable[[float | None], None]

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda fraction: None)


class Cancelled(BaseException):
    """Raised by a listener to stop the work. Not an `Exception`, so that no solver takes it for a failed step."""


def report(fraction: float | None = None) -> None:
    """Say that work goes on, and which share of it is done if that is known. May raise `Cancelled`."""
    _listener.get()(fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(begin: float, end: float) -> Iterator[None]:
    """Count the progress inside as the stretch from `begin` to `end` of the whole."""
    outer = _listener.get()
    with listening(lambda fraction: outer(begin + (end - begin) * (fraction or 0.0))):
        yield


def counting(items: Collection[T]) -> Iterator[T]:
    """Each item is an equal stretch of the work."""
    for index, item in enumerate(items):
        report(index / len(items))
        yield item


def in_stages(work: Callable[[T], R], items: Collection[T]) -> list[R]:
    """The same for work that reports progress of its own."""
    results = []
    for index, item in enumerate(counting(items)):
        with stage(index / len(items), (index + 1) / len(items)):
            results.append(work(item))
    return results
