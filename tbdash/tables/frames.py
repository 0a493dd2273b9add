"""Results as tidy DataFrames. pandas is slow to import, so it is loaded only when a frame is asked for."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tbdash.models.names import split

if TYPE_CHECKING:
    from pandas import DataFrame

Frame: TypeAlias = "DataFrame"

_TEXTS = ("kind", "series", "parameter", "lever", "name", "check", "region", "period")
_OTHER_TYPES: dict[str, type] = dict.fromkeys(_TEXTS, str) | {"equilibrium": int}
_OTHER_TYPES |= dict.fromkeys(("held", "at_bound", "identifiable", "passes", "stable"), bool)


def frame(header: str, blocks: Iterable[Mapping[str, Any]]) -> Frame:
    """Stack blocks of rows under the columns that `header` names.

    A block gives each column a sequence, or one value for all its rows. A number that it lacks is NaN. Where the
    header has `region`, the name in the column before it, such as `I[North]`, is split between the two.
    """
    import pandas as pd

    names = header.split()
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for block in map(dict, blocks):
        if "region" in names:
            key = names[names.index("region") - 1]
            block[key], block["region"] = split(block[key])
        cells = {name: np.ravel(block.get(name, np.nan)).tolist() for name in names}
        rows = max(map(len, cells.values()))
        for name, own in cells.items():
            columns[name] += own * rows if len(own) == 1 else own
    return pd.DataFrame(columns).astype({name: _OTHER_TYPES.get(name, float) for name in names})


def courses(header: str, time: Any, **kinds: Mapping[str, Any]) -> Frame:
    """Stack courses over time, given by kind and name. Each is its columns, or else the one column `value`."""
    return frame(
        f"kind series region time {header}",
        (
            {"kind": kind, "series": name, "time": time} | (course if isinstance(course, dict) else {"value": course})
            for kind, named in kinds.items()
            for name, course in named.items()
        ),
    )
