"""Drawing Cameroon's main pages before anybody asks, so that the first visitors find their results in the cache."""

import threading
import time

from tbdash.project.recipes import RECIPES
from tbdash.project.studies import DEFAULT_STUDY
from tbdash.web.page import respond

POLL_SECONDS = 0.5


def prepare() -> None:
    programme = RECIPES["programme"].study
    for study in (DEFAULT_STUDY, programme):
        for tab in ("fit", "scenarios", "control"):
            _draw(study, tab)
    _draw(programme, "control", "fund:less", "fund:more")
    _draw(programme, "request")


def prepare_in_background() -> None:
    threading.Thread(target=prepare, daemon=True).start()


def _draw(study: str, tab: str, *buttons: str) -> None:
    """Wait in the queue like any visitor."""
    address, memory = {"serial": 1, "study": study, "tab": tab, "visitor": __name__}, None
    for pressed in ([], *([each] for each in buttons)):
        memory = respond(address, memory, {}, pressed)[0]
        while memory["jobs"]:
            time.sleep(POLL_SECONDS)
            memory = respond(address, memory, {}, [])[0]
