"""The runs of several regions, read as the country's total and by region."""

from dataclasses import replace

import numpy as np

from tbdash.models.declaration import COMMON_OUTPUTS, PEOPLE
from tbdash.models.names import in_region
from tbdash.models.run import Run
from tbdash.numerics.arrays import Array


def added_up(runs: list[Run]) -> Run:
    """What does not count people, such as a risk, is the regions' mean, weighted by their populations."""
    first, model = runs[0], runs[0].equations.model
    counts = np.array(
        [(model.compartments.get(name) or model.quantity(name)).unit == PEOPLE for name in first.equations.states.names]
    )
    people = np.array([each.total("population") for each in runs])
    weights = np.where(counts, 1, (people / people.sum())[:, None])
    y, slope = (
        sum(weight * getattr(each.trajectory, part) for weight, each in zip(weights, runs, strict=True))
        for part in ("y", "slope")
    )
    return replace(first, trajectory=replace(first.trajectory, y=np.asarray(y), slope=np.asarray(slope)))


def by_region(
    regions: list[str], runs: list[Run], main_only: bool = False
) -> tuple[dict[str, Array], dict[str, float]]:
    """Return each region's outputs at each time, and their totals over the run."""
    equations, model = runs[0].equations, runs[0].equations.model
    names = [name for name in model.outputs if not main_only or name in COMMON_OUTPUTS or name in model.targets]
    columns, keys = [equations.states[name][0] for name in names], [in_region(a, b) for a in names for b in regions]
    levels = np.maximum([each.trajectory.slope[:, columns] for each in runs], 0).transpose(2, 0, 1)
    totals = np.transpose([each.trajectory.y[-1, columns] for each in runs]).ravel().tolist()
    return dict(zip(keys, levels.reshape(len(keys), -1), strict=True)), dict(zip(keys, totals, strict=True))
