"""What effort costs, and how health and money are counted over time. Money is held in US dollars."""

import math
from collections.abc import Callable
from typing import Self

from pydantic import Field, model_validator

from tbdash.locale import N_, _, amount, number, percent
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.services import USUAL_INCOME, Affected
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value
from tbdash.tables.funders import FUNDERS

TREATMENT = "treatment"
TREATMENT_COST = 188  # Cameroon's spending in 2022 as reported to WHO, over its notified cases
TREATMENT_BASIS = N_("Cameroon's programme spending in 2022 for each notified case, as reported to WHO")
MANAGEMENT = "management"
DOLLARS = "US$"
COST_RANGE, CEILING_RANGE = 2.0, 1.5
MOST_MONEY, LONGEST_CURRENCY = 1e13, 12
# Each setting's label, and its least and largest value.
LIMITS = {
    "steepness": (N_("Steepness of costs"), 0, 100),
    "discount": (N_("Discount rate"), 0, 0.5),
    "years_after": (N_("Years counted after a plan"), 0, 100),
    "years_lost": (N_("Years of life lost in a death"), 0, 100),
    "disability": (N_("Disability weight of TB"), 0, 1),
    "efficacy": (N_("Efficacy of preventive treatment"), 0.01, 1),
    "protection": (N_("Years that it protects"), 0.1, 100),
    "exchange_rate": (N_("Exchange rate"), 1e-6, 1e7),
}
IN_PER_CENT = ("discount", "efficacy")
ONLY_FOR_LEVERS = (
    *(f"costs.{name}" for name in ("steepness", "years_lost", "efficacy", "protection")),
    *("control.burden_weight", "control.method", "control.form", "scenario.reduce"),
)
ONLY_FOR_SERVICES = ("costs.threshold", "control.funding", "control.standard", "control.hold_overheads")
# The names of a place's reported figures on money. The last three are joined to that of a unit, funder or line.
INCOME, SPENDING, GOODS, FUNDER, LINE = "gdp", "spending", "_goods", "spending_from_", "spending_on_"


class Costs(Value):
    unit: dict[str, float] = Field(default_factory=dict)
    """For each person whom a lever reaches, and for `treatment`, where the user has replaced the starting value."""
    starting: dict[str, float] = Field(default_factory=dict)
    """The starting values that an older project was made with, where they have changed since."""
    figures: dict[str, float] = Field(default_factory=dict)
    """For services: the place's income, its prices of goods, and what it spent and from whom, as far as reported."""
    matches_report: bool = True
    """Services that cost more than was reported are partly paid from outside the budget. Older projects lack this."""
    threshold: float | None = None
    """The most that a DALY averted is worth paying for. None: half of GDP a head."""
    confirmed: bool = False
    cost_range: dict[str, float] = Field(default_factory=dict)
    ceiling_range: dict[str, float] = Field(default_factory=dict)
    """The factor by which a cost, or the way to a ceiling, may be larger or smaller."""
    currency: str = Field(default=DOLLARS, min_length=1)
    exchange_rate: float = 1
    """In the currency for one dollar."""
    steepness: float = 1
    discount: float = 0.03
    years_after: int = 20
    years_lost: float = 30
    disability: float = 0.33
    efficacy: float = 0.6
    protection: float = 10

    @property
    def converts(self) -> bool:
        """Only with both a currency and its rate. Either alone would mislabel every amount."""
        return self.currency != DOLLARS and self.exchange_rate != 1

    @property
    def shown_currency(self) -> str:
        return self.currency if self.converts else DOLLARS

    @property
    def shown_rate(self) -> float:
        return self.exchange_rate if self.converts else 1

    @property
    def for_solving(self) -> Self:
        """Without what changes no result, so that such a change starts no search again."""
        return self.checked(self.model_dump(exclude={"confirmed", "currency", "exchange_rate", "threshold"}))

    @property
    def income(self) -> float:
        return self.figures.get(INCOME, USUAL_INCOME)

    @property
    def worth_paying(self) -> float:
        return self.income / 2 if self.threshold is None else self.threshold

    @property
    def reported(self) -> tuple[int, float] | None:
        """The latest year for which the place has reported its spending, and that amount."""
        year, spent = self.figures.get(f"{SPENDING}_year"), self.figures.get(SPENDING)
        return (int(year), spent) if year and spent else None

    @property
    def reported_nothing(self) -> tuple[int, float] | None:
        """The year of a later report than that one, which gave 0 as the spending, and that 0."""
        is_zero = self.figures.get(SPENDING) == 0
        year = self.figures.get(f"{SPENDING}_year" if is_zero else f"{SPENDING}_zero_year")
        return (int(year), 0.0) if year else None

    @property
    def funders(self) -> dict[str, float]:
        return {name: self.figures[FUNDER + name] for name in FUNDERS if self.figures.get(FUNDER + name)}

    def of(self, model: Model, name: str) -> float:
        return self.unit.get(name, self.starting.get(name, self.starting_cost(model, name)))

    def prices(self, epidemic: Epidemic) -> dict[str, float]:
        """Return the price of each unit that its services buy, the user's own among them."""
        built_in = {unit: self.of(epidemic.declaration, unit) for unit in epidemic.declaration.units}
        return built_in | {key: each.price for key, each in epidemic.own_services.items()}

    def starting_cost(self, model: Model, name: str) -> float:
        if name in model.units:
            return model.units[name].price(self.income, self.figures.get(name + GOODS))
        return TREATMENT_COST if name == TREATMENT else model.levers[name].spending.unit_cost

    def usual_amount(self, model: Model, path: str) -> float:
        """Return the dollars that a setting usually holds, to tell thousands from decimals in what is typed."""
        name = path.removeprefix("costs.unit.")
        return self.starting_cost(model, name) if name in priced(model) else math.inf

    def range_of(self, parts: list[tuple[str, float]]) -> tuple[float, float]:
        """Return the least and the most that these amounts add up to, with each unit cost at one end of its range."""
        factors = [(self.cost_range.get(name, COST_RANGE), cost) for name, cost in parts]
        ends = [sorted([cost / factor, cost * factor]) for factor, cost in factors]
        return sum(low for low, _high in ends), sum(high for _low, high in ends)

    def are_trusted(self, model: Model) -> bool:
        """Confirmed, or all replaced."""
        return self.confirmed or self.unit.keys() >= {*priced(model)}

    def burden(self, name: str, model: Model | None = None) -> dict[str, float]:
        """The outputs that make up a burden, with their weights."""
        if name != "dalys":
            return {name: 1.0}
        if model and model.affected:
            return self.dalys_of(model.affected[model.everyone])
        return {"deaths": self.years_lost, "prevalence": self.disability}

    def dalys_of(self, people: Affected) -> dict[str, float]:
        """The same for one group's DALYs. The years of life that it loses are discounted."""
        weights = {people.ill: self.disability}
        for years, deaths in people.life_left.items():
            lost = -math.expm1(-self.discount * years) / self.discount if self.discount else years
            for output, sign in deaths.items():
                weights[output] = weights.get(output, 0) + sign * lost
        return weights

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.currency) > LONGEST_CURRENCY:
            raise InputError(_("Give the currency a name of at most {most} letters.", most=LONGEST_CURRENCY))
        for name, (label, least, most) in LIMITS.items():
            require_between(getattr(self, name), least, most, _(label), percent if name in IN_PER_CENT else number)
        for name, cost in [*self.unit.items(), *self.starting.items()]:
            require_money(cost, _("The cost [cost.{name}]", name=name))
        for name, figure in self.figures.items():
            require_money(figure, name)
        require_money(self.threshold or 0, _("The threshold"))
        for name, factor in [*self.cost_range.items(), *self.ceiling_range.items()]:
            require_between(factor, 1, 100, _("The factor [{name}]", name=name))
        return self


def money(costs: Costs, dollars: float, digits: int = 3, decimals: int = 2) -> str:
    written = amount(dollars * costs.shown_rate, digits, decimals)
    size = _("{currency}\N{NO-BREAK SPACE}{amount}", currency=costs.shown_currency, amount=written.removeprefix("−"))
    return "−" * written.startswith("−") + size


def cost_for_each(cost: float, averted: float) -> float | None:
    """Return the cost for each case, death or DALY that is averted, or None if there is none."""
    return cost / averted if averted >= 0.5 else None


def priced(model: Model) -> list[str]:
    """Return the names of all that has a unit cost."""
    return list(model.units) if model.services else [TREATMENT, *model.levers]


def unused_settings(model: Model) -> tuple[str, ...]:
    """Return the paths of the settings that have no effect in this model."""
    return ONLY_FOR_LEVERS if model.services else ONLY_FOR_SERVICES


def money_figures(figures: dict[str, float]) -> dict[str, float]:
    """Pick those on money out of a place's reported figures."""
    return {
        name: value
        for name, value in figures.items()
        if name == INCOME or name.endswith(GOODS) or name.startswith(SPENDING)
    }


def require_money(dollars: float, field: str) -> None:
    if dollars < 0:
        raise InputError(_("{field} cannot be negative. Give 0 or more.", field=field))
    if dollars > MOST_MONEY:
        raise InputError(_("{field} must be at most {most} US dollars.", field=field, most=amount(MOST_MONEY)))


def require_between(
    value: float, least: float, most: float, field: str, written: Callable[[float, int], str] = number
) -> None:
    if not least <= value <= most:
        message = _("{field} must lie between {least} and {most}, not {value}.")
        ends = {"least": written(least, 3), "most": written(most, 3)}
        raise InputError(message.format(field=field, value=written(value, 6), **ends))
