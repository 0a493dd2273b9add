"""What any table of coverage does and costs in each year, up to the last year that counts after the plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tbdash.analysis.plans.projection import AVERTED
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.models.forcing.inputs import inputs
from tbdash.models.forcing.trends import PIECES_A_YEAR
from tbdash.models.formula import evaluate
from tbdash.models.run import instants, kept_for_each_epidemic, run, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import constant_inputs
from tbdash.numerics.control.costs import discount_factor
from tbdash.numerics.ode.system import STEPPER_RTOL, System
from tbdash.project.costs import MANAGEMENT, Costs


@dataclass(frozen=True)
class Account:
    """The last axis of its arrays is the year. Any axis before it is for several tables at once."""

    model: Model
    prices: dict[str, Any]
    """Of each unit, and of a year's management."""
    names: dict[str, Array]
    """Each service's coverage, and each output's total."""

    @cached_property
    def by_unit(self) -> dict[str, dict[str, Array]]:
        """For each service, what it spends on each unit."""
        return {
            name: {unit: self.prices[unit] * evaluate(formula, self.names) for unit, formula in service.buys.items()}
            | ({MANAGEMENT: self.prices[MANAGEMENT] * self.names[name]} if service.essential else {})
            for name, service in self.model.bought.items()
        }

    @cached_property
    def spending(self) -> dict[str, Array]:
        return {name: sum(parts.values(), 0 * self.names[name]) for name, parts in self.by_unit.items()}

    @cached_property
    def cost(self) -> Array:
        return np.sum(list(self.spending.values()), axis=0)

    @property
    def reached(self) -> dict[str, Array]:
        return {name: evaluate(service.reached, self.names) for name, service in self.model.bought.items()}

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
    today: Array
    prices: dict[str, Any]
    time: Array
    p: Array
    v: Array
    rtol: float

    @classmethod
    def of(cls, epidemic: Epidemic, costs: Costs, start: int, end: int) -> Self:
        epidemic.require_services()
        model, time = epidemic.declaration, instants(start, end + costs.years_after, PIECES_A_YEAR)
        prices = {unit: costs.of(model, unit) for unit in model.units} | {MANAGEMENT: management(epidemic, costs)}
        today, rtol = np.array(list(epidemic.coverage(start).values())), model.tolerance or STEPPER_RTOL
        p, v = values_at(epidemic, start), inputs(epidemic, time)
        return cls(epidemic, costs, start, end - start, today, prices, time, p, v, rtol)

    @property
    def unchanged(self) -> Array:
        return np.tile(self.today, (self.years, 1))

    @cached_property
    def baseline(self) -> Account:
        return self.under(self.unchanged)

    @cached_property
    def worth(self) -> Array:
        """What one DALY or dollar in the middle of each year counts for at the start."""
        return discount_factor(self.costs.discount, np.arange(self.years + self.costs.years_after) + 0.5)

    def objective(self, account: Account, burden: str = "dalys") -> Any:
        return account.burden(self.costs.burden(burden, self.epidemic.declaration)) @ self.worth

    def gain(self, account: Account, against: Account | None = None) -> dict[str, Any]:
        """Return what is averted and what is added to the cost, by default against the baseline.

        `dalys` and `cost` are discounted, and count the later years too. The others count the plan's years only.
        """
        against = against or self.baseline
        return {name: self.averted(output, account, against) for name, output in AVERTED.items()} | {
            "dalys": self.objective(against) - self.objective(account),
            "cost": (account.cost - against.cost) @ self.worth,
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

    def only(self, row: int) -> Self:
        prices = {name: float(each[row, 0]) if np.ndim(each) else each for name, each in self.prices.items()}
        return replace(self, prices=prices, p=self.p[row], v=self.v[row])

    def under(self, table: Array) -> Account:
        """Take one table, or several at once. After the plan, coverage is today's again."""
        later = np.broadcast_to(self.today, (*table.shape[:-2], self.costs.years_after, len(self.today)))
        w = self._inputs(table := np.concatenate([table, later], axis=-2))
        if w.ndim == 2:
            return self._account(table, self._system.solve(self.time, self.p, w, rtol=self.rtol).y)
        y = self._system.solve_many(self.time, np.broadcast_to(self.p, (len(w), self.p.shape[-1])), w, self.rtol).y
        return self._account(np.broadcast_to(table, (len(w), *table.shape[-2:])), np.moveaxis(y, -1, 0))

    def one_year(self, year: int, p: Array, coverage: Array) -> tuple[float, Array]:
        """Return the cost of the plan's year number `year` from the state in `p`, and `p` for the next year."""
        first, core = year * PIECES_A_YEAR, self.epidemic.equations.controlled.core
        time, w = self.time[first : first + PIECES_A_YEAR + 1], self._inputs(coverage[None], first)
        y = self._system.solve(time, p, w, rtol=self.rtol).y
        return float(self._account(coverage[None], y).cost[0]), np.append(y[-1, :core], p[core:])

    @property
    def _system(self) -> System:
        return self._equations.controlled.system

    @cached_property
    def _equations(self) -> Equations:
        return self.epidemic.equations

    def _inputs(self, table: Array, first: int = 0) -> Array:
        efforts = constant_inputs(np.repeat(table - self.today, PIECES_A_YEAR, axis=-2))
        blocks = efforts, self.v[..., first : first + efforts.shape[-2], :]
        rows = np.broadcast_shapes(*(each.shape[:-1] for each in blocks))
        return np.concatenate([np.broadcast_to(each, (*rows, each.shape[-1])) for each in blocks], axis=-1)

    def _account(self, table: Array, y: Array) -> Account:
        model, core = self._equations.model, self._equations.controlled.core
        columns = np.concatenate([table, np.diff(y[..., ::PIECES_A_YEAR, core:], axis=-2)], axis=-1)
        names = dict(zip([*model.services, *model.outputs], np.moveaxis(columns, -1, 0), strict=True))
        return Account(model, self.prices, names)


def modelled_year(epidemic: Epidemic, costs: Costs, year: int) -> Account:
    """Return one year at today's coverage, without the cost of management."""
    model = epidemic.declaration
    names = dict(zip(model.outputs, _totals_of(epidemic, year), strict=True))
    names |= {name: np.array([level]) for name, level in epidemic.coverage(year).items()}
    return Account(model, {unit: costs.of(model, unit) for unit in model.units} | {MANAGEMENT: 0.0}, names)


@kept_for_each_epidemic
def _totals_of(epidemic: Epidemic, year: int) -> Array:
    course = run(epidemic, instants(year, year + 1), values_at(epidemic, year))
    return np.array([course.yearly(name) for name in epidemic.declaration.outputs])


def reported_year(epidemic: Epidemic, costs: Costs) -> tuple[int, float] | None:
    """Return the year and the amount of the reported spending, if the model reaches back to that year."""
    return costs.reported if costs.reported and costs.reported[0] >= epidemic.start else None


def management(epidemic: Epidemic, costs: Costs) -> float:
    """Return the user's figure, or else what the place reported spending beyond the modelled cost of that year.

    That cost is at the starting prices, or a price that the user lowers would come back as management.
    """
    if MANAGEMENT in costs.unit or not (reported := reported_year(epidemic, costs)):
        return costs.unit.get(MANAGEMENT, 0.0)
    usual = costs.model_copy(update={"unit": {}})
    return max(reported[1] - float(modelled_year(epidemic, usual, reported[0]).cost[0]), 0)
