"""What a plan does to each service, in words, and what a reader of it could easily miss."""

import numpy as np

from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.analysis.services.moves import in_effect, is_given, is_lower
from tbdash.locale import _, listing, percent
from tbdash.models.formula import evaluate
from tbdash.models.names import split
from tbdash.numerics.arrays import Mask
from tbdash.project.coverage import standard_services
from tbdash.project.project import Project
from tbdash.sections.blocks import joined
from tbdash.sections.services.programme_cost import financing_note
from tbdash.text.sentences import mid_sentence

SAME = 1e-4  # a coverage this near to today's is today's
NOBODY = 1e-4  # as a share of today's coverage
FIRST_YEARS = 3  # a change that begins after these is given with its year
TAKEN_BACK = 0.1  # of a service's most
LATEST_START = 15  # years after the data


def labels(project: Project, names: list[str]) -> str:
    """List services within a sentence. They are quoted, since their names can hold commas."""
    return listing(_("“{name}”", name=project.epidemic.label(name)) for name in names)


def shifts(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> str:
    """Say what the plan protects, expands, cuts and stops. A service that dips only a little is not named."""
    kept, raised, cut, stopped, raised_once, cut_once = (list[str]() for _kind in range(6))
    for name, moves in found.moves.items():
        service, today, label = project.services[name], plan.today[name], labels(project, [name])
        if moves[-1]:
            gone = _is_gone(project, plan, name)
            kind, holds = (stopped, gone) if gone[-1] else (raised if moves[-1] > 0 else cut, moves == moves[-1])
            first = _since(holds)
            is_late = first >= FIRST_YEARS or holds[:first].any() or -moves[-1] in moves
            kind.append(_("{service} (from {year})", service=label, year=plan.years[first]) if is_late else label)
        raised_once += [label] * bool(moves.max() > 0 >= moves[-1])
        cut_once += [label] * bool(moves.min() < 0 <= moves[-1])
        is_whole = in_effect(service, name, plan.coverage).min() > today - SAME
        kept += [label] * bool(is_given(service, today) and is_whole and not moves.any())
    parts = {
        _("It protects {services}."): kept,
        _("It expands {services}."): raised,
        _("It cuts {services}."): cut,
        _("It stops {services}."): stopped,
        _("For a time only, it expands {services}."): raised_once,
        _("For a time only, it cuts {services}."): cut_once,
    }
    return joined(*(words.format(services=listing(named)) for words, named in parts.items() if named))


def _is_gone(project: Project, plan: ServicePlan, name: str) -> Mask:
    """Return for each year whether a service that is given today reaches nobody."""
    service, today = project.services[name], plan.today[name]
    return is_given(service, today) & (in_effect(service, name, plan.coverage) <= NOBODY * today)


def _since(holds: Mask) -> int:
    """Return the number of the first year from which this holds to the end."""
    return int(np.flatnonzero(~holds).max(initial=-1)) + 1


def circumstances(project: Project, plan: ServicePlan) -> str:
    """Say what the plan assumes of things that the programme does not buy."""
    words = []
    for name in (name for name in plan.changed if name not in project.epidemic.bought):
        farthest = int(np.abs(plan.coverage[name] - plan.today[name]).argmax())
        levels = {"today": percent(plan.today[name]), "level": percent(plan.coverage[name][farthest])}
        message = _("It assumes that “{name}” goes from {today} to {level} in {year}.")
        words.append(message.format(name=project.epidemic.label(name), year=plan.years[farthest], **levels))
    return " ".join(words)


def fate(project: Project, plan: ServicePlan, name: str) -> str:
    """Say how far a service that is cut falls, and what follows from that."""
    service, levels, today = project.services[name], plan.coverage[name], plan.today[name]
    lowest = int(np.argmax(levels < levels.min() + SAME))
    ends = {"today": percent(today), "lowest": percent(levels[lowest])}
    words = [_("It falls from {today} to {lowest} in {year}.", year=plan.years[lowest], **ends)]
    if lowest and levels[0] < (today + levels[lowest]) / 2:
        words.append(_("It is already down to {level} in {year}.", level=percent(levels[0]), year=plan.years[0]))
    if is_lower(service, today, peak := levels[: lowest + 1].max()):
        words.append(_("Before that, it rises to {peak}.", peak=percent(peak)))
    last, peak = levels[-1], levels[lowest:].max()
    if (back := _since(levels > today - SAME)) < len(levels):
        words.append(_("It has recovered by {year}.", year=plan.years[back]))
    elif is_lower(service, last, peak):
        message = _("It rises again to {peak}, but is down to {level} in {year}.")
        words.append(message.format(peak=percent(peak), level=percent(last), year=plan.years[-1]))
    elif is_lower(service, levels[lowest], last):
        words.append(_("It is back up to {level} in {year}.", level=percent(last), year=plan.years[-1]))
    return joined(*words, service.if_cut and _(service.if_cut))


def departures(project: Project, plan: ServicePlan) -> str:
    """Say where the plan stops a standard service, or gives one to people for whom WHO does not advise it."""
    standard, said = standard_services(project.epidemic, plan.years[0]), []
    if stopped := [name for name in standard if _is_gone(project, plan, name).any()]:
        message = _("This plan departs from WHO's recommendations: in at least one year, it stops {services}.")
        said.append(message.format(services=labels(project, stopped)))
    middles = np.array(plan.years) + 0.5
    names = {name: np.interp(middles, plan.time, each) for name, each in plan.scenario.items() if not split(name)[1]}
    for name, service in project.services.items():
        if not (rule := service.threshold):
            continue
        values = evaluate(rule.formula, project.epidemic.local_values("") | names | plan.coverage)
        for row in np.flatnonzero((values < rule.least) & (plan.coverage[name] > plan.today[name] + SAME))[:1]:
            said.append(_(rule.warning, least=percent(rule.least), year=plan.years[row]))
    return " ".join(said)


def cautions(project: Project, plan: ServicePlan) -> str:
    words = [_odd_start(project, plan), financing_note(project, shrinking=bool((plan.overheads < 1).any()))]
    for name in plan.changed:
        service, label = project.services[name], project.epidemic.label
        words.append(service.caution and _(service.caution))
        if service.needs and np.any(plan.effort[name] > 0) and not plan.coverage[service.needs].any():
            needed = mid_sentence(label(service.needs))
            words.append(_("“{service}” does nothing without {needed}.", service=label(name), needed=needed))
    return joined(*words)


def taken_back(project: Project, plan: ServicePlan, until: int | None = None) -> str:
    """Name what a best plan expands and then reduces, which a programme would find hard to do."""
    names, years = [], until and until - plan.years[0]
    for name, service in project.epidemic.bought.items():
        peaks = np.maximum.accumulate(levels := in_effect(service, name, plan.coverage)[:years])
        names += [name] * bool((peaks - np.maximum(levels, plan.today[name]) > TAKEN_BACK * service.most).any())
    message = _(
        "The plan expands {services}, and then takes some of that back, because each year's money goes where it then "
        "averts most. For steady targets, allow less of those services."
    )
    return message.format(services=labels(project, names)) if names else ""


def _odd_start(project: Project, plan: ServicePlan) -> str:
    start, last = plan.years[0], max(project.epidemic.knots, default=plan.years[0]) - 1
    if start <= last:
        message = _("The plan starts in {start}, but the data run to {last}. It changes years that are already past.")
    elif start > last + LATEST_START:
        message = _("The plan starts in {start}, long after the data end in {last}. Its starting point is very unsure.")
    else:
        return ""
    return message.format(start=start, last=last)
