"""The dashboard as a visitor uses it. Each step returns once the page has settled."""

import json
from contextlib import contextmanager
from urllib.parse import urlencode

from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds; only a failing test waits this long
CALLBACK = "**/_dash-update-component*"

NO_JOB = "() => !document.querySelector('.working')"

# Dash has no callback under way, no job is being polled and Plotly has drawn, for three frames in a row.
SETTLED = """() => {
  const state = window.dash_stores?.[0]?.getState();
  const calm = state && !state.isLoading
    && !document.querySelector("#loading, body.reading, .working, .dash-graph--pending")
    && [...document.querySelectorAll(".card [role=img]")].every((chart) => chart.querySelector(".main-svg"));
  window.calmFrames = calm ? (window.calmFrames ?? 0) + 1 : 0;
  return window.calmFrames >= 3 && !(window.calmFrames = 0);
}"""


class Dashboard:
    def __init__(self, page, address):
        self.page, self.address, self.faults = page, address, []
        page.set_default_timeout(PATIENCE)
        page.on("console", self._on_console)
        page.on("pageerror", self._on_error)
        page.context.on("request", self._on_request)

    def leave(self):
        """Another visitor can then have the page."""
        self.page.remove_listener("console", self._on_console)
        self.page.remove_listener("pageerror", self._on_error)
        self.page.context.remove_listener("request", self._on_request)
        self.page.unroute_all()
        self.page.goto("about:blank")

    @contextmanager
    def second_tab(self):
        with self.page.context.new_page() as page:
            yield (other := Dashboard(page, self.address))
            other.leave()
        self.faults += other.faults

    @contextmanager
    def cut_off(self):
        """No request reaches the server until the block ends. The browser logs each as an error."""
        self.page.route(CALLBACK, lambda route: route.abort())
        yield
        self.page.unroute(CALLBACK)
        expect(self.page.locator("#offline")).to_be_hidden()
        self.settle()
        self.faults = [each for each in self.faults if "net::ERR_FAILED" not in each]

    def _on_error(self, error):
        self.faults.append(f"Uncaught: {error}")

    def _on_console(self, message):
        if message.type == "error":
            self.faults.append(f"Console: {message.text}")

    def _on_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.faults.append(f"Another host: {request.url}")

    def settle(self):
        self.page.wait_for_function(NO_JOB, polling=50)  # drawing each frame would take a tenth of a core from the job
        self.page.wait_for_function(SETTLED)

    @contextmanager
    def redrawing(self):
        """Around anything that makes the page ask the server."""
        with self.page.expect_response(CALLBACK):
            yield
        self.settle()

    @contextmanager
    def slow_reply(self):
        """The next request's reply arrives only when the block ends."""
        held = []
        self.page.route(CALLBACK, lambda route: held.append(route), times=1)
        yield
        while not held:
            self.page.evaluate("new Promise(requestAnimationFrame)")
        with self.page.expect_request_finished(lambda request: request == held[0].request):
            held[0].continue_()
        self.settle()

    def open(self, study, tab, lang="en"):
        """With `lang=None` the browser chooses."""
        query = {"study": study, "tab": tab} | ({"lang": lang} if lang else {})
        with self.redrawing():
            self.page.goto(f"{self.address}?{urlencode(query)}")
        return self

    def reload(self):
        with self.redrawing():
            self.page.reload()

    def go_to(self, tab):
        with self.redrawing():
            self.page.locator(f"nav.tabs a[href*='tab={tab}&']").click()

    def pick(self, study):
        self.page.locator(".picker:not(.reports) summary").click()
        with self.redrawing():
            self.page.locator(f".picker a[href*='study={study}&']").click()

    def speak(self, lang):
        with self.redrawing():
            self.page.locator(f"nav.languages a[href*='lang={lang}']").click()

    def button(self, action):
        return self.page.locator(f"[id='{_identity(action=action)}']")

    def field(self, path):
        """The text box for this path in the project."""
        return self._input(path, "text")

    def slider(self, path):
        return self._input(path, "range")

    def _input(self, path, kind):
        return self.page.locator(f"input[type={kind}][id^='{_identity(field=path)[:-1]},']")

    def find(self, target):
        """Opens folded sections until the target is on the page, as a visitor who looks for it does."""
        while not target.count() and (closed := self.page.locator(".fold:not([open])")).count():
            self.unfold(closed.first.get_attribute("id").removeprefix("fold-"))
        return target

    def unfold_all(self):
        while (closed := self.page.locator(".fold:not([open])")).count():
            with self.redrawing():
                closed.evaluate_all("folds => folds.forEach((fold) => (fold.open = true))")

    def press(self, action):
        self.find(self.button(action))
        with self.redrawing():
            self.button(action).click()

    def enter(self, path, text):
        """Like `fill`, without waiting for the reply."""
        self.field(path).fill(text)
        with self.page.expect_request(CALLBACK):
            self.field(path).press("Enter")

    def fill(self, path, text):
        self.find(self.field(path))
        with self.redrawing():
            self.enter(path, text)

    def choose(self, path, label):
        """Clicks a radio button or a tick box."""
        self.find(self.page.locator(f"[id^='{_identity(field=path)[:-1]},']"))
        with self.redrawing():
            self.page.locator(f"[id^='{_identity(field=path)[:-1]},']").get_by_text(label).click()

    def dropdown(self, path):
        return self.page.locator(f"select[id^='{_identity(field=path)[:-1]},']")

    def select(self, path, label):
        with self.redrawing():
            self.dropdown(path).select_option(label=label)

    def drag(self, path, to):
        """Drags a slider from its left end to this share of its length."""
        self.slider(path).scroll_into_view_if_needed()
        box, mouse = self.slider(path).bounding_box(), self.page.mouse
        middle = box["y"] + box["height"] / 2
        with self.redrawing():
            mouse.move(box["x"] + 4, middle)
            mouse.down()
            mouse.move(box["x"] + to * box["width"], middle, steps=4)
            mouse.up()

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".tools [data-tool=open]").click()
        with self.redrawing():
            chooser.value.set_files(path)

    def paste(self, cells):
        script = """(box, cells) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", cells);
          box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }"""
        with self.redrawing():
            self.page.locator("#paste").evaluate(script, cells)

    def answer(self, choice, value, header=""):
        """Settles a doubt about a table, or corrects a column."""
        with self.redrawing():
            self.page.locator(f"[id='{_identity(choice=choice, header=header)}']").select_option(value)

    def tool(self, name):
        """The header's button, or else the first."""
        return self.page.locator(f"[data-tool={name}]").first

    def use(self, tool):
        with self.redrawing():
            self.tool(tool).click()

    def download(self, button):
        with self.page.expect_download() as download:
            button.click()
        self.settle()
        return download.value.path()

    def stored(self, study):
        return self.page.evaluate("key => JSON.parse(localStorage.getItem(key))", f"tbdash.project.{study}")

    def unfold(self, name):
        fold = self.page.locator(f"#fold-{name}")
        if fold.get_attribute("open") is None:
            with self.redrawing():
                fold.locator("> summary").click()
        expect(fold.locator("> .contents")).to_be_attached()
        return self

    def value(self, path):
        return self.find(self.field(path)).input_value()

    def problem(self, path):
        """The message beside a text box, if any."""
        messages = self.page.locator(".field", has=self.field(path)).get_by_role("alert")
        return " ".join(messages.all_text_contents())

    @property
    def headline(self):
        return self.page.locator(".headline").text_content()

    @property
    def status(self):
        return self.page.locator("#status").text_content()

    @property
    def errors(self):
        return self.page.locator(".notice.error, .problem").all_text_contents()

    @property
    def key_figures(self):
        """Each value, by the words that go with it."""
        words, values = (self.page.locator(f".figures {tag}").all_text_contents() for tag in ("dt", "dd"))
        return dict(zip(words, values, strict=True))

    def key_figure(self, words):
        (value,) = (value for label, value in self.key_figures.items() if label.startswith(words))
        return value

    def chart(self, name):
        """The values that Plotly has drawn, by the name of their line."""
        plot = self.find(self.page.locator(f"#card-{name} .js-plotly-plot"))
        return dict(plot.evaluate("plot => plot.data.map((trace) => [trace.name, trace.y])"))


def _identity(**parts):
    return json.dumps(parts, separators=(",", ":"))
