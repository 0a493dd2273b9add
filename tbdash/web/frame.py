"""What surrounds every tab: the header, and the bar that shows work in progress."""

import time
from typing import Any
from urllib.parse import urlencode

from tbdash.locale import LANGUAGES, N_, _, language
from tbdash.runtime import settings
from tbdash.runtime.background.jobs import Pending
from tbdash.text.speed import why_slow
from tbdash.web import actions, counterparts
from tbdash.web.form import VIEW, Form
from tbdash.web.picker import picker
from tbdash.web.server.upload import FAILED
from tbdash.web.tabs import FIRST_TAB, tabs_of
from tbdash.web.widgets.components import button, notice, tool
from tbdash.web.widgets.nodes import Node, dcc, html

VERSION = settings.version()  # at import: after an update, the files are no longer the code that runs
POLL_SECONDS, LONGEST_POLL_SECONDS, LONGEST_QUEUED_SECONDS = 0.2, 1.0, 3.0
POLL_SHARE = 0.2  # of the time waited so far: each poll sends the project, and takes time from the browser and the job
REGIONAL_TABS = ("data", "fit", "scenarios", "control", "request")
LANGUAGE_NAMES = {"en": "English", "fr": "Français"}
REPORTS = {
    ".docx": N_("Brief for a director (Word)"),
    ".html": N_("Brief for a director (web page)"),
    ".xlsx": N_("Inputs and results (Excel)"),
    ".xml": N_("The model (SBML)"),
}
# Words that our scripts show or use.
SCRIPTED = {
    "reading": N_("Reading the file…"),
    "unsent": N_("The file could not be sent. Check the connection, and try again."),
    "unread": FAILED,
    "oversized": N_(
        "The file is larger than a proxy in front of this server allows. Keep only the rows that you need."
    ),
    "pasted": N_("Pasted table"),
    "offline": N_(
        "The server cannot be reached, so the results are out of date. Your changes will be sent as soon as it is "
        "back, but a table must be added again. Save still works, without those changes."
    ),
    "unstored": N_("This browser cannot store your work. Save it as a file before you leave."),
}


def header(form: Form) -> list[Node | None]:
    here = {"study": form.slot, "tab": form.tab, "lang": language()}

    def link(children: Any, title: str | None = None, **change: str) -> Node:
        current = {"className": "current", "aria-current": "true"} if here | change == here else {}
        return html.A(children, href="?" + urlencode(here | change), title=title, disable_n_clicks=True, **current)

    def navigation(name: str, label: str, links: list[Node]) -> Node:
        described = {"aria-label": label}
        return html.Nav(links, className=name, **described)

    languages = [link(code.upper(), LANGUAGE_NAMES[code], lang=code) for code in LANGUAGES]
    tabs = [link(_(each.title), tab=name) for name, each in tabs_of(form.project).items()]
    reports = html.Div([button(f"report:{suffix}", _(words)) for suffix, words in REPORTS.items()], className="menu")
    tools = [
        tool("undo", _("Undo")),
        tool("redo", _("Redo")),
        tool("open", _("Open")),
        tool("save", _("Save")),
        button("share", _("Share")),
        html.Details([html.Summary(_("Report")), reports], className="picker reports"),
    ]
    return [
        html.Span("tbdash", className="brand", title=VERSION),
        picker(form, link),
        counterparts.switch(form, link),
        html.Div(tools, className="tools"),
        navigation("languages", _("Language"), languages),
        html.Div([navigation("tabs", _("Tabs"), tabs), region_selector(form)], className="sections"),
        *(html.P(_(words), id=name, className="scripted", role="status") for name, words in SCRIPTED.items()),
        _waiting(),
    ]


def region_selector(form: Form) -> Node | None:
    if not form.regions or form.tab not in REGIONAL_TABS:
        return None
    return form.select(f"{VIEW}region", _("Region"), form.region, {"": _("Whole country")} | form.regions)


def _waiting() -> Node:
    """The style sheet shows this while a reply is late, as when a study is calibrated or its model first compiled."""
    described = {"aria-label": _("Progress")}
    return html.Div([html.Span(_("Computing…")), html.Progress(**described)], id="waiting")


def working(pending: Pending, rest: float = 0) -> Node:
    """Each reply asks for one more poll, so that polls never overtake each other on a slow link."""
    described = {"aria-label": _("Progress")}
    usual = min(POLL_SHARE * pending.seconds, LONGEST_POLL_SECONDS)
    wait = round(1000 * max(POLL_SECONDS, usual, min(POLL_SECONDS * pending.place, LONGEST_QUEUED_SECONDS), rest))
    words = _("Computing… {seconds:.0f} s", seconds=pending.seconds)
    if pending.place > 1:
        words = _("Waiting for the server: number {place} in the queue", place=pending.place)
    done = None if pending.fraction is None else f"{pending.fraction:.2f}"
    return html.Div(
        [
            html.Span(words),
            html.Progress(value=done, max="1", **described),
            button("cancel", _("Cancel")),
            dcc.Interval(id={"poll": time.time_ns() // 1000}, interval=wait, max_intervals=1),
        ],
        className="working",
    )


def stale() -> Node:
    """With this on the page, the style sheet dims the last good results."""
    return html.Span(className="stale")


def status(form: Form, notices: list[Any]) -> list[Node | None]:
    slow = notice(why_slow(form.project.epidemic.declaration), "caution")
    return [introduction(form), slow, html.Div(notices, className="notices")]


def introduction(form: Form) -> Node | None:
    if form.tab != FIRST_TAB or actions.INTRODUCED in form.view or not form.project.epidemic.interventions:
        return None
    return html.Div([actions.questions(form.project), button("dismiss", _("Hide"))], className="introduction")
