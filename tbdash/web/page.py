"""One request: take what the user changed or pressed, and draw the page anew.

The server keeps nothing. The browser sends its memory with every request, with all fields and buttons as they stand.
So when a newer request overtakes an older one, it carries the older one's changes too.
"""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from tbdash.locale import LANGUAGES, _, language, speaking
from tbdash.runtime.background import jobs, priority
from tbdash.runtime.errors import TbdashError
from tbdash.web import frame, losses
from tbdash.web.actions import QUESTIONS
from tbdash.web.cards import boundaries
from tbdash.web.current_project import Arrival, arrive
from tbdash.web.form import Form, Unfinished
from tbdash.web.memory import Memory, Opened, received
from tbdash.web.tabs import ACTIONS, FIRST_TAB, TABS, tabs_of
from tbdash.web.widgets.components import button, notice

REGIONS = ("header", "controls", "status", "activity", "dimming", "answer", "cards", "panels")
LEVER = re.compile(r":scenario\.(half_time|cover)\.")
SLIDER = re.compile("(pace|coverage|precision):")

log = logging.getLogger(__name__)


def respond(
    opened: Any, memory: Any, fields: Mapping[str, Any], pressed: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The new memory, and the regions to redraw, with any `download` among them."""
    address, before = received(opened, memory)
    with speaking(address.lang if address.lang in LANGUAGES else LANGUAGES[0]):
        if pending := _awaited_study(address, memory) if "cancel" not in pressed else None:
            return _opening(address, memory, pending)
        try:
            arrival = arrive(address, before, is_cancelled="cancel" in pressed)
        except jobs.Pending as calibrating:
            return _opening(address, memory, calibrating)
        request = _Request(address, before, arrival, fields, pressed if before else [])
        with priority.urgent() if request.is_slide else nullcontext():
            return request.answer()


def _awaited_study(address: Opened, memory: Any) -> jobs.Pending | None:
    match memory:
        case {"opening": address.serial, "jobs": [str(job)]}:
            return jobs.watch(job, address.visitor)
    return None


def _opening(address: Opened, memory: Any, pending: jobs.Pending) -> tuple[dict[str, Any], dict[str, Any]]:
    """While a country is calibrated, the memory stays the last page's. So the next poll asks for the country again."""
    words = notice(_("The model is being fitted to this country's data."))
    regions = {"status": words, "activity": frame.working(pending), "dimming": frame.stale()}
    return (memory if isinstance(memory, dict) else {}) | {"opening": address.serial, "jobs": [pending.job]}, regions


def _foremost(pending: Iterable[jobs.Pending]) -> jobs.Pending:
    return min(pending, key=lambda each: each.place)


def _message(error: Exception) -> str:
    if isinstance(error, TbdashError):
        return str(error)
    log.exception("A page could not be drawn")
    return _("Something went wrong on our side. Undo your last change, or reset this tab.")


class _Step(NamedTuple):
    """What was typed, in the language of the page at the time, and what was then pressed."""

    lang: str
    typed: Mapping[str, Any]
    pressed: Collection[str]


class _Request:
    def __init__(
        self, address: Opened, before: Memory | None, arrival: Arrival, fields: Mapping[str, Any], pressed: list[str]
    ) -> None:
        self.address, self.arrival, self.acted = address, arrival, False
        self.notices: list[Any] = [notice(problem, "error") for problem in self.arrival.problems]
        self.last_jobs = before.jobs if before else ()
        is_news, kept = before is None or before.serial != address.serial, None if self.arrival.is_other else before
        tab = address.tab if address.tab in tabs_of(self.arrival.project) else FIRST_TAB
        view = before.view if before else address.view
        self.form = form = Form(self.arrival.project, self.arrival.slot, view, address.visitor, tab)
        form.stored = address.stored
        form.upload = (address.upload if is_news else None) or (kept.upload if kept else None)
        form.held = kept.held if kept else ()
        self.running = kept.running if kept and str(kept.running).partition(":")[0] in ACTIONS else None
        if is_news and address.ask in QUESTIONS:
            self.running = f"ask:{address.ask}"
        self.shown_before, self.about_before = (kept.shown, kept.project.about) if kept else ({}, None)
        self.same_view = kept is not None and (kept.tab, kept.lang) == (tab, language())
        form.cancelled = kept.cancelled if kept and kept.tab == tab and {*pressed} <= {"cancel"} else ()
        self.typed = {key: typed for key, typed in fields.items() if typed != self.shown_before.get(key, typed)}
        unsent = address.unsent if self.arrival.slot == address.study and not self.arrival.is_brought else ()
        self.steps = [_Step(each.lang, each.fields, each.clicks) for each in unsent]
        self.steps.append(_Step(kept.lang if kept else language(), self.typed, pressed))
        self.is_poll = self.same_view and not (is_news or self.typed or pressed or unsent)
        # A lever must answer at once, and no panel depends on one.
        is_alone = not (pressed or is_news or unsent)
        self.is_slide = self.same_view and self.typed and is_alone and all(map(LEVER.search, self.typed))
        self.kept = kept
        self.slider, self.lost = (kept.slider, kept.lost) if kept else ("", "")
        if is_news and not self.arrival.problems:
            self.notices.append(losses.on_arrival(address, self.arrival))
        if tab != "data":
            form.view.pop(boundaries.PREVIEW, None)
        if is_news and address.map:
            try:
                self.notices.append(boundaries.take(form, address.map))
            except TbdashError as error:
                self.notices.append(notice(str(error), "error"))

    def answer(self) -> tuple[dict[str, Any], dict[str, Any]]:
        form, tab, is_poll = self.form, TABS[self.form.tab], self.is_poll
        watched = [jobs.watch(job, form.visitor) for job in self.last_jobs] if is_poll else []
        if watched and all(watched):  # so nothing is new, and nothing need be drawn
            form.shown = dict(self.shown_before)
            return self._memory(self.last_jobs), {"activity": frame.working(_foremost(filter(None, watched)))}
        regions = self._results()
        awaited = tuple(pending.job for pending in form.pending)
        for job in set(self.last_jobs) - set(awaited):
            jobs.detach(job, form.visitor)

        is_stale = not regions and self.same_view
        activity: dict[str, Any] = {
            "activity": frame.working(_foremost(form.pending), form.rest) if form.pending else None,
            "dimming": frame.stale() if is_stale else None,
        }
        if any(self.notices) or not is_poll:  # or a message would vanish as soon as a band is ready
            activity["status"] = frame.status(form, self.notices)
        if is_poll and awaited and awaited == self.last_jobs:
            form.shown = dict(self.shown_before)  # nothing is new: leave alone what the user is doing
            return self._memory(awaited), activity

        if is_stale or self.is_slide:
            accepted = {key: typed for key, typed in self.typed.items() if key not in form.refused}
            form.shown = self.shown_before | accepted | form.shown  # for the fields in what is not redrawn
        if not is_stale:
            regions = {"answer": None, "cards": None} | regions
        regions |= activity | {"controls": self._drawn(tab.controls)}
        if not self.is_slide:
            regions["panels"] = self._drawn(tab.panels)
        if not self.same_view or self.acted or form.project.about != self.about_before:
            regions["header"] = frame.header(form)
        else:
            frame.region_selector(form)  # it stays on the page, so the form must still know its field
        if form.download:
            regions["download"] = form.download
        return self._memory(awaited), regions

    def _results(self) -> dict[str, Any]:
        """Takes each step, and gives the answer and the cards after the last; or nothing, if they fail or must wait."""
        form, results = self.form, {}
        for step in self.steps:
            is_last = step is self.steps[-1]
            if not self.is_poll:
                self._take_typed(step)
            try:
                self._act(step)
                if is_last:
                    answer, cards = TABS[form.tab].results(form)
                    remarks = [notice(words, "caution") for words in form.remarks]
                    results = {"answer": [*answer, *remarks], "cards": cards}
            except jobs.Pending as pending:
                if is_last:  # an earlier step's action is still running, so the next step asks for it again
                    form.pending.append(pending)
            except Unfinished:
                pass
            except Exception as error:
                self._explain(_message(error), "error")
        self.notices += map(notice, form.readings)
        if len(self.steps) > 1 and self.arrival.is_other and form.project != self.arrival.project:
            self.notices.append(losses.with_undo(_("Your last change had not reached the server. It is now made.")))
        if form.misses_results:
            self._explain(
                _("You cancelled a calculation, so some results are missing."),
                "note",
                button("retry", _("Compute again")),
                stale=not results,
            )
        return results

    def _drawn(self, draw: Callable[[Form], list[Any]]) -> list[Any]:
        try:
            return draw(self.form)
        except Exception as error:
            return [notice(_message(error), "error")]

    def _cancel(self) -> None:
        if self.running:
            self.notices.append(notice(_("Cancelled. Nothing was changed.")))
        else:
            self.form.cancelled += self.last_jobs
        self.running = None

    def _take_typed(self, step: _Step) -> None:
        form, before = self.form, self.form.project
        with speaking(step.lang):
            form.take(step.typed)
        # A refused text comes again with every poll, and is no move.
        form.is_sliding = bool(self.is_slide) and form.project != before
        moved = [key for key in step.typed if key not in form.refused]
        is_move = len(self.steps) == len(moved) == 1 and SLIDER.match(moved[0]) and not step.pressed
        is_drag = is_move and moved[0] == self.slider  # which must not wipe its first move's notice
        self.slider = moved[0] if is_move else ""
        lost = form.pop_replaced() or losses.by_typing(before, form.project, step.typed)
        self.lost = lost or (self.lost if is_drag else "")
        self.notices.append(losses.with_undo(self.lost))
        if self.kept and not self.same_view:
            form.refused = {}

    def _act(self, step: _Step) -> None:
        self.running = next((name for name in step.pressed if name.partition(":")[0] in ACTIONS), self.running)
        if "cancel" in step.pressed:
            self._cancel()
        if not self.running:
            return
        running, self.running, self.acted = self.running, None, True
        name, _colon, argument = running.partition(":")
        form, before, slot = self.form, self.form.project, self.form.slot
        try:
            self.notices.append(ACTIONS[name](form, argument))
            lost = form.pop_replaced() or losses.by_a_button(before, form.project)
            self.notices.append(losses.with_undo(lost) if form.slot == slot else None)
        except jobs.Pending:
            self.running = running
            raise
        except TbdashError as error:
            self.notices.append(notice(str(error), "error"))

    def _explain(self, message: str, tone: str, *more: Any, stale: bool = True) -> None:
        if self.same_view and stale:
            message += " " + _("Any results below are from the last settings that worked.")
        self.notices.append(notice([message, " ", *more], tone))

    def _memory(self, awaited: tuple[str, ...]) -> dict[str, Any]:
        form, arrival = self.form, self.arrival
        edited = arrival.is_brought or (form.project, form.slot) != (arrival.project, arrival.slot)
        # One made from data has no study to come back to for nothing, so it counts as changed from its first edit on.
        changed = arrival.is_users or edited if form.project.about else form.is_changed
        return Memory.model_construct(
            project=form.project,
            slot=form.slot,
            serial=self.address.serial,
            changed=changed,
            edited=edited,
            slider="" if self.acted else self.slider,
            lost=self.lost,
            has_notices=any(self.notices),
            upload=form.upload,
            held=form.held,
            view=form.view,
            shown=form.shown,
            tab=form.tab,
            lang=language(),
            title=f"{_(TABS[form.tab].title)} · {form.study.title} · tbdash",
            running=self.running,
            jobs=awaited,
            cancelled=form.cancelled,
        ).model_dump(mode="json")
