"""The terms in which a model declares the services that a programme buys, and what they cost."""

from dataclasses import dataclass, field

from tbdash.locale import N_

USUAL_INCOME = 2000  # GDP a head, in US dollars
INCOME_POWER = 0.87  # from WHO's regression for the cost of a visit


@dataclass(frozen=True)
class Unit:
    """Something that is paid for by the piece. Its starting price is that of its goods plus that of local work."""

    label: str
    goods: float
    local: float
    """Both are in US dollars, and the latter at the usual income."""
    lines: tuple[str, str] = ("", "")
    """The lines of a country's report to WHO that hold its goods and its local work, if any does."""
    module: str = ""
    """Where a funding request lists it, if that is apart from the service that buys it."""

    def price(self, income: float, goods: float | None = None) -> float:
        return (self.goods if goods is None else goods) + self.local_price(income)

    def local_price(self, income: float) -> float:
        return self.local * float((income / USUAL_INCOME) ** INCOME_POWER)


@dataclass(frozen=True)
class Threshold:
    """WHO advises a service only where a formula of the outputs, coverages and parameters reaches a value."""

    formula: str
    least: float
    warning: str
    """It can name the {least} value, and the first {year} in which the plan is under it."""


@dataclass(frozen=True)
class Service:
    """An input of the model that a plan sets: its coverage, from 0 to `most`.

    Its formulas name the coverages and the outputs. They must be linear in the outputs, since they get yearly totals.
    """

    label: str
    meaning: str
    """What its coverage is a share of."""
    most: float
    people: str = N_("[person|people]")
    """Whom it reaches, in words."""
    reached: str = "0"
    buys: dict[str, str] = field(default_factory=dict)
    """For each unit, a formula for how many it takes in a year."""
    effects: tuple[str, ...] = ()
    """The parameters that say what it achieves."""
    if_cut: str = ""
    """What follows when there is less of it."""
    caution: str = ""
    """What a reader must know of any plan that changes it."""
    needs: str = ""
    """A service without which it does nothing."""
    needs_value: str = ""
    """A parameter that must be above 0 for it to reach anyone."""
    colour: str = ""
    essential: bool = False
    """A best plan keeps all of it. It also carries the cost of managing the programme."""
    shrinks: bool = True
    """The even plan cuts it like the others when there is less money."""
    hypothetical: bool = False
    """It does not exist yet, so a best plan leaves it out unless it is asked for."""
    standard: bool = False
    """WHO recommends it everywhere, so the standard of care keeps what a place gives of it today."""
    additional: bool = False
    """Its coverage counts only what comes on top of today's routine care."""
    threshold: Threshold | None = None
    counts: tuple[str, ...] = ()
    """The outputs whose reported counts its coverage today should give."""
    circumstance_of: str = ""
    """It is no service but the future of this input, which a scenario can set at no cost."""
    finds_cases: bool = False
    """It can be chosen to meet a target for notifications."""
    cost_only: bool = False
    """It has no effect in the model, so a best plan keeps it at today's coverage, or at its floor."""
    module: str = "care"
    """Where a funding request lists it."""


@dataclass(frozen=True)
class Affected:
    """People whose cases, deaths and DALYs a plan reports, with the outputs that count them."""

    label: str
    cases: str
    deaths: str
    ill: str
    life_left: dict[float, dict[str, int]]
    """For so many years of life lost in a death: the outputs to add (1) and to subtract (−1) to count those deaths."""


@dataclass(frozen=True)
class Published:
    """A change in coverage, with the cost for each DALY that others have published for it."""

    label: str
    cover: dict[str, float]
    costs: tuple[tuple[float, float, str], ...] = ()
    """The lowest and the highest figure in US dollars, and the source, of each study."""


@dataclass(frozen=True)
class Trial:
    """A trial that the model was not fitted to: the ratio of a stock after some years of coverage, against none."""

    label: str
    cover: dict[str, float]
    years: int
    output: str
    ratio: tuple[float, float, float]
    """As published, with the ends of its 95% interval."""
    source: str


@dataclass(frozen=True)
class Reallocation:
    """What another model's best plans achieved with the same money."""

    averted: tuple[float, float]
    """The lowest and the highest share of the deaths."""
    expanded: dict[str, tuple[str, ...]]
    """For the label of each thing that they all expand, the services that stand for it here."""
    source: str


@dataclass(frozen=True)
class Ranking:
    """A published finding that one service is better value than another."""

    label: str
    better: str
    worse: str
    source: str


@dataclass(frozen=True)
class Findings:
    """Published results that the model was not fitted to, besides costs for each DALY."""

    trials: tuple[Trial, ...] = ()
    reallocations: tuple[Reallocation, ...] = ()
    rankings: tuple[Ranking, ...] = ()
    bias: str = ""
    """It says for which services the model's cost for each DALY is known to be too high or too low."""


@dataclass(frozen=True)
class Shock:
    """A scenario that one click sets."""

    label: str
    factors: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """On today's coverage, in each year from the plan's first. The last one holds from then on."""
    levels: dict[str, float] = field(default_factory=dict)
    """To reach in the plan's third year."""
