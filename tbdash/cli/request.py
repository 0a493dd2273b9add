"""The command that makes a funding request."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tbdash.cli import plans
from tbdash.cli.options import End, Start, assignments, points, year
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working
from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.analysis.request.planner import RequestOutcome
    from tbdash.project.project import Project


def request(
    session: Session,
    start: Start = None,
    by: End = None,
    cover: plans.Cover = None,
    cover_table: plans.CoverTable = None,
    funder: Annotated[
        list[str] | None, Option(metavar="NAME=USD[@YEAR]", help="A funder's money a year, perhaps from a year on.")
    ] = None,
    ask: Annotated[str | None, Option(metavar="NAME", help="The funder who is asked.")] = None,
    grant: Annotated[str | None, Option(metavar="FIRST:LAST", help="The grant's calendar years.")] = None,
    above: Annotated[
        list[str] | None, Option(metavar="USD@YEAR", help="Assume that so much is granted above the allocation.")
    ] = None,
    module: Annotated[list[str] | None, Option(metavar="NAME=MODULE", help="List a service under this module.")] = None,
    notify: plans.Notify = None,
    notify_with: plans.NotifyWith = None,
    keep: plans.Keep = None,
    standard: plans.Standard = None,
    hold_overheads: plans.HoldOverheads = None,
    robust: plans.Robust = False,
) -> None:
    """Make the tables of a funding request. The coverage that you give is the strategic plan."""
    from tbdash.analysis.request.planner import REQUEST
    from tbdash.cli.sections import CommandRunner, print_outcome
    from tbdash.project.request import IN_USE
    from tbdash.sections.request.common import targets_out_of_reach

    years = {"scenario.start": year(start, "--start"), "scenario.by": year(by, "--by")}
    project = session.open(years | plans.limits(keep, None, standard, hold_overheads))
    project.epidemic.require_services()
    if cover or cover_table or notify or notify_with:
        project = plans.with_targets(session, project, cover, cover_table, None, notify, notify_with)
        project = project.edit({"request.strategic": IN_USE})
    project = _with_funders(session, project, funder, ask).edit(_grant(grant))
    project = _with_modules(project, assignments(module, "--module"))
    if above:
        project = _with_above(project, points(above, "--above", session.dollars) or {})
    with working():
        outcome = REQUEST.best(project, CommandRunner(robust))
        fields = _fields(outcome, robust)
    session.finish(project, lambda: print_outcome(outcome), **fields)
    if missed := targets_out_of_reach(outcome):
        fail(missed, NOT_SOLVED)


def _with_funders(session: Session, project: "Project", given: list[str] | None, ask: str | None) -> "Project":
    """The funders that are given take the place of the saved or reported ones."""
    from tbdash.analysis.request.inputs import filled_in
    from tbdash.project.request import funder_name
    from tbdash.runtime.values import require_known

    texts: dict[str, list[str]] = {}
    for text in given or []:
        ((name, amount),) = assignments([text], "--funder").items()
        texts.setdefault(name, []).append(amount)
    funders = {
        f"funder{number}": {"name": name, "money": points(each, f"--funder {name}", session.dollars)}
        for number, (name, each) in enumerate(texts.items(), 1)
    }
    if funders:
        if not ask and len(funders) > 1:
            raise InputError(_("Say which funder is asked, with --ask: {names}.", names=", ".join(texts)))
        project = project.edit({"request.funders": funders, "request.ask": "funder1"})
    if not ask:
        return project
    keys = {funder_name(key, each): key for key, each in filled_in(project).funders.items()}
    loosely = {name.casefold(): key for name, key in keys.items()} | {key: key for key in keys.values()}
    if ask.strip().casefold() not in loosely:
        require_known(ask, keys, "--ask")
    return project.edit({"request.ask": loosely[ask.strip().casefold()]})


def _with_modules(project: "Project", given: dict[str, str]) -> "Project":
    """A module is named by its key, or as the tables print it."""
    keys = {_(label).casefold(): key for key, label in project.epidemic.declaration.request.modules.items()}
    moved = {project.epidemic.key_of(name): keys.get(each.casefold(), each) for name, each in given.items()}
    return project.edit({"request.modules": project.request.modules | moved})


def _grant(text: str | None) -> dict[str, int | None]:
    if text is None:
        return {}
    first, colon, last = text.partition(":")
    if not colon:
        raise InputError(
            _(
                "--grant takes the first and the last year, as in {example}, not “{text}”.",
                example="2027:2029",
                text=text[:40],
            )
        )
    return {"request.first": year(first, "--grant"), "request.last": year(last, "--grant")}


def _with_above(project: "Project", amounts: dict[int, float]) -> "Project":
    from tbdash.analysis.request.inputs import grant_years

    if amounts.keys() - set(years := grant_years(project)):
        message = _("--above needs one of the grant's years after each amount, as in 500000@{year}.")
        raise InputError(message.format(year=years[0]))
    return project.edit({"request.above": amounts})


def _fields(outcome: "RequestOutcome", robust: bool) -> dict[str, Any]:
    from tbdash.models.names import in_each_region
    from tbdash.sections.blocks import joined
    from tbdash.sections.request.impact import ranges_of
    from tbdash.sections.request.summary import warnings
    from tbdash.text.money import illustration

    found = outcome.plan.request
    fields, names = asdict(found.money), found.names
    for amounts, key in [(fields, "funders"), *((each, "paid") for each in fields["lines"].values())]:
        amounts[key] = [{"funder": names[funder], "amounts": each} for funder, each in amounts[key].items()]
    coverage = {
        plan: {name: account.names[name][: len(found.years)] for name in account.services}
        for plan, account in found.accounts.items()
    }
    if regional := found.by_region:
        for plan, each in regional.coverage.items():
            coverage[plan] |= in_each_region(each, regional.regions)
    result = {
        "years": found.years,
        "grant": found.grant,
        "ask": names[found.ask],
        "asked": found.asked,
        "indicators": {name: asdict(each) for name, each in found.with_regions.items()},
        "gaps": {name: asdict(each) for name, each in found.gaps.items()},
        "money": fields,
        "above_allocation": list(map(asdict, found.above_allocation)),
        "impact": found.impact,
        "coverage": coverage,
        "illustration": bool(illustration(outcome.project)),
        "caution": joined(*warnings(outcome)),
    }
    if robust and (ranges := ranges_of(outcome)):
        result["ranges"] = {plan: {name: asdict(each) for name, each in of.items()} for plan, of in ranges.items()}
    return result
