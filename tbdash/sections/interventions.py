"""Whom a plan's levers or services reach and what they cost, by place and year. These sections suit every plan."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from tbdash.analysis.plans.outcome import Outcome
from tbdash.figures import theme
from tbdash.figures.budget import stacked
from tbdash.locale import _, count, percent, plural
from tbdash.models.names import in_region, region_label
from tbdash.numerics.arrays import Array
from tbdash.sections.blocks import Blocks, Chart
from tbdash.sections.key_figures import in_money
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Format, Number, Table
from tbdash.text.data import model_source
from tbdash.text.sentences import mid_sentence

PEOPLE = Format(count, in_words=True)
DIP = 0.01  # a smaller fall in coverage on the way is not worth a number
MOST_IN_LEGEND, FEWEST_ROWS = 4, 3
SERVICE_ROW, LEVER_ROW = 150, 250  # the letters of text whose room a row takes; a lever's has two lines


def in_use(outcome: Outcome) -> dict[str, int]:
    """Return the levers, or the services that cost money today or in the plan, with their place in the arrays."""
    project, used = outcome.project, outcome.level.sum(axis=(0, 2)) > 0
    used |= True if outcome.today is None else outcome.today.any(axis=0)
    free = project.services.keys() - project.epidemic.bought.keys()
    return {name: at for at, name in enumerate(outcome.interventions) if used[at] and name not in free}


def reach(outcome: Outcome) -> Blocks:
    """Say whom each one reaches, and at what cost. With several places, the coverage is their mean."""
    project, money, today, before = outcome.project, in_money(outcome.project), outcome.today, outcome.baseline_spending
    columns = [Column(_(outcome.planner.intervention)), Column(_("People reached a year"), PEOPLE)]
    rows: list[list[Cell]] = []
    for name, at in in_use(outcome).items():
        rows.append([project.epidemic.label(name), _people(outcome, name, at)])
        if today is not None and before is not None:
            last = _level(outcome, name, slice(None), -1, _("not applicable"))
            rows[-1] += [today[:, at].mean(), last, _cost(outcome, name, before[:, at])]
        rows[-1].append(_cost(outcome, name, outcome.spending[:, at]))
    if before is not None:
        rows.append([_("Total"), "", "", "", _yearly(before), _yearly(outcome.spending)])
        columns += [Column(_("Coverage today"), SHARE), Column(_("Coverage in {year}", year=outcome.years[-1]), SHARE)]
        columns.append(Column(_("Cost a year at today's coverage"), money))
    columns.append(Column(_("Cost a year in this plan"), money))
    title = _("Whom does it reach in an average year, and at what cost?")
    yield Table("reach", title, columns, rows, sheet=_("In an average year"))


def overview(outcome: Outcome, room: int) -> Table:
    """Return the same in the `room` of that many letters, with the largest changes first."""
    most_rows = max(room // (SERVICE_ROW if outcome.project.services else LEVER_ROW), FEWEST_ROWS)
    epidemic, used, before = outcome.project.epidemic, in_use(outcome), outcome.baseline_spending
    cost = {name: _yearly(outcome.spending[:, at]) for name, at in used.items()}
    change = _changes(outcome)
    names = sorted(used, key=lambda name: (-change.get(name, 0), -cost[name]))
    others = names[most_rows - 1 :] if len(names) > most_rows else []
    rows: list[list[Cell]] = []
    for name in names:
        at = used[name]
        label, people = epidemic.label(name), _people(outcome, name, at)
        if lever := epidemic.declaration.levers.get(name):
            label = _("{lever}: {action}", lever=label, action=mid_sentence(_(lever.meaning)))
        if name not in others and (round(people.value or 0) or not lever):
            rows.append([label, people, _course(outcome, name, at), _cost(outcome, name, outcome.spending[:, at])])
    gap = None if outcome.today is None else ""
    rows += [[_("Others (see the annex)"), "", gap, sum(cost[name] for name in others)]] * bool(others)
    rows += [[_("Total"), "", gap, _yearly(outcome.spending)]] * (before is not None)
    columns = [Column(_(outcome.planner.intervention)), Column(_("People reached a year"), PEOPLE)]
    columns += [Column(_("Coverage"), SHARE), Column(_("Cost a year"), in_money(outcome.project))]
    title = _("The plan, in an average year") if outcome.plan.effort else _("Today's coverage, in an average year")
    title = _("The plan in an average year, with its largest changes first") if change else title
    return Table("overview", title, columns, rows).filled


def _changes(outcome: Outcome) -> dict[str, float]:
    """Measure the change in each service that the plan moves. Levers have none, since all their cost is added.

    It is the share of its range that the coverage travels, plus its share of the money that moves. Either alone would
    miss a change: a shorter regimen has no cost of its own, and screening a few people in a thousand costs much.
    """
    if outcome.today is None or outcome.baseline_spending is None:
        return {}
    moved = {name: at for name, at in in_use(outcome).items() if outcome.appraisal.moves[name].any()}
    travel = np.abs(outcome.level.mean(axis=0) - outcome.today.mean(axis=0)[:, None]).max(axis=1)
    money = np.abs((outcome.spending - outcome.baseline_spending).sum(axis=0)).sum(axis=1)
    shares = money / (money[list(moved.values())].sum() or 1)
    return {name: travel[at] / outcome.project.services[name].most + shares[at] for name, at in moved.items()}


def by_place(outcome: Outcome) -> Blocks:
    """Give each place's spending on those that get any money; with a total, if there are several."""
    if len(outcome.places) > 1 and outcome.spending.any():
        means, money = outcome.spending.mean(axis=2), in_money(outcome.project)
        order = sorted(in_use(outcome).items(), key=lambda each: -means[:, each[1]].sum())
        spent = {outcome.project.epidemic.label(name): means[:, at] for name, at in order if round(means[:, at].max())}
        spent |= {} if len(spent) == 1 else {_("Total"): means.sum(axis=1)}
        rows = [list(each) for each in zip(map(region_label, outcome.places), *spent.values(), strict=True)]
        columns = [Column(_("Region")), *(Column(label, money) for label in spent)]
        yield Table("regional", _("Spending by region"), columns, rows, _("In an average year."))


def levels(outcome: Outcome) -> Blocks:
    """Give each year's coverage or mean effort. As a sheet, the coverage can be pasted into the Scenarios tab."""
    services, rows, idle = outcome.project.services, [], _("n/a")
    unusual = {name for name, each in services.items() if each.hypothetical or each.circumstance_of}
    names = [name for name in outcome.interventions if name not in unusual or name in outcome.plan.effort]
    for name, label, place, at in _in_each_place(outcome, names):
        yearly = [_level(outcome, name, place, year, idle) for year in range(len(outcome.years))]
        rows.append([label, None if outcome.today is None else outcome.today[place, at], *yearly])
    columns = [Column(_(outcome.planner.intervention)), Column(_("Today"), SHARE), *years_of(outcome, SHARE)]
    title, sheet = _("{level} in each year", level=_(outcome.planner.level)), _(outcome.planner.level)
    table = Table("coverage", title, columns, rows, sheet=sheet).filled
    reading = _("“n/a” means not applicable: that service needs another, which the plan does not buy.")
    yield replace(table, reading=reading) if any(idle in row for row in table.texts) else table


def people_by_year(outcome: Outcome) -> Blocks:
    known = outcome.project.epidemic.interventions
    rows = [
        [label, plural(known[name].people), *outcome.reached[place, at]]
        for name, label, place, at in _in_each_place(outcome, list(in_use(outcome)))
    ]
    columns = [Column(_(outcome.planner.intervention)), Column(_("Unit")), *years_of(outcome, COUNT)]
    yield Table("people", _("People reached"), columns, rows)


def cost_by_year(outcome: Outcome, further: dict[str, Array] | None = None) -> Blocks:
    """Give each year's spending. The `further` rows of dollars by year follow the total."""
    costs, paid = outcome.project.costs, [name for name in in_use(outcome) if _has_own_cost(outcome, name)]
    lines = {label: outcome.spending[place, at] for _name, label, place, at in _in_each_place(outcome, paid)}
    lines |= {_("Total"): outcome.spending.sum(axis=(0, 1))} | (further or {}) if lines else {}
    thousands = replace(in_money(outcome.project), write=lambda dollars: count(dollars * costs.shown_rate / 1000))
    columns = [Column(_(outcome.planner.intervention)), *years_of(outcome, thousands)]
    columns.append(Column(_("Total"), thousands, minor=True))
    title = _("Cost in each year ({unit})", unit=_("{currency}, thousands", currency=costs.shown_currency))
    rows = [[label, *line, line.sum()] for label, line in lines.items()]
    yield Table("cost-by-year", title, columns, rows, sheet=_("Spending"))


def spending_chart(outcome: Outcome, reading: str = "") -> Iterator[Chart]:
    project, lines, spent = outcome.project, {}, outcome.spending.sum(axis=0)
    totals = {name: each for name, each in zip(outcome.interventions, spent, strict=True) if each.any()}
    if outcome.baseline_spending is not None:
        lines[_("At today's coverage")] = outcome.baseline_spending.sum(axis=(0, 1))
        reading = _("The dashed line is the whole cost at today's coverage.")
    epidemic = project.epidemic
    bars = [(epidemic.label(name), total, theme.intervention_colour(epidemic, name)) for name, total in totals.items()]
    key = {label: colour for label, _total, colour in bars} if len(bars) > MOST_IN_LEGEND else {}
    figure = stacked(project, outcome.years, bars, lines)
    yield Chart("spending", _("Spending in each year"), reading, figure, model_source(project), key=key)


def years_of(outcome: Outcome, cells: Format) -> list[Column]:
    return [Column(year, cells) for year in outcome.years]


def _in_each_place(outcome: Outcome, names: list[str]) -> Iterator[tuple[str, str, int, int]]:
    """Yield each name in each place, with its label and its two indices into the outcome's arrays."""
    for name, (place, region) in product(names, enumerate(outcome.places)):
        yield name, outcome.project.epidemic.label(in_region(name, region)), place, outcome.interventions.index(name)


def _yearly(amounts: Array) -> float:
    """Add up all axes but the last, and return the mean year's amount."""
    return float(amounts.sum() / amounts.shape[-1])


def _people(outcome: Outcome, name: str, at: int) -> Number:
    people, who = _yearly(outcome.reached[:, at]), outcome.project.epidemic.interventions[name].people
    return Number(people, f"{count(people)} {_(who, count=count(people))}" if round(people) else _("nobody"))


def _has_own_cost(outcome: Outcome, name: str) -> bool:
    return name not in outcome.project.services or bool(outcome.project.services[name].buys)


def _cost(outcome: Outcome, name: str, amounts: Array) -> Cell:
    return _yearly(amounts) if _has_own_cost(outcome, name) else _("within care")


def _level(outcome: Outcome, name: str, place: int | slice, year: int, idle: str) -> Number:
    """Return the level in the plan's year of this number. It reads as `idle` if a service that it needs is gone."""
    levels = dict(zip(outcome.interventions, outcome.level[place, :, year].T, strict=True))
    level, service = float(np.mean(levels[name])), outcome.project.services.get(name)
    return Number(level, idle if service and service.needs and not levels[service.needs].any() else percent(level))


def _course(outcome: Outcome, name: str, at: int) -> str | None:
    """Lead from today's coverage to the last year's. A cut or a rise that ends is shown on the way."""
    if outcome.today is None:
        return None
    today, course = outcome.today[:, at].mean(), outcome.level[:, at].mean(axis=0)
    moves, turns = outcome.appraisal.moves[name], []
    if moves.min() < 0 and (moves[-1] >= 0 or course.min() < course[-1] - DIP):
        turns.append(int(np.where(moves < 0, course, np.inf).argmin()))
    if moves.max() > 0 >= moves[-1]:
        turns.append(int(np.where(moves > 0, course, 0).argmax()))
    levels = (_level(outcome, name, slice(None), year, _("not applicable")).text for year in [*sorted(turns), -1])
    return " → ".join(level for level, _same in groupby([percent(today), *levels]))
