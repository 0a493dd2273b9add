"""The commands that look at a study as it is: its options in, and its JSON keys or its summary out."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from tbdash.cli.options import Draws, End, Estimate, Precision, Seed, names, number, pairs, picked, require_unused, year
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working
from tbdash.runtime.errors import SolverError

BACKTEST_YEARS = 5


def simulate(session: Session, until: End = None) -> None:
    """Run the model with no added effort."""
    from tbdash.analysis.regions.simulation import simulate as run_simulation
    from tbdash.cli import summaries

    project = session.open()
    result = run_simulation(project, year(until, "--until"))
    session.finish(project, lambda: summaries.simulation(project, result), **vars(result))


def fit(
    session: Session,
    estimate: Estimate = None,
    precision: Precision = None,
    method: Annotated[str | None, Option(metavar="gauss-newton|staged|observer")] = None,
    gain: Annotated[
        list[str] | None,
        Option(metavar="NAME=GAIN", help="How fast the observer may change a parameter. Others stay fixed."),
    ] = None,
    noise: Annotated[
        str | None, Option(metavar="PEOPLE", help="Noise to add to the data that the observer follows.")
    ] = None,
    harmonics: Annotated[int | None, Option(help="The number of harmonics in the seasonal curve.")] = None,
    starts: Annotated[
        int | None, Option(help="Also fit from this many other starting points, to check the fit.")
    ] = None,
) -> None:
    """Fit the model to the data. Use --set to give starting values."""
    from tbdash.analysis.fitting import fit as fits
    from tbdash.analysis.fitting.match import match
    from tbdash.analysis.fitting.observer import USUAL_GAIN
    from tbdash.analysis.fitting.starts import several_starts
    from tbdash.cli import summaries

    settings: dict[str, Any] = {
        "fit.estimate": names(estimate),
        "fit.precision": number(precision, "--precision"),
        "fit.method": method,
        "fit.gains": pairs(gain, "--gain"),
        "fit.added_noise": number(noise, "--noise"),
        "epidemic.seasons.harmonics": harmonics,
    }
    project = session.open(settings, to_fit=bool(session.data or not estimate))
    if project.fit.method != "observer":
        require_unused({"--gain": gain, "--noise": noise}, "--method observer")
    if estimate and not gain and project.fit.method == "observer":
        gains = {name: project.fit.gains.get(name, USUAL_GAIN) for name in project.fit.estimate}
        project = project.edit({"fit.gains": gains})
    with working():
        result = fits.fit(project)
        others = several_starts(project, starts) if starts is not None and result.converged else None
    compared = match(project.edit({f"values.{name}": value for name, value in result.estimates.items()}))
    session.finish(
        project.with_fit(result),
        lambda: summaries.fit(project, result, compared, others),
        **({"starts": asdict(others)} if others else {}),
        **result.model_dump(),
        iterations=len(result.log),
        series={name: picked(each, "time observed fitted") for name, each in compared.with_totals.items()},
    )
    if not result.converged:
        fail(fits.failure_advice(project), NOT_SOLVED)


def sensitivity(session: Session, estimate: Estimate = None, precision: Precision = None) -> None:
    """Show which parameters the data can determine."""
    from tbdash.analysis.fitting.sensitivity import sensitivity as find_sensitivity
    from tbdash.cli import summaries

    project = session.open({"fit.estimate": names(estimate), "fit.precision": number(precision, "--precision")})
    result = find_sensitivity(project)
    fields = picked(result, "column_norm subcondition identifiable")
    session.finish(project, lambda: summaries.sensitivity(project, result), **fields)


def equilibria(
    session: Session,
    vary: Annotated[
        str | None, Option(metavar="PARAMETER", help="Vary this parameter, to find tipping points.")
    ] = None,
) -> None:
    """Find the states in which the epidemic can settle, and whether they are stable."""
    from tbdash.analysis.equilibria import equilibria as find_equilibria
    from tbdash.cli import summaries

    project = session.open()
    with working():
        result = find_equilibria(project, vary)
    fields = {key: value for key, value in asdict(result).items() if not key.startswith("path")}
    session.finish(project, lambda: summaries.equilibria(project, result), **fields)


def backtest(
    session: Session,
    origin: Annotated[str, Option(metavar="YEAR", help="The last calendar year whose data the forecast may use.")],
    years: Annotated[int, Option(help="How many years to forecast.")] = BACKTEST_YEARS,
    draws: Draws = None,
    seed: Seed = None,
) -> None:
    """Calibrate up to a year, forecast notified cases, and compare with repeating the last value."""
    from tbdash.analysis.uncertainty import backtest as backtests
    from tbdash.cli import summaries
    from tbdash.runtime.values import read_year

    project = session.open({"uncertainty.draws": draws, "uncertainty.seed": seed})
    with working():
        result = backtests.backtest(project, read_year(origin, "--origin"), years)
        try:
            band, problem = backtests.backtest_band(project, result.origin, years), ""
        except SolverError as error:
            band, problem = None, str(error)
    fields = picked(result, "origin time observed forecast naive mape naive_mape")
    fields |= picked(band, "low high failed") if band else dict.fromkeys(("low", "high"))
    session.finish(project, lambda: summaries.backtest(project, result, band), **fields)
    if problem:
        fail(problem, NOT_SOLVED)


def uncertainty(
    session: Session, estimate: Estimate = None, draws: Draws = None, seed: Seed = None, until: End = None
) -> None:
    """Give 90% ranges of the outputs and parameters, from many plausible fits."""
    from tbdash.analysis.uncertainty.baseline import uncertainty as find_uncertainty
    from tbdash.cli import summaries

    project = session.open({"fit.estimate": names(estimate), "uncertainty.draws": draws, "uncertainty.seed": seed})
    with working():
        result = find_uncertainty(project, year(until, "--until"))
    session.finish(project, lambda: summaries.uncertainty(project, result), **asdict(result))


def profile(
    session: Session,
    parameter: Annotated[str, Option(metavar="NAME", help="The parameter to test.")],
    estimate: Estimate = None,
) -> None:
    """Show which values of one parameter the data allow, when the others are fitted again."""
    from tbdash.analysis.fitting.profile import profile as find_profile
    from tbdash.cli import summaries

    project = session.open({"fit.estimate": names(estimate)})
    with working():
        result = find_profile(project, parameter)
    session.finish(project, lambda: summaries.profile(project, parameter, result), **asdict(result))
