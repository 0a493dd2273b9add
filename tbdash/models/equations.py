"""A model's differential equations, derived from its flows.

The states are the compartments, then a running total of each output, whose slope is the output itself.
"""

import threading
from functools import lru_cache

import casadi as ca

from tbdash.models.declaration import Model, evaluate
from tbdash.models.names import CEILING, INITIAL, in_region, split
from tbdash.numerics.plant import Plant

DEFAULT_CEILING = -1.0  # in the place of a ceiling that the user has not set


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


class Equations:
    def __init__(self, model: Model, regions: tuple[str, ...]) -> None:
        self.model, self.regions = model, regions
        states = [*model.compartments, *model.outputs]
        ceilings = [CEILING + lever for lever in model.levers]
        self.states = Layout(regions, states)
        self.values = Layout(regions, [INITIAL + name for name in states], list(model.parameters), ceilings)
        self.efforts = Layout(regions, list(model.levers))

        t, v = ca.SX.sym("t"), ca.SX.sym("v", 0)
        y, p, u = (ca.SX.sym("x", len(layout)) for layout in (self.states, self.values, self.efforts))
        slope, infections = ca.SX.zeros(y.numel()), ca.SX.zeros(y.numel())
        for index in range(len(regions)):
            names = self._names(index, y, p, u)
            place = {name: self.states[name][index] for name in states}
            for name, compartment in model.compartments.items():
                for stock in ("population", *compartment.counts.split()):
                    slope[place[stock]] += names[name]
            for flow in model.all_flows:
                people = evaluate(flow.people_per_year, names)
                for gainer in filter(None, (flow.target, *flow.counts.split())):
                    slope[place[gainer]] += people
                if flow.source:
                    slope[place[flow.source]] -= people
                if flow.source and flow.target:
                    source, target = model.compartments[flow.source], model.compartments[flow.target]
                    if target.infected and not source.infected:
                        infections[place[flow.target]] += people

        self.plant = Plant(ca.Function("f", [t, y, p, u, v], [slope]), len(model.compartments) * len(regions))
        self.infections = ca.Function("infections", [t, y, p, u, v], [infections])

    def _names(self, region: int, y: ca.SX, p: ca.SX, u: ca.SX) -> dict[str, ca.SX]:
        """What the formulas of one region can name, with the efforts applied to its parameters."""
        model = self.model
        at_rest = {name: p[self.values[name][region]] for name in model.parameters}
        names = dict(at_rest)
        for name, lever in model.levers.items():
            moved, chosen = model.moved_by(name), p[self.values[CEILING + name][region]]
            ceiling = ca.if_else(chosen < 0, evaluate(lever.ceiling, {**at_rest, "max": ca.fmax}), chosen)
            room = (ca.fmin if lever.lowers else ca.fmax)(ceiling - at_rest[moved], 0)
            names[moved] = names[moved] + u[self.efforts[name][region]] * room
            if lever.into:
                names[lever.into] = names[lever.into] - u[self.efforts[name][region]] * room
        names |= {name: y[self.states[name][region]] for name in model.compartments}
        names["N"] = sum(names[name] for name in model.compartments)
        for name, formula in model.definitions.items():
            names[name] = evaluate(formula, names)
        return names


_derived = lru_cache(maxsize=16)(Equations)
_deriving = threading.Lock()


def equations_of(model: Model, regions: tuple[str, ...]) -> Equations:
    with _deriving:  # or a crowd of first visitors would each derive and compile their own
        return _derived(model, regions)
