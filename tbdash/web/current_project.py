"""Which project a request is about: the open one, or one from a link, a file, the browser's storage or a study."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from itertools import chain, count

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.loading import open_study
from tbdash.locale import _
from tbdash.project.files import from_link, from_stored
from tbdash.project.project import Project
from tbdash.project.studies import DEFAULT_STUDY, OWN, recipe_named, study
from tbdash.runtime.background import jobs
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError, TbdashError
from tbdash.web.memory import Memory, Opened

_calibrate = cached(calibrate)


@dataclass(frozen=True)
class Arrival:
    project: Project
    slot: str
    problems: list[str]
    is_users: bool
    """It holds work of the user's, which only the browser can keep."""
    is_other: bool = True
    """The fields on the page are not this project's."""
    is_brought: bool = False
    """It comes from a link or a file, so the browser has yet to store it."""


def is_own(slot: str) -> bool:
    return slot.partition("-")[0] == OWN


def free_slot(taken: Container[str]) -> str:
    return next(slot for slot in chain([OWN], (f"{OWN}-{n}" for n in count(2))) if slot not in taken)


def free_name(name: str, taken: Container[str]) -> str:
    """Number a name that is taken, within the 80 letters that a name may have."""
    return next(each for each in chain([name], (f"{name[:75]} {n}" for n in count(2))) if each not in taken)


def arrive(address: Opened, before: Memory | None, is_cancelled: bool = False) -> Arrival:
    """This raises `jobs.Pending` while a country that is asked for is being calibrated."""
    problems: list[str] = []
    staying = before and Arrival(before.project, before.slot, problems, before.changed, is_other=False)
    if staying and before and before.serial == address.serial:
        return staying
    problems += filter(None, [address.error])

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
    if project and project.study == OWN and project.about:  # two of the same name may have nothing else in common
        project = with_free_name(project, list(address.stored.values()))
        return Arrival(project, free_slot(address.stored), problems, True, is_brought=True)
    if project:
        return Arrival(project, project.study, problems, True, is_brought=True)

    slot = address.study or (staying.slot if staying else DEFAULT_STUDY)
    is_open = bool(staying and slot == staying.slot)
    if staying and is_open and not address.reload:
        return staying
    is_other = not (is_open and address.reload == "elsewhere")  # what is typed then goes on top of the other tab's work
    unread = _("The work stored in this browser could not be read, so the study starts afresh. {reason}")
    if project := address.saved and attempt(lambda: from_stored(address.saved), unread):
        return Arrival(project, slot if is_own(slot) else project.study, problems, True, is_other)
    if project := attempt(lambda: _opened(slot, address.visitor, is_cancelled), "{reason}"):
        return Arrival(project, project.study, problems, False, is_other)
    if staying:
        return staying
    project = address.saved_default and attempt(lambda: from_stored(address.saved_default), unread)
    return Arrival(project or open_study(DEFAULT_STUDY), DEFAULT_STUDY, problems, bool(project))


def with_free_name(project: Project, taken: Container[str]) -> Project:
    """Number a study of one's own, if another already has its name."""
    title = project.about.title.en if project.about else ""
    name = free_name(title, taken)
    return project if name == title else project.edit({"about.title.en": name})


def _opened(slot: str, visitor: str, is_cancelled: bool) -> Project:
    """A country is calibrated as a job. A shipped study is calibrated only once, and the process keeps it."""
    if is_own(slot):
        raise InputError(_("This browser does not have that study of your own. It was deleted, or made elsewhere."))
    if not recipe_named(slot):
        return open_study(slot)
    if is_cancelled:
        jobs.detach(_calibrate.bind(study(slot).project).key, visitor)
        raise InputError(_("You cancelled the fit, so that country was not opened."))
    return jobs.attend(_calibrate, study(slot).project, visitor=visitor)
