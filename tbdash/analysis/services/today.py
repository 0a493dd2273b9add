"""Today's programme: what the place reported, beside what the model gives for the same year."""

from dataclasses import dataclass
from typing import Literal

from tbdash.analysis.fitting.match import match
from tbdash.analysis.services.accounts import Account, modelled_year
from tbdash.analysis.services.financing import financing, todays_totals
from tbdash.project.aims import last_year_of
from tbdash.project.costs import GOODS, INCOME, LINE, MANAGEMENT
from tbdash.project.project import Project
from tbdash.tables.frames import Frame, frame
from tbdash.tables.funders import LINES

OWN_LINE = "own_services"

Source = Literal["reported", "assumed", "own"]


@dataclass(frozen=True)
class Count:
    year: int
    reported: float
    modelled: float


@dataclass(frozen=True)
class Figure:
    value: float
    source: Source


@dataclass(frozen=True)
class Spending:
    """In US dollars. `modelled` is `services` − `paid_by_health_system` + `overheads` − `paid_by_others`."""

    year: int
    reported: float
    modelled: float
    services: float
    paid_by_health_system: float
    overheads: float
    paid_by_others: float
    lines: dict[str, tuple[float | None, float | None]]
    """What was reported and what is modelled in each line of WHO's form. Either is None if it has no such line."""


@dataclass(frozen=True)
class Today:
    counts: dict[str, Count]
    spending: Spending | None
    """None if no spending was reported, or if the report is set aside."""
    coverage: dict[str, Figure]
    prices: dict[str, Figure]
    """Of each unit, in US dollars. One is called reported only if its drugs and the country's income both are."""

    def to_frame(self) -> Frame:
        """Return a row for each reported count."""
        return frame("series year reported modelled", ({"series": name} | vars(c) for name, c in self.counts.items()))


def today(project: Project) -> Today:
    """Return the programme as it stands before any plan, with the source of each figure."""
    epidemic, costs = project.epidemic, project.costs
    epidemic.require_services()
    coverage = epidemic.coverage(project.control.start)

    def price_source(unit: str) -> Source:
        is_own = unit in costs.unit or unit in epidemic.own_services
        return "own" if is_own else "reported" if {INCOME, unit + GOODS} <= {*costs.figures} else "assumed"

    return Today(
        reported_counts(project),
        spending(project),
        {name: Figure(coverage[name], figure_source(project, name)) for name in project.epidemic.bought},
        {unit: Figure(price, price_source(unit)) for unit, price in costs.prices(epidemic).items()},
    )


def figure_source(project: Project, name: str) -> Source:
    if name in project.data.own_figures or name in project.epidemic.own_services:
        return "own"
    return "reported" if project.recipe and name in project.recipe.reported(project.data) else "assumed"


def reported_counts(project: Project) -> dict[str, Count]:
    """Return the last year of each count that plans set targets for, and of the estimate of incidence."""
    epidemic, data, compared, found = project.epidemic, project.data, match(project), {}
    series = {each.name: last_year_of(each) for each in project.targets.series}
    for name in [*epidemic.declaration.targets, "incidence"]:
        if last := series.get(name):
            found[name] = Count(int(last.time[-1]), sum(last.value), compared.total_over(last))
        elif name in data.figures and (year := data.figure_years.get(name, 0)) >= epidemic.start:
            found[name] = Count(year, data.figures[name], float(todays_totals(epidemic, year)[name][0]))
    return found


def spending(project: Project) -> Spending | None:
    epidemic, costs = project.epidemic, project.costs
    if not (paid := financing(epidemic, costs)).reported:
        return None
    year, spent = paid.reported
    account = modelled_year(epidemic, costs, year)
    services, budget = float(account.full_cost[0]) - paid.overheads, float(account.cost[0])
    care = (account.by_unit[name] for name, each in epidemic.bought.items() if each.essential)
    outside = sum(float(units[unit][0]) * share for units in care for unit, share in paid.by_health_system.items())
    by_others = min(paid.by_others, services - outside + paid.overheads)
    modelled = _modelled_lines(project, account)
    lines = {
        name: (costs.figures.get(LINE + name), modelled.get(name))
        for name in [*LINES, OWN_LINE]
        if name in LINES or name in modelled
    }
    return Spending(year, spent, budget, services, outside, paid.overheads, by_others, lines)


def _modelled_lines(project: Project, account: Account) -> dict[str, float]:
    """A price that the user has changed is divided between goods and local work as the starting price is."""
    model, costs, lines = project.epidemic.declaration, project.costs, dict[str, float]()
    for unit, cost in _cost_by_unit(account).items():
        if unit not in model.units:
            lines[OWN_LINE] = lines.get(OWN_LINE, 0) + cost
            continue
        local = model.units[unit].local_price(costs.income) / max(costs.starting_cost(model, unit), 1e-9)
        for line, share in zip(model.units[unit].lines, (1 - local, local), strict=True):
            lines[line] = lines.get(line, 0) + share * cost
    return lines


def _cost_by_unit(account: Account) -> dict[str, float]:
    """Return what each unit costs in all in the account of one year, whoever pays for it."""
    found: dict[str, float] = {}
    for units in account.by_unit.values():
        found |= {unit: found.get(unit, 0) + float(cost[0]) for unit, cost in units.items() if unit != MANAGEMENT}
    return found


def weights_of_assumptions(project: Project) -> dict[tuple[str, str], float]:
    """Return the share of the services' cost that rests on each assumed `coverage` and `price`, the largest first.

    A plan moves money between services, so it depends most on the figures that most money hangs on.
    """
    model, costs = project.epidemic.declaration, project.costs
    account = modelled_year(project.epidemic, costs, project.control.start)
    by_unit, found = _cost_by_unit(account), {}
    for name, service in project.epidemic.bought.items():
        if not service.essential and figure_source(project, name) == "assumed":
            found["coverage", name] = float(sum(cost[0] for cost in account.by_unit[name].values()))
    for unit, cost in by_unit.items():
        if unit in model.units and unit not in costs.unit and not costs.confirmed:
            found["price", unit] = cost * (1 - costs.figures.get(unit + GOODS, 0) / max(costs.of(model, unit), 1e-9))
    whole = max(sum(by_unit.values()), 1e-9)
    return {key: found[key] / whole for key in sorted(found, key=lambda key: -found[key]) if found[key] > 0}
