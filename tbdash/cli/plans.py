"""The commands that add effort."""

from typing import Annotated

from typer import Option

from tbdash.analysis import control as controls
from tbdash.analysis import scenario as scenarios
from tbdash.cli import summaries
from tbdash.cli.options import End, Start, number, pairs, picked, year
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working

Minimise = Annotated[str | None, Option(metavar="OUTPUT", help="The burden.")]


def scenario(
    session: Session,
    start: Start = None,
    by: End = None,
    ramp: Annotated[
        list[str] | None, Option(metavar="LEVER=HALF_TIME", help="The years until half of the way to the ceiling.")
    ] = None,
    reduce: Annotated[
        str | None, Option(metavar="FRACTION", help="Find the pace that cuts the target by this much.")
    ] = None,
    target: Annotated[str | None, Option(metavar="OUTPUT", help="The output whose cut is reported.")] = None,
) -> None:
    """Play out efforts that ramp up, or find the pace that reaches a cut."""
    settings = {
        "scenario.start": year(start, "--start"),
        "scenario.by": year(by, "--by"),
        "scenario.half_time": pairs(ramp, "--ramp"),
        "scenario.reduce": number(reduce, "--reduce"),
        "scenario.target": target,
    }
    project, pace = session.open(settings), None
    if reduce is not None:
        with working():
            pace = scenarios.reach(project)
        project = project.edit({"scenario.half_time": pace.half_time})
    result = scenarios.scenario(project)
    fields = picked(result, "time baseline scenario effort half_time reduction averted")
    session.finish(project, lambda: summaries.scenario(project, result), **fields)
    if pace and not pace.reached:
        fail(scenarios.shortfall(project, pace), NOT_SOLVED)


def control(
    session: Session,
    start: Start = None,
    until: End = None,
    minimise: Minimise = None,
    burden_weight: Annotated[str | None, Option(metavar="W", help="The weight of the burden.")] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="LEVER=B", help="The weight of a lever's squared effort. Others are not used.")
    ] = None,
    method: Annotated[str | None, Option(metavar="sweep|direct")] = None,
) -> None:
    """Find the efforts over time that minimise burden plus effort."""
    settings = {
        "control.start": year(start, "--start"),
        "control.until": year(until, "--until"),
        "control.minimise": minimise,
        "control.burden_weight": number(burden_weight, "--burden-weight"),
        "control.weights": pairs(weight, "--weight"),
        "control.method": method,
    }
    project = session.open(settings)
    with working():
        result = controls.control(project)
    keys = "converged iterations objective objective_no_effort objective_full_effort"
    fields = picked(result, f"{keys} time effort baseline scenario averted")
    session.finish(project, lambda: summaries.control(project, result), **fields)
    if not result.converged:
        fail(controls.failure_advice(), NOT_SOLVED)
