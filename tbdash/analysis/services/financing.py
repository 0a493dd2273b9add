"""How the modelled cost of the services is squared with the spending that a place reported."""

from dataclasses import dataclass, field

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.formula import evaluate
from tbdash.models.run import totals_of
from tbdash.numerics.arrays import Array
from tbdash.project.costs import MANAGEMENT, Costs

MOST_BY_OTHERS = 0.9  # of the cost that the health system leaves; a report that needs more is not believed
MOST_TIMES_COST = 50  # nor is one of more than so many times the services' cost


@dataclass(frozen=True)
class Financing:
    """What lies between the services' cost and the programme's own budget. Amounts are in US dollars a year."""

    reported: tuple[int, float] | None = None
    """The year and the amount of the spending that the budget is matched to."""
    set_aside: tuple[int, float] | None = None
    """A report that is not used, since it is zero or out of all proportion."""
    overheads: float = 0
    by_health_system: dict[str, float] = field(default_factory=dict)
    """For each unit that routine care buys, the share of its price that is paid outside the budget."""
    by_others: float = 0


def financing(epidemic: Epidemic, costs: Costs) -> Financing:
    """Match the reported spending at the starting prices, or a price that the user lowers would come back as overheads.

    The user's own overheads take the place of those that are found. Own services come out of the overheads first.
    """
    own, reported = costs.unit.get(MANAGEMENT), costs.reported
    if not reported or reported[0] < epidemic.start:
        return Financing(None, costs.reported_nothing, own or 0.0)
    model, usual, (year, spent) = epidemic.declaration, costs.model_copy(update={"unit": {}}).prices(epidemic), reported
    names, services, local = todays_totals(epidemic, year), 0.0, 0.0
    local_parts = {}
    for service in epidemic.bought.values():
        for unit, formula in service.buys.items():
            amount, price = float(evaluate(formula, names)[0]), usual[unit]
            services += amount * price
            if service.essential and costs.matches_report:
                local_parts[unit] = min(model.units[unit].local_price(costs.income) / max(price, 1e-9), 1)
                local += amount * price * local_parts[unit]
    excess = max(services - spent, 0) * costs.matches_report
    share, by_others = min(excess / max(local, 1e-9), 1), max(excess - local, 0)
    if costs.matches_report and (by_others > MOST_BY_OTHERS * (services - local) or spent > MOST_TIMES_COST * services):
        return Financing(None, reported, own or 0.0)
    outside = {unit: share * part for unit, part in local_parts.items() if share}
    overheads = max(spent - services, 0)
    return Financing(reported, costs.reported_nothing, overheads if own is None else own, outside, by_others)


def todays_totals(epidemic: Epidemic, year: int) -> dict[str, Array]:
    """Return each output's total and each service's coverage in one year of the baseline, as arrays of length 1."""
    names = dict(zip(epidemic.declaration.outputs, totals_of(epidemic, year), strict=True))
    return names | {name: np.array([level]) for name, level in epidemic.coverage(year).items()}
