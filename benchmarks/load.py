"""A full room on one server: `python -m benchmarks.load`. It starts its own server on loopback, and stops it.

Each user is on the Scenarios tab of `cameroon`, and gives a lever a pace that nobody has had, every second or two.
With `--study cameroon-programme`, each gives a service such a coverage.
Exits 1 if a request fails, a reply is not the sender's, or the cache outgrows its bound. Memory is read from /proc.
"""

import argparse
import gc
import gzip
import itertools
import os
import random
import re
import secrets
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from tbdash.locale import percent
from tbdash.runtime import store

PATIENCE = 120
TARGET = 5
ENSEMBLES, DRAWS = 3, 2000
ARRIVAL_SECONDS = 5
SLIDERS = {"cameroon": ("theta", "delta", "p"), "cameroon-programme": ("tests", "support", "food")}
WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))

unused = itertools.count(1)


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    address: str

    def workers(self) -> list[int]:
        return children(self.process.pid)


def children(process: int) -> list[int]:
    return [int(each) for each in Path(f"/proc/{process}/task/{process}/children").read_text().split()]


@contextmanager
def running(*arguments: str, ready: str, **settings: str) -> Iterator[Server]:
    """A tbdash command, once it has printed `ready`."""
    command = [sys.executable, "-m", "tbdash", *arguments]
    with (
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(command, env=os.environ | settings, stdout=log, stderr=log) as process,
    ):
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := re.search(ready, printed := Path(log.name).read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"tbdash did not start:\n{printed}")
                time.sleep(0.05)
            yield Server(process, found[0])
        finally:
            process.terminate()


def serving(workers: int = 2, port: int = 0, **settings: str) -> Any:
    options = ("--host", "127.0.0.1", "--port", str(port), "--workers", str(workers))
    return running("serve", *options, ready=r"http://127\.0\.0\.1:\d+", **settings)


class Page:
    """An open page: it sends what a browser would to the one callback."""

    def __init__(self, address: str, study: str = "cameroon", tab: str = "scenarios", lang: str = "en") -> None:
        self.address = address
        self.opened = {"study": study, "tab": tab, "lang": lang, "visitor": secrets.token_hex(8)}
        self.memory: Any = None
        self.regions: dict[str, Any] = {}
        (self._draw,) = (each for each in self._get("_dash-dependencies") if not each["clientside_function"])
        self.send()

    def send(self, fields: dict[str, Any] | None = None, press: str | None = None) -> "Page":
        """`fields` holds what is changed, under `kind:path`. With nothing, this is a poll."""
        values = {
            "field": [
                {"id": dict(zip(("kind", "field"), key.split(":", 1), strict=True)), "property": "value", "value": text}
                for key, text in (((self.memory or {}).get("shown", {})) | (fields or {})).items()
            ],
            "action": [{"id": {"action": press}, "property": "n_clicks", "value": 1}] if press else [],
        }
        outputs = [each.split(".") for each in self._draw["output"].strip(".").split("...")]
        call = {
            "output": self._draw["output"],
            "outputs": [{"id": name, "property": part} for name, part in outputs],
            "inputs": [
                each | {"value": self.opened}
                if each["id"] == "opened"
                else next((sent for name, sent in values.items() if name in each["id"]), [])
                for each in self._draw["inputs"]
            ],
            "state": [each | {"value": self.memory} for each in self._draw["state"]],
            "changedPropIds": ["opened.data"],
        }
        reply = self._get("_dash-update-component", to_json(call))["response"]
        self.memory = reply.pop("memory")["data"]
        self.regions |= reply
        return self

    def settle(self) -> "Page":
        deadline = time.monotonic() + PATIENCE
        while self.memory["jobs"]:
            if time.monotonic() > deadline:
                raise TimeoutError(self.text("activity"))
            time.sleep(self.poll_seconds)
            self.send()
        return self

    @property
    def poll_seconds(self) -> float:
        """As the page's own timer has them."""
        return next(node["interval"] for node in _nodes(self.regions["activity"]) if "interval" in node) / 1000

    def text(self, region: str) -> str:
        return " ".join(
            child for node in _nodes(self.regions[region]) for child in _listed(node) if isinstance(child, str)
        )

    def find(self, key: str) -> list[Any]:
        """Every value that the page's components hold under this name."""
        return [node[key] for node in _nodes(list(self.regions.values())) if key in node]

    def _get(self, path: str, body: bytes | None = None) -> Any:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        request = urllib.request.Request(f"{self.address}/{path}", body, headers)
        with WITHOUT_PROXY.open(request, timeout=PATIENCE) as response:
            content = response.read()
            return from_json(gzip.decompress(content) if response.headers["Content-Encoding"] else content)


def _nodes(value: Any) -> list[dict[str, Any]]:
    """The props of every component, in the page's order. Quickly, since the server needs the same cores."""
    found, waiting = [], [value]
    while waiting:
        match waiting.pop():
            case list(children):
                waiting += reversed(children)
            case {"props": props} | ({"children": _} as props):
                found.append(props)
                waiting.append(props.get("children"))
    return found


def _listed(node: dict[str, Any]) -> list[Any]:
    inside = node.get("children")
    return inside if isinstance(inside, list) else [inside]


def shows_pace(page: Page, lever: str, half_time: float) -> bool:
    """Whether the project has this pace alone, and the page a plan with the effort s / (T + s) that follows from it."""
    scenario = page.memory["project"]["scenario"]
    years = scenario["by"] - scenario["start"]
    has_level = f'"{percent(years / (half_time + years))}"' in to_json(page.regions["controls"]).decode()
    return scenario["half_time"] == {lever: half_time} and has_level and _has_plan(page)


def shows_coverage(page: Page, service: str, per_cent: float) -> bool:
    """Whether the project has this coverage alone, and the page a plan with that coverage in its box."""
    cover = {name: list(points.values()) for name, points in page.memory["project"]["scenario"]["cover"].items()}
    in_box = float(page.memory["shown"][f"any percent:scenario.cover.{service}"])
    return cover == {service: [per_cent / 100]} and abs(in_box - per_cent) < 0.051 and _has_plan(page)


def _has_plan(page: Page) -> bool:
    return any(line["name"] == "This plan" for line in page.find("figure")[0]["data"])


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    events: list[str] = field(default_factory=list)

    @property
    def p95(self) -> float:
        return float(np.percentile(self.seconds, 95)) if self.seconds else np.inf

    @property
    def is_sound(self) -> bool:
        return set(self.events) <= {"right", "poll", "ensemble"} and "right" in self.events

    def __str__(self) -> str:
        return f"95% within {1000 * self.p95:.0f} ms; {dict(Counter(self.events))}"


def slide(page: Page, lever: str, tally: Tally) -> None:
    # Steps of the golden ratio never repeat, and keep the paces of any moment far apart.
    is_lever = lever in SLIDERS["cameroon"]
    path, most, shows = (
        ("optional:scenario.half_time", 20, shows_pace) if is_lever else ("coverage:scenario.cover", 90, shows_coverage)
    )
    value = round(1 + (most - 1) * (next(unused) * 0.6180339887 % 1), 5)
    began = time.perf_counter()
    page.send({f"{path}.{lever}": str(value)})
    tally.seconds.append(time.perf_counter() - began)
    tally.events.append(trouble(page) or ("right" if shows(page, lever, value) else "WRONG"))


def trouble(page: Page) -> str:
    if not any("error" in style.split() for style in page.find("className") if style):
        return ""
    return page.text("status")


def play(address: str, study: str, user: int, over: threading.Event, tally: Tally) -> None:
    chance = random.Random(user)
    over.wait(chance.uniform(0, ARRIVAL_SECONDS))
    page, sliders = Page(address, study), SLIDERS[study]
    while not over.is_set():
        slide(page, sliders[user % len(sliders)], tally)
        next_move = time.monotonic() + chance.uniform(1, 2)
        while (
            page.memory["jobs"]
            and time.monotonic() + page.poll_seconds < next_move
            and not over.wait(page.poll_seconds)
        ):
            tally.events.append(trouble(page.send()) or "poll")
        over.wait(next_move - time.monotonic())


def keep_an_ensemble_running(address: str, _study: str, _user: int, over: threading.Event, tally: Tally) -> None:
    """Always of `cameroon`, since the programme model refuses so many draws."""
    page = Page(address)
    while not over.is_set():
        page.memory["project"]["uncertainty"] |= {"draws": DRAWS, "seed": next(unused)}
        while page.send().memory["jobs"] and not over.wait(page.poll_seconds):
            pass
        tally.events.append(trouble(page) or ("poll" if page.memory["jobs"] else "ensemble"))
    page.send(press="cancel")


def room(address: str, study: str, users: int, ensembles: int, seconds: float) -> Tally:
    tally, over, parts = Tally(), threading.Event(), [keep_an_ensemble_running] * ensembles + [play] * users
    with ThreadPoolExecutor(len(parts)) as threads:
        outcomes = [threads.submit(part, address, study, user, over, tally) for user, part in enumerate(parts)]
        time.sleep(seconds)
        over.set()
    tally.events += [repr(each.exception()) for each in outcomes if each.exception()]
    return tally


def megabytes(process: int) -> int:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 10**6


def endure(server: Server, study: str, results: Path, requests: int) -> bool:
    tally, pages, is_bounded = Tally(), [Page(server.address, study) for _ in SLIDERS[study]], True

    def slide_on(page: Page, lever: str) -> None:
        for _ in range(-(-requests // 5 // len(pages))):
            slide(page, lever, tally)

    for _ in range(5):
        with ThreadPoolExecutor(len(pages)) as threads:
            list(threads.map(slide_on, pages, SLIDERS[study]))
        sizes = []
        for path in results.iterdir():
            with suppress(FileNotFoundError):
                sizes.append(path.stat().st_size)
        # Threads that write at the same moment may each see room for one more.
        is_bounded &= len(sizes) <= store.MAX_ENTRIES + 2 * len(pages)
        memory = [megabytes(each) for each in server.workers()]
        print(f"{len(tally.seconds)} requests: workers {memory} MB, cache {len(sizes)} entries, {sum(sizes) >> 20} MiB")
    print(tally)
    return tally.is_sound and is_bounded


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", choices=SLIDERS, default="cameroon")
    parser.add_argument("--seconds", type=float, default=40, help="for each room")
    parser.add_argument("--users", type=int, nargs="*", default=[30, 300])
    parser.add_argument("--requests", type=int, default=10_000, help="over which to watch memory")
    asked = parser.parse_args()
    gc.freeze()  # or this script's own pauses would count as the server's
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
        serving(TBDASH_CACHE_DIR=cache, TBDASH_REDIS_URL="", TBDASH_PASSWORD="") as server,
    ):
        page = Page(server.address, asked.study).settle()
        for _ in range(10):  # so that both workers are warm
            slide(page, SLIDERS[asked.study][0], Tally())
        page.settle()
        print("1 user:", lone := room(server.address, asked.study, 1, 0, asked.seconds))
        is_sound = lone.is_sound
        for users in asked.users:
            print(f"{users} users:", tally := room(server.address, asked.study, users, ENSEMBLES, asked.seconds))
            print(f"  {tally.p95 / lone.p95:.1f} times a lone user's (the target for 30 users is {TARGET})")
            print(f"  workers {[megabytes(each) for each in server.workers()]} MB")
            is_sound &= tally.is_sound
        if asked.requests:
            is_sound &= endure(server, asked.study, Path(cache, "results"), asked.requests)
    return 0 if is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
