"""The command that runs long jobs for web processes on other machines."""

from typing import Annotated

from typer import Exit, Option

from tbdash.cli.options import Language
from tbdash.cli.terminal import command
from tbdash.locale import _
from tbdash.service import settings, workers
from tbdash.service.errors import InputError

PACKAGES = ("tbdash.analysis", "tbdash.web")  # where the functions are that pages wait for


def require_redis() -> None:
    if not settings.redis_url().startswith(("redis://", "rediss://")):
        raise InputError(
            _("Set TBDASH_REDIS_URL to the address of Redis, as {example}.", example="redis://HOST:6379/0")
        )


def worker(
    processes: Annotated[int, Option(min=1, max=64, help="Jobs that run at once.")] = 2,
    lang: Language = "en",
) -> None:
    """Run long jobs for the dashboards that share TBDASH_REDIS_URL."""
    with command(lang):
        require_redis()
        ready = _("The worker is ready for jobs (Ctrl+C stops it)")
    raise Exit(workers.serve(PACKAGES, processes, lambda: print(ready, flush=True)))
