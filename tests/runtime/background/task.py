"""A job that goes on until a test ends it, in any process."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from tbdash.locale.words import language
from tbdash.runtime import progress
from tbdash.runtime.background import jobs
from tbdash.runtime.background.jobs import Pending, attend
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError

TIMEOUT = 60


@dataclass
class Answer:
    process: int


@cached
def work(folder: str) -> Answer:
    """Logs its start and cancellation, and goes on until a file says how to end."""
    task = Task(Path(folder))
    task.log("started")
    try:
        while not (endings := list(task.folder.glob("end.*"))):
            progress.report(0.5)
            time.sleep(0.002)
    except progress.Cancelled:
        task.log("cancelled")
        raise
    if endings[0].suffix == ".refuse":
        raise InputError(language())
    if endings[0].suffix == ".crash":
        raise ZeroDivisionError
    return Answer(os.getpid())


@dataclass
class Task:
    folder: Path

    def poll(self, visitor="ann", patience=0.0, is_extra=False):
        try:
            return attend(work, str(self.folder), visitor=visitor, patience=patience, is_extra=is_extra)
        except Pending as pending:
            return pending

    def start(self, visitor="ann", is_extra=False):
        before = self.count("started")
        job = self.poll(visitor, is_extra=is_extra).job
        until(lambda: self.count("started") > before)
        return job

    def result(self, visitor="ann"):
        return until(lambda: isinstance(answer := self.poll(visitor), Answer) and answer)

    def end(self, how="answer"):
        (self.folder / f"end.{how}").touch()

    def log(self, event):
        with (self.folder / event).open("a") as file:
            file.write(".")

    def count(self, event):
        return (self.folder / event).stat().st_size if (self.folder / event).exists() else 0


def until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return value


def is_idle():
    return not jobs._pool().jobs
