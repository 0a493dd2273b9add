"""The commands. Each runs the same analyses as a tab.

Help reads every command's signature, so what is slow to import is imported inside the function that uses it.
"""

from tbdash.cli.commands import app


def main() -> None:
    app(prog_name="tbdash")
