"""The terms in which a model declares the rows of a funding request's tables."""

from dataclasses import dataclass, field

PER_PEOPLE = 100_000


@dataclass(frozen=True)
class Indicator:
    """A yearly figure that a funder follows.

    Its formula names the outputs' totals, the coverages and the parameters. `STEP.KIND` is the factor that own
    services put on a step, for one kind of patient.
    """

    label: str
    formula: str
    reported_as: str
    """The series or the single figure that must have been reported, and whose year is the base year."""
    unit: str = "people"
    """`people`, `share` or `per 100,000`."""


@dataclass(frozen=True)
class Need:
    """The people whom an output should reach."""

    output: str
    """It counts them in the baseline."""
    title: str
    sheet: str
    """A shorter title."""
    label: str
    bought: str
    """It says that a request reaches {count} more of them."""
    if_nobody: str = ""
    """It says why the other funders' money can reach nobody."""


@dataclass(frozen=True)
class RequestTerms:
    modules: dict[str, str] = field(default_factory=dict)
    """The label of each group of services. The last one has the overheads."""
    indicators: dict[str, Indicator] = field(default_factory=dict)
    needs: dict[str, Need] = field(default_factory=dict)
    """For each output that has a table of gaps."""
    example: dict[str, float] = field(default_factory=dict)
    """The coverage in a first strategic plan."""
