"""A run with effort beside the baseline without it: what scenarios and optimal control both report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import simpson

from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Layout
from tbdash.models.run import Run, run, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import linear_inputs
from tbdash.tables.frames import Frame, courses

POINTS_A_YEAR = 12
AVERTED = {"cases": "incidence", "deaths": "deaths"}


@dataclass(frozen=True)
class Projection:
    """A plan beside the baseline. Each array has a value for each of the times, which are a month apart."""

    time: Array
    effort: dict[str, Array]
    baseline: dict[str, Array]
    scenario: dict[str, Array]
    baseline_states: dict[str, Array]
    scenario_states: dict[str, Array]
    baseline_total: dict[str, float]
    scenario_total: dict[str, float]
    """Like `baseline_total`, the integral of each output over the whole time."""

    @property
    def averted(self) -> dict[str, float]:
        return {name: self.baseline_total[output] - self.scenario_total[output] for name, output in AVERTED.items()}

    def share_averted(self, weights: dict[str, float]) -> float:
        """Return the share of a weighted sum of outputs that the plan averts over all its years."""
        before, after = (
            sum(weight * totals[name] for name, weight in weights.items())
            for totals in (self.baseline_total, self.scenario_total)
        )
        return 1 - after / before if before else 0.0

    @property
    def finest(self) -> int:
        """The fewest points a year on which `steering` is exact."""
        return POINTS_A_YEAR

    def steering(self, efforts: Layout, time: Array, effects: Mapping[str, Array] | None = None) -> Array:
        """Return these efforts as the controlled system takes them, perhaps for each draw of own services' effects."""
        effort = {name: np.interp(time, self.time, u) for name, u in self.effort.items()}
        return linear_inputs(time, effort_table(efforts, time, effort))

    def cut(self, output: str) -> float:
        """At the end, as a share of the baseline."""
        return cut(self.baseline[output], self.scenario[output])

    def to_frame(self) -> Frame:
        """Return each output, state and effort at each time, without the plan and with it."""
        kinds = {
            kind: {name: {"baseline": before.get(name, 0), "scenario": course} for name, course in after.items()}
            for kind, (before, after) in self._courses().items()
        }
        return courses("baseline scenario", self.time, **kinds)

    def _courses(self) -> dict[str, tuple[dict[str, Array], dict[str, Array]]]:
        states = self.baseline_states, self.scenario_states
        return {"output": (self.baseline, self.scenario), "state": states, "effort": ({}, self.effort)}


@dataclass(frozen=True)
class Scenario(Projection):
    """A projection of the efforts or the coverage that a user has set."""

    reduction: float
    """The cut in the scenario's target at the end, as a share of the baseline."""


def by_year(rate: Array) -> Array:
    """Return each calendar year's total of a yearly rate, whose last axis is a plan's times."""
    years = np.lib.stride_tricks.sliding_window_view(rate, POINTS_A_YEAR + 1, axis=-1)[..., ::POINTS_A_YEAR, :]
    return simpson(years, dx=1 / POINTS_A_YEAR)


def cut(baseline: Array, scenario: Array) -> float:
    return float(1 - scenario[-1] / baseline[-1]) if baseline[-1] > 0 else 0.0


def compare(baseline: Run, scenario: Run, effort: dict[str, Array]) -> dict[str, Any]:
    """The fields of a `Projection`."""
    fields: dict[str, Any] = {"time": baseline.time, "effort": effort}
    for side, course in {"baseline": baseline, "scenario": scenario}.items():
        outputs = course.outputs()
        totals = {name: course.total(name) for name in outputs}
        fields |= {side: outputs, f"{side}_states": course.compartments(), f"{side}_total": totals}
    return fields


def played_out(epidemic: Epidemic, time: Array, effort: dict[str, Array]) -> Projection:
    """Return the projection of efforts that run straight between the times."""
    p = values_at(epidemic, int(time[0]))
    table = effort_table(epidemic.equations.efforts, time, effort)
    baseline = run(epidemic, time, p)
    scenario = run(epidemic, time, p, linear_inputs(time, table)) if table.any() else baseline
    return Projection(**compare(baseline, scenario, effort))


def effort_table(efforts: Layout, time: Array, effort: dict[str, Array]) -> Array:
    """Return the named efforts with the shape (times, efforts). Those that are not named are zero."""
    table = np.zeros((len(time), len(efforts)))
    for place, values in efforts.spread(effort).items():
        table[:, place] = values
    return table
