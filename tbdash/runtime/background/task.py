"""Celery's one task. It has a module of its own because a spawned process, as on macOS, knows only what it imports."""

from typing import Any

from celery import shared_task

from tbdash.runtime import logs
from tbdash.runtime.background import workers

logs.hide_exception_messages()


@shared_task(name=workers.TASK, bind=True)
def compute(task: Any, ticket: str, function: str, arguments: str, lang: str) -> None:
    workers.compute(task.app.conf.tbdash_packages, ticket, function, arguments, lang)
