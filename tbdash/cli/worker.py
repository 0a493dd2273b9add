"""The command that runs long jobs for web processes on other machines."""

from typing import Annotated

from typer import Exit, Option

from tbdash.cli.options import Language
from tbdash.cli.terminal import command
from tbdash.locale import _
from tbdash.runtime import settings

PACKAGES = ("tbdash.analysis", "tbdash.web")  # where the functions are that pages wait for


def worker(
    processes: Annotated[int, Option(min=1, max=64, help="How many jobs run at once.")] = 2, lang: Language = "en"
) -> None:
    """Run long jobs for the dashboards that share TBDASH_REDIS_URL."""
    from tbdash.runtime import redis_address
    from tbdash.runtime.background import workers

    with command(lang):
        if not settings.redis_url():
            raise redis_address.missing()
        redis_address.check()
        ready = _("The worker is ready for jobs (Ctrl+C stops it)")
    raise Exit(workers.serve(PACKAGES, processes, lambda: print(ready, flush=True)))
