"""The terms in which a model is declared. Its equations, derivatives, R0 and adjoints all follow from these.

A formula is Python arithmetic over the model's compartments, parameters and definitions, `max`, and N, the population.
"""

from dataclasses import dataclass, field
from functools import cache
from types import CodeType
from typing import Any

from tbdash.locale import N_

RATE = N_("per year")
SHARE = N_("share, 0 to 1")
FACTOR = N_("factor")
PEOPLE = N_("people")
PEOPLE_A_YEAR = N_("people per year")
RATE_PER_PERSON = N_("per person per year")

LARGEST_VALUE = 1e11

STOCKS = {
    "population": N_("Population"),
    "prevalence": N_("People with TB"),
    "untreated": N_("People with TB outside care"),
}
FLOWS = {
    "incidence": N_("New TB cases"),
    "notifications": N_("Notified cases"),
    "deaths": N_("TB deaths"),
}
OUTPUTS = STOCKS | FLOWS
LEFT_OUT = (
    N_("HIV, which drives much of the disease and many of the deaths in some countries."),
    N_("Age and sex: children and adults fall ill, spread TB and are diagnosed alike."),
    N_("Drug resistance, with its longer and dearer treatment."),
    N_("Chance, and differences in risk: within a region, everyone meets everyone."),
)


@dataclass(frozen=True)
class Compartment:
    label: str
    infected: bool = True
    """Flows from the uninfected to the infected are the new infections that R0 counts."""
    counts: str = ""
    """The stocks, besides the population, that these people belong to."""
    mobility: str = "1"
    """A formula for how much they migrate, against others."""


@dataclass(frozen=True)
class Parameter:
    label: str
    unit: str = RATE
    positive: bool = False
    """Zero is not allowed."""
    up_to_one: bool = False
    """Like a share, though it is none."""

    @property
    def largest(self) -> float:
        return 1.0 if self.unit == SHARE or self.up_to_one else LARGEST_VALUE


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    people_per_year: str
    counts: str = ""
    """The yearly outputs that these people count towards."""


@dataclass(frozen=True)
class Spending:
    """What a lever's money buys."""

    people: str
    """Who they are, in words."""
    reached: str
    """A formula for how many a year. It is proportional to `change`, how far the parameter has moved from `rest`."""
    unit_cost: float
    """A starting value, in US dollars for each of them."""
    basis: str = N_("Our assumption")
    protects: bool = False
    """The formula counts people who are protected, for which more must be treated."""
    diagnoses: bool = False
    """These people are diagnosed. Many would have been later anyway, so they are not all extra notifications."""


FOUND = Spending(
    N_("people found with TB"),
    "change * J",
    1117,
    N_("Mobile screening in Cape Town (Kranzer and others, 2012)"),
    diagnoses=True,
)
DIAGNOSED_EARLY = Spending(N_("people diagnosed early"), "change * nu * S", 500, diagnoses=True)
PROTECTED = Spending(
    N_("people given preventive treatment"),
    "change * E",
    26,
    N_("About US$ 14 for drugs and an assumed US$ 12 for visits. Finding the infected comes on top"),
    protects=True,
)
TREATED = Spending(N_("people treated sooner"), "change * I", 188, N_("As for treating a notified person"))


@dataclass(frozen=True)
class Lever:
    """An effort u moves the parameter of the lever's name, or `moves`, from x to x + u (ceiling − x)."""

    label: str
    meaning: str
    ceiling: str
    """A formula of the parameters."""
    spending: Spending
    lowers: bool = False
    moves: str = ""
    into: str = ""
    """A parameter that gains what the other loses."""


@dataclass(frozen=True)
class Trend:
    """A factor on some parameters that drifts over the years."""

    label: str
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class ObserverForm:
    """For three compartments: the two hidden ones as formulas of the measured one, y1, and its derivatives y2, y3."""

    measured: str
    hidden: dict[str, str]


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    title: str
    compartments: dict[str, Compartment]
    parameters: dict[str, Parameter]
    spread: list[str]
    """The parameters that new infections grow in line with; the main one first."""
    definitions: dict[str, str]
    flows: list[Flow]
    other_deaths: str
    """The rate at which everyone dies of other causes."""
    levers: dict[str, Lever]
    default_levers: list[str]
    """Those that reach a target when the user has chosen none."""
    shares: list[str] = field(default_factory=list)
    """Sums of parameters that may not exceed 1."""
    outcomes: list[str] = field(default_factory=list)
    """The parameters that records of treatment outcomes would measure."""
    waiting: tuple[str, str] | None = None
    """The lever that finds the undiagnosed, and a formula for the years that they stay so."""
    leaves_out: tuple[str, ...] = LEFT_OUT
    observer: ObserverForm | None = None
    trends: dict[str, Trend] = field(default_factory=dict)
    follows_population: bool = False
    """Its formulas may then name P, the population in the data, and G, the yearly growth of P in people."""

    @property
    def outputs(self) -> list[str]:
        counted = [each.counts for each in self.compartments.values()] + [each.counts for each in self.flows]
        return [name for name in OUTPUTS if name == "population" or name in " ".join(counted).split()]

    @property
    def all_flows(self) -> list[Flow]:
        return self.flows + [Flow(name, None, f"{self.other_deaths} * {name}") for name in self.compartments]

    @property
    def latent(self) -> list[str]:
        """The compartments that infection leads to without illness."""
        targets = (str(flow.target) for flow in self.flows if self.infects(flow))
        return [name for name in dict.fromkeys(targets) if not self.compartments[name].counts]

    def infects(self, flow: Flow) -> bool:
        ends = [self.compartments[name].infected for name in (flow.source, flow.target) if name]
        return ends == [False, True]

    def moved_by(self, lever: str) -> str:
        return self.levers[lever].moves or lever


def evaluate(formula: str, names: dict[str, Any]) -> Any:
    """Formulas come from the package's own model files, never from a user."""
    return eval(_compiled(formula), {"__builtins__": {}}, names)


@cache
def _compiled(formula: str) -> CodeType:
    return compile(formula, formula, "eval")
