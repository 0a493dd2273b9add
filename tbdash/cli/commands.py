"""The list of commands, and those that need no study."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Exit, Option, Typer

from tbdash.cli import analyses, plans, reading, request, worker, writing
from tbdash.cli.options import AsJson, Language
from tbdash.cli.session import with_session
from tbdash.cli.terminal import command, print_json, print_table, working
from tbdash.locale import _
from tbdash.runtime import settings

app = Typer(
    help="Fit tuberculosis models to a country's data, and plan with them.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tbdash {settings.version()}")
        raise Exit


@app.callback()
def _own_options(
    _version: Annotated[
        bool, Option("--version", callback=_print_version, help="Print the version, and a checksum of the code.")
    ] = False,
) -> None:
    pass


@app.command()
def serve(
    host: Annotated[str, Option(help="0.0.0.0 opens the dashboard to other machines.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    workers: Annotated[int, Option(min=1, max=64, help="How many processes answer requests.")] = 2,
    prepare: Annotated[bool, Option(help="Work out Cameroon's first answers as soon as the server starts.")] = False,
    lang: Language = "en",
) -> None:
    """Serve the dashboard."""
    from tbdash.cli.server import run_server
    from tbdash.project.studies import study as find_study
    from tbdash.project.studies import study_names
    from tbdash.runtime import redis_address

    with command(lang):
        redis_address.check()
        for name in study_names():  # a slip in one is told here, since every page lists them all
            find_study(name)
        run_server(host, port, workers, prepare)


@app.command()
def studies(lang: Language = "en", as_json: AsJson = False) -> None:
    """List the studies."""
    from tbdash.project.studies import study as find_study
    from tbdash.project.studies import study_names

    with command(lang):
        found = [
            {"name": name, "title": str(find_study(name).title), "model": find_study(name).project.epidemic.model}
            for name in study_names()
        ]
        if as_json:
            print_json(studies=found)
        else:
            print_table([_("Study"), _("Title"), _("Model")], [list(each.values()) for each in found], words=3)


@app.command()
def update(
    paths: Annotated[
        list[Path] | None,
        Option("--from", metavar="FOLDER", help="Read this folder or file, zipped or not, instead. Can be repeated."),
    ] = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Fetch and store WHO's and the World Bank's data, so that any country can be opened, such as who:KEN."""
    from tbdash.tables import who_store

    with command(lang):
        with working():
            stored = who_store.update(*paths or ())
        for note in who_store.notes(stored):
            print(note, file=sys.stderr)
        if as_json:
            print_json(countries=len(stored.by_code), latest_year=stored.latest_year)
        else:
            message = _(
                "WHO's data to {year} are stored, for {count} [country|countries]. "
                "Open one as who:KEN, by its ISO code."
            )
            print(message.format(year=stored.latest_year, count=len(stored.by_code)))
            if stored.has_further:
                print(_("For the model with HIV, children and drug resistance, open programme:KEN."))


WITH_A_STUDY: list[Callable[..., None]] = [
    analyses.simulate,
    analyses.fit,
    analyses.sensitivity,
    analyses.backtest,
    analyses.equilibria,
    analyses.uncertainty,
    analyses.profile,
    plans.today,
    plans.scenario,
    plans.control,
    plans.frontier,
    plans.priorities,
    request.request,
    writing.report,
    writing.export,
    writing.regions_workbook,
]
for each in WITH_A_STUDY:
    app.command()(with_session(each))
app.command()(reading.read)
app.command()(writing.new)
app.command()(worker.worker)
