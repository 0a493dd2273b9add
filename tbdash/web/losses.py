"""The notices that work has been replaced, each with the button that brings it back."""

from collections.abc import Iterable

from tbdash.analysis.comparison import CURRENT, variants
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED
from tbdash.sections.blocks import joined
from tbdash.sections.services.changes import labels
from tbdash.web.current_project import Arrival
from tbdash.web.memory import Opened
from tbdash.web.widgets.components import notice, tool
from tbdash.web.widgets.nodes import Node


def with_undo(words: str) -> Node | None:
    return notice([words, " ", tool("undo", _("Undo"))]) if words else None


def on_arrival(address: Opened, arrival: Arrival) -> Node | None:
    if arrival.is_brought and arrival.slot in address.stored:
        return with_undo(_("The project that you opened has replaced your earlier work on this study."))
    match address.reload:
        case "elsewhere":
            return with_undo(_("This study was changed in another browser tab. You now see that change here too."))
        case "delete":
            return with_undo(_("The study was deleted from this browser."))
        case "undo":
            return notice([_("The last change was undone."), " ", tool("redo", _("Redo"))])
        case "redo":
            return with_undo(_("The change was made again."))
    return None


def by_a_button(before: Project, after: Project) -> str:
    """Say what a button has taken away besides the settings that it names."""
    if after == before:
        return ""
    old, new, words = before.scenario, after.scenario, []
    kept = [before.with_scenario(each).scenario.efforts for each in after.scenarios.values()]
    if old.has_effort and CURRENT in variants(before) and old.efforts not in (new.efforts, *kept):
        words.append(_("This has replaced your scenario, which you had not kept."))
    if len(after.scenarios) > 1 and (old.start, old.by) != (new.start, new.by):
        message = _("All kept scenarios now run from {first} to {last}, so that they can be compared with this plan.")
        words.append(message.format(first=new.start, last=new.by - 1))
    return joined(*words, _budget(before, after, ()))


def by_typing(before: Project, after: Project, fields: Iterable[str]) -> str:
    """Say which values by year have given way to a single one. `fields` are the keys of those that were changed."""
    paths = [key.partition(":")[2] for key in fields]
    lost = [
        name
        for name, points in before.scenario.cover.items()
        if f"scenario.cover.{name}" in paths and len(points) > 1 and points != after.scenario.cover.get(name)
    ]
    message = _("This has replaced the yearly targets of {services}.")
    return joined(message.format(services=labels(before, lost)) if lost else "", _budget(before, after, paths))


def _budget(before: Project, after: Project, paths: Iterable[str]) -> str:
    old, new = ({*each.control.funding, *each.control.total_budget} for each in (before, after))
    emptied = {path.rpartition(".")[2] for path in paths}
    is_lost = any(str(year) not in emptied for year in old - new - {UNDATED})
    return _("This has replaced the budget that you gave by year.") if is_lost else ""
