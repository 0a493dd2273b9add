"""Where does the epidemic end? Its equilibria, and how they change with one parameter."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.optimize import brentq

from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import split
from tbdash.models.stability.r0 import r0
from tbdash.models.stability.steady_states import Family
from tbdash.numerics.arrays import Array
from tbdash.numerics.continuation import Point
from tbdash.project.project import Project
from tbdash.project.studies import counterparts
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, frame

REACH = 1000.0  # a parameter is followed up to this many times its value
SEEDS = 7  # values, from end to end, at which an endemic state is sought
MOST_POINTS = 300  # of a branch that adds up regions
NUDGE = 0.2  # off an unstable state, as a share of its people with TB
PATH_YEARS = (50, 100, 200, 500, 1000, 2000, 5000)


@dataclass(frozen=True)
class Equilibrium:
    states: dict[str, float]
    prevalence: float
    stable: bool


@dataclass(frozen=True)
class Branch:
    value: Array
    r0: Array
    prevalence: Array
    stable: list[bool]


@dataclass(frozen=True)
class Fold:
    value: float
    r0: float
    prevalence: float


@dataclass(frozen=True)
class Equilibria:
    r0: float
    r0_alone: dict[str, float]
    """Of each region, without migration."""
    equilibria: list[Equilibrium]
    """The disease-free one first."""
    vary: str
    value: float
    """Of the varied parameter. One that differs by region is varied in proportion, and this is its mean."""
    threshold: float | None
    """The value at which R0 is 1."""
    elimination: float | None
    """The nearest value beyond which no equilibrium has TB."""
    branches: list[Branch]
    """The disease-free one first."""
    folds: list[Fold]
    path_time: Array
    paths: list[Array]
    """Where two stable states coexist: the people with TB, from just below and above the state between them."""

    def to_frame(self) -> Frame:
        """Return the states of each equilibrium. Number 0 is the disease-free one."""
        blocks = (
            {"equilibrium": index, "stable": each.stable, "series": name, "value": people}
            for index, each in enumerate(self.equilibria)
            for name, people in each.states.items()
        )
        return frame("equilibrium stable series region value", blocks)


def equilibria(project: Project, vary: str | None = None) -> Equilibria:
    """With the seasons averaged out. `vary` is by default the main parameter of spread."""
    epidemic = project.epidemic
    epidemic.require_offered("equilibria", _what_to_use(project))
    vary = epidemic.declaration.spread[0] if vary is None else vary
    epidemic.require_name(vary, epidemic.declaration.parameters, _("Parameter to vary"))
    return _equilibria(epidemic, vary)


def _what_to_use(project: Project) -> str:
    for name, model in counterparts(project.study).items():
        if "equilibria" in model.analyses:
            return _("Use the study {name}, of the same place.", name=name)
    return _("Use a study of the six compartments, such as one that “tbdash new” makes without --like.")


@cached
def _equilibria(epidemic: Epidemic, vary: str) -> Equilibria:
    if len(epidemic.places) > 1 and not (epidemic.regions and epidemic.regions.linked):
        return _region_by_region(epidemic, vary)
    # With enough spread every model is endemic, and from there its branch leads to the unstable states too.
    now = r0(epidemic)
    spread = Family(epidemic, epidemic.declaration.spread, 10 / min(max(now, 1e-6), 1))
    with progress.stage(0, 0.4):
        endemic = spread.endemic_here(spread.branches([spread.most / 2, 1])) if spread.here else []

    family = Family(epidemic, [vary], REACH)
    lowest = 2e-3 * min(family.most, 1) if family.here else 1e-6 * family.most
    factors = np.geomspace(0.9 * family.most, lowest, SEEDS)
    with progress.stage(0.4, 1):
        branches = family.branches(factors.tolist(), endemic)
        followed = [_branch(family, branch) for branch in branches]
    free, threshold = _disease_free(family)
    states = [family.frozen.disease_free(epidemic.vector()), *endemic]
    found = [_equilibrium(family, state) for state in states]
    tipping = [state for state, each in zip(states[1:-1], found[1:-1], strict=True) if not each.stable]
    bistable = sum(each.stable for each in found) > 1 and tipping
    time, paths = _paths(family, tipping[0]) if bistable else (np.empty(0), [])
    folds = [
        Fold(branch.value[index], branch.r0[index], branch.prevalence[index])
        for branch, points in zip(followed, branches, strict=True)
        for index, point in enumerate(points)
        if point.fold
    ]
    here = family.here * family.mean_value
    return Equilibria(
        r0=now,
        r0_alone={name: r0(epidemic.alone(name)) for name in epidemic.places if name},
        equilibria=found,
        vary=vary,
        value=here,
        threshold=threshold,
        elimination=_elimination(followed, [threshold, *(fold.value for fold in folds)], here),
        branches=[free, *followed],
        folds=folds,
        path_time=time,
        paths=paths,
    )


def _region_by_region(epidemic: Epidemic, vary: str) -> Equilibria:
    """Without migration, regions clear one by one. Of all their combinations, this gives the worst that is stable."""
    family = Family(epidemic, [vary], REACH)
    parts = progress.in_stages(lambda region: _equilibria(epidemic.alone(region), vary), epidemic.places)
    free, threshold = _disease_free(family)
    shares = family.direction[epidemic.equations.values[vary]] / family.mean_value  # own values over the mean
    moved = [(part, share) for part, share in zip(parts, shares, strict=True) if share]

    def worst(values: Array) -> Array:
        return np.sum([_worst_stable(part, share * values) for part, share in zip(parts, shares, strict=True)], axis=0)

    followed = (each.value / share for part, share in moved for each in part.branches[1:])
    values = np.unique(np.concatenate([[], *followed]))
    values = values[values <= free.value[-1]]
    values = values[np.unique(np.linspace(0, len(values) - 1, min(len(values), MOST_POINTS)).astype(int))]
    endemic = []
    if len(values):
        endemic.append(Branch(values, np.interp(values, free.value, free.r0), worst(values), [True] * len(values)))
    settled = [max(part.equilibria, key=lambda each: each.stable * each.prevalence) for part in parts]
    combinations = [[part.equilibria[0] for part in parts]]
    if any(each.prevalence for each in settled):
        combinations.append(settled)
    states = [np.array([list(each.states.values()) for each in chosen]).T.ravel() for chosen in combinations]
    turns = np.array(sorted(fold.value / share for part, share in moved for fold in part.folds))
    here, ends = family.here * family.mean_value, [(part.elimination or 0) / share for part, share in moved]
    is_stuck = any(each.prevalence and not share for each, share in zip(settled, shares, strict=True))
    return Equilibria(
        r0=r0(epidemic),
        r0_alone={region: part.r0 for region, part in zip(epidemic.places, parts, strict=True)},
        equilibria=[_equilibrium(family, state) for state in states],
        vary=vary,
        value=here,
        threshold=threshold,
        elimination=_elimination(endemic, ends, here) if endemic and not is_stuck else None,
        branches=[free, *endemic],
        folds=list(map(Fold, turns, np.interp(turns, free.value, free.r0), worst(turns))),
        path_time=np.empty(0),
        paths=[],
    )


def _worst_stable(found: Equilibria, values: Array) -> Array:
    """The most people with TB among its stable states, at each value."""
    most = np.zeros_like(values)
    for branch in found.branches[1:]:
        for stable, group in groupby(range(len(branch.stable)), key=branch.stable.__getitem__):
            rows = sorted(group, key=branch.value.__getitem__)
            first, last = branch.value[[rows[0], rows[-1]]]
            within = stable & (0.99 * first <= values) & (values <= 1.01 * last)
            most = np.maximum(most, within * np.interp(values, branch.value[rows], branch.prevalence[rows]))
    return most


def _elimination(endemic: list[Branch], turns: list[float | None], here: float) -> float | None:
    """An end of the endemic branches counts if it is a fold or the threshold, and not where we stopped following."""
    values = np.concatenate([branch.value for branch in endemic]) if endemic else np.zeros(1)
    ends = [turn for turn in turns if turn and np.isclose([values.min(), values.max()], turn, 0.01, 0).any()]
    return min(ends, key=lambda end: abs(end - here), default=None)


def _prevalence(family: Family, state: Array) -> float:
    equations = family.frozen.equations
    ill = [name for name, each in equations.model.compartments.items() if "prevalence" in each.weights]
    return float(sum(state[equations.states[name]].sum() for name in ill))


def _equilibrium(family: Family, state: Array) -> Equilibrium:
    layout = family.frozen.equations.states
    names = layout.names[: len(state)]
    people = {name: float(state[layout[name]].sum()) for name in [*(split(name)[0] for name in names), *names]}
    return Equilibrium(people, _prevalence(family, state), family.is_stable(state, family.here))


def _branch(family: Family, points: list[Point]) -> Branch:
    rows = []
    for state, factor in (family.unpack(point.z) for point in points):
        progress.report()
        factor = min(max(factor, family.least), family.most)  # the last step may pass the end
        r0_there = family.frozen.r0(family.values(factor))
        rows.append((factor * family.mean_value, r0_there, _prevalence(family, state), family.is_stable(state, factor)))
    value, r0s, prevalence, stable = zip(*rows, strict=True)
    return Branch(np.array(value), np.array(r0s), np.maximum(prevalence, 0), list(stable))


def _disease_free(family: Family) -> tuple[Branch, float | None]:
    def r0_at(factor: float) -> float:
        return family.frozen.r0(family.values(factor))

    factors = np.union1d(np.geomspace(1e-3 * min(family.most, 1), family.most, 40), [family.least, family.here])
    excess = np.array([r0_at(factor) - 1 for factor in factors])
    crossings = [
        brentq(lambda factor: r0_at(factor) - 1, factors[index], factors[index + 1])
        for index in np.flatnonzero(excess[:-1] * excess[1:] < 0)
    ]
    factors = np.union1d(factors, crossings)
    r0s = np.array([r0_at(factor) for factor in factors])
    branch = Branch(factors * family.mean_value, r0s, np.zeros_like(r0s), (r0s < 1 + 1e-9).tolist())
    return branch, crossings[0] * family.mean_value if crossings else None


def _paths(family: Family, state: Array) -> tuple[Array, list[Array]]:
    """Along the direction in which the state is unstable, for as long as the two take to settle."""
    rates, directions = np.linalg.eig(family.frozen.linearise(state, family.values(family.here))[1])
    away = directions[:, rates.real.argmax()].real
    away *= NUDGE * _prevalence(family, state) / _prevalence(family, away)
    for years in PATH_YEARS:
        time = np.linspace(0, years, 101)
        runs = (family.run(np.maximum(state + sign * away, 0), family.here, time) for sign in (-1, 1))
        paths = [each.level("prevalence") for each in runs]
        if all(np.ptp(path[75:]) < 0.02 * np.ptp(path) for path in paths):
            break
    return time, paths
