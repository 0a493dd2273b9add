"""What any table of coverage does and costs in each year, up to the last year that counts after the plan."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.services.efforts import Efforts
from tbdash.analysis.services.financing import MOST_BY_OTHERS, Financing, financing, todays_totals
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.models.forcing.inputs import inputs
from tbdash.models.forcing.trends import PIECES_A_YEAR
from tbdash.models.formula import evaluate
from tbdash.models.run import instants, values_at
from tbdash.models.services import Service
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.costs import discount_factor
from tbdash.numerics.ode.system import STEPPER_RTOL
from tbdash.project.costs import MANAGEMENT, Costs


@dataclass(frozen=True)
class Account:
    """What a coverage reaches and costs. Its arrays have the shape (years,), or (tables, years) for several at once."""

    services: dict[str, Service]
    """Those that cost money."""
    prices: dict[str, Any]
    """Of each unit, and of a year's overheads."""
    names: dict[str, Array]
    """Each service's coverage, and each output's total."""
    by_health_system: dict[str, float] = field(default_factory=dict)
    """For each unit that routine care buys, the share of its price that is paid outside the budget."""
    by_others: Any = 0.0
    """The dollars that others pay in each year."""
    overheads: Any = 1.0
    """The share of today's overheads in each year."""

    @cached_property
    def by_unit(self) -> dict[str, dict[str, Array]]:
        """For each service, what each unit costs, whoever pays for it."""
        return {
            name: {unit: self.prices[unit] * evaluate(formula, self.names) for unit, formula in service.buys.items()}
            | ({MANAGEMENT: self.prices[MANAGEMENT] * self.names[name] * self.overheads} if service.essential else {})
            for name, service in self.services.items()
        }

    @cached_property
    def full_cost(self) -> Array:
        """What the programme costs, whoever pays for it."""
        return np.sum([each for units in self.by_unit.values() for each in units.values()], axis=0)

    @cached_property
    def spending_by_unit(self) -> dict[str, dict[str, Array]]:
        """For each service, what each unit takes from the budget. Others pay the same share of each."""
        own = {}
        for name, units in self.by_unit.items():
            outside = self.by_health_system if self.services[name].essential else {}
            own[name] = {unit: each * (1 - outside.get(unit, 0)) for unit, each in units.items()}
        if not np.any(self.by_others):
            return own
        whole = np.sum([each for units in own.values() for each in units.values()], axis=0)
        left = np.maximum(1 - self.by_others / np.maximum(whole, 1e-9), 0)
        return {name: {unit: left * each for unit, each in units.items()} for name, units in own.items()}

    @cached_property
    def spending(self) -> dict[str, Array]:
        return {name: sum(units.values(), 0 * self.names[name]) for name, units in self.spending_by_unit.items()}

    @cached_property
    def cost(self) -> Array:
        """What the programme takes from the budget."""
        return np.sum(list(self.spending.values()), axis=0)

    @property
    def reached(self) -> dict[str, Array]:
        return {name: evaluate(service.reached, self.names) for name, service in self.services.items()}

    def burden(self, weights: dict[str, float]) -> Array:
        return np.sum([weight * self.names[name] for name, weight in weights.items()], axis=0)


@dataclass(frozen=True)
class Accounts:
    """An epidemic as it stands when a plan starts. A table has the coverage by year and service.

    For many versions of the epidemic at once, `p`, `v` and the prices have a row for each, and so have the results.
    """

    epidemic: Epidemic
    costs: Costs
    start: int
    years: int
    """Of the plan."""
    efforts: Efforts
    prices: dict[str, Any]
    time: Array
    p: Array
    v: Array
    rtol: float
    financing: Financing
    overheads: Array | None = None
    """The share of today's overheads that each year of a plan keeps, if that is not all."""

    @classmethod
    def of(cls, epidemic: Epidemic, costs: Costs, start: int, end: int, paid: Financing | None = None) -> Self:
        epidemic.require_services()
        model, time = epidemic.declaration, instants(start, end + costs.years_after, PIECES_A_YEAR)
        paid = paid or financing(epidemic, costs)
        prices, rtol = costs.prices(epidemic) | {MANAGEMENT: paid.overheads}, model.tolerance or STEPPER_RTOL
        efforts, p, v = Efforts(epidemic, start, end - start), values_at(epidemic, start), inputs(epidemic, time)
        return cls(epidemic, costs, start, end - start, efforts, prices, time, p, v, rtol, paid)

    @property
    def today(self) -> Array:
        return self.efforts.today

    @property
    def unchanged(self) -> Array:
        return np.tile(self.today, (self.years, 1))

    @cached_property
    def baseline(self) -> Account:
        return replace(self._before_others, by_others=self._by_others)

    @cached_property
    def _before_others(self) -> Account:
        return self._solved(self.unchanged)

    @cached_property
    def _by_others(self) -> Array:
        """Others go on paying the same dollars, unless the cost of today's coverage falls nearly to that."""
        if not self.financing.by_others:
            return np.zeros(self.years + self.costs.years_after)
        return np.minimum(self.financing.by_others, MOST_BY_OTHERS * self._before_others.cost)

    @cached_property
    def worth(self) -> Array:
        """What one DALY or dollar in the middle of each year counts for at the start."""
        return discount_factor(self.costs.discount, np.arange(self.years + self.costs.years_after) + 0.5)

    def objective(self, account: Account, burden: str = "dalys") -> Any:
        return account.burden(self.costs.burden(burden, self.epidemic.declaration)) @ self.worth

    def gain(self, account: Account, against: Account | None = None) -> dict[str, Any]:
        """Return what is averted and what is added to the cost, by default against the baseline.

        `dalys` and `cost` are discounted, and count the later years too. The others count the plan's years only.
        `cost` is whoever pays for it, and `yearly_cost` is the budget's part.
        """
        against = against or self.baseline
        return {name: self.averted(output, account, against) for name, output in AVERTED.items()} | {
            "dalys": self.objective(against) - self.objective(account),
            "cost": (account.full_cost - against.full_cost) @ self.worth,
            "yearly_cost": (account.cost - against.cost)[..., : self.years].mean(axis=-1),
        }

    def by_group(self, account: Account) -> dict[str, dict[str, Any]]:
        """Return the cases, deaths and DALYs that are averted in each group of people."""
        found, baseline = {}, self.baseline
        for name, people in self.epidemic.declaration.affected.items():
            weights = self.costs.dalys_of(people)
            found[name] = {
                "cases": self.averted(people.cases, account, baseline),
                "deaths": self.averted(people.deaths, account, baseline),
                "dalys": (baseline.burden(weights) - account.burden(weights)) @ self.worth,
            }
        return found

    def averted(self, output: str, account: Account, against: Account) -> Any:
        return (against.names[output] - account.names[output])[..., : self.years].sum(axis=-1)

    def with_overheads(self, overheads: Array) -> Self:
        return replace(self, overheads=overheads)

    def overall(self, table: Array) -> Array:
        """Return a table with one column for each service. Only the tables of several regions have more."""
        return table

    def under(self, table: Array, overheads: Array | None = None, finding: Array | None = None) -> Account:
        """Take one table, or several at once, and perhaps each year's factors on today's overheads and case finding.

        After the plan, all are today's again.
        """
        kept = self._with_later_ones(self.overheads if overheads is None else overheads)
        return replace(self._solved(table, self._with_later_ones(finding)), by_others=self._by_others, overheads=kept)

    def _with_later_ones(self, factors: Array | None) -> Any:
        return 1.0 if factors is None else np.append(factors, np.ones(self.costs.years_after))

    def _solved(self, table: Array, finding: Any = 1.0) -> Account:
        table = self.with_later_years(table)
        y = self._states(self.time, self.p, self.inputs(table, finding))
        return self._account(np.broadcast_to(table, (*y.shape[:-2], *table.shape[-2:])), y)

    def _states(self, time: Array, p: Array, w: Array) -> Array:
        system = self.equations.controlled.system
        if w.ndim == 2:
            return system.solve(time, p, w, rtol=self.rtol).y
        return np.moveaxis(system.solve_many(time, np.broadcast_to(p, (len(w), p.shape[-1])), w, self.rtol).y, -1, 0)

    def some_years(self, year: int, p: Array, table: Array, finding: Any = 1.0) -> tuple[Account, Array]:
        """Return the account from the plan's year number `year` and the state in `p`, and `p` after the table."""
        first, core, w = year * PIECES_A_YEAR, self.equations.controlled.core, self.inputs(table, finding, year)
        y = self._states(self.time[first : first + w.shape[-2] + 1], p, w)
        return self.account(table, y, year), np.concatenate([y[..., -1, :core], p[..., core:]], axis=-1)

    @cached_property
    def equations(self) -> Equations:
        return self.epidemic.equations

    def with_later_years(self, table: Array) -> Array:
        later = np.broadcast_to(self.today, (*table.shape[:-2], self.costs.years_after, len(self.today)))
        return np.concatenate([table, later], axis=-2)

    def inputs(self, table: Array, finding: Any = 1.0, year: int = 0) -> Array:
        """Return the system's inputs for a table that begins in the plan's year number `year`."""
        efforts = np.repeat(self.efforts.of(table, finding, year), PIECES_A_YEAR, axis=-2)
        blocks = efforts, self.v[..., year * PIECES_A_YEAR :, :][..., : efforts.shape[-2], :]
        rows = np.broadcast_shapes(*(each.shape[:-1] for each in blocks))
        return np.concatenate([np.broadcast_to(each, (*rows, each.shape[-1])) for each in blocks], axis=-1)

    def account(self, table: Array, y: Array, year: int = 0) -> Account:
        """Return the account of a solution that begins in the plan's year number `year`."""
        years = slice(year, year + table.shape[-2])
        kept = 1.0 if self.overheads is None else self._with_later_ones(self.overheads)[years]
        return replace(self._account(table, y), by_others=self._by_others[..., years], overheads=kept)

    def _account(self, table: Array, y: Array) -> Account:
        model, core = self.equations.model, self.equations.controlled.core
        columns = np.concatenate([table, np.diff(y[..., ::PIECES_A_YEAR, core:], axis=-2)], axis=-1)
        names = dict(zip([*self.epidemic.services, *model.outputs], np.moveaxis(columns, -1, 0), strict=True))
        return Account(self.epidemic.bought, self.prices, names, self.financing.by_health_system)


def modelled_year(epidemic: Epidemic, costs: Costs, year: int) -> Account:
    """Return one year at today's coverage."""
    paid, names = financing(epidemic, costs), todays_totals(epidemic, year)
    prices = costs.prices(epidemic) | {MANAGEMENT: paid.overheads}
    return Account(epidemic.bought, prices, names, paid.by_health_system, paid.by_others)
