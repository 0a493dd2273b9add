"""How the slow analyses behind a result are run: a report waits for each, while a page goes on without some."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from tbdash.analysis.uncertainty.ensemble import EnsembleStatus, ensemble_status, failures, not_these_values
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError

T = TypeVar("T")

_last_status: dict[str, EnsembleStatus] = {}


class Runner:
    """This one runs each analysis at once. The page's form runs them as jobs, and gives None until they are ready."""

    def __init__(self) -> None:
        self.remarks: list[str] = []
        self.waiting = _("Computing…")
        """What to show in the place of the last result that `later` did not give."""

    def in_background(self, analysis: Callable[..., T], *arguments: Any) -> T:
        """Run an analysis without which there is nothing to show."""
        return analysis(*arguments)

    def later(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        """Run an analysis that may arrive after the answer."""
        return analysis(*arguments)

    def at_rest(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        """Run an analysis that a slider's next move would waste."""
        return self.later(analysis, *arguments)

    def optional(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        """Run a further check, which a command makes only when it is asked to."""
        return self.later(analysis, *arguments)

    def is_asked(self, name: str) -> bool:
        """Whether the reader wants a costly result. Only a page leaves it out until it is asked for."""
        return True

    def viewing(self, name: str, options: Mapping[str, str]) -> str:
        """Return the view of a result that the reader has chosen. Only a page offers a choice."""
        return next(iter(options))

    def remark(self, words: str) -> None:
        """Keep something that the reader must know about the ranges, once."""
        if words and words not in self.remarks:
            self.remarks.append(words)

    def or_remark(self, compute: Callable[[], T | None]) -> T | None:
        """Return what `compute` gives. If it fails, remark on why, and go on without it."""
        try:
            return compute()
        except TbdashError as error:
            self.remark(str(error))
            return None

    def from_ensemble(self, project: Project, compute: Callable[[], T | None]) -> T | None:
        """Return what `compute` makes of the ensemble, once that is ready and if it describes the values in use."""
        if not (project.targets.series and (status := self.or_remark(lambda: self._status(project)))):
            return None
        if not status.holds_values_in_use:
            self.remark(not_these_values())
            return None
        self.remark(failures(status.failed, project.uncertainty.draws))
        return self.or_remark(compute)

    def _status(self, project: Project) -> EnsembleStatus | None:
        """The last ensemble's is kept in the process, which spares a slider the way to the shared cache."""
        key = project.evidence.model_dump_json()
        if not (found := _last_status.get(key)) and (found := self.later(ensemble_status, project.evidence)):
            _last_status.clear()
            _last_status[key] = found
        return found
