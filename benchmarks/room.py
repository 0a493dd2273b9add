"""A workshop that plans at once: python -m benchmarks.room FOLDER [view] [budgets] [countries] [--against CHECKOUT]

FOLDER holds who/, who-programme/ and indicators/. Each part starts its own server on loopback, and stops it. The first
view is compared with that of the CHECKOUT, which is the second release. It exits 1 if a target is missed.
"""

import argparse
import gc
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import tbdash
from benchmarks.load import WITHOUT_PROXY, Page, Server, Tally, megabytes, running, serving, slide, trouble
from benchmarks.plans import STUDY, TARGET_MB, large_countries
from benchmarks.running import exit_status
from tbdash.runtime.settings import cores
from tests.runtime.redis_server import own_redis

VISITORS, ARRIVAL_SECONDS, IDLE_SECONDS = 30, 10, 15
VIEW, WAIT, BYSTANDER = 0.35, 1.3, 5
BUDGETS = np.linspace(70, 150, VISITORS).round(1).tolist()  # in per cent of today's cost
WARMING, VIEWED = (77, 133, 83, 127), (80, 90, 120, 150)
FUNDING = "any percent:control.funding.0"

Asks = Callable[[Server], list[Callable[[], Page]]]


@contextmanager
def warm_server(checkout: Path, with_celery: bool = False) -> Iterator[list[Server]]:
    """Yield the server, and then any worker. They have compiled the models, and drawn a few plans with their ranges."""
    settings = {"TBDASH_REDIS_URL": "", "TBDASH_PASSWORD": "", "PYTHONSAFEPATH": "1", "PYTHONPATH": str(checkout)}
    with ExitStack() as stack:
        settings["TBDASH_CACHE_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        others = []
        if with_celery:
            settings["TBDASH_REDIS_URL"] = stack.enter_context(own_redis(Path(settings["TBDASH_CACHE_DIR"]))).url
            others.append(stack.enter_context(running("worker", ready="is ready", **settings)))
        server = stack.enter_context(serving(2, 0, **settings))
        for budget in WARMING:
            Page(server.address, STUDY, "control").send({FUNDING: str(budget)}).settle()
        yield [server, *others]


def processor_seconds(server: Server) -> float:
    fields = [Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split() for each in server.workers()]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def view(against: Path) -> bool:
    """The two servers take turns, so that other load falls on both alike."""
    with warm_server(Path.cwd()) as (ours,), warm_server(against) as (theirs,):
        seconds = np.array([[_first_view(server, each) for server in (ours, theirs)] for each in VIEWED])
    for budget, (now, before) in zip(VIEWED, seconds, strict=True):
        print(f"A first view at {budget}%: {now:.2f} s against {before:.2f} s, or {now / before:.2f} (target {VIEW})")
    return bool((seconds[:, 0] <= VIEW * seconds[:, 1]).all())


def _first_view(server: Server, budget: float) -> float:
    page = Page(server.address, STUDY, "control").settle()
    began = processor_seconds(server)
    assert not trouble(page.send({FUNDING: str(budget)}).settle())
    return processor_seconds(server) - began


@contextmanager
def bystander(server: Server) -> Iterator[dict[str, list[float]]]:
    """One visitor moves a slider every second, and the server's health is asked for five times a second."""
    page, moves, checks, over = Page(server.address, STUDY).settle(), Tally(), list[float](), threading.Event()

    def check() -> None:
        began = time.perf_counter()
        WITHOUT_PROXY.open(f"{server.address}/healthz").close()
        checks.append(time.perf_counter() - began)

    def repeat(work: Callable[[], None], pause: float) -> None:
        while not over.wait(pause):
            work()

    with ThreadPoolExecutor() as threads:
        outcomes = threads.submit(repeat, lambda: slide(page, "tests", moves), 1), threads.submit(repeat, check, 0.2)
        try:
            yield {"A slider": moves.seconds, "/healthz": checks}
        finally:
            over.set()
    for each in outcomes:
        each.result()
    assert moves.is_sound, moves


def room(title: str, asks: Asks, plans: list[Callable[[], object]], with_celery: bool) -> bool:
    """A visitor who has a plan goes on waiting for its ranges, as a browser does."""
    with warm_server(Path.cwd(), with_celery) as (server, *others):
        with bystander(server) as idle:
            time.sleep(IDLE_SECONDS)
        requests, answered = asks(server), list[float]()

        def visit(at: int) -> Page:
            time.sleep(max(began + ARRIVAL_SECONDS * at / (VISITORS - 1) - time.monotonic(), 0))
            try:
                page = requests[at]()
                while not _has_plan(page) and page.memory["jobs"]:
                    time.sleep(page.poll_seconds)
                    page.send()
                assert _has_plan(page), trouble(page)
            finally:
                answered.append(time.monotonic() - began - ARRIVAL_SECONDS)
            while len(answered) < VISITORS and page.memory["jobs"]:
                time.sleep(page.poll_seconds)
                page.send()
            return page

        with ThreadPoolExecutor(VISITORS) as threads:
            with bystander(server) as busy:
                began = time.monotonic()
                pages = list(threads.map(visit, range(VISITORS)))
            assert not any(map(trouble, threads.map(Page.settle, pages)))
            finished = time.monotonic() - began - ARRIVAL_SECONDS
        memory = max(megabytes(process) for each in (server, *others) for process in each.workers())
    needed = _alone(plans) / cores()
    print(f"{title}: all have a plan {max(answered):.1f} s after the last request, and the plans alone take ", end="")
    print(f"{needed:.1f} s on each core: {max(answered) / needed:.2f} times (target {WAIT})")
    ratios = {name: np.percentile(busy[name], (50, 95)) / np.percentile(idle[name], (50, 95)) for name in idle}
    for name, (median, slow) in ratios.items():
        times = f"{1000 * np.median(busy[name]):.1f} ms, or {median:.1f} times an idle server's (target {BYSTANDER})"
        print(f"  {name}: median {times}; at the 95th percentile, {slow:.1f} times")
    print(f"  All have their ranges after {finished:.0f} s")
    print(f"  The largest process then holds {memory} MB (target {TARGET_MB})")
    is_quick = max(answered) <= WAIT * needed and all(median <= BYSTANDER for median, _slow in ratios.values())
    return is_quick and memory <= TARGET_MB


def _has_plan(page: Page) -> bool:
    """A budget that cannot pay for care has an answer too."""
    return bool(page.regions.get("answer", {}).get("children")) and "stale" not in page.find("className")


def _alone(plans: list[Callable[[], object]]) -> float:
    tbdash.budget_plan(tbdash.open_study(STUDY))  # compiles, and finds the plan that every cut needs
    began = time.process_time()
    for plan in plans:
        plan()
    return time.process_time() - began


def budgets(with_celery: bool) -> bool:
    def asks(server: Server) -> list[Callable[[], Page]]:
        pages = [Page(server.address, STUDY, "control").settle() for _budget in BUDGETS]
        return [partial(page.send, {FUNDING: str(each)}) for page, each in zip(pages, BUDGETS, strict=True)]

    projects = [tbdash.open_study(STUDY).edit({"control.funding": each / 100}) for each in BUDGETS]
    return room("Thirty budgets", asks, [partial(tbdash.budget_plan, each) for each in projects], with_celery)


def countries(folder: Path, with_celery: bool) -> bool:
    """A country's plan includes its calibration."""
    others = [each for each in large_countries(folder) if each != "programme:CMR"]
    studies = np.random.default_rng(0).choice(others, VISITORS, replace=False).tolist()

    def plan(study: str) -> None:
        tbdash.budget_plan(tbdash.open_study(study))

    def asks(server: Server) -> list[Callable[[], Page]]:
        return [partial(Page, server.address, each, "control") for each in studies]

    return room("Thirty countries", asks, [partial(plan, each) for each in studies], with_celery)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=["view", "budgets", "countries"])
    parser.add_argument("--against", type=Path)
    parser.add_argument("--celery", action="store_true", help="with a Redis and a worker of its own")
    asked = parser.parse_args()
    if "view" in asked.parts and not asked.against:
        parser.error("the first view needs --against")
    os.environ["TBDASH_YEAR"] = ""  # since the release cannot fix the year
    gc.freeze()  # or this script's own pauses would count as the server's
    parts: dict[str, Callable[[], bool]] = {
        "view": partial(view, asked.against),
        "budgets": partial(budgets, asked.celery),
        "countries": partial(countries, asked.folder, asked.celery),
    }
    return exit_status(*(parts[name]() for name in asked.parts))


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TBDASH_DATA_DIR=scratch, TBDASH_CACHE_DIR=scratch)
        sys.exit(main())
