"""One request: take what the user changed or pressed, and draw the page anew.

The server keeps nothing. The browser sends its memory with every request, with all fields and buttons as they stand.
So when a newer request overtakes an older one, it carries the older one's changes too.
"""

import contextlib
import logging
from collections.abc import Mapping
from typing import Any

from dash import html
from pydantic import ConfigDict, Field

from tbdash.analysis.opening import open_study, original_of
from tbdash.locale import LANGUAGES, _, language, speaking
from tbdash.project.project import Project
from tbdash.project.studies import DEFAULT_STUDY
from tbdash.service import jobs
from tbdash.service.errors import InputError, TbdashError
from tbdash.service.values import Value
from tbdash.web import frame
from tbdash.web.components import button, notice
from tbdash.web.form import Form, Unfinished
from tbdash.web.tabs import ACTIONS, TABS

REGIONS = ("header", "controls", "status", "answer", "cards", "panels")
FIRST_TAB = "fit"

log = logging.getLogger(__name__)


class Opened(Value):
    """The address, and what the browser has stored for its study."""

    model_config = ConfigDict(extra="ignore")

    study: str | None = None
    tab: str | None = None
    lang: str | None = None
    visitor: str = ""
    saved: Any = None
    view: dict[str, str] = Field(default_factory=dict)


class Memory(Value):
    project: Project
    asked: str | None
    """The study in the address, which may not have opened."""
    changed: bool
    """Whether the project differs from its study, and so is worth storing."""
    view: dict[str, str]
    shown: dict[str, Any]
    tab: str
    lang: str
    title: str
    running: str | None
    """The action that is under way."""
    jobs: tuple[str, ...]
    """Those that the page waits for."""


def respond(
    opened: Any, memory: Any, fields: Mapping[str, Any], pressed: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The new memory, and the regions to redraw."""
    address, before = Opened(), None
    # A page left open across an upgrade may send what we no longer know. Its stored project still opens.
    with contextlib.suppress(InputError):
        address = Opened.checked(opened)
        before = Memory.checked(memory) if memory else None
    with speaking(address.lang if address.lang in LANGUAGES else LANGUAGES[0]):
        return _Request(address, before, fields).answer(pressed if before else [])


class _Request:
    def __init__(self, address: Opened, before: Memory | None, fields: Mapping[str, Any]) -> None:
        self.status: list[Any] = []
        self.asked, self.acted = address.study, False
        self.last_jobs = before.jobs if before else ()
        self.tab = address.tab if address.tab in TABS else FIRST_TAB
        if before and address.study not in (None, before.asked, before.project.study):
            before = None
        project = before.project if before else self._open(address)
        self.form = Form(project, before.view if before else address.view, address.visitor)
        self.running = before.running if before else None
        self.shown_before = before.shown if before else {}
        self.same_view = before is not None and (before.tab, before.lang) == (self.tab, language())
        self.typed = {key: typed for key, typed in fields.items() if typed != self.shown_before.get(key, typed)}
        if before:
            with speaking(before.lang):  # the language in which the numbers were typed
                self.form.take(self.typed)
            if not self.same_view:
                self.form.refused = {}

    def _open(self, address: Opened) -> Project:
        try:
            if address.saved:
                original_of(project := Project.checked(address.saved))
                return project
        except TbdashError as error:
            message = _("The work stored in this browser could not be read, so the study starts afresh. {reason}")
            self.status.append(notice(message.format(reason=error), "error"))
        try:
            return open_study(address.study or DEFAULT_STUDY)
        except TbdashError as error:
            self.status.append(notice(str(error), "error"))
            return open_study(DEFAULT_STUDY)

    def answer(self, pressed: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        form, tab = self.form, TABS[self.tab]
        results: dict[str, Any] = {}
        self.running = next((name for name in pressed if name.partition(":")[0] in ACTIONS), self.running)
        try:
            if "cancel" in pressed:
                self._cancel()
            self._act()
            results["answer"], results["cards"] = tab.results(form)
        except jobs.Pending as pending:
            form.pending.append(pending)
        except Unfinished:
            pass
        except TbdashError as error:
            self._explain(str(error), "error")
        except Exception:
            log.exception("A page could not be drawn")
            self._explain(_("Something went wrong on our side. Undo your last change, or reset this tab."), "error")
        if form.cancelled:
            self._explain(_("Cancelled."), "note", button("retry", _("Compute again")), stale=not results)
        awaited = tuple(pending.job for pending in form.pending)
        for job in set(self.last_jobs) - set(awaited):
            jobs.detach(job, form.visitor)
        if form.pending:
            self.status.append(frame.working(form.pending[0]))

        if not results and self.same_view:
            form.shown = dict(self.shown_before)  # for the switches on the cards that stay
            self.status.append(html.Span(className="stale"))  # the style sheet dims the last good results
        elif not results:
            results = {"answer": None, "cards": None}
        if awaited and awaited == self.last_jobs and self.same_view and not (self.typed or pressed):
            form.shown = dict(self.shown_before)  # only a poll: leave alone what the user is doing
            return self._memory(awaited), {"status": self.status}
        regions = results | {"controls": tab.controls(form), "panels": tab.panels(form), "status": self.status}
        if not self.same_view or self.acted:
            regions["header"] = frame.header(form, self.tab)
        return self._memory(awaited), regions

    def _cancel(self) -> None:
        if self.running:
            self.status.append(notice(_("Cancelled. Nothing was changed.")))
        self.form.cancelled, self.running = not self.running, None

    def _act(self) -> None:
        if not self.running:
            return
        running, self.running, self.acted = self.running, None, True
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

    def _explain(self, message: str, tone: str, *more: Any, stale: bool = True) -> None:
        if self.same_view and stale:
            message += " " + _("Any results below are from the last settings that worked.")
        self.status.append(notice([message, " ", *more], tone))

    def _memory(self, awaited: tuple[str, ...]) -> dict[str, Any]:
        form = self.form
        return Memory(
            project=form.project,
            asked=self.asked,
            changed=form.project != form.original,
            view=form.view,
            shown=form.shown,
            tab=self.tab,
            lang=language(),
            title=f"{_(TABS[self.tab].title)} · {form.study.title} · tbdash",
            running=self.running,
            jobs=awaited,
        ).model_dump(mode="json")
