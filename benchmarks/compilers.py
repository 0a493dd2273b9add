"""The processor time of Cameroon's best plan in services with ziglang alone, against gcc. Exits 1 if it is too slow."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

import tbdash
from benchmarks.engine import verdict
from tbdash.numerics.ode.compiler import has_zig
from tbdash.runtime.settings import use_one_thread_for_algebra

TARGET, ROUNDS = 1.3, 5


def plan_on_request() -> None:
    """Answer each line with the time of a plan. A cost's range changes no plan, but keeps it out of the cache."""
    use_one_thread_for_algebra()
    project = tbdash.open_study("cameroon-programme").edit({"control.funding": 0.8})
    for turn, _line in enumerate(sys.stdin):
        began = process_time()
        tbdash.budget_plan(project.edit({"costs.cost_range.rapid": 2 + turn}))
        print(process_time() - began, flush=True)


def planner(cache: Path, path: str) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", "from benchmarks.compilers import plan_on_request; plan_on_request()"]
    environment = os.environ | {"TBDASH_CACHE_DIR": str(cache), "PATH": path}
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def seconds(process: subprocess.Popen[str]) -> float:
    assert process.stdin
    assert process.stdout
    print(file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main(scratch: Path) -> int:
    if not has_zig():
        sys.exit("Install ziglang.")
    with planner(scratch / "gcc", os.environ["PATH"]) as gcc, planner(scratch / "zig", str(scratch)) as zig:
        _compiling, *rounds = [(seconds(gcc), seconds(zig)) for _ in range(1 + ROUNDS)]
    if (scratch / "gcc" / "zig").exists():
        sys.exit("Install gcc.")
    with_gcc, with_zig = map(min, zip(*rounds, strict=True))
    print(f"A best plan: {with_gcc:.2f} s with gcc, {with_zig:.2f} s with ziglang; {with_zig / with_gcc:.2f} times")
    return int(not verdict(f"{TARGET} times", with_zig <= TARGET * with_gcc))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
