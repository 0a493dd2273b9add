"""What surrounds every tab: the header, and the bar that shows work in progress."""

import time
from typing import Any
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

from tbdash.locale import LANGUAGES, _, language
from tbdash.service.jobs import Pending
from tbdash.web.components import button
from tbdash.web.form import Form
from tbdash.web.picker import picker
from tbdash.web.tabs import TABS

POLL_MILLISECONDS = 200
LANGUAGE_NAMES = {"en": "English", "fr": "Français"}


def header(form: Form, tab: str) -> list[Component]:
    here = {"study": form.project.study, "tab": tab, "lang": language()}

    def link(children: Any, title: str | None = None, **change: str) -> Component:
        current = "current" if here | change == here else ""
        return dcc.Link(children, href="?" + urlencode(here | change), className=current, title=title)

    def navigation(name: str, label: str, links: list[Component]) -> Component:
        described: Any = {"aria-label": label}
        return html.Nav(links, className=name, **described)

    languages = [link(code.upper(), LANGUAGE_NAMES[code], lang=code) for code in LANGUAGES]
    return [
        html.Span("tbdash", className="brand"),
        picker(form, link),
        navigation("languages", _("Language"), languages),
        navigation("tabs", _("Tabs"), [link(_(each.title), tab=name) for name, each in TABS.items()]),
    ]


def working(pending: Pending) -> Component:
    """Each reply asks for one more poll, so that polls never overtake each other on a slow link."""
    described: Any = {"aria-label": _("Progress")}
    done = None if pending.fraction is None else f"{pending.fraction:.2f}"
    return html.Div(
        [
            html.Span(_("Computing… {seconds:.0f} s", seconds=pending.seconds)),
            html.Progress(value=done, max="1", **described),
            button("cancel", _("Cancel")),
            dcc.Interval(id={"poll": time.time_ns() // 1000}, interval=POLL_MILLISECONDS, max_intervals=1),
        ],
        className="working",
    )
