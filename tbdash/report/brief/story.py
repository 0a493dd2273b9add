"""The parts of a first page that differ between a plan in levers and a plan in services."""

from dataclasses import dataclass

from tbdash.figures.outlook import Shown
from tbdash.report.blocks import Block


@dataclass(frozen=True)
class Story:
    question: str
    answer: str
    summary: list[Block]
    """It stands above the cautions, and the `details` below them."""
    details: list[Block]
    cautions: str
    chart: Shown
    chart_height: float
    later: list[Block]
    """What the page has no room for. It opens the annex of numbers."""
    last_caution: str
    first_caution: str = ""
    """These two are never shortened."""
