"""A service of the user's own, which is data in the project, and the terms in which a model allows for one."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from tbdash.locale import _, amount, number, percent
from tbdash.models.services import Service
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, is_one_line, require_known

MOST_OWN, LONGEST_NAME = 20, 60
LEAST_FACTOR, MOST_PRICE = 0.01, 1e11
FINDING = "finding"  # the step by which targets for notifications are met


@dataclass(frozen=True)
class Step:
    """What an own service changes."""

    label: str
    effect: str
    """It says what the service's effect is."""
    module: str
    """Where a funding request lists such a service."""
    definition: str = ""
    """The model's definition that carries the effect in each stratum. A step without one is a cost only."""
    screens: bool = False
    """The effect is no factor. It adds a rate: the share of the group that is reached, times the effect."""
    most: float = 10
    finds_cases: bool = False


@dataclass(frozen=True)
class Group:
    """Those on whom an own service acts."""

    label: str
    strata: tuple[str, ...] = ()
    """The strata that belong to it; by default all."""
    size: str = "population"
    """A formula of the outputs for the people among whom a screening takes place."""
    screened: str = ""
    """Another group, if a screening acts on that one instead."""
    module: str = ""
    """It takes the place of the step's."""
    shares: dict[str, str] = field(default_factory=dict)
    """For each kind of patient, a formula of the outputs for the share who belong to the group."""


@dataclass(frozen=True)
class People:
    """Those whom an own service reaches at full coverage."""

    label: str
    counted: str
    """Their name after a number."""
    formula: str


@dataclass(frozen=True)
class Template:
    """A starting point for an own service, with its source."""

    label: str
    basis: str
    fields: dict[str, Any]
    module: str = ""
    share_of_adults: float = 0
    """If it is given, so many people are reached."""
    price_for_each_more: str = ""
    """If this output is given, the price is for each further one of it, and must be turned into a price a person."""


@dataclass(frozen=True)
class OwnTerms:
    """The values that a model allows in the fields of an own service."""

    steps: dict[str, Step] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    people: dict[str, People] = field(default_factory=dict)
    templates: dict[str, Template] = field(default_factory=dict)


class OwnService(Value):
    name: str
    step: str
    group: str = "all"
    effect: float = 1
    """At full coverage."""
    effect_low: float | None = None
    effect_high: float | None = None
    """The effect's 95% range. Without one, the effect is taken as certain."""
    people: float | str
    """Who is reached at full coverage: a number a year, or the name of some people."""
    price: float
    """In US dollars, for each person reached."""
    today: float = 0
    most: float = 1

    @property
    def range(self) -> tuple[float, float]:
        low, high = (self.effect if each is None else each for each in (self.effect_low, self.effect_high))
        return low, high

    def factor(self, coverage: Any, effect: Any = None) -> Any:
        """Return the factor at this coverage against today's, perhaps with another effect."""
        gain = (self.effect if effect is None else np.maximum(effect, LEAST_FACTOR)) - 1
        return (1 + gain * coverage) / (1 + gain * self.today)

    def at_full_coverage(self, terms: OwnTerms) -> str:
        """Return a formula of the outputs for the people whom it then reaches in a year."""
        return f"({terms.people[self.people].formula})" if isinstance(self.people, str) else repr(self.people)

    def as_service(self, key: str, terms: OwnTerms) -> Service:
        """Return it in the terms of a built-in service. It buys one unit, which has the same key."""
        reached, step = f"{key} * {self.at_full_coverage(terms)}", terms.steps[self.step]
        return Service(
            self.name,
            step.label,
            self.most,
            people=terms.people[self.people].counted if isinstance(self.people, str) else Service.people,
            reached=reached,
            buys={key: reached},
            finds_cases=step.finds_cases,
            cost_only=not step.definition,
            module=(step.definition and terms.groups[self.group].module) or step.module,
        )

    def require_allowed(self, terms: OwnTerms) -> None:
        require_known(self.step, terms.steps, _("The step that it changes"))
        require_known(self.group, terms.groups, _("Group"))
        if isinstance(self.people, str):
            require_known(self.people, terms.people, _("People reached"))
        step = terms.steps[self.step]
        least = 0 if step.screens else LEAST_FACTOR
        for value in (self.effect, *self.range) if step.definition else ():
            if not least <= value <= step.most:
                message = _("The effect and its range must lie between {least} and {most}, not {value}. {meaning}")
                ends = {"least": number(least), "most": number(step.most)}
                raise InputError(message.format(value=number(value, 6), meaning=_(step.effect), **ends))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.name.strip() and is_one_line(self.name) and len(self.name) <= LONGEST_NAME):
            raise InputError(_("Give the service a name of 1 to {most} characters, on one line.", most=LONGEST_NAME))
        if not self.range[0] <= self.effect <= self.range[1]:
            message = _("The effect of {effect} lies outside its range of {low} to {high}. Change one of them.")
            low, high = (number(each, 6) for each in self.range)
            raise InputError(message.format(effect=number(self.effect, 6), low=low, high=high))
        if min(self.price, 0 if isinstance(self.people, str) else self.people) < 0:
            label = _("The price") if self.price < 0 else _("The number of people")
            raise InputError(_("{field} cannot be negative. Give 0 or more.", field=label))
        if self.price > MOST_PRICE:
            raise InputError(
                _("{field} must be at most {most} US dollars.", field=_("The price"), most=amount(MOST_PRICE))
            )
        if not 0.001 <= self.most <= 1:
            message = _("The most coverage must lie between 0.1% and 100%, not {value}. Write a share such as 80%.")
            raise InputError(message.format(value=percent(self.most, 6)))
        if not 0 <= self.today <= self.most:
            message = _("Today's coverage must lie between 0% and {most}, not {value}. Write a share such as 10%.")
            raise InputError(message.format(most=percent(self.most, 6), value=percent(self.today, 6)))
        return self
