"""From a table of coverage to the efforts that the model's equations take.

A built-in service's effort is how far its coverage lies above today's. Own services act through the adjustable
definitions instead, of which the model has one for each step and stratum. So no own service changes the equations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.formula import evaluate
from tbdash.models.own_services import FINDING, OwnService
from tbdash.models.run import totals_of
from tbdash.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Efforts:
    epidemic: Epidemic
    start: int
    years: int
    """Those of the plan. Any later ones must be at today's coverage."""
    effects: Mapping[str, Array] = field(default_factory=dict)
    """For each own service, its effect in each version of the epidemic, if those differ."""

    def of(self, table: Array, finding: Any = 1.0, first: int = 0) -> Array:
        """Turn a coverage with the shape (..., years, services) into efforts with the shape (..., years, efforts).

        `finding` is a further factor on case finding in each year. The table begins in the plan's year number `first`.
        """
        factors, added = 1 + np.multiply.outer(np.subtract(finding, 1), self._acts_on(FINDING, "")), 0.0
        for key, own, column, places in self._own:
            level, effect = table[..., column], np.asarray(self.effects.get(key, own.effect))[..., None]
            if key in self._screened:
                share = self._screened[key].take(first + np.arange(table.shape[-2]), mode="clip")
                added = added + ((level - own.today) * share * effect)[..., None] * places
            else:
                factors = factors * np.where(places, own.factor(level, effect)[..., None], 1)
        return (table - self.today) @ self._built_in + (factors - 1) + added

    @cached_property
    def today(self) -> Array:
        return np.array(list(self.epidemic.coverage(self.start).values()))

    @cached_property
    def _built_in(self) -> Array:
        """It has the shape (services, efforts), and a 1 where the two are the same."""
        return 1.0 * np.equal.outer(list(self.epidemic.services), self.epidemic.equations.efforts.names)

    @cached_property
    def _own(self) -> list[tuple[str, OwnService, int, Mask]]:
        """Each own service that has an effect, with its column in a table and the efforts that it moves."""
        columns, own = list(self.epidemic.services), self.epidemic.own_services
        moved = {key: self._acts_on(each.step, self._group(each)) for key, each in own.items()}
        return [(key, own[key], columns.index(key), places) for key, places in moved.items() if places.any()]

    @cached_property
    def _screened(self) -> dict[str, Array]:
        """For each screening, the share of its group that full coverage reaches in each year of the baseline."""
        terms, found = self.epidemic.declaration.own, {}
        for key, own in self.epidemic.own_services.items():
            if terms.steps[own.step].screens:
                totals = totals_of(self.epidemic, self.start, self.years)
                names = dict(zip(self.epidemic.declaration.outputs, totals, strict=True))
                size = evaluate(terms.groups[self._group(own)].size, names)
                found[key] = np.minimum(evaluate(own.at_full_coverage(terms), names) / size, 1)
        return found

    def _group(self, own: OwnService) -> str:
        terms = self.epidemic.declaration.own
        return (terms.steps[own.step].screens and terms.groups[own.group].screened) or own.group

    def _acts_on(self, step: str, group: str) -> Mask:
        model = self.epidemic.declaration
        definition = model.own.steps[step].definition if step in model.own.steps else ""
        strata = model.own.groups[group].strata if group else ()
        paths = (model.adjustable.get(name, ()) for name in self._names)
        return np.array([definition in path[:1] and (not strata or bool({*strata} & {*path})) for path in paths])

    @cached_property
    def _names(self) -> list[str]:
        return self.epidemic.equations.efforts.names
