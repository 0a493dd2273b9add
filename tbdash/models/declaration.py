"""The terms in which a model is declared. Its equations, derivatives, R0 and adjoints all follow from these.

A formula is Python arithmetic over the model's compartments, parameters, inputs and definitions, and N, the population.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from tbdash.locale import N_
from tbdash.models.own_services import OwnTerms
from tbdash.models.regions import RegionalTerms
from tbdash.models.request import RequestTerms
from tbdash.models.services import Affected, Findings, Published, Service, Shock, Unit

RATE = N_("per year")
SHARE = N_("share, 0 to 1")
FACTOR = N_("factor")
PEOPLE = N_("people")
PEOPLE_A_YEAR = N_("people per year")
RATE_PER_PERSON = N_("per person per year")

LARGEST_VALUE = 1e11
MOST_SHOWN = 20  # compartments

ANALYSES = {
    "equilibria": N_("R₀ and equilibria"),
    "control": N_("optimal control with weights"),
    "budget": N_("plans within a budget"),
}
LEAVES_OUT_HIV = N_("HIV, which drives much of the disease and many of the deaths in some countries.")
LEFT_OUT = (
    LEAVES_OUT_HIV,
    N_("Age and sex: children and adults fall ill, spread TB and are diagnosed alike."),
    N_("Drug resistance, with its longer and more costly treatment."),
    N_("Chance, and differences in risk: within a region, everyone meets everyone."),
)


@dataclass(frozen=True)
class Output:
    """What the model reports: the compartments or flows that count towards it, plus its formula."""

    label: str
    flow: bool = False
    """A flow is a yearly rate, which data give as a total over each period. Any other output is a stock."""
    formula: str = ""
    unit: str = PEOPLE
    in_tables: bool = True
    """A user's table can hold it."""


@dataclass(frozen=True)
class Input:
    """A value that changes with time, and is taken from the data's series of the same name."""

    label: str
    unit: str = SHARE
    default: float = 0
    """It holds while there are no such data."""
    in_tables: bool = True
    highest_share: float = 1
    """A table with a higher value is taken to be in per cent, and is refused."""
    flow: ClassVar[bool] = False


@dataclass(frozen=True)
class Check:
    """A sign that an epidemic is plausible: a formula that should lie between two bounds in the last fitted year.

    It names the parameters, the outputs over that year, and `latent`, `uninfected` and `newly_infected`.
    """

    label: str
    formula: str
    low: float
    high: float
    unit: str = SHARE
    if_failed: str = ""
    """What a value outside the bounds means for the reader."""


COMMON_OUTPUTS = {
    "population": Output(N_("Population")),
    "prevalence": Output(N_("People with TB")),
    "untreated": Output(N_("People with TB outside care")),
    "incidence": Output(N_("New TB cases"), flow=True),
    "notifications": Output(N_("Notified cases"), flow=True),
    "deaths": Output(N_("TB deaths"), flow=True),
}
# These wide bounds are our own.
COMMON_CHECKS = {
    "infection": Check(N_("Yearly risk of infection"), "newly_infected / max(uninfected, 1e-9)", 0, 0.05),
    "latent": Check(N_("People with latent TB"), "latent / population", 0.02, 0.55),
    "prevalence": Check(N_("Years of illness for each case"), "prevalence / max(incidence, 1e-9)", 0.5, 3.5, FACTOR),
    "notifications": Check(N_("Case detection rate"), "notifications / max(incidence, 1e-9)", 0.25, 1.05),
    "deaths": Check(N_("Case fatality ratio"), "deaths / max(incidence, 1e-9)", 0.02, 0.45),
}
_MOST_READ = ("notifications", "incidence", "deaths", "prevalence", "untreated")


class _Counted:
    counts: str | dict[str, str]

    @property
    def weights(self) -> dict[str, str]:
        """For each output, a formula for the share of these people who count towards it."""
        return dict.fromkeys(self.counts.split(), "1") if isinstance(self.counts, str) else self.counts


@dataclass(frozen=True)
class Compartment(_Counted):
    label: str
    infected: bool = True
    """Flows from the uninfected to the infected are the new infections that R0 counts."""
    counts: str | dict[str, str] = ""
    """The stocks, besides the population, that these people belong to; or a formula for their share in each."""
    mobility: str = "1"
    """A formula for how much they migrate, against others."""
    initial: str = ""
    """A formula for the initial state. Without one, the study gives its value."""
    unit: str = PEOPLE
    """A state in another unit is no part of the population, and neither dies nor migrates."""
    colour: str = ""
    strata: tuple[str, ...] = ()
    """The labels of the strata that `stratified` has put it in."""


@dataclass(frozen=True)
class Parameter:
    label: str
    unit: str = RATE
    positive: bool = False
    """Zero is not allowed."""
    up_to_one: bool = False
    """Like a share, though it is none."""
    plausible: tuple[float, float] | None = None
    """For a service's effect: the 95% range over which a plan's results vary it."""

    @property
    def largest(self) -> float:
        return 1.0 if self.unit == SHARE or self.up_to_one else LARGEST_VALUE


@dataclass(frozen=True)
class Flow(_Counted):
    source: str | None
    target: str | None
    people_per_year: str
    counts: str | dict[str, str] = ""
    """The yearly outputs that these people count towards; or a formula for their share in each."""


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


# Any model with compartments of these names can use these for its levers.
FOUND = Spending(
    N_("[person|people] found with TB"),
    "change * J",
    1117,
    N_("Mobile screening in Cape Town (Kranzer and others, 2012)"),
    diagnoses=True,
)
DIAGNOSED_EARLY = Spending(N_("[person|people] diagnosed early"), "change * nu * S", 500, diagnoses=True)
PROTECTED = Spending(
    N_("[person|people] given preventive treatment"),
    "change * E",
    26,
    N_("About US$ 14 for drugs and an assumed US$ 12 for visits. Testing for infection is not included"),
    protects=True,
)
TREATED = Spending(N_("[person|people] treated sooner"), "change * I", 188, N_("As for treating a notified person"))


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
    colour: str = ""

    @property
    def people(self) -> str:
        return self.spending.people


@dataclass(frozen=True)
class Trend:
    """A factor on some parameters that drifts over the years."""

    label: str
    parameters: tuple[str, ...]
    later: str = ""
    """A definition by which the model's own formulas multiply those parameters, and which is 1 in the fitted years."""


@dataclass(frozen=True)
class ObserverForm:
    """For three compartments: the two hidden ones as formulas of the measured one, y1, and its derivatives y2, y3."""

    measured: str
    hidden: dict[str, str]


@dataclass(frozen=True)
class Overview:
    """How to show a model that is too large to show whole. Compartments have their names from before any strata."""

    places: dict[str, tuple[float, float]]
    """Of each compartment in the diagram, in columns and rows."""
    groups: dict[str, str]
    """The label of each stratum of the whole population."""
    traits: dict[str, str]
    """The label of each definition that compares these groups."""
    parts: dict[str, tuple[str, ...]]
    """For an output, those that count some of its people."""
    sums: dict[str, tuple[str, ...]]
    """For an output, those that add up to it, and so can replace it in the data."""
    cascade: dict[str, tuple[str, str]]
    """For the label of each step, the compartments that its people come from, and the one that they enter."""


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
    own_outputs: dict[str, Output] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    checks: dict[str, Check] = field(default_factory=lambda: COMMON_CHECKS)
    analyses: tuple[str, ...] = tuple(ANALYSES)
    """Those that it offers, of the analyses that do not suit every model."""
    recipe: str = ""
    """The name of the recipe that calibrates it to any place's data, if it has one."""
    constants: tuple[str, ...] = ()
    """The parameters that a place's records give."""
    tolerance: float | None = None
    """The solver's relative tolerance in a run, if it needs a tighter one than usual."""
    fitting_tolerance: float | None = None
    """For a model whose Jacobians are costly: a looser relative tolerance of the solver while values are estimated.

    To declare one is to accept rougher results for speed, so its profiles also reuse Jacobians, and its fits give
    up sooner.
    """
    refuses_spikes: bool = False
    """A count of cases far above all the others is refused as a slip, since a long fit would be needed to show it."""
    short_title: str = ""
    """On the switch between the models of one place, if its title is too long."""
    overview: Overview | None = None
    services: dict[str, Service] = field(default_factory=dict)
    """A model has either these or levers. Other code looks them up in `Epidemic.services`."""
    as_today: str = N_("with no added effort")
    baseline: str = N_("The baseline has no added effort.")
    """Both say what the baseline does: the first within a sentence, and the second as one."""
    units: dict[str, Unit] = field(default_factory=dict)
    affected: dict[str, Affected] = field(default_factory=dict)
    """With services: everyone, and then the groups that a plan reports on."""
    targets: dict[str, str] = field(default_factory=dict)
    """The outputs that a funding request sets yearly targets for, with their labels."""
    shocks: dict[str, Shock] = field(default_factory=dict)
    published: tuple[Published, ...] = ()
    findings: Findings = field(default_factory=Findings)
    own: OwnTerms = field(default_factory=OwnTerms)
    adjustable: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The definitions that own services move. Each has its name before any strata, and then those of its strata."""
    request: RequestTerms = field(default_factory=RequestTerms)
    regional: RegionalTerms | None = None
    unstratified: "Model | None" = None
    """The model that `stratified` made this one from."""
    strata: dict[str, dict[str, str]] = field(default_factory=dict)
    """Under the label of each stratum into which it divided that model, the formulas in which the stratum differs."""

    @cached_property
    def outputs(self) -> list[str]:
        counted = {"population", *self.own_outputs}.union(*(each.weights for each in self._counted))
        return [name for name in COMMON_OUTPUTS | self.own_outputs if name in counted]

    @cached_property
    def series(self) -> dict[str, Output | Input]:
        """All that data can describe, in the order in which a reader wants it."""
        known = COMMON_OUTPUTS | self.own_outputs
        names = dict.fromkeys([*_MOST_READ, *self.own_outputs, "population"])
        return {name: known[name] for name in names if name in self.outputs} | self.inputs

    @property
    def is_large(self) -> bool:
        """Whether it has too many compartments, and so outputs and parameters, to give each a chart or a cell."""
        return len(self.compartments) > MOST_SHOWN

    @property
    def everyone(self) -> str:
        """Its name among the `affected`."""
        return next(iter(self.affected))

    @cached_property
    def people(self) -> list[str]:
        return [name for name, each in self.compartments.items() if each.unit == PEOPLE]

    @cached_property
    def undivided(self) -> dict[str, str]:
        """For each compartment, its name before any strata."""
        if not (whole := self.unstratified):
            return {name: name for name in self.compartments}
        names = {each.label: whole.undivided[name] for name, each in whole.compartments.items()}
        return {name: names[each.label] for name, each in self.compartments.items()}

    @property
    def all_flows(self) -> list[Flow]:
        return self.flows + [Flow(name, None, f"{self.other_deaths} * {name}") for name in self.people]

    @property
    def _counted(self) -> list[Compartment | Flow]:
        return [*self.compartments.values(), *self.flows]

    def terms(self, output: str) -> list[str]:
        """Return the formulas that add up to an output."""
        amounts = [*self.compartments, *(flow.people_per_year for flow in self.flows)]
        weighted = [(each.weights.get(output), amount) for each, amount in zip(self._counted, amounts, strict=True)]
        terms = [amount if weight == "1" else f"({weight}) * ({amount})" for weight, amount in weighted if weight]
        own = self.own_outputs[output].formula if output in self.own_outputs else ""
        return self.people if output == "population" else terms + [own] * bool(own)

    def quantity(self, name: str) -> Output | Input:
        """Return the declaration of an output or an input, whose name may end in a region."""
        return self.series[name.partition("[")[0]]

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
