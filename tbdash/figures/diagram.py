"""The flow diagram of any model. Its compartments stand on a ring, so that no arrow passes through one."""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations
from typing import Any

import numpy as np

from tbdash.figures import theme
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.names import quantity_label
from tbdash.numerics.arrays import Array
from tbdash.text import formulas

HEIGHT, NODE, MOST_ARRANGED = 350, 36, 8
STEEP = 0.95  # the sine of an arrow's angle
LABEL_PLACES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73)  # along an arrow, in order of preference


@cache
def drawn_part(model: Model) -> Model:
    """Return the model itself, or one stratum's compartments with the flows among them."""
    if not (part := model.unstratified):
        return model
    inside = [each for each in part.flows if {each.source, each.target} <= {None, *part.compartments}]
    return replace(part, flows=inside)


def flow_diagram(model: Model) -> Figure:
    order = _ring_order(model)
    angles = np.pi - 2 * np.pi * np.arange(len(order)) / len(order)
    place = dict(zip(order, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    inner = [flow for flow in model.flows if flow.source and flow.target]
    pairs = {(flow.source, flow.target) for flow in inner}
    notes: list[dict[str, Any]] = []
    arrows = []
    for flow in inner:
        start, end = place[str(flow.source)], place[str(flow.target)]
        left = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        aside = 0.05 * left * ((flow.target, flow.source) in pairs)
        arrows.append((start + aside, end + aside, left, formulas.rate(flow)))
        notes.append(_arrow(start + aside, end + aside, NODE / 2 + 4, NODE / 2 + 4))

    taken: list[Array] = []
    shafts = np.array([np.linspace(start, end, 30) for start, end, *_rest in arrows])
    for index, (start, end, left, words) in enumerate(arrows):
        others = np.delete(shafts, index, axis=0).reshape(-1, 2)
        spots = [start + share * (end - start) + 0.08 * left for share in LABEL_PLACES]
        taken.append(max(spots, key=lambda spot: min(_room(spot, others), _room(spot, taken) / 2, 0.13)))
        # Beside a steep arrow a label starts at it, or a long one would run across it.
        side = "center" if abs(left[0]) < STEEP else "left" if left[0] > 0 else "right"
        x, y = taken[-1] - (side != "center") * 0.06 * left
        notes.append(theme.note(words, theme.INK, x=x, y=y, xanchor=side, bgcolor="#fff", borderpad=0))

    for name, at in place.items():
        outward = np.array([0.0, 1.0 if at[1] > 0.01 or name == order[0] else -1.0])  # births come from below
        if leaving := [formulas.rate(flow) for flow in model.flows if flow.source == name and not flow.target]:
            notes.append(_arrow(at, at + 0.36 * outward, NODE / 2 + 3, 0))
            where = {"x": at[0], "y": at[1] + 0.3 * outward[1], "xanchor": "left", "xshift": 5}
            notes.append(theme.note(" + ".join(leaving), theme.INK, **where))
        if arriving := [formulas.rate(flow) for flow in model.flows if flow.target == name and not flow.source]:
            notes.append(_arrow(at + np.array([0, -0.5]), at, 0, NODE / 2 + 3))
            notes.append(theme.note(" + ".join(arriving), theme.INK, x=at[0], y=at[1] - 0.5, yanchor="top"))

    nodes = {
        "type": "scatter",
        "mode": "markers+text",
        "name": _("Compartments"),
        "x": theme.rounded(at[0] for at in place.values()),
        "y": theme.rounded(at[1] for at in place.values()),
        "text": order,
        "textfont": {"color": "#fff", "size": 16, "weight": 600},
        "marker": {"size": NODE, "opacity": 1, "color": [theme.compartment_colour(model, name) for name in order]},
        "hovertext": [theme.text(quantity_label(model, name)) for name in order],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
    layout = theme.layout(HEIGHT, b=8, l=24, r=24) | {"annotations": notes}
    heights = [-1.22, 1.22, *(note["y"] for note in notes)]
    layout["xaxis"] = theme.HIDDEN_AXIS | {"range": [-1.05, 1.05]}
    layout["yaxis"] = theme.HIDDEN_AXIS | {"range": theme.rounded([min(heights) - 0.05, max(heights) + 0.05])}
    return {"data": [nodes], "layout": layout}


@cache
def _ring_order(model: Model) -> list[str]:
    """With the fewest crossings, and then the shortest arrows."""
    first, *others = model.compartments
    links = {frozenset((flow.source, flow.target)) for flow in model.flows if flow.source and flow.target}

    def tangle(order: tuple[str, ...]) -> tuple[int, int]:
        chords = [sorted(order.index(str(name)) for name in link) for link in links]
        crossings = sum(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(chords, 2))
        return crossings, sum(min(b - a, len(order) - b + a) for a, b in chords)

    orders = permutations(others) if len(others) < MOST_ARRANGED else [tuple(others)]
    return list(min(((first, *order) for order in orders), key=tangle))


def _room(spot: Array, others: Array | list[Array]) -> float:
    return float(np.linalg.norm(np.array(others) - spot, axis=1).min()) if len(others) else np.inf


def _arrow(start: Array, end: Array, gap_before: float, gap_after: float) -> dict[str, Any]:
    return theme.arrow(start, end) | {"startstandoff": gap_before, "standoff": gap_after}
