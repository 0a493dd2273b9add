"""The parts of a first page that differ between a plan in levers and a plan in services."""

from dataclasses import dataclass

from tbdash.analysis.plans.projection import Projection
from tbdash.report.blocks import Block


@dataclass(frozen=True)
class Story:
    question: str
    answer: str
    summary: list[Block]
    """It stands above the cautions, and the `details` below them."""
    details: list[Block]
    cautions: str
    priced: bool
    """Whether the page gives costs, and so must say that they are unconfirmed."""
    plans: dict[str, Projection]
    """The chart's lines, by label."""
    chart_height: float
    later: list[Block]
    """What the page has no room for. It opens the annex of numbers."""
    first_caution: str = ""
    """It is never shortened."""
