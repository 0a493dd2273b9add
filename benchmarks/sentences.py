"""Reads what is said of a plan in services, in English, and holds it against the plan's table of coverage."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.services.priorities import priorities
from tbdash.locale import percent
from tbdash.sections import interventions
from tbdash.sections.services import changes, coverage
from tbdash.sections.services.priorities import beside_the_plan
from tbdash.sections.tables import Table

SAME, LARGE = 1e-4, 0.03  # in coverage: no change, and one that must be named
SENTENCE = re.compile(r"(For a time only, it|It) (protects|expands|cuts|stops) (.+?[”)])\.")
NAMED = re.compile(r"“(.+?)”(?: \(from (\d+)\))?")


def untruths(outcome: Outcome) -> Iterator[str]:
    """Yield each claim that the table does not bear out, and each large change that is not named."""
    project, plan, said = outcome.project, outcome.plan, dict[str, set[str]]()
    names = {project.epidemic.label(name): name for name in project.epidemic.bought}
    level = {
        name: plan.coverage[name] * (plan.coverage.get(project.services[name].needs, 1) > 0) for name in plan.today
    }
    for start, verb, listed in SENTENCE.findall(changes.shifts(project, plan, outcome.appraisal)):
        for label, year in NAMED.findall(listed):
            name, claim = names[label], verb if start == "It" else f"once {verb}"
            said.setdefault(name, set()).add(claim)
            change = level[name] - plan.today[name]
            later = change[plan.years.index(int(year)) if year else min(2, len(change) - 1) :]
            holds = {
                "protects": change.min() > -SAME and change.max() < LARGE,
                "expands": later.min() > 0 and (year or change.min() > -LARGE),
                "cuts": later.max() < 0 and (year or change.max() < LARGE) and level[name][-1] > 0,
                "stops": (later + plan.today[name]).max() < SAME,
                "once expands": change.max() > max(change[-1], 0) and change[-1] < LARGE,
                "once cuts": change.min() < min(change[-1], 0) and change[-1] > -LARGE,
            }
            yield from [f"{claim} {name}"] * (not holds[claim])
    cut = {name for name, claims in said.items() if claims & {"cuts", "stops", "once cuts"}}
    raised = {name for name, claims in said.items() if claims & {"expands", "once expands"}}
    arrows = {names[row[0]]: row[2] for row in interventions.overview(outcome, room=99_999).texts if row[0] in names}
    (cuts,) = (each for each in coverage.cuts(outcome) if isinstance(each, Table))
    fates = {names[label]: words for label, words in cuts.texts}
    for name in names.values():
        today, needs = plan.today[name], project.services[name].needs
        rise, fall = level[name].max() - today, today - level[name].min()
        faults = {
            "unnamed rise": rise > LARGE and name not in raised,
            "unnamed fall": fall > LARGE and name not in cut,
            "no arrow": name in cut | raised and "→" not in arrows[name],
            "list of cuts": (name in fates) != (name in cut) and np.all(plan.coverage.get(needs, 1)),
            "fate": name in fates and not _is_its_fate(fates[name], plan.coverage[name], today, plan.years),
        }
        yield from (f"{fault} {name}" for fault, found in faults.items() if found)
    if outcome.is_best:
        yield from _out_of_order(outcome, raised, cut)


def _is_its_fate(words: str, level: np.ndarray, today: float, years: list[int]) -> bool:
    given = re.findall(r"to ([\d.]+%) in (\d+)", words)
    if any(abs(float(share[:-1]) / 100 - level[years.index(int(year))]) > 0.005 for share, year in given):
        return False
    if back := re.search(r"recovered by (\d+)", words):
        return bool(level[years.index(int(back[1])) :].min() > today - SAME)
    return level[-1] - level.min() < LARGE or percent(level[-1]) in words


def _out_of_order(outcome: Outcome, raised: set[str], cut: set[str]) -> Iterator[str]:
    """Where the plan passes over a service that the ranking puts first, the page must say so."""
    found, today = priorities(outcome.project), outcome.plan.today
    words, label = beside_the_plan(outcome, found), outcome.project.epidemic.label
    to_buy = [each.name for each in found.services if each.coverage - today[each.name] > LARGE]
    to_cut = [each.name for each in found.today[::-1] if each.coverage > LARGE]
    for verb, order, done in ("expands", to_buy, raised), ("cuts", to_cut, cut):
        for first, second in combinations(order, 2):
            told = re.search(
                f"{verb} [^.]*{re.escape(label(second))}[^.]*but not [^.]*{re.escape(label(first))}", words
            )
            yield from [f"{verb} {second} before {first}"] * (second in done and first not in done and not told)


def small_or_late(outcome: Outcome) -> list[str]:
    """Return the services that only dip by under 2% of their most, or that change only in the last two years."""
    plan, found = outcome.plan, []
    for name, service in outcome.project.epidemic.bought.items():
        today = plan.today[name]
        change = plan.coverage[name] - today
        is_dip = 0 < -change.min() <= np.abs(change).max() < 0.02 * service.most and today > 0.08 * service.most
        found += [name] * bool(is_dip or (change.any() and not change[:-2].any()))
    return found
