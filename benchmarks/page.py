"""The page in Chromium: python -m benchmarks.page

It measures the time from moving a slider to the redrawn charts in view, against a bare Dash page that redraws all six
of the tab's charts from stored figures. It also measures the bytes of a visit, and the waits on a slow link.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.chromium import installed_chromium

POSITIONS = range(3, 21)
SLOW_LINK = 256_000 / 8  # bytes a second
SLIDER = "input[type=range]"
SETTLED = "document.querySelector('.main-svg') && !document.querySelector('#loading, .working')"
FIGURES = "[...document.querySelectorAll('.js-plotly-plot')].map(({data, layout}) => ({data, layout}))"
# Moves the slider, and waits for the frame after the last chart is redrawn.
MOVE = """async ([slider, position]) => {
  const plots = [...document.querySelectorAll('.js-plotly-plot')], input = document.querySelector(slider);
  const drawn = plots.map((plot) => new Promise((done) => plot.once('plotly_afterplot', done)));
  const began = performance.now();
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(input, position);
  input.dispatchEvent(new Event('input', {bubbles: true}));
  await Promise.all(drawn);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - began;
}"""


def serve_bare(stored: Path) -> None:
    from dash import Dash, Input, Output, dcc, html
    from werkzeug.serving import make_server

    figures: dict[str, list[Any]] = json.loads(stored.read_text())
    first, app = next(iter(figures.values())), Dash(__name__, compress=True)
    charts = [
        dcc.Graph(f"chart{index}", figure=each, config={"displayModeBar": False}) for index, each in enumerate(first)
    ]
    slider = dcc.Input(str(POSITIONS[0]), id="pace", type="range", min=0, max=POSITIONS[-1])
    app.layout = html.Div([slider, html.Div(charts, style={"display": "grid", "gridTemplateColumns": "454px 454px"})])
    app.callback([Output(each, "figure") for each in charts], Input("pace", "value"))(lambda at: figures[str(at)])
    server = make_server("127.0.0.1", 0, app.server, threaded=True)
    print(f"http://127.0.0.1:{server.port}/", flush=True)
    server.serve_forever()


@contextmanager
def serving(*arguments: str) -> Iterator[str]:
    with subprocess.Popen(
        [sys.executable, "-m", *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline() if process.stdout else "")
            assert address, "The server did not start"
            yield address[0]
        finally:
            process.terminate()


def opened(page: Page, address: str) -> Page:
    page.set_default_timeout(120_000)
    page.goto(address)
    page.wait_for_function(f"() => {SETTLED}")
    page.wait_for_timeout(1000)
    return page


def move(page: Page, position: int) -> float:
    page.bring_to_front()
    milliseconds = page.evaluate(MOVE, [SLIDER, position])
    page.wait_for_timeout(150)
    return float(milliseconds)


def slider(browser: Browser, address: str, scratch: Path) -> None:
    view = {"viewport": {"width": 1280, "height": 720}}
    ours, figures = opened(browser.new_context(**view).new_page(), f"{address}?tab=scenarios"), {}  # type: ignore[arg-type]
    toggle_outcomes(ours)
    for position in POSITIONS:
        move(ours, position)
        figures[position] = ours.evaluate(FIGURES)
    toggle_outcomes(ours)
    (stored := scratch / "figures.json").write_text(json.dumps(figures))
    # Another lever's pace now differs, so that no reply below comes from the cache.
    ours.locator("input[type=text][id*='half_time.delta']").fill("300")
    ours.keyboard.press("Enter")
    with serving("benchmarks.page", str(stored)) as bare_address:
        bare = opened(browser.new_context(**view).new_page(), bare_address)  # type: ignore[arg-type]
        times = [(move(ours, position), move(bare, position)) for position in POSITIONS[1:]]
    own, plain = map(median, zip(*times, strict=True))
    print(f"From the slider to the {len(ours.evaluate(FIGURES))} redrawn charts in view: {own:.0f} ms")
    print(f"A bare Dash page with all {len(figures[POSITIONS[0]])}: {plain:.0f} ms")
    print(f"Ours takes {own / plain:.2f} times as long (target 0.8)")


def toggle_outcomes(page: Page) -> None:
    page.locator("#fold-outcomes > summary").click()
    page.wait_for_timeout(2000)
    page.evaluate("scrollTo(0, 0)")


def slow_link(browser: Browser, address: str) -> None:
    page = browser.new_context().new_page()
    page.set_default_timeout(300_000)
    link = {"offline": False, "latency": 100, "downloadThroughput": SLOW_LINK, "uploadThroughput": SLOW_LINK}
    watcher = page.context.new_cdp_session(page)
    watcher.send("Network.enable")
    watcher.send("Network.emulateNetworkConditions", link)
    page.goto(address, wait_until="commit")
    seconds = []
    for shown in (".figures dd", ".main-svg"):
        page.locator(shown).first.wait_for()
        seconds.append(page.evaluate("performance.now()") / 1000)
    print("At 256 kbit/s, the answer can be read after {:.0f} s, and the charts show after {:.0f} s".format(*seconds))
    print(f"The answer takes {seconds[0] / seconds[1]:.2f} of that time (target 0.5)")


def traffic(browser: Browser, address: str, label: str) -> None:
    context = browser.new_context()
    for visit in ("first", "repeat"):
        page = context.new_page()
        sizes: list[int] = []
        watcher = context.new_cdp_session(page)
        watcher.send("Network.enable")
        watcher.on("Network.loadingFinished", lambda event, sizes=sizes: sizes.append(event["encodedDataLength"]))
        opened(page, address).close()
        print(f"{label}, {visit} visit: {sum(sizes) / 1000:,.0f} kB")


def main(scratch: Path) -> None:
    # Browsers accept Brotli only over HTTPS and on localhost. Under another name, loopback is like a workshop.
    options: dict[str, Any] = {
        "executable_path": installed_chromium(),
        "args": ["--host-resolver-rules=MAP room.test 127.0.0.1", "--no-proxy-server"],
    }
    with sync_playwright() as playwright, serving("tbdash", "serve", "--port", "0") as address:
        browser = playwright.chromium.launch(**options)
        opened(browser.new_page(), address).close()
        slider(browser, address, scratch)
        traffic(browser, address, "HTTPS or localhost")
        traffic(browser, address.replace("127.0.0.1", "room.test"), "Plain HTTP")
        slow_link(browser, address)


if __name__ == "__main__":
    if sys.argv[1:]:
        serve_bare(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["TBDASH_CACHE_DIR"] = folder
            main(Path(folder))
