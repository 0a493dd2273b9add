"""A request's money line by line: what the strategic plan costs, who pays for the funded plan, and the gap."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.request.inputs import ABOVE
from tbdash.analysis.services.accounts import Account
from tbdash.numerics.arrays import Array
from tbdash.project.costs import MANAGEMENT
from tbdash.project.project import Project


@dataclass(frozen=True)
class Line:
    """Its amounts are in US dollars, with one for each of the plan's years."""

    module: str
    strategic: Array
    paid: dict[str, Array]
    """By each funder, in the funded plan."""


def modules(project: Project) -> dict[str, str]:
    """Return the module of each line: the services that cost money, the units that stand apart, and the overheads."""
    model = project.epidemic.declaration
    lines = {name: each.module for name, each in project.epidemic.bought.items() if each.buys}
    lines |= {name: each.module for name, each in model.units.items() if each.module}
    moved = {name: project.request.modules.get(name, module) for name, module in lines.items()}
    return moved | {MANAGEMENT: list(model.request.modules)[-1]}


def lines(project: Project, plans: dict[str, Account], money: dict[str, Array], ask: str) -> dict[str, Line]:
    """Divide the funded plan's cost among the funders.

    The others pay first for the lines that they would buy alone, and each pays the same share of those. So the funder
    who is asked pays for what it adds. Money above the allocation pays for what it adds to the `allocated` plan.
    """
    placed, years = modules(project), len(money[ask])
    strategic, funded, allocated, without = (
        np.array(list(_by_line(plans[name], list(placed)).values()))[:, :years]
        for name in ("strategic", "funded", "allocated", "without")
    )
    allocated = np.where(money.get(ABOVE, 0) > 0, allocated, funded)
    others = sum((each for key, each in money.items() if key not in (ask, ABOVE)), np.zeros(years))
    by_others = np.minimum(without * others / np.maximum(without.sum(axis=0), 1e-9), allocated)
    by_others += (allocated - by_others) * _share(others - by_others.sum(axis=0), (allocated - by_others).sum(axis=0))
    own = {ask: allocated - by_others, ABOVE: funded - allocated}
    paid = {key: own[key] if key in own else by_others * _share(each, others) for key, each in money.items()}
    return {
        line: Line(module, strategic[at], {key: each[at] for key, each in paid.items()})
        for at, (line, module) in enumerate(placed.items())
        if strategic[at].any() or funded[at].any()
    }


def _share(part: Array, whole: Array) -> Array:
    return np.clip(part / np.maximum(whole, 1e-9), 0, 1)


def _by_line(account: Account, names: list[str]) -> dict[str, Array]:
    """Only routine care's units can stand apart from their service."""
    found = dict.fromkeys(names, 0 * account.cost)
    for service, units in account.spending_by_unit.items():
        for unit, amount in units.items():
            line = unit if account.services[service].essential and unit in found else service
            found[line] = found[line] + amount
    return found
