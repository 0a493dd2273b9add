"""A run with effort beside the baseline without it: what scenarios and optimal control both report."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Layout
from tbdash.models.run import Run, run, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import linear_inputs, ramp_inputs
from tbdash.tables.frames import courses

if TYPE_CHECKING:
    from pandas import DataFrame

POINTS_A_YEAR = 12
INSTANT = 1e-9  # a shorter half-time is "at once"
AVERTED = {"cases": "incidence", "deaths": "deaths"}


@dataclass(frozen=True)
class Projection:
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

    def steering(self, efforts: Layout, time: Array) -> Array:
        """Return these efforts as the controlled system takes them."""
        return _straight(efforts, time, {name: np.interp(time, self.time, u) for name, u in self.effort.items()})

    def cut(self, output: str) -> float:
        """At the end, as a share of the baseline."""
        return cut(self.baseline[output], self.scenario[output])

    def to_frame(self) -> "DataFrame":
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
    half_time: dict[str, float]
    reduction: float

    @property
    def finest(self) -> int:
        return 1 if self._all_ramps else super().finest

    def steering(self, efforts: Layout, time: Array) -> Array:
        return ramp_steering(efforts, time, self.half_time) if self._all_ramps else super().steering(efforts, time)

    @property
    def _all_ramps(self) -> bool:
        return self.effort.keys() == self.half_time.keys()


def ramp_steering(efforts: Layout, time: Array, half_time: dict[str, float]) -> Array:
    half_times = np.full(len(efforts), np.inf)
    for place, years in efforts.spread(half_time).items():
        half_times[place] = years if years > INSTANT else 0
    return ramp_inputs(time, half_times)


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
    """With efforts that run straight between the times."""
    p, efforts = values_at(epidemic, int(time[0])), epidemic.equations.efforts
    baseline, is_idle = run(epidemic, time, p), not any(u.any() for u in effort.values())
    return Projection(
        **compare(baseline, baseline if is_idle else run(epidemic, time, p, _straight(efforts, time, effort)), effort)
    )


def _straight(efforts: Layout, time: Array, effort: dict[str, Array]) -> Array:
    table = np.zeros((len(time), len(efforts)))
    for place, values in efforts.spread(effort).items():
        table[:, place] = values
    return linear_inputs(time, table)
