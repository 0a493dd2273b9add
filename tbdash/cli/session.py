"""What every command with a STUDY shares: its options, opening the project, and saving and printing the result."""

import inspect
import math
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tbdash.cli import maps, reading
from tbdash.cli.options import AsJson, Language, assignments, fraction, require_unused
from tbdash.cli.terminal import command, print_json, working
from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.models.epidemic import Epidemic
    from tbdash.project.project import Project
    from tbdash.project.regions.columns import Tables

TODAY, OWN, POWER = "today.", "epidemic.own_services.", "regional.detection_power"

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
    map_file: maps.MapFile = None
    match: maps.Matches = None
    services: Annotated[
        list[Path] | None, Option("--services", metavar="FILE", help="A table of your own services, which are added.")
    ] = None
    switch_off: Annotated[
        list[str] | None, Option("--switch-off", metavar="NAME", help="A built-in service that no plan may change.")
    ] = None
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the resulting project to this file.")] = None
    lang: Language = "en"
    as_json: AsJson = False

    def open(self, settings: dict[str, Any] | None = None, to_fit: bool = False) -> "Project":
        """First the data and today's figures, then the calibration, the services and --set.

        A setting of None was not given. Those for the limits of a best plan may call own services by their names.
        """
        from tbdash.analysis.fitting.calibration import calibrate
        from tbdash.analysis.loading import open_study
        from tbdash.project.data import Data
        from tbdash.project.files import load_project
        from tbdash.project.importing import imported, removed
        from tbdash.project.studies import plan_end, recipe_named, study, study_names
        from tbdash.runtime.values import read_number
        from tbdash.text.speed import why_slow

        named = self.study in study_names() or recipe_named(self.study)
        is_file = not named and (os.path.exists(self.study) or Path(self.study).suffix or os.sep in self.study)
        if is_file and Path(self.study).suffix.lower() in (".csv", ".xlsx"):
            raise InputError(_("{file} is a table, not a study. Give it to --data, or to tbdash new.", file=self.study))
        if not self.data:
            given = {"--add": self.add, "--sheet": self.sheet, "--country": self.country, "--column": self.column}
            require_unused(given, "--data")
        values = assignments(self.values, "--set")
        maps.check_early(self.map_file, self.match)
        with working():
            project = load_project(self.study) if is_file else study(self.study).project
            if slow := why_slow(project.epidemic.declaration):  # before the calibration, which is the first long wait
                print(slow, file=sys.stderr)
            project = project if is_file else open_study(self.study)
            if self.data:
                before, (project, notes) = project, imported(project, self.tables(project), self.add)
                self.tell(notes)
                if words := removed(before, project, since=before.epidemic.start):
                    self._note(f"{words} {_('To keep them, give --add.')}")
            project = self.with_map(project)
            if any(name.startswith(TODAY) for name in values):
                project.epidemic.require_services()
            figures = [TODAY + name for name in project.recipe.figures(Data())] if project.recipe else []
            if today := {name: values.pop(name) for name in figures if name in values}:
                project = project.edit(
                    {_path_of(name, project.epidemic): fraction(text, f"--set {name}") for name, text in today.items()}
                )
            if to_fit and project.is_outdated:
                self._note(_("This project now uses the corrected model and today's coverage, so its results change."))
            elif project.is_outdated:
                self._note(_("These results are from before the model was corrected. To update them, run tbdash fit."))
            if project.recipe and (project.fitted is None or project.is_outdated) and (named or to_fit):
                project = calibrate(project)
            project = self._with_services(project)
        changes: dict[str, Any] = {}
        for name, text in values.items():
            path, field = _path_of(name, project.epidemic), f"--set {name}"
            if path == POWER and not project.regional:
                message = _("{field} applies only to a country that is divided into regions. Add a table of regions.")
                raise InputError(message.format(field=field))
            if name.startswith(TODAY):
                changes[path] = fraction(text, field)
            elif path.startswith(OWN):
                changes[path] = self.dollars(text, field, project.epidemic.own_services[path.split(".")[2]].price)
            elif path.startswith("costs.unit.") or path == "costs.threshold":
                changes[path] = self.dollars(
                    text, field, project.costs.usual_amount(project.epidemic.declaration, path)
                )
            else:
                changes[path] = read_number(text, field)
        changes |= dict(_keyed(project.epidemic, *each) for each in (settings or {}).items() if each[1] is not None)
        for section, end in (("scenario", "by"), ("control", "until")):
            plan = getattr(project, section)
            # An end that the user chose stays.
            if project.recipe and f"{section}.start" in changes and getattr(plan, end) == plan_end(plan.start):
                changes.setdefault(f"{section}.{end}", plan_end(changes[f"{section}.start"]))
        return project.edit(changes)

    def with_map(self, project: "Project") -> "Project":
        project, notes = maps.with_map(project, self.map_file, self.match)
        self.tell(notes)
        return project

    def _with_services(self, project: "Project") -> "Project":
        from tbdash.project.service_changes import switched
        from tbdash.project.service_table import services_from

        for path in self.services or ():
            project = services_from(project, path)
        for name in self.switch_off or ():
            project.epidemic.require_services()
            project = switched(project, name, on=False)
        return project

    def dollars(self, text: str, option: str, usual: float = math.inf) -> float:
        from tbdash.project.costs import DOLLARS

        return self.amount(text, option, DOLLARS, usual)

    def amount(self, text: str, option: str, currency: str = "", usual: float = math.inf) -> float:
        """Read an amount of money or of people, and keep a note of how it was read for the result."""
        from tbdash.runtime.values import how_it_was_read, read_amount

        amount = read_amount(text, option, currency, usual)
        if words := how_it_was_read(text, amount, currency):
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

    def tell(self, notes: list[str]) -> None:
        for words in notes:
            self._note(words)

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
            fields = _named(project.epidemic, fields)
            print_json(**fields, concerns=verdict(project).concerns, caution=caution, notes=self.notes)
        else:
            summary()

    def write(self, path: Path, content: bytes) -> None:
        from tbdash.project import files

        if any(
            path.resolve() == each.resolve()
            for each in [*(self.data or ()), *(self.services or ()), *filter(None, [self.map_file])]
        ):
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


def _path_of(name: str, epidemic: "Epidemic") -> str:
    """`cost.discount` and the like are assumptions; any other `cost.` is a unit cost. Built-in names come first."""
    from tbdash.project.costs import LIMITS, MANAGEMENT

    if name == "detection_power":
        return POWER
    kind, dot, item = name.partition(".")
    if not dot or kind not in ("today", "cost"):
        return f"values.{name}"
    key, model = epidemic.key_of(item), epidemic.declaration
    if kind == "today":
        is_own = key in epidemic.own_services and item not in model.parameters
        return f"{OWN}{key}.today" if is_own else f"data.own_figures.{item}"
    if item in (*LIMITS, "confirmed", "threshold"):
        return f"costs.{item}"
    is_own = key in epidemic.own_services and item not in (*model.units, MANAGEMENT)
    return f"{OWN}{key}.price" if is_own else f"costs.unit.{item}"


def _keyed(epidemic: "Epidemic", path: str, value: Any) -> tuple[str, Any]:
    """Put each own service's key in the place of its name, in a limit of the best plan."""
    if path == "control.keep":
        return path, list(dict.fromkeys(map(epidemic.key_of, value)))
    for start in ("control.floor.", "control.ceiling."):
        if path.startswith(start):
            return start + epidemic.key_of(path.removeprefix(start)), value
    return path, value


def _named(epidemic: "Epidemic", result: Any) -> Any:
    """Put each own service's name in the place of its key, anywhere in a result."""
    if isinstance(result, dict):
        return {_named(epidemic, key): _named(epidemic, each) for key, each in result.items()}
    if isinstance(result, list | tuple):
        return [_named(epidemic, each) for each in result]
    return epidemic.typed_name(result) if isinstance(result, str) else result
