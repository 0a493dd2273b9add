"""The commands that add effort."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tbdash.cli.options import End, Start, assignments, fraction, number, pairs, points, require_unused, year
from tbdash.cli.session import Session
from tbdash.cli.terminal import NOT_SOLVED, fail, working
from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.project.project import Project

Keep = Annotated[
    list[str] | None, Option("--keep", metavar="NAME", help="A service that never falls below today's coverage.")
]
Limit = Annotated[
    list[str] | None, Option("--limit", metavar="NAME=LOW:HIGH", help="A service's floor and ceiling, such as 0.2:0.8.")
]
Standard = Annotated[
    bool | None, Option("--standard/--no-standard", help="Keep, or lift, the standard of care.", show_default=False)
]
HoldOverheads = Annotated[
    bool | None,
    Option("--hold-overheads/--shrink-overheads", help="Keep the overheads as they are in a cut.", show_default=False),
]
Cover = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=LEVEL[@YEAR]",
        help="A service's coverage, from 0 to 1; by default in the third year. NAME[REGION] sets it in one region.",
    ),
]
CoverTable = Annotated[Path | None, Option(metavar="FILE", help="A table of each region's coverage, in per cent.")]
Notify = Annotated[
    list[str] | None, Option(metavar="PEOPLE@YEAR", help="A target for the people who are notified in that year.")
]
NotifyWith = Annotated[
    str | None, Option(metavar="NAME", help="The service whose coverage meets the targets of --notify.")
]
Robust = Annotated[bool, Option("--robustness", help="Also try the result with other fits, effects and costs.")]
Minimise = Annotated[str | None, Option(metavar="OUTPUT", help="The burden to reduce: an output, or dalys.")]


def scenario(
    session: Session,
    start: Start = None,
    by: End = None,
    ramp: Annotated[
        list[str] | None,
        Option(
            metavar="LEVER=HALF_TIME",
            help="The years a lever takes to reach half of full effort; 0 is full effort at once.",
        ),
    ] = None,
    reduce: Annotated[
        str | None, Option(metavar="FRACTION", help="Find the pace that cuts the target by this much.")
    ] = None,
    target: Annotated[str | None, Option(metavar="OUTPUT", help="The output to cut, such as deaths.")] = None,
    cover: Cover = None,
    cover_table: CoverTable = None,
    shock: Annotated[
        str | None, Option(metavar="NAME", help="Start from a shock, such as disruption, or a funder to lose.")
    ] = None,
    notify: Notify = None,
    notify_with: NotifyWith = None,
    robust: Robust = False,
) -> None:
    """Show what added effort or another coverage changes, or find the pace that reaches a target."""
    from tbdash.analysis.levers.ramps import reach, shortfall
    from tbdash.cli.plan_results import finish_scenario

    settings = {
        "scenario.start": year(start, "--start"),
        "scenario.by": year(by, "--by"),
        "scenario.half_time": pairs(ramp, "--ramp"),
        "scenario.reduce": fraction(reduce, "--reduce"),
        "scenario.target": target,
    }
    project, pace = session.open(settings), None
    if cover or cover_table or shock or robust or notify or notify_with:
        project = with_targets(session, project, cover, cover_table, shock, notify, notify_with)
    if ramp or reduce is not None:
        project = project.edit({"scenario.schedule": None})
    if reduce is not None:
        with working():
            pace = reach(project)
        project = project.edit({"scenario.half_time": pace.half_time})
    finish_scenario(session, project, robust)
    if pace and not pace.reached:
        fail(shortfall(project, pace, with_names=True), NOT_SOLVED)


def control(
    session: Session,
    start: Start = None,
    until: End = None,
    minimise: Minimise = None,
    burden_weight: Annotated[str | None, Option(metavar="W", help="The weight of the burden.")] = None,
    weight: Annotated[
        list[str] | None,
        Option(metavar="LEVER=B", help="A lever's weight: larger is harder to use. Others are not used."),
    ] = None,
    method: Annotated[str | None, Option(metavar="sweep|direct")] = None,
    budget: Annotated[
        str | None, Option(metavar="USD_A_YEAR", help="Plan within this yearly budget, not by weights.")
    ] = None,
    funding: Annotated[
        list[str] | None, Option(metavar="SHARE[@YEAR]", help="The whole budget, as a share of today's cost: 0.8.")
    ] = None,
    total_budget: Annotated[
        list[str] | None, Option(metavar="USD[@YEAR]", help="The whole budget of a year, as an amount.")
    ] = None,
    keep: Keep = None,
    limit: Limit = None,
    standard: Standard = None,
    hold_overheads: HoldOverheads = None,
    same_everywhere: Annotated[
        bool | None,
        Option("--same-everywhere/--by-region", help="Give all regions one coverage, or not.", show_default=False),
    ] = None,
    no_region_loses: Annotated[
        bool | None,
        Option(
            "--no-region-loses/--regions-may-lose",
            help="Let each region keep today's share of the money, or not.",
            show_default=False,
        ),
    ] = None,
    robust: Robust = False,
) -> None:
    """Find the best plan over time: within a budget, or by weighing the burden against effort."""
    from tbdash.analysis.plans.projection import AVERTED
    from tbdash.cli.plan_results import finish_best_plan

    settings: dict[str, Any] = {
        "control.start": year(start, "--start"),
        "control.until": year(until, "--until"),
        "control.minimise": AVERTED.get(minimise or "", minimise),
        "control.burden_weight": number(burden_weight, "--burden-weight"),
        "control.weights": pairs(weight, "--weight"),
        "control.method": method,
        "control.form": "budget" if budget is not None else "weights" if weight or burden_weight or method else None,
        "control.budget": None if budget is None else session.dollars(budget, "--budget"),
    }
    if funding or total_budget:
        settings["control.funding"] = points(funding, "--funding", fraction) or {}
        settings["control.total_budget"] = points(total_budget, "--total-budget", session.dollars) or {}
    if same_everywhere or no_region_loses:  # the other rule of a saved project gives way
        same_everywhere, no_region_loses = bool(same_everywhere), bool(no_region_loses)
    settings |= {"control.same_everywhere": same_everywhere, "control.no_region_loses": no_region_loses}
    project = session.open(settings | limits(keep, limit, standard, hold_overheads))
    if burden_weight or method:
        project.epidemic.require_levers()
    if bool(funding or total_budget) != (budget is not None):  # a saved budget gives way to the one that is asked for
        whole: dict[str, Any] = {"control.funding": {}, "control.total_budget": {}}
        project = project.edit({"control.budget": None} if budget is None else whole)
    finish_best_plan(
        session, _only_weighted(project) if weight and project.control.form == "budget" else project, robust
    )


def frontier(
    session: Session,
    start: Start = None,
    until: End = None,
    minimise: Minimise = None,
    reduce: Annotated[
        str | None, Option(metavar="FRACTION", help="Also find the smallest budget that cuts the burden by this much.")
    ] = None,
    keep: Keep = None,
    limit: Limit = None,
    standard: Standard = None,
    hold_overheads: HoldOverheads = None,
) -> None:
    """Show what the best plan for each budget averts."""
    from tbdash.analysis.planning import planner_of
    from tbdash.analysis.plans.projection import AVERTED
    from tbdash.cli.sections import CommandRunner, print_blocks
    from tbdash.sections.blocks import Paragraph
    from tbdash.sections.frontier import least_budget, table_of
    from tbdash.text.money import illustration
    from tbdash.text.verdict import cautions

    years = {"control.start": year(start, "--start"), "control.until": year(until, "--until")}
    aims = {"control.minimise": AVERTED.get(minimise or "", minimise), "control.reduce": fraction(reduce, "--reduce")}
    project = session.open(years | aims | limits(keep, limit, standard, hold_overheads))
    with working():
        points = planner_of(project).frontier(project, CommandRunner()) or []
        least = planner_of(project).least_budget(project, CommandRunner()) if reduce else None
    fields = {"points": list(map(asdict, points)), "illustration": bool(illustration(project))}
    fields |= {"least_budget": asdict(least)} if least else {}
    words = least_budget(project, least) if least and least.reached else "", illustration(project), cautions(project)
    session.finish(project, lambda: print_blocks([table_of(project, points), *map(Paragraph, words)]), **fields)
    if least and not least.reached:
        fail(least_budget(project, least), NOT_SOLVED)


def priorities(
    session: Session,
    start: Start = None,
    until: End = None,
    keep: Keep = None,
    limit: Limit = None,
    robust: Robust = False,
) -> None:
    """Rank the services by their cost for each DALY averted."""
    from tbdash.cli.plan_results import finish_priorities

    years = {"control.start": year(start, "--start"), "control.until": year(until, "--until")}
    finish_priorities(session, session.open(years | limits(keep, limit)), robust)


def today(session: Session) -> None:
    """Show today's coverage and prices with their sources, and the reported counts and spending beside the model's."""
    from tbdash.cli.plan_results import finish_today

    finish_today(session, session.open())


def with_targets(
    session: Session,
    project: "Project",
    cover: Cover,
    table: CoverTable,
    shock: str | None,
    notify: Notify,
    service: NotifyWith,
) -> "Project":
    project = _covered(session, project, cover, table, shock)
    return _notifying(project, points(notify, "--notify", session.amount), service) if notify or service else project


def _covered(session: Session, project: "Project", cover: Cover, table: CoverTable, shock: str | None) -> "Project":
    """The coverages replace a saved scenario's, and come on top of a shock. Those of --cover win over the table's."""
    from tbdash.analysis.services.shocks import shocked
    from tbdash.models.names import in_region, split
    from tbdash.project.coverage_table import with_table_at

    project.epidemic.require_services()
    given: dict[str, list[str]] = {}
    for text in cover or []:
        ((name, level),) = assignments([text], "--cover").items()
        given.setdefault(_key_in_region(project, name), []).append(level)
    if shock:
        project = shocked(project, shock)
    elif cover or table:
        empty = {"cover": {}, "lost_funder": "", "overheads": {}, "notify": {}, "notify_with": ""}
        project = project.edit({f"scenario.{name}": each for name, each in empty.items()})
    typed = {key: in_region(project.epidemic.typed_name(split(key)[0]), split(key)[1]) for key in given}
    levels = {key: points(each, f"--cover {typed[key]}", fraction) for key, each in given.items()}
    if table:  # it must know the country's coverage, since a region that stays at today's then needs its own
        project, words = with_table_at(project.edit({"scenario.cover": project.scenario.cover | levels}), table)
        session.readings.append(words)
    return project.edit({"scenario.cover": project.scenario.cover | levels})


def _key_in_region(project: "Project", text: str) -> str:
    """Read NAME or NAME[REGION]. The names of own services and of regions can both hold brackets."""
    from tbdash.models.names import in_region
    from tbdash.project.regional_coverage import RegionNames

    key_of = project.epidemic.key_of
    if key_of(text) not in project.services and text.endswith("]"):
        for at in (at for at in reversed(range(len(text))) if text[at] == "["):
            if (key := key_of(text[:at].strip())) in project.services and (region := text[at + 1 : -1].strip()):
                return in_region(key, RegionNames(project).get(region) or region)
    return key_of(text)


def _notifying(project: "Project", targets: dict[int, float] | None, service: str | None) -> "Project":
    """What is not given stays as in the saved scenario."""
    from tbdash.project.coverage import case_finding
    from tbdash.runtime.values import require_known

    epidemic, targets = project.epidemic, targets or project.scenario.notify
    epidemic.require_services()
    require_unused({"--notify-with": not targets}, "--notify")
    if key := epidemic.key_of(service) if service else project.scenario.notify_with:
        require_known(epidemic.typed_name(key), [*map(epidemic.typed_name, case_finding(epidemic))], "--notify-with")
    return project.edit({"scenario.notify": targets, "scenario.notify_with": key})


def limits(
    keep: list[str] | None, limit: list[str] | None, standard: bool | None = None, hold_overheads: bool | None = None
) -> dict[str, Any]:
    changes: dict[str, Any] = {"control.keep": keep}
    changes |= {"control.standard": standard, "control.hold_overheads": hold_overheads}
    for name, text in assignments(limit, "--limit").items():
        low, colon, high = text.partition(":")
        if not colon:
            message = _("--limit takes a floor and a ceiling, as in {example}, not “{text}”.")
            raise InputError(message.format(example=f"{name[:40]}=0.1:0.2", text=text[:40]))
        for end, share in {"floor": low, "ceiling": high}.items():
            changes[f"control.{end}.{name}"] = fraction(share.strip() or None, f"--limit {name}")
    return changes


def _only_weighted(project: "Project") -> "Project":
    efforts = project.epidemic.equations.efforts
    used = efforts.spread(project.control.weights)
    return project.edit({"control.left_aside": [name for place, name in enumerate(efforts.names) if place not in used]})
