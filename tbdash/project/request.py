"""The settings of a funding request: its strategic plan, each funder's money, and the grant's years."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.project.costs import require_money
from tbdash.project.settings import Points
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, is_one_line, require_known
from tbdash.tables.funders import FUNDERS

EXAMPLE, IN_USE = "example", "in_use"
MOST_FUNDERS, LONGEST_NAME = 8, 60


class Funder(Value):
    name: str = ""
    """If it is empty, the funder's key is that of a reported one, and its name is in the reader's language."""
    money: Points = Field(default_factory=dict)
    """In US dollars a year. Each amount holds until the next, and before the first there is none."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.name) > LONGEST_NAME or not is_one_line(self.name):
            raise InputError(_("Give the funder a name of at most {most} characters, on one line.", most=LONGEST_NAME))
        for amount in self.money.values():
            require_money(amount, _("A funder's money"))
        return self


def funder_name(key: str, funder: Funder) -> str:
    return funder.name or (_(FUNDERS[key].label) if key in FUNDERS else _("A funder without a name"))


class RequestSettings(Value):
    """What the user has not set is filled in when the request is made, so that it follows the data and the plan."""

    strategic: str = ""
    """The key of a named scenario, `in_use` or `example`. By default it is the scenario in use, if that is no cut."""
    funders: dict[Annotated[str, Field(pattern=r"^\w{1,40}$")], Funder] = Field(default_factory=dict)
    """By default, those that the place has reported."""
    ask: str = ""
    """The key of the funder who is asked."""
    above: Points = Field(default_factory=dict)
    """The US dollars that are assumed to be granted above the allocation, in each of the grant's years."""
    first: int | None = None
    last: int | None = None
    """The calendar years of the grant; by default the plan's first three."""
    modules: dict[str, str] = Field(default_factory=dict)
    """The module to which the user has moved each service."""

    def require_known_in(self, epidemic: Epidemic) -> None:
        model = epidemic.declaration
        if self != RequestSettings():
            epidemic.require_services()
        for name, module in self.modules.items():
            require_known(name, [*epidemic.bought, *model.units], _("Service"))
            require_known(module, model.request.modules, _("Module"))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.funders) > MOST_FUNDERS:
            raise InputError(_("A request can have {most} funders. Put the smaller ones together.", most=MOST_FUNDERS))
        for amount in self.above.values():
            require_money(amount, _("The money above the allocation"))
        names = [each.name.casefold() for each in self.funders.values() if each.name]
        if len(set(names)) < len(names):
            raise InputError(_("Two funders cannot have the same name. Choose another."))
        return self
