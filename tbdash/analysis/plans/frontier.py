"""What the best plan for each budget averts, and the least budget that reaches a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from scipy.optimize import brentq

from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.project.costs import Costs
from tbdash.project.project import Project
from tbdash.project.settings import Horizon
from tbdash.runtime import progress
from tbdash.tables.frames import Frame, frame

POINTS = 10


class BudgetProblem(Horizon):
    """All that the best plan for any budget depends on. Other changes to a project do not start the search again."""

    epidemic: Epidemic
    costs: Costs

    @classmethod
    def of(cls, project: Project, **own: Any) -> Self:
        project.epidemic.require_offered("budget")
        horizon = project.control.model_dump(include={*Horizon.model_fields})
        return cls(epidemic=project.epidemic, costs=project.costs.for_solving, **horizon, **own)

    @property
    def burden(self) -> dict[str, float]:
        return self.costs.burden(self.minimise, self.epidemic.declaration)


@dataclass(frozen=True)
class Point:
    """What the best plan for one yearly budget achieves."""

    budget: float
    cost: float
    """What is spent over all the years."""
    averted: dict[str, float]
    cut: float
    """Of the burden, within the plan's years."""
    objective: float


class Frontier(list[Point]):
    """The points, in the order of their budgets."""

    def to_frame(self) -> Frame:
        """Return a row for each budget."""
        rows = (
            {"budget": each.budget, "cost": each.cost, "cut": each.cut, "objective": each.objective}
            | {f"{name}_averted": amount for name, amount in each.averted.items()}
            for each in self
        )
        return frame("budget cost cases_averted deaths_averted dalys_averted cut objective", rows)


@dataclass(frozen=True)
class LeastBudget:
    point: Point
    reached: bool
    """If not, the point is the most that any budget buys."""


def failure_advice() -> str:
    return _("The search for the best plan did not converge, so there is no plan. Try fewer years, or fewer choices.")


def least_budget_among(
    frontier: Callable[[], list[Point]], solver: Callable[[], Callable[[float], Point]], goal: float
) -> LeastBudget:
    """Find the least budget whose best plan cuts the burden of its years by the share `goal`.

    `solver` makes the function that gives the point for any budget between those of the frontier.
    """
    with progress.stage(0, 0.6):
        points = frontier()
    enough = next((index for index, each in enumerate(points) if each.cut >= goal), None)
    if enough is None:
        return LeastBudget(max(points, key=lambda each: each.cut), False)
    if not enough:
        return LeastBudget(points[0], True)
    tried, point_at = [points[enough]], solver()

    def shortfall(budget: float) -> float:
        with progress.stage(*(1 - 0.6 / 1.5**count for count in (len(tried), len(tried) + 1))):
            tried.append(point_at(budget))
        return tried[-1].cut - goal

    ends = {each.budget: each.cut - goal for each in points[enough - 1 : enough + 1]}
    found = brentq(lambda budget: ends[budget] if budget in ends else shortfall(budget), *ends, rtol=1e-3)
    shortfall(float(f"{found * 1.006:.3g}"))  # a round figure, on the safe side
    enough_tried = [each for each in tried if each.cut >= goal]
    return LeastBudget(tried[-1] if tried[-1].cut >= goal else min(enough_tried, key=lambda each: each.budget), True)
