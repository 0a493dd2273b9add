"""The commands. Each runs the same analyses as a tab."""

from tbdash.cli.commands import app
from tbdash.cli.reading import read

app.command()(read)


def main() -> None:
    app(prog_name="tbdash")
