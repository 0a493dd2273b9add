"""A model's differential equations, derived from its flows.

The states are the compartments, then a running total of each output, whose slope is the output itself. What varies
with time, and migration, come in as the inputs v, so that one compiled system serves all their values.
"""

import threading
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

import casadi as ca
import numpy as np

from tbdash.models.declaration import Model
from tbdash.models.formula import evaluate
from tbdash.models.names import CEILING, INITIAL, TREND, in_region, split
from tbdash.numerics.arrays import Array
from tbdash.numerics.calls import call, dense
from tbdash.numerics.control.controlled_system import ControlledSystem

DEFAULT_CEILING = -1.0  # in the place of a ceiling that the user has not set

FUNCTIONS = {"max": ca.fmax, "min": ca.fmin, "exp": ca.exp}

T = TypeVar("T")


class Shape(NamedTuple):
    """What the equations depend on besides the model."""

    regions: tuple[str, ...] = ("",)
    linked: bool = False
    seasonal: tuple[str, ...] = ()
    harmonics: int = 0
    knots: tuple[int, ...] = ()


def knot_names(model: Model, knots: tuple[int, ...]) -> list[str]:
    return [f"{TREND}{trend}.{year}" for trend in model.trends for year in knots[:-1]]


class Layout:
    """Where each name sits in a vector. A name without its region stands for all regions."""

    def __init__(self, regions: tuple[str, ...], *groups: list[str]) -> None:
        self.names = [in_region(name, region) for group in groups for name in group for region in regions]
        self._places: dict[str, list[int]] = {}
        for place, name in enumerate(self.names):
            for key in {name, split(name)[0]}:
                self._places.setdefault(key, []).append(place)

    def __getitem__(self, name: str) -> list[int]:
        return self._places[name]

    def __len__(self) -> int:
        return len(self.names)

    def spread(self, by_name: Mapping[str, T]) -> dict[int, T]:
        """The same by place, in order. What is given for one region overrides what is given for all."""
        names = sorted(by_name, key=lambda name: bool(split(name)[1]))
        found = {place: by_name[name] for name in names for place in self[name]}
        return {place: found[place] for place in sorted(found)}


class Equations:
    def __init__(self, model: Model, shape: Shape) -> None:
        self.model, self.shape, regions = model, shape, shape.regions
        states = [*model.compartments, *model.outputs]
        ceilings = [CEILING + lever for lever in model.levers]
        self.states = Layout(regions, states)
        initial, knots = [INITIAL + name for name in states], knot_names(model, shape.knots)
        self.values = Layout(regions, initial, list(model.parameters), ceilings, knots)
        self.efforts = Layout(regions, [*model.levers, *model.services, *model.adjustable])
        """That of a service is how far its coverage lies above today's. That of a definition is added to it."""
        self.inputs = {
            "migration": len(regions) ** 2 if shape.linked else 0,
            "seasons": 2 + 2 * shape.harmonics if shape.harmonics else 0,
            "declared": 2 * len(regions) * len(model.inputs),
            "population": 2 * len(regions) * model.follows_population,
            "weights": 2 * len(shape.knots[:-1]),
            "remainders": 2 * len(regions) * len(model.trends) * bool(shape.knots),
        }

        self._t = ca.SX.sym("t")
        self._y, self._p, self._u = (ca.SX.sym("x", len(each)) for each in (self.states, self.values, self.efforts))
        self._v = {name: ca.SX.sym(name, size) for name, size in self.inputs.items()}
        slope, infections = ca.SX.zeros(len(self.states)), ca.SX.zeros(len(self.states))
        season, waiting = self._season(), ca.SX.nan(len(regions))
        self._levers = ca.SX.zeros(len(self.efforts), 3)
        first = ca.SX(self._p[: len(self.states)])
        for index in range(len(regions)):
            names = self._names(index, season)
            if model.waiting:
                waiting[index] = evaluate(model.waiting[1], names)
            place = {name: self.states[name][index] for name in states}
            for output in model.outputs:
                slope[place[output]] = sum(evaluate(term, names) for term in model.terms(output))
            for name, compartment in model.compartments.items():
                if compartment.initial:
                    first[place[name]] = evaluate(compartment.initial, names)
                if shape.linked and name in model.people:
                    moving = self._migration(index) * (evaluate(compartment.mobility, names) * names[name])
                    slope[self.states[name]] += moving
                    slope[place[name]] -= ca.sum1(moving)
            for flow in model.all_flows:
                people = evaluate(flow.people_per_year, names)
                if flow.source:
                    slope[place[flow.source]] -= people
                if flow.target:
                    (infections if model.infects(flow) else slope)[place[flow.target]] += people

        arguments = [self._t, self._y, self._p, self._u, ca.vertcat(*self._v.values())]
        f, core = ca.Function("f", arguments, [slope + infections]), len(model.compartments) * len(regions)
        self.controlled = ControlledSystem(f, core, stepwise=bool(model.services))
        self.parts = ca.Function("parts", arguments, [infections, slope])
        """The new infections, and all other changes."""
        self.levers = dense("levers", arguments, [*ca.horzsplit(self._levers), waiting])
        """For each effort: the people reached, its parameter, and the effort that would take that out of its range."""
        self._initial = None
        if any(each.initial for each in model.compartments.values()):
            while ca.depends_on(first, self._y):  # one initial state may follow from others
                first = ca.substitute(first, self._y, first)
            self._initial = dense("initial", arguments, [first, ca.jacobian(first, self._p)])

    def started(self, time: float, p: Array, v: Array) -> tuple[Array, Array | None]:
        """Return the values with the initial states that formulas give, and those states' derivatives by the values."""
        if self._initial is None:
            return p, None
        first, derivatives = call(self._initial, time, 0, p, 0, v)
        return np.append(np.where(first[0] < 0, np.nan, first[0]), p[len(self.states) :]), derivatives.T

    def _names(self, region: int, season: ca.SX) -> dict[str, ca.SX]:
        """What the formulas of one region can name, with trends, efforts and seasons applied to its parameters."""
        model, p = self.model, self._p
        at_rest = {name: p[self.values[name][region]] for name in model.parameters}
        for index, (name, trend) in enumerate(model.trends.items() if self.shape.knots else ()):
            factor = self._curve("remainders", index * len(self.shape.regions) + region)
            for knot, year in enumerate(self.shape.knots[:-1]):
                factor += p[self.values[f"{TREND}{name}.{year}"][region]] * self._curve("weights", knot)
            at_rest |= {parameter: at_rest[parameter] * factor for parameter in trend.parameters}
        names = at_rest | FUNCTIONS
        for index, name in enumerate(model.inputs):
            names[name] = self._curve("declared", index * len(self.shape.regions) + region)
        for name, service in model.services.items():
            names[service.circumstance_of or name] += self._u[self.efforts[name][region]]
        if model.follows_population:
            names |= {"P": self._curve("population", region), "G": self._v["population"][2 * region + 1]}
        rooms = {}
        for name, lever in model.levers.items():
            moved, chosen = model.moved_by(name), p[self.values[CEILING + name][region]]
            ceiling = ca.if_else(chosen < 0, evaluate(lever.ceiling, at_rest | FUNCTIONS), chosen)
            room = rooms[name] = (ca.fmin if lever.lowers else ca.fmax)(ceiling - at_rest[moved], 0)
            change = self._u[self.efforts[name][region]] * room
            names[moved] = names[moved] + change
            if lever.into:
                names[lever.into] = names[lever.into] - change
        names |= {name: names[name] * season for name in self.shape.seasonal}
        names |= {name: self._y[self.states[name][region]] for name in model.compartments}
        names["N"] = sum(names[name] for name in model.people)
        for name, formula in model.definitions.items():
            names[name] = evaluate(formula, names)
            if name in model.adjustable:
                names[name] += self._u[self.efforts[name][region]]
        for name, room in rooms.items():
            self._describe(name, region, names, at_rest[model.moved_by(name)], ca.fabs(room), season)
        return names

    def _describe(
        self, name: str, region: int, names: dict[str, ca.SX], rest: ca.SX, room: ca.SX, season: ca.SX
    ) -> None:
        lever, moved, place = self.model.levers[name], self.model.moved_by(name), self.efforts[name][region]
        change = self._u[place] * room * (season if moved in self.shape.seasonal else 1)
        reached = evaluate(lever.spending.reached, {**names, "change": change, "rest": rest})
        spare = rest if lever.lowers else self.model.parameters[moved].largest - rest
        self._levers[place, :] = ca.horzcat(reached, names[moved], ca.fmax(spare / (room + 1e-100), 1))

    def _curve(self, block: str, index: int) -> ca.SX:
        return self._v[block][2 * index] + self._v[block][2 * index + 1] * self._t

    def _season(self) -> ca.SX:
        if not self.shape.harmonics:
            return ca.SX(1)
        origin, frequency, *_ = ca.vertsplit(self._v["seasons"])
        angles = ca.DM(range(1, self.shape.harmonics + 1)) * frequency * (self._t - origin)
        return 1 + ca.dot(self._v["seasons"][2:], ca.vertcat(ca.cos(angles), ca.sin(angles)))

    def _migration(self, source: int) -> ca.SX:
        """The rates from one region to each."""
        return self._v["migration"][source :: len(self.shape.regions)]


_derived = lru_cache(maxsize=16)(Equations)
_deriving = threading.Lock()


def equations_of(model: Model, shape: Shape) -> Equations:
    with _deriving:  # or a crowd of first visitors would each derive and compile their own
        return _derived(model, shape)
