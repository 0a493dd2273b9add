"""Named scenarios side by side: what each averts and costs, and which another beats on both counts."""

from dataclasses import dataclass

from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.bands import how_often_lower
from tbdash.analysis.plans.milestones import milestones
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.project.costs import cost_for_each
from tbdash.project.project import Project
from tbdash.runtime import progress

CURRENT = ""  # the key of the scenario that the sliders set


@dataclass(frozen=True)
class Option:
    averted: dict[str, float]
    """Cases, deaths and DALYs."""
    net_cost: float
    cost_for_each: dict[str, float | None]
    milestones_met: tuple[int, int]
    """So many of so many."""


@dataclass(frozen=True)
class Chances:
    averted: dict[str, dict[str, Interval]]
    beats: dict[str, dict[str, float | None]]
    """The share of the plausible fits in which one option leaves fewer deaths than another; None if they tie."""


def variants(project: Project) -> dict[str, Project]:
    """The project with each named scenario in use; and as it is, if its own has effort and no name."""
    found = {key: project.with_scenario(each) for key, each in project.scenarios.items()}
    is_new = project.scenario.has_effort and all(each.scenario != project.scenario for each in found.values())
    return found | ({CURRENT: project} if is_new else {})


def options(project: Project) -> dict[str, Option]:
    """All over the years of the project's scenario."""
    found = {}
    for key, each in variants(project).items():
        outcome = planner_of(each).play(each, Runner())
        averted, end_tb = outcome.averted, milestones(each, outcome.plan).values()
        met = [met for goals in end_tb for year, met in goals.met.items() if year >= outcome.years[0]]
        ratios = {name: cost_for_each(outcome.net_cost, averted[name]) for name in ("deaths", "dalys")}
        found[key] = Option(averted, outcome.net_cost, ratios, (sum(met), len(met)))
    return found


def beaten(found: dict[str, Option], effect: str) -> dict[str, str]:
    """Each option that another beats in cost or effect and at least equals in the other, with that rival's key."""
    scores = {key: (round(-each.net_cost), round(each.averted[effect])) for key, each in found.items()}
    return {
        key: rival
        for key, own in scores.items()
        for rival, other in scores.items()
        if other != own and other[0] >= own[0] and other[1] >= own[1]
    }


def chances(project: Project) -> Chances:
    """Regions have ranges of their own. Only plans that treat them alike can be compared draw by draw."""
    found, averted = {}, {}
    for key, each in progress.counting(variants(project).items()):
        outcome = planner_of(project).play(each, Runner())
        if outcome.totals:
            found[key] = outcome.totals
        if ranges := outcome.ranges if project.regional else outcome.totals:
            averted[key] = ranges.averted
    beats = {
        key: {rival: how_often_lower(own, other, "deaths") for rival, other in found.items() if rival != key}
        for key, own in found.items()
    }
    return Chances(averted, beats)
