"""The commands. Each runs the same analyses as a tab."""

from tbdash.cli.commands import app
from tbdash.service import settings


def main() -> None:
    settings.use_one_thread_for_algebra()
    app(prog_name="tbdash")
