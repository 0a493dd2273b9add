"""Scenarios side by side."""

from itertools import pairwise

import numpy as np

from tbdash.analysis.plans.comparison import CURRENT, Chances, Option, beaten
from tbdash.analysis.plans.coverage import filled_in
from tbdash.analysis.plans.projection import POINTS_A_YEAR
from tbdash.locale import _, count, listing, percent, with_semicolons
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.text import sentences, uncertainty
from tbdash.text.budget.money import EFFECTS, money, ratio
from tbdash.text.tables import Rows

NO_EFFORT = 0.00005  # a smaller mean effort would be written as 0%


def settings_of(project: Project) -> str:
    """Say what the project's scenario sets."""
    model, settings = project.epidemic.declaration, project.scenario
    if settings.cover:
        last = filled_in(project.epidemic.coverage(settings.start), settings.cover, settings.start, settings.by)[-1]
        ends = {name: level for name, level in zip(model.services, last, strict=True) if name in settings.cover}
        changed = [
            f"{sentences.mid_sentence(lever_label(model, name))} {percent(level)}" for name, level in ends.items()
        ]
        return _("Coverage in {year}: {services}.", year=settings.by - 1, services=with_semicolons(changed))
    levels = [
        f"{sentences.mid_sentence(lever_label(model, lever))} {sentences.level(project, years)}"
        for lever, years in settings.half_time.items()
    ]
    ramps = _("Effort by {year}: {levers}.", year=settings.by - 1, levers=listing(levels)) if levels else ""
    return f"{ramps} {_mean_efforts(project)}".strip()


def _mean_efforts(project: Project) -> str:
    """Of the best plan that the scenario follows, over its own years and all regions."""
    epidemic, settings = project.epidemic, project.scenario
    if not settings.schedule:
        return ""
    efforts = epidemic.equations.efforts
    means = np.zeros(len(efforts))
    for place, course in efforts.spread(settings.schedule.effort).items():
        means[place] = np.mean(course)
    levels = [
        f"{sentences.mid_sentence(lever_label(epidemic.declaration, lever))} {percent(mean)}"
        for lever in epidemic.declaration.levers
        if lever not in settings.half_time and (mean := float(means[efforts[lever]].mean())) >= NO_EFFORT
    ]
    return _("It follows a best plan. Mean effort: {levers}.", levers=listing(levels)) if levels else ""


def efforts_kept(project: Project) -> str:
    """For a project with best plans among its scenarios. Those keep their own years."""
    settings = project.scenario
    kept = list(filter(None, [settings.schedule, *(each.schedule for each in project.scenarios.values())]))
    spans = {(each.start, each.start + len(u) // POINTS_A_YEAR) for each in kept for u in each.effort.values()}
    held = _(
        "As a scenario, a plan keeps its efforts, whatever they cost. So its cost and ranges can differ from those "
        "within its budget."
    )
    other = _("The plan was made for {first} to {last}. Here it acts only in those of these years that are shown.")
    moved = [other.format(first=start, last=end - 1) for start, end in sorted(spans - {(settings.start, settings.by)})]
    return " ".join([held, *moved]) if kept else ""


def option_names(project: Project, leads: bool = True) -> dict[str, str]:
    """Name the kept scenarios, and the one in use. That is "this plan" only where no other plan leads."""
    kept = {key: each.name for key, each in project.scenarios.items()}
    return kept | {CURRENT: _("This plan") if leads else _("Your scenario")}


def plane_reading() -> str:
    return _("Higher and further left is better. A plan is grey if another costs less and averts more.")


def side_by_side(
    project: Project, found: dict[str, Option], names: dict[str, str], odds: Chances | None, effect: str
) -> Rows:
    losers, rows = beaten(found, effect), []
    for key, each in found.items():
        deaths = count(each.averted["deaths"]) + (
            f" ({uncertainty.people(odds.averted[key]['deaths'])})" if odds and key in odds.averted else ""
        )
        ratios = [ratio(project, cost) for cost in each.cost_for_each.values()]
        met = (
            _("{passed} of {all}", passed=each.milestones_met[0], all=each.milestones_met[1])
            if each.milestones_met[1]
            else "–"
        )
        beaten_by = names[losers[key]] if key in losers else ""
        averted = [count(each.averted["cases"]), deaths, count(each.averted["dalys"])]
        rows.append([names[key], *averted, money(project, each.net_cost), *ratios, met, beaten_by])
    header = [_("Scenario"), *(_(EFFECTS[name]) for name in ("cases", "deaths", "dalys")), _("Net cost")]
    header += [
        _("Cost per death averted"),
        _("Cost per DALY averted"),
        _("End TB milestones met"),
        _("Cheaper and better option"),
    ]
    return header, rows


def who_wins(found: dict[str, Option], names: dict[str, str], odds: Chances) -> list[str]:
    """Each option against the next best, in deaths."""
    order = sorted(odds.beats, key=lambda key: -found[key].averted["deaths"])
    message = _("“{first}” averts more deaths than “{second}” in {share} of the plausible fits.")
    pairs = [(a, b) for a, b in pairwise(order) if found[a].averted != found[b].averted]
    return [message.format(first=names[a], second=names[b], share=percent(odds.beats[a][b])) for a, b in pairs]
