"""The accounts of a country by region. A table has one column for each service of each region, region after region."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from tbdash.analysis.regions import shares
from tbdash.analysis.regions.division import regional_epidemics
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.models.declaration import PEOPLE
from tbdash.models.epidemic import Epidemic
from tbdash.models.run import Run
from tbdash.numerics.arrays import Array
from tbdash.project.costs import MANAGEMENT, Costs
from tbdash.project.regional import RegionalTable
from tbdash.runtime import progress, settings
from tbdash.runtime.memo import memoised

T = TypeVar("T")


def on_all_cores(work: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Like `map`. The solver releases the interpreter's lock, so threads are enough."""
    progress.report()
    with ThreadPoolExecutor(settings.cores()) as pool:
        return list(pool.map(work, *arguments))


@dataclass(frozen=True, kw_only=True)
class RegionalAccount(Account):
    """The sum of the regions' accounts. Its coverage is their mean, weighted by the people whom a service can reach."""

    parts: list[Account]
    rows: Account
    """The same as one account with the regions as a first axis, whose costs are much quicker to work out."""

    @cached_property
    def by_unit(self) -> dict[str, dict[str, Array]]:
        return {name: _summed(units) for name, units in self.rows.by_unit.items()}

    @cached_property
    def spending_by_unit(self) -> dict[str, dict[str, Array]]:
        return {name: _summed(units) for name, units in self.rows.spending_by_unit.items()}

    @property
    def reached(self) -> dict[str, Array]:
        return _summed(self.rows.reached)


@dataclass(frozen=True, kw_only=True)
class RegionalAccounts(Accounts):
    """Its `p` has a row for each region. Its other inherited fields are those of the national model."""

    table: RegionalTable
    parts: list[Accounts] = field(repr=False)
    weights: Array
    """Each region's share of the people whom each service can reach, with the shape (regions, services)."""
    monthly: list[Run] = field(default_factory=list, repr=False)
    """Each region's baseline month by month, once a plan has needed it."""

    @property
    def regions(self) -> list[str]:
        return list(self.table.regions)

    @cached_property
    def today(self) -> Array:
        return np.concatenate([each.today for each in self.parts])

    @cached_property
    def baseline(self) -> RegionalAccount:
        return self._joined(on_all_cores(lambda each: each.baseline, self.parts))

    def by_region(self, table: Array) -> Array:
        """Return a table with the shape (regions, ..., services)."""
        return np.moveaxis(table.reshape(*table.shape[:-1], len(self.parts), -1), -2, 0)

    def overall(self, table: Array) -> Array:
        """It starts from the first region's, so that a level which all of them have comes out exactly."""
        first, *_others = tables = self.by_region(table)
        return first + np.einsum("r...s,rs->...s", tables - first, self.weights)

    def under(self, table: Array, overheads: Array | None = None, finding: Array | None = None) -> RegionalAccount:
        is_plain = (overheads is None or (overheads == 1).all()) and (finding is None or (finding == 1).all())

        def account(part: Accounts, own: Array) -> Account:
            is_idle = is_plain and part.overheads is None and (own == part.today).all()
            return part.baseline if is_idle else part.under(own, overheads, finding)

        return self._joined(on_all_cores(account, self.parts, self.by_region(table)))

    def some_years(self, year: int, p: Array, table: Array, finding: Any = 1.0) -> tuple[Account, Array]:
        tables = self.by_region(table)
        found = on_all_cores(lambda part, state, own: part.some_years(year, state, own, finding), self.parts, p, tables)
        return self._joined([account for account, _after in found]), np.array([after for _account, after in found])

    def with_overheads(self, overheads: Array) -> Self:
        if (overheads == 1).all() and self.overheads is None:
            return self
        return replace(self, overheads=overheads, parts=[each.with_overheads(overheads) for each in self.parts])

    def _joined(self, parts: list[Account]) -> RegionalAccount:
        def stacked(values: Iterable[Any], like: Array) -> Array:
            found = np.array(list(values))
            return found.reshape(len(parts), *[1] * (like.ndim - found.ndim), *found.shape[1:])

        first, model, people = parts[0], self.epidemic.declaration, shares.people_shares(self.table)
        names = {name: np.array([each.names[name] for each in parts]) for name in first.names}
        totals, weights = _summed(names), dict(zip(self.epidemic.services, self.weights.T, strict=True))
        weights |= {name: people for name in model.outputs if model.quantity(name).unit != PEOPLE}
        for name, weight in weights.items():
            totals[name] = names[name][0] + np.tensordot(weight, names[name] - names[name][0], 1)
        like = names["population"]
        for key, own in self.epidemic.own_services.items():  # the country's formula counts all of such people
            names[key] = names[key] * (1 if isinstance(own.people, str) else stacked(people, like))
        prices = {unit: stacked((each.prices[unit] for each in parts), like) for unit in first.prices}
        by_others = stacked((each.by_others for each in parts), like)
        rows = Account(self.epidemic.bought, prices, names, first.by_health_system, by_others, first.overheads)
        return RegionalAccount(rows.services, self.prices, totals, parts=parts, rows=rows)


@memoised(3)
def regional_accounts(
    epidemic: Epidemic, table: RegionalTable, costs: Costs, start: int, end: int, rtol: float = 0
) -> RegionalAccounts:
    """The overheads, and what others pay, are divided like the notified cases."""
    country = Accounts.of(epidemic, costs, start, end)
    paid, most = country.financing, np.array([[each.most for each in epidemic.services.values()]])

    def part(region: Epidemic, share: float, price: float) -> Accounts:
        own = replace(paid, overheads=share * paid.overheads, by_others=share * paid.by_others)
        found = Accounts.of(region, costs, start, end, own)
        prices = {unit: each * (1 if unit == MANAGEMENT else price) for unit, each in found.prices.items()}
        return replace(found, prices=prices, rtol=rtol or found.rtol)

    def reachable(each: Accounts) -> list[float]:
        reached = each.some_years(0, each.p, most)[0].reached
        return [float(reached[name][0]) if name in reached else 0 for name in epidemic.services]

    regions = regional_epidemics(epidemic, table)
    parts = on_all_cores(part, regions, shares.case_shares(table), shares.price_factors(table))
    weights = np.array(on_all_cores(reachable, parts))
    weights = np.where(weights.any(axis=0), weights, shares.people_shares(table)[:, None])
    inherited = {each.name: getattr(country, each.name) for each in fields(country)}
    inherited["p"] = np.array([each.p for each in parts])
    return RegionalAccounts(**inherited, table=table, parts=parts, weights=weights / weights.sum(axis=0))


def _summed(amounts: dict[str, Array]) -> dict[str, Array]:
    return {name: each.sum(axis=0) for name, each in amounts.items()}
