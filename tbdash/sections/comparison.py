"""Scenarios side by side."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tbdash.analysis.comparison import CURRENT, Chances, Option, beaten, chances, options, variants
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.projection import POINTS_A_YEAR
from tbdash.analysis.services.coverage import yearly_plan
from tbdash.figures.budget import options_chart
from tbdash.locale import _, listing, percent, with_semicolons
from tbdash.models.names import split
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, joined, note
from tbdash.sections.course import model_chart, output_chart
from tbdash.sections.key_figures import as_ratio, in_money, with_range
from tbdash.sections.tables import COUNT, Cell, Column, Number, Table
from tbdash.text import sentences
from tbdash.text.money import EFFECTS, illustration, net_cost

NO_EFFORT = 0.00005  # a smaller mean effort would be written as 0%


def side_by_side(outcome: Outcome) -> Blocks:
    """Compare the kept scenarios and the one in use. That is "this plan" only where no other plan leads."""
    project, leads = outcome.project, outcome.as_scenario is outcome.project
    if not (found := options(project)):
        return
    names = {key: each.name for key, each in project.scenarios.items()}
    names[CURRENT] = _("This plan") if leads else _("Your scenario")
    odds, effects = outcome.run.later(chances, project.without_map), {name: _(words) for name, words in EFFECTS.items()}
    effect = outcome.run.viewing("plane", effects)
    yield _table(project, found, names, odds, effect)
    unpriced = _("The cost of “{name}” is too low, since no service is chosen for its targets for notifications.")
    for key, each in variants(project).items():
        yield note(unpriced.format(name=names[key]) if each.scenario.notify and not each.scenario.notify_with else "")
    yield from map(note, _who_wins(found, names, odds) if odds else ())
    yield note("" if leads and project.scenario.schedule else efforts_kept(project))  # or the answer says it
    if len(found) > 1:
        reading = _("Higher and further left is better. A plan is grey if another costs less and averts more.")
        figure = options_chart(project, found, names, effect)
        yield replace(model_chart(project, "plane", _("Cost and effect"), reading, figure), views=effects)


def curves(outcome: Outcome) -> Blocks:
    project, names = outcome.project, {key: each.name for key, each in outcome.project.scenarios.items()}
    plans = {names.get(key, _("This plan")): outcome.planner.scenario(each) for key, each in variants(project).items()}
    yield replace(output_chart(project, outcome.output, plans, None), name="curves")


def _table(project: Project, found: dict[str, Option], names: dict[str, str], odds: Chances | None, by: str) -> Table:
    losers, rows = beaten(found, by), list[list[Cell]]()
    for key, each in found.items():
        ends = odds.averted[key]["deaths"] if odds and key in odds.averted else None
        averted = each.averted["cases"], with_range(each.averted["deaths"], ends), each.averted["dalys"]
        passed, goals = each.milestones_met
        met = Number(passed, _("{passed} of {all}", passed=passed, all=goals)) if goals else None
        rival = names[losers[key]] if key in losers else None
        rows.append([names[key], *averted, each.net_cost, *each.cost_for_each.values(), met, rival])
    columns = [
        Column(_("Scenario"), name="scenario"),
        *(Column(_(EFFECTS[name]), COUNT, name) for name in ("cases", "deaths", "dalys")),
        Column(net_cost(project, project.scenario.start, project.scenario.by), in_money(project)),
        *(Column(title, as_ratio(project)) for title in (_("Cost per death averted"), _("Cost per DALY averted"))),
        Column(_("End TB milestones met"), COUNT),
        Column(_("Cheaper and better option")),
    ]
    title = _("Scenarios side by side") if len(found) > 1 else _("What the scenario averts and costs")
    net = _("The net cost takes off what is saved on care, also in the years after the plan.") * bool(project.services)
    reading = joined(net, illustration(project))
    return Table("options", title, columns, rows, reading, _("Scenarios"), list(found)).filled


def _who_wins(found: dict[str, Option], names: dict[str, str], odds: Chances) -> list[str]:
    """Set each option against the next best, in deaths."""
    order = sorted(odds.beats, key=lambda key: -found[key].averted["deaths"])
    message = _("“{first}” averts more deaths than “{second}” in {share} of the plausible fits.")
    pairs = [(names[a], names[b], odds.beats[a][b]) for a, b in pairwise(order)]
    return [message.format(first=a, second=b, share=percent(share)) for a, b, share in pairs if share is not None]


def settings_of(project: Project) -> str:
    """Say what the project's scenario sets."""
    settings = project.scenario
    if settings.cover or settings.notify:
        ends = dict(zip(project.services, yearly_plan(project.epidemic, settings)[0][-1], strict=True))
        regions = len({split(name)[1] for name in settings.cover} - {""})
        own = _("{count} [region has its|regions have their] own coverage.", count=regions) * bool(regions)
        names = [name for name in ends if name in settings.cover or name == settings.notify_with]
        labels = {name: sentences.mid_sentence(project.epidemic.label(name)) for name in names}
        labels |= {key: _("“{name}”", name=own.name) for key, own in project.epidemic.own_services.items()}
        changed = [f"{labels[name]} {percent(ends[name])}" for name in names]
        words = _("Coverage in {year}: {services}.", year=settings.by - 1, services=with_semicolons(changed))
        return joined(words * bool(changed), own, _("It has targets for notifications.") * bool(settings.notify))
    levels = [
        f"{sentences.mid_sentence(project.epidemic.label(lever))} {sentences.level(project, years)}"
        for lever, years in settings.half_time.items()
    ]
    ramps = _("Effort by {year}: {levers}.", year=settings.by - 1, levers=listing(levels)) if levels else ""
    return f"{ramps} {_mean_efforts(project)}".strip()


def _mean_efforts(project: Project) -> str:
    """Give the mean efforts of the best plan that the scenario follows, over its own years and all regions."""
    epidemic, settings = project.epidemic, project.scenario
    if not settings.schedule:
        return ""
    efforts = epidemic.equations.efforts
    means = np.zeros(len(efforts))
    for place, course in efforts.spread(settings.schedule.effort).items():
        means[place] = np.mean(course)
    levels = [
        f"{sentences.mid_sentence(epidemic.label(lever))} {percent(mean)}"
        for lever in epidemic.declaration.levers
        if lever not in settings.half_time and (mean := float(means[efforts[lever]].mean())) >= NO_EFFORT
    ]
    return _("It follows a best plan. Mean effort: {levers}.", levers=listing(levels)) if levels else ""


def efforts_kept(project: Project) -> str:
    """Say how a best plan differs once it is a scenario, if the project has one. It keeps its own years."""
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
