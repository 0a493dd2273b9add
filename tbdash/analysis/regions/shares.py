"""What a table says of each region before any fit: its size, its notification rate, its HIV and its coverage."""

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.trends import Curve
from tbdash.models.regions import RegionalTerms
from tbdash.numerics.arrays import Array
from tbdash.project.regional import RegionalTable

PRIOR_CASES = 1  # added to the counted and to the expected cases, so that a rate from few cases is nearer the country's
MOST_HIV = 0.6  # of adults, in any year


def terms_of(epidemic: Epidemic) -> RegionalTerms:
    assert epidemic.declaration.regional
    return epidemic.declaration.regional


def column(table: RegionalTable, field: str, missing: float = np.nan) -> Array:
    """Return one field of every region."""
    found = np.array([getattr(each, field) for each in table.regions.values()], dtype=float)
    return np.where(np.isnan(found), missing, found)


def people_shares(table: RegionalTable) -> Array:
    return (people := column(table, "population")) / people.sum()


def relative_rates(table: RegionalTable) -> Array:
    """Return each region's notification rate, as a multiple of the country's."""
    cases, years, people = column(table, "cases"), column(table, "years"), people_shares(table)
    rates = (cases * years + PRIOR_CASES) / (cases.sum() * people * years + PRIOR_CASES)
    return rates / (rates @ people)


def case_shares(table: RegionalTable) -> Array:
    return relative_rates(table) * people_shares(table)


def price_factors(table: RegionalTable) -> Array:
    """They average 1 over the notified cases, so that the country's cost stays as it is."""
    return (given := column(table, "price", 1)) / (given @ case_shares(table))


def unfitted(epidemic: Epidemic, table: RegionalTable) -> list[Epidemic]:
    """Return the country's epidemic with each region's own people, HIV and coverage."""
    terms, people, when = terms_of(epidemic), people_shares(table), np.array(table.last + 0.5)
    children, adults = (float(epidemic.curve(name).at(when)) for name in terms.ages)
    young = column(table, "under15", children / (children + adults)).clip(0.01, 0.99)
    sizes = [each / each.sum() for each in (people * young, people * (1 - young))]
    found = []
    for region, hiv, *size in zip(table.regions.values(), _hiv_levels(epidemic, table, sizes[1]), *sizes, strict=True):
        inputs = {name: _scaled(epidemic.curve(name), share) for name, share in zip(terms.ages, size, strict=True)}
        for name, level in region.coverage.items():
            inputs[epidemic.services[name].circumstance_of or name] = Curve(time=(0,), value=(level,))
        values = {terms.today[name]: level for name, level in region.coverage.items() if name in terms.today}
        changes = {"inputs": epidemic.inputs | inputs, "values": epidemic.values | values | {terms.hiv[1]: float(hiv)}}
        found.append(epidemic.model_copy(update=changes))
    return found


def _hiv_levels(epidemic: Epidemic, table: RegionalTable, adults: Array) -> Array:
    """The regions follow the country's curve, at levels that add up to the country's."""
    curve, level = epidemic.curve(terms_of(epidemic).hiv[0]), epidemic.values[terms_of(epidemic).hiv[1]]
    given = np.maximum(column(table, "hiv", float(curve.at(np.array(table.last + 0.5)))), 1e-5)
    return np.minimum(level * given / (given @ adults), max(MOST_HIV / max(*curve.value, 1e-5), level))


def _scaled(curve: Curve, share: float) -> Curve:
    return curve.model_copy(update={"value": tuple((share * np.array(curve.value)).tolist())})
