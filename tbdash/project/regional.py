"""What is known of a country's regions. It gives their shares, and the national study gives the levels."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from tbdash.locale import _
from tbdash.models.names import REST_OF_COUNTRY
from tbdash.models.regions import LONGEST_NAME
from tbdash.project.costs import require_between
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, is_one_line

MOST_REGIONS = 120
DETECTION_POWER, PLAUSIBLE_POWERS = 0.5, (0.0, 0.8)

Share = Annotated[float, Field(ge=0, le=1)]


class Region(Value):
    """Its counts are those of the mean pooled year. What it lacks is taken from the country."""

    cases: float = Field(ge=0)
    population: float = Field(ge=1)
    years: int = Field(default=1, ge=1)
    """How many years were pooled."""
    hiv: Share | None = None
    under15: Share | None = None
    deaths: float | None = Field(default=None, ge=0)
    """Registered TB deaths. Only their pattern over the regions counts, since registers are incomplete."""
    survey: float | None = Field(default=None, gt=0)
    """The adults with TB, by a prevalence survey."""
    survey_deviation: float = Field(default=0.25, gt=0)
    """The standard deviation of its logarithm."""
    price: float | None = Field(default=None, gt=0)
    """A factor on all unit costs, against the other regions."""
    coverage: dict[str, Share] = Field(default_factory=dict)
    """Today's, of built-in services."""


class RegionalTable(Value):
    regions: dict[str, Region]
    first: int
    last: int
    """The calendar years that were pooled."""
    source: str = ""
    unplaced: float = Field(default=0, ge=0)
    """The cases a year whose region is unknown. They are shared out in proportion."""
    rest_added: bool = False
    """The user's table held too little of the country, so the rest of it was added as one more region."""
    detection_power: float = DETECTION_POWER
    """A region's case finding is the country's, times its relative notification rate to this power."""

    @property
    def given(self) -> dict[str, Region]:
        """The regions of the user's own table."""
        return {name: each for name, each in self.regions.items() if not (self.rest_added and name == REST_OF_COUNTRY)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 2 <= len(self.regions) <= MOST_REGIONS:
            message = _("A country can be divided into 2 to {most} regions, not {count}.")
            raise InputError(message.format(most=MOST_REGIONS, count=len(self.regions)))
        for name in self.regions:
            if not (0 < len(name.strip()) <= LONGEST_NAME and is_one_line(name)):
                message = _("Each region needs a name of its own, of 1 to {most} letters, not “{name}”.")
                raise InputError(message.format(most=LONGEST_NAME, name=name[:LONGEST_NAME]))
        require_between(self.detection_power, 0, 1, _("The part of detection [detection_power]"))
        return self
