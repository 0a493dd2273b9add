"""What effort costs, and how health and money are counted over time. Money is held in US dollars."""

import math
from typing import Self

from pydantic import Field, model_validator

from tbdash.locale import N_, _, number
from tbdash.models.declaration import Model
from tbdash.service.errors import InputError
from tbdash.service.values import Value

TREATMENT = "treatment"
TREATMENT_COST = 188  # Cameroon's spending in 2022 as reported to WHO, over its notified cases
TREATMENT_BASIS = N_("Cameroon's programme spending in 2022 for each notified case, as reported to WHO")
DOLLARS = "US$"
COST_RANGE, CEILING_RANGE = 2.0, 1.5
MOST_MONEY = 1e13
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


class Costs(Value):
    unit: dict[str, float] = Field(default_factory=dict)
    """For each person whom a lever reaches, and for `treatment`, where the user has replaced the starting value."""
    starting: dict[str, float] = Field(default_factory=dict)
    """The starting values that an older project was made with, where they have changed since."""
    confirmed: bool = False
    cost_range: dict[str, float] = Field(default_factory=dict)
    ceiling_range: dict[str, float] = Field(default_factory=dict)
    """The factor by which a cost, or the way to a ceiling, may be larger or smaller."""
    currency: str = Field(default=DOLLARS, min_length=1, max_length=12)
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

    def of(self, model: Model, name: str) -> float:
        return self.unit.get(name, self.starting.get(name, starting_cost(model, name)))

    def are_trusted(self, model: Model) -> bool:
        """Confirmed, or all replaced."""
        return self.confirmed or self.unit.keys() >= {TREATMENT, *model.levers}

    def burden(self, name: str) -> dict[str, float]:
        """The outputs that make up a burden, with their weights."""
        return {"deaths": self.years_lost, "prevalence": self.disability} if name == "dalys" else {name: 1.0}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, (label, least, most) in LIMITS.items():
            require_between(getattr(self, name), least, most, _(label))
        for name, cost in [*self.unit.items(), *self.starting.items()]:
            require_money(cost, _("The unit cost of {name} [cost.{name}]", name=name))
        for name, factor in [*self.cost_range.items(), *self.ceiling_range.items()]:
            require_between(factor, 1, 100, _("The range of {name}", name=name))
        return self


def starting_cost(model: Model, name: str) -> float:
    return TREATMENT_COST if name == TREATMENT else model.levers[name].spending.unit_cost


def usual_amount(model: Model, path: str) -> float:
    """Return the dollars that a setting usually holds, to tell thousands from decimals in what is typed."""
    name = path.removeprefix("costs.unit.")
    return starting_cost(model, name) if name in (TREATMENT, *model.levers) else math.inf


def require_money(amount: float, field: str) -> None:
    if amount < 0:
        raise InputError(_("{field} cannot be negative. Give 0 or more.", field=field))
    if amount > MOST_MONEY:
        raise InputError(_("{field} must be at most {most} US dollars.", field=field, most=number(MOST_MONEY)))


def require_between(value: float, least: float, most: float, field: str) -> None:
    if not least <= value <= most:
        message = _("{field} must lie between {least} and {most}, not {value}.")
        raise InputError(message.format(field=field, least=number(least), most=number(most), value=number(value, 6)))
