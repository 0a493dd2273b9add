"""The commands. Each runs the same analyses as a tab."""

from tbdash.cli.commands import app


def main() -> None:
    app(prog_name="tbdash")
