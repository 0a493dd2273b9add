"""A visit without a browser: the same requests, straight to `respond`."""

import time

from tbdash.web.page import respond
from tbdash.web.tabs import TABS
from tbdash.web.widgets.nodes import Node, within

MOST_POLLS = 1_000
COMMON_TABS = {name: each for name, each in TABS.items() if name != "request"}  # which every model has


class Visit:
    def __init__(self, study, tab, lang="en", unfolded=True, **more):
        """Unless `unfolded` is false, it opens every folded section that it meets."""
        self.unfolded = unfolded
        self.address = {"serial": 1, "study": study, "tab": tab, "lang": lang, "visitor": f"visit {id(self)}", **more}
        self.memory, self.regions = None, {}
        self.send()

    def send(self, fields=None, press=None):
        """`fields` holds what is typed, under `kind:path`. Polls until any job has ended."""
        pressed = [press] if press else []
        for poll in range(MOST_POLLS):
            self.memory, regions = respond(self.address, self.memory, fields or {}, pressed)
            self.regions |= regions
            if not self.memory["jobs"]:
                closed = {
                    key: "open"
                    for key, state in self.memory["shown"].items()
                    if key.startswith("fold:") and state == "closed"
                }
                if not (closed and self.unfolded and "cards" in regions):
                    return self
                # Opening them is the test's own step, so the notices of the last real one stay.
                status = self.regions.get("status")
                self.send((fields or {}) | closed if self.texts("problem") else closed)
                self.regions["status"] = status
                return self
            time.sleep(min(0.03 * (1 + poll / 2), 0.3))  # each poll takes time from the job
            standing = [getattr(each, "value", None) for each in self.components()]  # as a refused text does
            fields, pressed = {key: text for key, text in (fields or {}).items() if text in standing}, []
        raise TimeoutError("The page never settled")

    def go(self, **address):
        self.address |= address | {"serial": self.address["serial"] + 1}
        return self.send()

    def components(self, but=""):
        """In all regions of the page `but` one."""
        return list(within([region for name, region in self.regions.items() if name != but]))

    def texts(self, style):
        """Of the components that have this class."""
        return [_text(each) for each in self.components() if style in each["props"].get("className", "").split()]

    def card(self, name):
        """Its text."""
        return next(_text(each) for each in self.components() if getattr(each, "id", "") == f"card-{name}")

    def figures(self):
        return [each.figure for each in self.components() if "figure" in each["props"]]


def _text(node):
    if isinstance(node, Node):
        return _text(getattr(node, "children", None))
    return "".join(map(_text, node)) if isinstance(node, list | tuple) else str(node or "")
