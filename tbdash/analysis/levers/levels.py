"""A scenario set as "reach this level by this year": the slowest pace of one lever that does."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tbdash.analysis.levers.costing import appraise, months_undiagnosed, share_detected
from tbdash.analysis.levers.ramps import ramped
from tbdash.analysis.plans.projection import by_year
from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, split
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known

HALF_TIMES = np.geomspace(1e6, 1e-2, 25)


@dataclass(frozen=True)
class Level:
    lever: str
    half_time: float | None
    """None if the level is met with no effort on the lever."""
    value: float
    reached: bool
    """If not, this is the nearest that the lever comes."""


def measures(model: Model) -> dict[str, str]:
    """What a level can be set in, with the lever that moves it."""
    finding = dict.fromkeys(("detected", "months"), model.waiting[0]) if model.waiting else {}
    return finding | {f"{kind} {lever}": lever for kind in ("people", "effort") for lever in model.levers}


def with_level(project: Project, level: Level) -> Project:
    own = {} if level.half_time is None else {level.lever: level.half_time}
    return project.edit({"scenario.half_time": _without(project.scenario.half_time, level.lever) | own})


def _without(half_time: dict[str, float], lever: str) -> dict[str, float]:
    return {name: years for name, years in half_time.items() if lever not in (name, split(name)[0])}


def reach_level(project: Project, measure: str, goal: float, year: int, region: str = "") -> Level:
    """In the calendar year. The other levers keep their pace."""
    epidemic, settings = project.epidemic, project.scenario
    require_known(measure, measures(epidemic.declaration), _("Level"))
    if not settings.start <= year < settings.by:
        message = _("The year must lie between {first} and {last}, as the scenario does.")
        raise InputError(message.format(first=settings.start, last=settings.by - 1))
    lever = in_region(measures(epidemic.declaration)[measure], region)
    kind = measure.split()[0]
    row = year - settings.start
    others = _without(settings.half_time, lever)
    sign = -1 if kind == "months" else 1

    def value(half_time: float) -> float:
        progress.report()
        plan = ramped(epidemic, settings.model_copy(update={"half_time": others | {lever: half_time}, "by": year + 1}))
        if kind == "people":
            reached = appraise(epidemic, project.costs, plan).reached
            return float(sum(by_year(rate)[row] for name, rate in reached.items() if lever in (name, split(name)[0])))
        if kind == "effort":
            return float(plan.effort[lever][-1])
        if kind == "detected":
            return float(share_detected(plan.scenario, region)[row])
        return float(months_undiagnosed(epidemic, plan, True, region)[row])

    # A quicker pace can find fewer people in the end, so go from slow to quick, and take the first crossing.
    values: list[float] = []
    for slower, half_time in zip([None, *HALF_TIMES], HALF_TIMES, strict=False):
        values.append(value(half_time))
        if sign * (values[-1] - goal) >= 0:
            if slower is None:
                # With no pace of its own, it would follow the pace of all regions, or a best plan.
                steered = {*others, *(settings.schedule.effort if settings.schedule else ())}
                is_steered = any(lever in (name, split(name)[0]) or name == split(lever)[0] for name in steered)
                return Level(lever, float(half_time) if is_steered else None, values[-1], True)
            root = brentq(lambda x: value(np.exp(x)) - goal, np.log(half_time), np.log(slower), xtol=1e-6)
            found = float(np.exp(root))
            return Level(lever, found, value(found), True)
    if sign * ((at_once := value(0)) - goal) >= 0:
        return Level(lever, 0, at_once, True)
    best = int(np.argmax(sign * np.array(values)))
    return Level(lever, float(HALF_TIMES[best]), values[best], False)
