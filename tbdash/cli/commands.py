"""Each command: its options in, and its JSON keys or its summary out."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from tbdash.analysis import backtest as backtests
from tbdash.analysis import control as controls
from tbdash.analysis import fit as fits
from tbdash.analysis import scenario as scenarios
from tbdash.analysis.equilibria import equilibria as find_equilibria
from tbdash.analysis.match import match
from tbdash.analysis.observer import USUAL_GAIN
from tbdash.analysis.sensitivity import sensitivity as find_sensitivity
from tbdash.analysis.simulation import simulate as run_simulation
from tbdash.cli import summaries
from tbdash.cli.options import (
    AsJson,
    End,
    Estimate,
    Language,
    Precision,
    Start,
    Study,
    Values,
    names,
    number,
    pairs,
    project_of,
    year,
)
from tbdash.cli.terminal import NOT_SOLVED, command, fail, print_json, print_result, print_table, working
from tbdash.locale import _
from tbdash.project.studies import study as find_study
from tbdash.project.studies import study_names
from tbdash.service.values import read_year
from tbdash.tables import who_store

app = Typer(
    help="Fit tuberculosis models to a country's data, and plan with them.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


@app.command()
def serve(
    host: Annotated[str, Option(help="0.0.0.0 opens the dashboard to other machines.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    workers: Annotated[int, Option(min=1, max=64, help="Processes that answer requests.")] = 2,
    lang: Language = "en",
) -> None:
    """Serve the dashboard."""
    from tbdash.cli.server import run_server  # Dash is slow to import, and only this command needs it

    with command(lang):
        run_server(host, port, workers)


@app.command()
def studies(lang: Language = "en", as_json: AsJson = False) -> None:
    """List the studies."""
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
def simulate(
    study: Study, until: End = None, values: Values = None, lang: Language = "en", as_json: AsJson = False
) -> None:
    """Run the model with no added effort."""
    with command(lang):
        project = project_of(study, values)
        result = run_simulation(project, year(until, "--until"))
        if as_json:
            print_result(project, **vars(result))
        else:
            summaries.simulation(project, result)


@app.command()
def fit(
    study: Study,
    estimate: Estimate = None,
    precision: Precision = None,
    method: Annotated[str | None, Option(metavar="gauss-newton|staged|observer")] = None,
    gain: Annotated[
        list[str] | None,
        Option(metavar="NAME=GAIN", help="The observer's gain, as a multiple of the value. Others stay."),
    ] = None,
    noise: Annotated[
        str | None, Option(metavar="PEOPLE", help="Noise to add to the data that the observer follows.")
    ] = None,
    harmonics: Annotated[int | None, Option(help="Of the seasons' Fourier series.")] = None,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Fit the model to the data. --set gives the start."""
    with command(lang):
        settings: dict[str, Any] = {"fit.estimate": names(estimate), "fit.precision": number(precision, "--precision")}
        settings |= {
            "fit.method": method,
            "fit.gains": pairs(gain, "--gain"),
            "fit.added_noise": number(noise, "--noise"),
        }
        project = project_of(study, values, {**settings, "epidemic.seasons.harmonics": harmonics})
        if estimate and not gain and project.fit.method == "observer":
            project = project.edit(
                {"fit.gains": {name: project.fit.gains.get(name, USUAL_GAIN) for name in project.fit.estimate}}
            )
        with working():
            result = fits.fit(project)
        compared = match(project.edit({f"values.{name}": value for name, value in result.estimates.items()}))
        if as_json:
            series = {
                name: {key: getattr(each, key) for key in ("time", "observed", "fitted")}
                for name, each in compared.with_totals.items()
            }
            print_result(project.with_fit(result), **result.model_dump(), iterations=len(result.log), series=series)
        else:
            summaries.fit(project, result, compared)
        if not result.converged:
            fail(fits.failure_advice(project), NOT_SOLVED)


@app.command()
def sensitivity(
    study: Study,
    estimate: Estimate = None,
    precision: Precision = None,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Show which parameters the data can determine."""
    with command(lang):
        settings = {"fit.estimate": names(estimate), "fit.precision": number(precision, "--precision")}
        project = project_of(study, values, settings)
        result = find_sensitivity(project)
        if as_json:
            print_result(
                project,
                column_norm=result.column_norm,
                subcondition=result.subcondition,
                identifiable=result.identifiable,
            )
        else:
            summaries.sensitivity(project, result)


@app.command()
def scenario(
    study: Study,
    start: Start = None,
    by: End = None,
    ramp: Annotated[
        list[str] | None, Option(metavar="LEVER=HALF_TIME", help="The years until half of the way to the ceiling.")
    ] = None,
    reduce: Annotated[
        str | None, Option(metavar="FRACTION", help="Find the pace that cuts the target by this much.")
    ] = None,
    target: Annotated[str | None, Option(metavar="OUTPUT", help="The output whose cut is reported.")] = None,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Play out efforts that ramp up, or find the pace that reaches a cut."""
    with command(lang):
        settings = {
            "scenario.start": year(start, "--start"),
            "scenario.by": year(by, "--by"),
            "scenario.half_time": pairs(ramp, "--ramp"),
            "scenario.reduce": number(reduce, "--reduce"),
            "scenario.target": target,
        }
        project, pace = project_of(study, values, settings), None
        if reduce is not None:
            with working():
                pace = scenarios.reach(project)
            project = project.edit({"scenario.half_time": pace.half_time})
        result = scenarios.scenario(project)
        if as_json:
            keys = ("time", "baseline", "scenario", "effort", "half_time", "reduction", "averted")
            print_result(project, **{key: getattr(result, key) for key in keys})
        else:
            summaries.scenario(project, result)
        if pace and not pace.reached:
            fail(scenarios.shortfall(project, pace), NOT_SOLVED)


@app.command()
def control(
    study: Study,
    start: Start = None,
    until: End = None,
    minimise: Annotated[str | None, Option(metavar="OUTPUT", help="The burden.")] = None,
    burden_weight: Annotated[str | None, Option(metavar="W", help="The weight of the burden.")] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="LEVER=B", help="The weight of a lever's squared effort. Others are not used.")
    ] = None,
    method: Annotated[str | None, Option(metavar="sweep|direct")] = None,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Find the efforts over time that minimise burden plus effort."""
    with command(lang):
        settings = {
            "control.start": year(start, "--start"),
            "control.until": year(until, "--until"),
            "control.minimise": minimise,
            "control.burden_weight": number(burden_weight, "--burden-weight"),
            "control.weights": pairs(weight, "--weight"),
            "control.method": method,
        }
        project = project_of(study, values, settings)
        with working():
            result = controls.control(project)
        if as_json:
            keys = ("converged", "iterations", "objective", "objective_no_effort", "objective_full_effort")
            print_result(
                project,
                **{key: getattr(result, key) for key in (*keys, "time", "effort", "baseline", "scenario", "averted")},
            )
        else:
            summaries.control(project, result)
        if not result.converged:
            fail(controls.failure_advice(), NOT_SOLVED)


@app.command()
def equilibria(
    study: Study,
    vary: Annotated[str | None, Option(metavar="PARAMETER", help="Find the folds in this one.")] = None,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Find the states in which the epidemic can rest, and whether they are stable."""
    with command(lang):
        project = project_of(study, values)
        with working():
            result = find_equilibria(project, vary)
        if as_json:
            keys = ("r0", "r0_alone", "equilibria", "vary", "folds", "threshold", "elimination", "branches")
            print_result(project, **{key: asdict(result)[key] for key in keys})
        else:
            summaries.equilibria(project, result)


@app.command()
def backtest(
    study: Study,
    origin: Annotated[str, Option(metavar="YEAR", help="The last calendar year whose data the forecast may use.")],
    years: Annotated[int, Option(help="How far to forecast.")] = backtests.USUAL_YEARS,
    values: Values = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Calibrate up to a year, forecast the notifications, and compare with repeating the last value."""
    with command(lang):
        project = project_of(study, values)
        with working():
            result = backtests.backtest(project, read_year(origin, "--origin"), years)
        if as_json:
            keys = ("origin", "time", "observed", "forecast", "naive", "mape", "naive_mape")
            print_result(project, **{key: getattr(result, key) for key in keys})
        else:
            summaries.backtest(project, result)


@app.command()
def update(
    folder: Annotated[Path | None, Option("--from", metavar="FOLDER", help="Read WHO's files here instead.")] = None,
    lang: Language = "en",
    as_json: AsJson = False,
) -> None:
    """Fetch and store WHO's data, so that who:KEN and the like can be opened."""
    with command(lang):
        with working():
            stored = who_store.update(folder)
        if as_json:
            print_json(countries=len(stored.by_code), latest_year=stored.latest_year)
        else:
            message = _("WHO's data to {year} are stored, for {count} countries. Open one as who:KEN, by its ISO code.")
            print(message.format(year=stored.latest_year, count=len(stored.by_code)))
