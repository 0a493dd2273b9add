"""What a plan does to each service, in words, and what a reader of it could easily miss."""

import numpy as np

from tbdash.analysis.services.best_plan import NOTICEABLE, cut_services, expanded_services, stopped_services
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.locale import _, listing, percent
from tbdash.models.formula import evaluate
from tbdash.project.coverage import standard_services
from tbdash.project.project import Project
from tbdash.sections.blocks import joined
from tbdash.sections.services.programme_cost import financing_note
from tbdash.text.sentences import mid_sentence

SAME = 1e-4  # a coverage this near to today's is today's
LATEST_START = 15  # years after the data


def labels(project: Project, names: list[str]) -> str:
    """List services within a sentence. They are quoted, since their names can hold commas."""
    return listing(_("“{name}”", name=project.epidemic.label(name)) for name in names)


def shifts(project: Project, plan: ServicePlan) -> str:
    """Say what the plan protects, expands, cuts and stops."""
    cut = cut_services(project, plan.table)
    needing = {name: each.needs for name, each in project.epidemic.bought.items() if each.needs}
    idle = [name for name, needed in needing.items() if not plan.coverage[needed].all()]
    cut += [name for name in idle if name not in cut and plan.today[name] and needing[name] in cut]
    others = [name for name in project.epidemic.bought if name not in [*cut, *idle]]
    raised = [name for name in expanded_services(project, plan) if name in others]
    given = [name for name in others if plan.today[name] > NOTICEABLE * project.services[name].most]
    kept = [name for name in given if name not in raised]
    last = {name: levels[-1] for name, levels in plan.coverage.items()}
    stopped = stopped_services(project, plan, -1)
    restored = [name for name in cut if name not in stopped and last[name] > plan.today[name] - SAME]
    parts = {
        _("It protects {services}."): kept,
        _("It expands {services}."): raised,
        _("It cuts {services}."): [name for name in cut if name not in [*stopped, *restored]],
        _("It stops {services}."): stopped,
        _("For a time only, it cuts {services}."): restored,
    }
    return joined(*(words.format(services=labels(project, names)) for words, names in parts.items() if names))


def circumstances(project: Project, plan: ServicePlan) -> str:
    """Say what the plan assumes of things that the programme does not buy."""
    words = []
    for name in (name for name in plan.effort if name not in project.epidemic.bought):
        farthest = int(np.abs(plan.coverage[name] - plan.today[name]).argmax())
        levels = {"today": percent(plan.today[name]), "level": percent(plan.coverage[name][farthest])}
        message = _("It assumes that “{name}” goes from {today} to {level} in {year}.")
        words.append(message.format(name=project.epidemic.label(name), year=plan.years[farthest], **levels))
    return " ".join(words)


def fate(project: Project, plan: ServicePlan, name: str) -> str:
    """Say how far a service that is cut falls, and what follows from that."""
    levels, today, lowest = plan.coverage[name], plan.today[name], int(plan.coverage[name].argmin())
    ends = {"today": percent(today), "lowest": percent(levels[lowest])}
    words = [_("It falls from {today} to {lowest} in {year}.", year=plan.years[lowest], **ends)]
    if lowest and levels[0] < (today + levels[lowest]) / 2:
        words.append(_("It is already down to {level} in {year}.", level=percent(levels[0]), year=plan.years[0]))
    if (peak := levels[: lowest + 1].max()) > today + NOTICEABLE:
        words.append(_("Before that, it rises to {peak}.", peak=percent(peak)))
    if (back := np.flatnonzero(levels[lowest:] >= today)).size:
        words.append(_("It has recovered by {year}.", year=plan.years[lowest + back[0]]))
    follows = project.services[name].if_cut
    return joined(*words, follows and _(follows))


def departures(project: Project, plan: ServicePlan) -> str:
    """Say where the plan stops a standard service, or gives one to people for whom WHO does not advise it."""
    standard, said = standard_services(project.epidemic, plan.years[0]), []
    if stopped := [name for name in stopped_services(project, plan) if name in standard]:
        message = _("This plan departs from WHO's recommendations: in at least one year, it stops {services}.")
        said.append(message.format(services=labels(project, stopped)))
    middles = np.array(plan.years) + 0.5
    names = {name: np.interp(middles, plan.time, each) for name, each in plan.scenario.items()}
    for name, service in project.services.items():
        if not (rule := service.threshold):
            continue
        values = evaluate(rule.formula, project.epidemic.local_values("") | names | plan.coverage)
        for row in np.flatnonzero((values < rule.least) & (plan.coverage[name] > plan.today[name] + SAME))[:1]:
            said.append(_(rule.warning, least=percent(rule.least), year=plan.years[row]))
    return " ".join(said)


def cautions(project: Project, plan: ServicePlan) -> str:
    words = [_odd_start(project, plan), financing_note(project, shrinking=bool((plan.overheads < 1).any()))]
    for name in plan.effort:
        service, label = project.services[name], project.epidemic.label
        words.append(service.caution and _(service.caution))
        if service.needs and np.any(plan.effort[name] > 0) and not plan.coverage[service.needs].any():
            needed = mid_sentence(label(service.needs))
            words.append(_("“{service}” does nothing without {needed}.", service=label(name), needed=needed))
    return joined(*words)


def _odd_start(project: Project, plan: ServicePlan) -> str:
    start, last = plan.years[0], max(project.epidemic.knots, default=plan.years[0]) - 1
    if start <= last:
        message = _("The plan starts in {start}, but the data run to {last}. It changes years that are already past.")
    elif start > last + LATEST_START:
        message = _("The plan starts in {start}, long after the data end in {last}. Its starting point is very unsure.")
    else:
        return ""
    return message.format(start=start, last=last)
