"""The outlines of a project's regions, simplified so that the project stays small."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from tbdash.locale import _
from tbdash.models.regions import LONGEST_NAME
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, is_one_line

MOST_SHAPES = 500
_RING = r"-?[0-9]{1,6} -?[0-9]{1,6}( -?[0-9]{1,6} -?[0-9]{1,6}){2,}"

Outline = Annotated[str, Field(pattern=f"^({_RING}(,{_RING})*)?$")]
"""Rings, with commas between them. A ring is its first point's x and y, and then the step to each further point.

The points lie on a flat grid with north at the top. An outer ring runs anticlockwise, and a hole clockwise.
"""


class Boundaries(Value):
    """Each shape keeps the name that its file gave it, so the boundaries outlast a change of the regions."""

    source: str = Field(default="", max_length=200)
    shapes: dict[str, Outline] = Field(min_length=1, max_length=MOST_SHAPES)
    """They are drawn in this order. The page sends them with empty outlines, unless the server needs those."""
    matches: dict[str, str] = Field(default_factory=dict)
    """The region that the user chose for a shape. An empty name says that the shape belongs to none."""

    @property
    def without_outlines(self) -> Self:
        return self.model_copy(update={"shapes": dict.fromkeys(self.shapes, "")})

    @property
    def has_outlines(self) -> bool:
        return all(self.shapes.values())

    def regions_of(self, regions: Collection[str]) -> dict[str, str]:
        """Return the region of each shape that has one: the user's choice, or else the region with the same name."""
        chosen = {shape: name for shape, name in self.matches.items() if not name or name in regions}
        found = same_names(self.shapes, regions) | chosen
        return {shape: found[shape] for shape in self.shapes if found.get(shape)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.shapes:
            if not (0 < len(name) <= LONGEST_NAME and is_one_line(name)):
                message = _("Each shape needs a name of 1 to {most} letters, not “{name}”.")
                raise InputError(message.format(most=LONGEST_NAME, name=name[:LONGEST_NAME]))
        return self


def same_names(shapes: Iterable[str], regions: Collection[str]) -> dict[str, str]:
    """Pair shapes with regions. Where two regions differ only in case or accents, the name must be exact."""
    uses = Counter(map(plain_name, regions))
    known = {key: name for name in regions if (key := plain_name(name)) and uses[key] == 1}
    found = {shape: shape if shape in regions else known.get(plain_name(shape)) for shape in shapes}
    return {shape: name for shape, name in found.items() if name}


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """Return the name without case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("đ", "d").replace("ı", "i"))
    return "".join(
        each for each in letters if unicodedata.category(each)[0] in "LMN" and not unicodedata.combining(each)
    )


def outline_of(rings: Iterable[Array]) -> str:
    """Each ring is an array of whole x and y, in which the first point is not repeated at the end."""
    return ",".join(" ".join(map(str, np.diff(ring, axis=0, prepend=0).astype(int).ravel().tolist())) for ring in rings)


def rings_of(outline: str) -> list[Array]:
    return [np.array(ring.split(), dtype=int).reshape(-1, 2).cumsum(axis=0) for ring in outline.split(",") if ring]
