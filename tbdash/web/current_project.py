"""Which project a request is about: the open one, or one from a link, a file, the browser's storage or a study."""

from collections.abc import Callable
from dataclasses import dataclass

from tbdash.analysis.loading import open_study
from tbdash.locale import _
from tbdash.project.files import from_link, from_stored
from tbdash.project.project import Project
from tbdash.project.studies import DEFAULT_STUDY
from tbdash.runtime.errors import TbdashError
from tbdash.web.memory import Memory, Opened


@dataclass(frozen=True)
class Arrival:
    project: Project
    is_other: bool
    """Than the one that was open."""
    is_users: bool
    """It holds work of the user's, which only the browser can keep."""
    problems: list[str]


def arrive(address: Opened, before: Memory | None) -> Arrival:
    if before and before.serial == address.serial:
        return Arrival(before.project, False, before.changed, [])
    problems = [address.error] if address.error else []

    def attempt(opener: Callable[[], Project], message: str) -> Project | None:
        try:
            return opener()
        except TbdashError as error:
            problems.append(message.format(reason=error))
            return None

    project, unchanged = None, "{reason} " + _("Nothing was changed.")
    if link := address.link:
        project = attempt(lambda: from_link(link), unchanged)
    elif address.replacement:
        project = attempt(lambda: from_stored(address.replacement), unchanged)
    if not project and before and address.study in (None, before.project.study):
        return Arrival(before.project, False, before.changed, problems)
    unread = _("The work stored in this browser could not be read, so the study starts afresh. {reason}")
    if project := project or (address.saved and attempt(lambda: from_stored(address.saved), unread)):
        return Arrival(project, True, True, problems)
    if project := attempt(lambda: open_study(address.study or DEFAULT_STUDY), "{reason}"):
        return Arrival(project, True, False, problems)
    if before:
        return Arrival(before.project, False, before.changed, problems)
    # The default study, with what the browser has stored for it, which would otherwise be overwritten.
    project = address.saved_default and attempt(lambda: from_stored(address.saved_default), unread)
    return Arrival(project or open_study(DEFAULT_STUDY), True, bool(project), problems)
