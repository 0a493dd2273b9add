"""The commands that write a file."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tbdash.cli import maps, reading
from tbdash.cli.options import AsJson, Language
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, command, fail, working
from tbdash.locale import _
from tbdash.runtime.errors import InputError

Target = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")]


def new(
    data: Annotated[list[Path], Option(metavar="FILE", help="A table of notified cases and the population.")],
    output: Target,
    like: Annotated[
        str | None,
        Option(
            metavar="ISO3",
            help="Use the programme model, and take what the table lacks from this country. A table of several "
            "regions divides the country's study among them.",
        ),
    ] = None,
    map_file: maps.MapFile = None,
    matches: maps.Matches = None,
    sheet: reading.SheetName = None,
    country: reading.Country = None,
    decimal: reading.DecimalMark = None,
    column: reading.Columns = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Make a calibrated study from your own data alone."""
    from tbdash.analysis.fitting.fit import failure_advice
    from tbdash.analysis.fitting.match import match
    from tbdash.analysis.loading import programme_of, study_from
    from tbdash.project.studies import OWN
    from tbdash.sections.regions import table
    from tbdash.text import sentences
    from tbdash.text.verdict import cautions

    choices: dict[str, Any] = {"sheet": sheet, "country": country, "decimal": decimal, "column": column}
    session = Session(
        OWN, data=data, map_file=map_file, match=matches, save=output, lang=lang, as_json=as_json, **choices
    )
    with command(lang):
        maps.check_early(map_file, matches)
        with working():
            lender = programme_of(like) if like else None
            project, notes = study_from(session.tables(lender), lender)
        session.tell(notes)
        project = session.with_map(project)
        session.tell(list(filter(None, [table.sentence(project), table.far_coverage(project)])))
        session.finish(
            project, lambda: print(sentences.match(project, match(project)), cautions(project)), file=str(output)
        )
        if not (project.fitted and project.fitted.converged):
            fail(failure_advice(project), NOT_SOLVED)


def report(
    session: Session,
    output: Target,
    lead: Annotated[
        str | None,
        Option(metavar="scenario|control|request", help="Report on the scenario, the best plan or the request."),
    ] = None,
) -> None:
    """Write a brief (.html or .docx) or a workbook (.xlsx)."""
    from tbdash import report as reports

    _render(session, output, [suffix for suffix in reports.FORMATS if suffix != ".xml"], lead)


def export(session: Session, output: Target) -> None:
    """Write the model with its values as SBML (.xml)."""
    _render(session, output, [".xml"])


def regions_workbook(session: Session, output: Target) -> None:
    """Write the workbook (.xlsx) in which to give a country's regions, with those that the study has."""
    from tbdash.report import regions_workbook as workbook

    _require_output(session, output, [".xlsx"])
    project = session.open()
    session.write(output, workbook.regions_workbook(project))
    session.finish(project, lambda: print(_("Written: {file}", file=output)), file=str(output))


def _require_output(session: Session, output: Path, suffixes: Collection[str]) -> None:
    if output.suffix.lower() not in suffixes:
        raise InputError(_("The name of the file must end in one of: {suffixes}.", suffixes=", ".join(suffixes)))
    if session.save and session.save.resolve() == output.resolve():
        raise InputError(_("--save and -o need two different files."))


def _render(session: Session, output: Path, suffixes: Collection[str], lead: str | None = None) -> None:
    from tbdash import report as reports

    _require_output(session, output, suffixes)
    project = session.open()
    with working():
        session.write(output, reports.render(project, output.suffix.lower(), lead))
    session.finish(project, lambda: print(_("Written: {file}", file=output)), file=str(output))
