"""Draws of what the services achieve, within the ranges that their model declares."""

from collections.abc import Mapping

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.project.data import Z_95


def effects(
    epidemic: Epidemic, size: int, seed: int, own: Mapping[str, tuple[float, float]] | None = None
) -> dict[str, Array]:
    """Each has the value in use as its median, and is normal on either side, with 95% of the draws in its range.

    They act from a plan's first year, so that each draw's past stays the one that was fitted. The project's `own`
    ranges take the place of the model's.
    """
    declared = epidemic.declaration.parameters.items()
    ranges = {name: (own or {}).get(name, each.plausible) for name, each in declared if each.plausible}
    chances, found = np.random.default_rng([seed, 0, 4]).standard_normal((size, len(ranges))), {}
    for (name, (low, high)), chance in zip(ranges.items(), chances.T, strict=True):
        value = epidemic.value(name)
        reach = np.maximum(np.where(chance < 0, value - low, high - value), 0)
        found[name] = np.clip(value + chance / Z_95 * reach, 0, epidemic.largest(name))
    return found
