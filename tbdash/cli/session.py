"""What every command with a STUDY shares: its options, opening the project, and saving and printing the result."""

import inspect
import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tbdash.cli import reading
from tbdash.cli.options import AsJson, Language, assignments, fraction, require_unused
from tbdash.cli.terminal import command, print_json, working
from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.project.importing import Tables
    from tbdash.project.project import Project

TODAY = "today."

DataFiles = Annotated[
    list[Path] | None, Option("--data", metavar="FILE", help="A table whose series replace the study's.")
]


@dataclass(frozen=True)
class Session:
    study: Annotated[
        str,
        Argument(
            metavar="STUDY", help="A name that `tbdash studies` lists, who:ISO3, programme:ISO3, or a project file."
        ),
    ]
    values: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="A parameter, an initial state (initial.NAME), a ceiling (ceiling.NAME), a unit cost (cost.NAME) or "
            "today's coverage (today.NAME). The manual's page on commands lists every name.",
        ),
    ] = None
    data: DataFiles = None
    add: Annotated[bool, Option("--add", help="Add the --data table to the study's data, keeping other periods.")] = (
        False
    )
    sheet: reading.SheetName = None
    country: reading.Country = None
    decimal: reading.DecimalMark = None
    column: reading.Columns = None
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the resulting project to this file.")] = None
    lang: Language = "en"
    as_json: AsJson = False

    def open(self, settings: dict[str, Any] | None = None, to_fit: bool = False) -> "Project":
        """First the data and today's figures, then the calibration, then --set. A setting of None was not given."""
        from tbdash.analysis.fitting.calibration import calibrate
        from tbdash.analysis.loading import open_study
        from tbdash.project.files import load_project
        from tbdash.project.importing import removed, with_tables
        from tbdash.project.studies import plan_end, recipe_named, study_names
        from tbdash.runtime.values import read_number

        named = self.study in study_names() or recipe_named(self.study)
        is_file = not named and (os.path.exists(self.study) or Path(self.study).suffix or os.sep in self.study)
        if is_file and Path(self.study).suffix.lower() in (".csv", ".xlsx"):
            raise InputError(_("{file} is a table, not a study. Give it to --data, or to tbdash new.", file=self.study))
        if not self.data:
            given = {"--add": self.add, "--sheet": self.sheet, "--country": self.country, "--column": self.column}
            require_unused(given, "--data")
        values = assignments(self.values, "--set")
        with working():
            project = load_project(self.study) if is_file else open_study(self.study)
            if self.data:
                before, project = project, with_tables(project, self.tables(project), self.add)
                if words := removed(before, project, since=before.epidemic.start):
                    self._note(f"{words} {_('To keep them, give --add.')}")
            if today := {name: text for name, text in values.items() if name.startswith(TODAY)}:
                project.epidemic.require_services()
                project = project.edit(
                    {_path_of(name): fraction(text, f"--set {name}") for name, text in today.items()}
                )
            if to_fit and project.is_outdated:
                self._note(_("This project now uses the corrected model and today's coverage, so its results change."))
            elif project.is_outdated:
                self._note(_("These results are from before the model was corrected. To update them, run tbdash fit."))
            if project.recipe and (project.fitted is None or project.is_outdated) and (named or to_fit):
                project = calibrate(project)
        changes: dict[str, Any] = {}
        for name, text in values.items():
            path, field = _path_of(name), f"--set {name}"
            if name in today:
                continue
            if path.startswith("costs.unit.") or path == "costs.threshold":
                changes[path] = self.dollars(
                    text, field, project.costs.usual_amount(project.epidemic.declaration, path)
                )
            else:
                changes[path] = read_number(text, field)
        changes |= {path: value for path, value in (settings or {}).items() if value is not None}
        for section, end in (("scenario", "by"), ("control", "until")):
            plan = getattr(project, section)
            # An end that the user chose stays.
            if project.recipe and f"{section}.start" in changes and getattr(plan, end) == plan_end(plan.start):
                changes.setdefault(f"{section}.{end}", plan_end(changes[f"{section}.start"]))
        return project.edit(changes)

    def dollars(self, text: str, option: str, usual: float = math.inf) -> float:
        """Read an amount of money, and keep a note of how it was read for the result."""
        from tbdash.project.costs import DOLLARS
        from tbdash.runtime.values import how_it_was_read, read_amount

        amount = read_amount(text, option, DOLLARS, usual)
        if words := how_it_was_read(text, amount, DOLLARS):
            self.readings.append(words)
        return amount

    def tables(self, project: "Project | None") -> "Tables":
        model = project.epidemic.model if project else None
        choices = reading.choices_of(self.sheet, self.country, self.decimal, self.column, model)
        tables = reading.tables_at(self.data or [], choices)
        for file, table in tables:
            if table.notes:
                self._note(" ".join([file, "·", *table.notes]))
        return tables

    @cached_property
    def notes(self) -> list[str]:
        return []

    @cached_property
    def readings(self) -> list[str]:
        return []

    def _note(self, words: str) -> None:
        self.notes.append(words)
        if not self.as_json:
            print(words)

    def finish(self, project: "Project", summary: Callable[[], None], **fields: Any) -> None:
        """The JSON also carries what a person would be told beside the numbers. A `caution` joins the study's."""
        from tbdash.analysis.fitting.verdict import verdict
        from tbdash.project import files
        from tbdash.text.verdict import cautions

        if self.save:
            self.write(self.save, files.to_file(project))
        for words in self.readings:
            self._note(words)
        if self.as_json:
            caution = f"{fields.pop('caution', '')} {cautions(project)}".strip()
            print_json(**fields, concerns=verdict(project).concerns, caution=caution, notes=self.notes)
        else:
            summary()

    def write(self, path: Path, content: bytes) -> None:
        from tbdash.project import files

        if any(path.resolve() == each.resolve() for each in self.data or ()):
            raise InputError(_("{file} holds the data. Write to another file.", file=path))
        files.write(path, content)


def with_session(function: Callable[..., None]) -> Callable[..., None]:
    """Turns a function of a session and its own options into a command that has the session's options too."""
    shared, own = inspect.signature(Session).parameters, list(inspect.signature(function).parameters.values())[1:]
    study, *options = shared.values()

    def run(**given: Any) -> None:
        session = Session(**{name: given.pop(name) for name in shared})
        with command(session.lang):
            function(session, **given)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (study, *own, *options)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _path_of(name: str) -> str:
    """`cost.discount` and the like are assumptions; any other `cost.` is a unit cost."""
    from tbdash.project.costs import LIMITS

    if name.startswith(TODAY):
        return f"data.own_figures.{name.removeprefix(TODAY)}"
    if not name.startswith("cost."):
        return f"values.{name}"
    item = name.removeprefix("cost.")
    return f"costs.{item}" if item in (*LIMITS, "confirmed", "threshold") else f"costs.unit.{item}"
