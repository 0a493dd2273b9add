"""The terms in which a model declares the services that a programme buys, and what they cost."""

from dataclasses import dataclass, field

USUAL_INCOME = 2000  # GDP a head, in US dollars
INCOME_POWER = 0.87  # from WHO's regression for the cost of a visit


@dataclass(frozen=True)
class Unit:
    """Something that is paid for by the piece. Its starting price is that of its goods plus that of local work."""

    label: str
    goods: float
    local: float
    """Both are in US dollars, and the latter at the usual income."""

    def price(self, income: float, goods: float | None = None) -> float:
        return (self.goods if goods is None else goods) + self.local * float((income / USUAL_INCOME) ** INCOME_POWER)


@dataclass(frozen=True)
class Service:
    """An input of the model that a plan sets: its coverage, from 0 to `most`.

    Its formulas name the coverages and the outputs. They must be linear in the outputs, since they get yearly totals.
    """

    label: str
    meaning: str
    """What its coverage is a share of."""
    most: float
    people: str = ""
    """Whom it reaches, in words."""
    reached: str = "0"
    buys: dict[str, str] = field(default_factory=dict)
    """For each unit, a formula for how many it takes in a year."""
    effects: tuple[str, ...] = ()
    """The parameters that say what it achieves."""
    if_cut: str = ""
    """What follows when there is less of it."""
    needs: str = ""
    """A service without which it does nothing."""
    colour: str = ""
    essential: bool = False
    """A best plan keeps all of it. It also carries the cost of managing the programme."""
    shrinks: bool = True
    """The even plan cuts it like the others when there is less money."""
    hypothetical: bool = False
    """It does not exist yet, so a best plan leaves it out unless it is asked for."""
    circumstance_of: str = ""
    """It is no service but the future of this input, which a scenario can set at no cost."""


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
class Shock:
    """A scenario that one click sets."""

    label: str
    factors: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """On today's coverage, in each year from the plan's first. The last one holds from then on."""
    levels: dict[str, float] = field(default_factory=dict)
    """To reach in the plan's third year."""
