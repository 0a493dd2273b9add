"""What every command does around its work: the language, progress, errors, exit status and JSON."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from typer import Exit

from tbdash.locale import LANGUAGES, _, speaking
from tbdash.runtime import progress, settings
from tbdash.runtime.errors import InputError, SolverError

BAD_INPUT, NOT_SOLVED = 2, 3


@contextmanager
def command(language: str) -> Iterator[None]:
    from tbdash.runtime.values import require_known

    settings.use_one_thread_for_algebra()
    # Around the handlers too, since some errors are put into words only when they are printed.
    with speaking(language if language in LANGUAGES else LANGUAGES[0]):
        try:
            require_known(language, LANGUAGES, "--lang")
            yield
        except InputError as error:
            fail(str(error), BAD_INPUT)
        except SolverError as error:
            fail(str(error), NOT_SOLVED)


@contextmanager
def working() -> Iterator[None]:
    """Shows a bar on a terminal, once the work has taken a second."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console, began = Console(stderr=True), time.monotonic()
    bar = Progress(_("Computing…"), BarColumn(), TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("", total=None)

    def show(fraction: float | None) -> None:
        if console.is_terminal and time.monotonic() > began + 1:
            bar.start()
            if fraction is not None:
                bar.update(task, total=1, completed=fraction)

    try:
        with progress.listening(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()


def fail(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    raise Exit(status)


def print_json(**fields: Any) -> None:
    print(json.dumps(fields, default=lambda array: array.tolist(), allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], words: int | Sequence[bool] = 1) -> None:
    """`words` says of each column whether it holds words, or is the number of such columns at the left."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    flags = [index < words for index in range(len(header))] if isinstance(words, int) else words
    for title, in_words in zip(header, flags, strict=True):
        table.add_column(title, justify="left" if in_words else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, emoji=False, highlight=False)
    console.width = console.width if console.is_terminal else 160
    console.print(table)
