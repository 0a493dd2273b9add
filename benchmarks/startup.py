"""How long the help takes, against importing NumPy, Typer and Rich. It exits 1 if the target is missed."""

import subprocess
import sys
from functools import partial
from time import perf_counter

from benchmarks.timing import best_seconds

TARGET, ROUNDS = 2, 15
BARE = "import numpy, typer, rich"
LINES = ("--help", "control --help", "--version")


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    commands = (partial(_python, "-m", "tbdash", *line.split()) for line in LINES)
    bare, *times = best_seconds(partial(_python, "-c", BARE), *commands, rounds=ROUNDS, clock=perf_counter)
    print(f"{BARE:<26} {1000 * bare:4.0f} ms")
    for line, seconds in zip(LINES, times, strict=True):
        print(f"tbdash {line:<19} {1000 * seconds:4.0f} ms  {seconds / bare:.2f} times (target {TARGET})")
    sys.exit(max(times) > TARGET * bare)


if __name__ == "__main__":
    main()
