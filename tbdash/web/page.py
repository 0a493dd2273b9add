"""One request: take what the user changed or pressed, and draw the page anew.

The server keeps nothing. The browser sends its memory with every request, with all fields and buttons as they stand.
So when a newer request overtakes an older one, it carries the older one's changes too.
"""

import contextlib
import logging
from collections.abc import Mapping
from typing import Any

from dash import html

from tbdash.analysis.opening import open_study
from tbdash.locale import LANGUAGES, _, language, speaking
from tbdash.project.files import from_link, from_stored
from tbdash.project.project import Project
from tbdash.project.studies import DEFAULT_STUDY
from tbdash.service import jobs
from tbdash.service.errors import TbdashError
from tbdash.web import frame
from tbdash.web.components import button, notice
from tbdash.web.form import Form, Unfinished
from tbdash.web.memory import Memory, Opened, received
from tbdash.web.tabs import ACTIONS, FIRST_TAB, TABS

REGIONS = ("header", "controls", "status", "answer", "cards", "panels")

log = logging.getLogger(__name__)


def respond(
    opened: Any, memory: Any, fields: Mapping[str, Any], pressed: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The new memory, and the regions to redraw, with any `download` among them."""
    address, before = received(opened, memory)
    with speaking(address.lang if address.lang in LANGUAGES else LANGUAGES[0]):
        return _Request(address, before, fields).answer(pressed if before else [])


class _Request:
    def __init__(self, address: Opened, before: Memory | None, fields: Mapping[str, Any]) -> None:
        self.status: list[Any] = []
        self.address, self.acted = address, False
        self.last_jobs = before.jobs if before else ()
        self.tab = address.tab if address.tab in TABS else FIRST_TAB
        self.changed = bool(before and before.changed)
        is_news = before is None or before.serial != address.serial
        other = self._open(before) if is_news else None
        kept = before if other is None else None
        project = other or (before.project if before else open_study(DEFAULT_STUDY))
        self.form = form = Form(project, before.view if before else address.view, address.visitor, self.tab)
        form.replaced = bool(other and (before or address.link or self.status) and not address.undoing)
        form.upload = (address.upload if is_news else None) or (kept.upload if kept else None)
        form.held = kept.held if kept else ()
        self.first_project = project
        self.running = kept.running if kept else None
        self.shown_before = kept.shown if kept else {}
        self.same_view = kept is not None and (kept.tab, kept.lang) == (self.tab, language())
        self.typed = {key: typed for key, typed in fields.items() if typed != self.shown_before.get(key, typed)}
        self.is_poll = not (is_news or self.typed)
        if kept:
            with speaking(kept.lang):  # the language in which the numbers were typed
                form.take(self.typed)
            if not self.same_view:
                form.refused = {}

    def _open(self, before: Memory | None) -> Project | None:
        """The project that the browser asks for, unless it is the one that is open."""
        address = self.address
        if address.error:
            self.status.append(notice(address.error, "error"))
        try:
            if address.link or address.replacement:
                project = from_link(address.link) if address.link else from_stored(address.replacement)
                self.changed = True
                return project
        except TbdashError as error:
            self.status.append(notice(f"{error} {_('Nothing was changed.')}", "error"))
        if before and address.study in (None, before.project.study):
            return None
        try:
            if address.saved:
                project, self.changed = from_stored(address.saved), True
                return project
        except TbdashError as error:
            message = _("The work stored in this browser could not be read, so the study starts afresh. {reason}")
            self.status.append(notice(message.format(reason=error), "error"))
        try:
            project, self.changed = open_study(address.study or DEFAULT_STUDY), False
        except TbdashError as error:
            self.status.append(notice(str(error), "error"))
            return None if before else self._fall_back()
        return project

    def _fall_back(self) -> Project:
        """To the default study, with what the browser has stored for it, which would otherwise be overwritten."""
        with contextlib.suppress(TbdashError):
            project, self.changed = from_stored(self.address.saved_default), True
            return project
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
            results["answer"] += [notice(words, "caution") for words in form.remarks]
        except jobs.Pending as pending:
            form.pending.append(pending)
        except Unfinished:
            pass
        except TbdashError as error:
            self._explain(str(error), "error")
        except Exception:
            log.exception("A page could not be drawn")
            self._explain(_("Something went wrong on our side. Undo your last change, or reset this tab."), "error")
        self.status.insert(0, frame.introduction(form))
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
        if awaited and awaited == self.last_jobs and self.same_view and self.is_poll and not pressed:
            form.shown = dict(self.shown_before)  # only a poll: leave alone what the user is doing
            return self._memory(awaited), {"status": self.status}
        regions = results | {"controls": tab.controls(form), "status": self.status}
        if self.same_view and self.typed and not pressed and all(key.startswith("pace:") for key in self.typed):
            form.shown = self.shown_before | form.shown  # no panel depends on a slider, which must answer at once
        else:
            regions["panels"] = tab.panels(form)
        if not self.same_view or self.acted:
            regions["header"] = frame.header(form, self.address.own)
        if form.download:
            regions["download"] = form.download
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
            self.status.append(ACTIONS[name](self.form, argument))
        except jobs.Pending:
            self.running = running
            raise
        except TbdashError as error:
            self.status.append(notice(str(error), "error"))

    def _explain(self, message: str, tone: str, *more: Any, stale: bool = True) -> None:
        if self.same_view and stale:
            message += " " + _("Any results below are from the last settings that worked.")
        self.status.append(notice([message, " ", *more], tone))

    def _memory(self, awaited: tuple[str, ...]) -> dict[str, Any]:
        form = self.form
        return Memory(
            project=form.project,
            serial=self.address.serial,
            changed=self.changed or form.project != self.first_project
            if form.project.about
            else form.project != form.original,
            replaced=form.replaced,
            upload=form.upload,
            held=form.held,
            view=form.view,
            shown=form.shown,
            tab=self.tab,
            lang=language(),
            title=f"{_(TABS[self.tab].title)} · {form.study.title} · tbdash",
            running=self.running,
            jobs=awaited,
        ).model_dump(mode="json")
