"""One request: take what the user changed or pressed, and draw the page anew.

The server keeps nothing. The browser sends its memory with every request, with all fields and buttons as they stand.
So when a newer request overtakes an older one, it carries the older one's changes too.
"""

import logging
from collections.abc import Mapping
from typing import Any

from dash import html
from pydantic import Field

from tbdash.locale import LANGUAGES, _, language, speaking
from tbdash.project.project import Project
from tbdash.project.studies import DEFAULT_STUDY, open_study
from tbdash.service import jobs
from tbdash.service.errors import InputError, TbdashError
from tbdash.service.values import Value
from tbdash.web import frame
from tbdash.web.components import button, notice
from tbdash.web.form import Form
from tbdash.web.tabs import ACTIONS, TABS

REGIONS = ("header", "controls", "status", "answer", "cards", "panels")
FIRST_TAB = "fit"

log = logging.getLogger(__name__)


class Opened(Value):
    """The address, and what the browser has stored for its study."""

    study: str | None
    tab: str | None
    lang: str | None
    visitor: str
    saved: Any
    view: dict[str, str] = Field(default_factory=dict)


class Memory(Value):
    project: Project
    changed: bool
    """Whether the project differs from its study, and so is worth storing."""
    view: dict[str, str]
    shown: dict[str, Any]
    tab: str
    lang: str
    title: str
    running: str | None
    """The action that is under way."""
    job: str | None


def respond(
    opened: Any, memory: Any, fields: Mapping[str, Any], pressed: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The new memory, and the regions to redraw."""
    address = Opened.checked(opened)
    with speaking(address.lang if address.lang in LANGUAGES else LANGUAGES[0]):
        return _Request(address, Memory.checked(memory) if memory else None, fields).answer(pressed)


class _Request:
    def __init__(self, address: Opened, before: Memory | None, fields: Mapping[str, Any]) -> None:
        self.status: list[Any] = []
        self.last_job = before.job if before else None
        self.tab = address.tab if address.tab in TABS else FIRST_TAB
        if before and address.study not in (None, before.project.study):
            before = None
        project = before.project if before else self._open(address)
        self.form = Form(project, before.view if before else address.view, address.visitor)
        self.running = before.running if before else None
        self.shown_before = before.shown if before else {}
        self.same_view = before is not None and (before.tab, before.lang) == (self.tab, language())
        if before:
            with speaking(before.lang):  # the language in which the numbers were typed
                self.form.take({key: typed for key, typed in fields.items() if typed != before.shown.get(key, typed)})
            if not self.same_view:
                self.form.refused = {}

    def _open(self, address: Opened) -> Project:
        try:
            project = open_study(address.study or DEFAULT_STUDY)
        except InputError as error:
            self.status.append(notice(str(error), "error"))
            return open_study(DEFAULT_STUDY)
        try:
            return Project.checked(address.saved) if address.saved else project
        except InputError as error:
            message = _("The work stored in this browser could not be read, so the study starts afresh. {reason}")
            self.status.append(notice(message.format(reason=error), "error"))
            return project

    def answer(self, pressed: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        form, tab, job = self.form, TABS[self.tab], None
        results: dict[str, Any] = {}
        self.running = next((name for name in pressed if name.partition(":")[0] in ACTIONS), self.running)
        try:
            if "cancel" in pressed:
                self._cancel()
            self._act()
            results["answer"], results["cards"] = tab.results(form)
        except jobs.Pending as pending:
            job = pending.job
            self.status.append(frame.working(pending))
        except _Unfinished:
            self._explain(_("Cancelled."), "note", button("retry", _("Compute again")))
        except TbdashError as error:
            self._explain(str(error), "error")
        except Exception:
            log.exception("A page could not be drawn")
            self._explain(_("Something went wrong on our side. Undo your last change, or reset this tab."), "error")
        if self.last_job not in (None, job):
            jobs.detach(str(self.last_job), form.visitor)

        if not results and self.same_view:
            form.shown = dict(self.shown_before)  # for the switches on the cards that stay
            self.status.append(html.Span(className="stale"))  # the style sheet dims the last good results
        elif not results:
            results = {"answer": None, "cards": None}
        regions = results | {"controls": tab.controls(form), "panels": tab.panels(form), "status": self.status}
        if not self.same_view:
            regions["header"] = frame.header(form.project.study, self.tab)
        return self._memory(job), regions

    def _cancel(self) -> None:
        if not self.running:
            raise _Unfinished
        self.running = None
        self.status.append(notice(_("Cancelled. Nothing was changed.")))

    def _act(self) -> None:
        if not self.running:
            return
        running, self.running = self.running, None
        name, _colon, argument = running.partition(":")
        try:
            self.form.project, message = ACTIONS[name](self.form, argument)
        except jobs.Pending:
            self.running = running
            raise
        except TbdashError as error:
            self.status.append(notice(str(error), "error"))
        else:
            self.status.append(notice(message, "caution"))

    def _explain(self, message: str, tone: str, *more: Any) -> None:
        if self.same_view:
            message += " " + _("Any results below are from the last settings that worked.")
        self.status.append(notice([message, " ", *more], tone))

    def _memory(self, job: str | None) -> dict[str, Any]:
        form = self.form
        return Memory(
            project=form.project,
            changed=form.project != form.study.project,
            view=form.view,
            shown=form.shown,
            tab=self.tab,
            lang=language(),
            title=f"{_(TABS[self.tab].title)} · {form.study.title} · tbdash",
            running=self.running,
            job=job,
        ).model_dump(mode="json")


class _Unfinished(Exception):
    """The user cancelled the work that the tab's results need."""
