"""What both formats of boundaries are read into."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tbdash.numerics.arrays import Array


@dataclass(frozen=True)
class Layer:
    """The polygons of one file, or of one administrative level in it."""

    properties: list[dict[str, Any]]
    rings: Callable[[], list[list[Array]]]
    """It reads those of each polygon. Outer rings run anticlockwise, and holes clockwise."""


def ring_of(positions: Any) -> Array:
    """Return the x and y of each position, without any height."""
    ring = np.array([each[:2] for each in positions], dtype=float).reshape(len(positions), 2)
    if not (np.abs(ring) < 1e12).all():
        raise ValueError("A coordinate is not a place on Earth.")
    return ring
