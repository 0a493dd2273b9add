"""The server's time for one move of a slider, against an earlier version's: python -m benchmarks.slider [COMMIT]

Each version answers the same HTTP requests in a process of its own, by turns, and no reply comes from the cache.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

FIRST_RELEASE, ROUNDS, MOVES = "664d611", 7, 15
TARGET = 0.6
LEVER = {"field": "scenario.half_time.theta", "kind": "optional"}


def answer_moves() -> None:
    """For each line of input, move the slider and print the median processor seconds of a move."""
    from tbdash.web.application import create_app

    app = create_app()
    client, (output,) = app.server.test_client(), (name for name in app.callback_map if "answer" in name)
    outputs = [dict(zip(("id", "property"), each.split("."), strict=True)) for each in output.strip(".").split("...")]
    opened = {"id": "opened", "property": "data", "value": {"serial": 1, "tab": "scenarios", "visitor": "one"}}
    seconds: list[float] = []

    def send(memory: Any, fields: list[Any]) -> Any:
        state = [{"id": "memory", "property": "data", "value": memory}]
        request = {"output": output, "outputs": outputs, "inputs": [opened, fields, [], []], "state": state}
        body, began = json.dumps(request), time.process_time()
        reply = client.post("/_dash-update-component", data=body, content_type="application/json")
        seconds.append(time.process_time() - began)
        return reply.get_json()["response"]["memory"]["data"]

    memory, half_time = send(None, []), 3.0
    while memory["jobs"]:
        memory = send(memory, [])
    for _line in sys.stdin:
        seconds.clear()
        for _move in range(MOVES):
            half_time += 0.1
            memory = send(memory, [{"id": LEVER, "property": "value", "value": f"{half_time:.1f}"}])
        print(median(seconds), flush=True)


def main(commit: str, scratch: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
    options: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    times: dict[Path, list[float]] = {scratch: [], Path.cwd(): []}
    environment = os.environ | {"TBDASH_CACHE_DIR": str(scratch / "cache")}
    command = [sys.executable, __file__, "--answer"]
    servers = {
        root: subprocess.Popen(command, env=environment | {"PYTHONPATH": str(root)}, **options) for root in times
    }
    for _round in range(ROUNDS):
        for root, server in servers.items():
            assert server.stdin
            assert server.stdout
            print(file=server.stdin, flush=True)
            times[root].append(float(server.stdout.readline()))
    for server in servers.values():
        server.communicate()
    before, now = (1000 * median(each) for each in times.values())
    print(f"One move takes {now:.1f} ms of the server, against {before:.1f} ms at {commit}.")
    print(f"That is {now / before:.2f} times as long (target {TARGET}).")


if __name__ == "__main__":
    if sys.argv[1:] == ["--answer"]:
        answer_moves()
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(sys.argv[1] if sys.argv[1:] else FIRST_RELEASE, Path(folder))
