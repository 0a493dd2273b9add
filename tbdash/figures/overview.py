"""The charts of a model with strata: one group's flows, the cascade, and its baseline beside another model's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tbdash.figures import theme
from tbdash.figures.lines import Line, line_chart
from tbdash.figures.theme import Figure
from tbdash.locale import _, count, percent
from tbdash.models.declaration import PEOPLE_A_YEAR, Model
from tbdash.numerics.arrays import Array

HALF_BOX, BOX_LETTERS = np.array([0.42, 0.24]), 13
GAP, ASIDE = 0.02, 0.05  # between an arrow and its box, and between two opposite arrows


def flows(model: Model, places: Mapping[str, tuple[float, float]]) -> Figure:
    """Boxes with words, and one arrow for all the flows between two of them."""
    base, at = model.undivided, {name: np.array(place, dtype=float) for name, place in places.items()}
    links = dict.fromkeys((base[each.source], base[each.target]) for each in model.flows if each.source and each.target)
    dying = {base[each.source] for each in model.flows if each.source and "deaths" in each.weights}
    layout, words = theme.layout(380, b=8), []
    layout["annotations"] = [_arrow(at[a], at[b], (b, a) in links) for a, b in links if a != b and {a, b} <= at.keys()]
    for name, centre in at.items():
        whole = next(each for each in base if base[each] == name)
        colour, corners = theme.compartment_colour(model, whole), [*(centre - HALF_BOX), *(centre + HALF_BOX)]
        box = dict(zip(("x0", "y0", "x1", "y1"), theme.rounded(corners), strict=True))
        look = {"fillcolor": theme.pale(colour, 0.1), "line": {"color": colour, "width": 1.2}, "layer": "below"}
        layout["shapes"].append({"type": "rect", **box, **look})
        words.append(theme.text(_(model.compartments[whole].label), BOX_LETTERS))
        if name in dying:  # on the edge, since on a phone a label can fill its box
            dagger = theme.note("†", theme.INK, x=box["x1"], y=box["y0"], xanchor="right", bgcolor="#fff")
            layout["annotations"].append(dagger)
    x, y = np.array(list(at.values())).T
    labels = {"type": "scatter", "mode": "text", "name": _("Compartments"), "text": words, "hoverinfo": "skip"}
    layout["xaxis"] = theme.HIDDEN_AXIS | {"range": theme.rounded([x.min() - 0.44, x.max() + 0.44])}
    layout["yaxis"] = theme.HIDDEN_AXIS | {"range": theme.rounded([y.max() + 0.27, y.min() - 0.27])}
    return {"data": [labels | {"x": x.tolist(), "y": y.tolist(), "textfont": {"color": theme.INK}}], "layout": layout}


def _arrow(start: Array, end: Array, has_opposite: bool) -> dict[str, Any]:
    way = end - start
    inside = way / np.max(np.abs(way) / (HALF_BOX + GAP))
    aside = ASIDE * has_opposite * np.array([-way[1], way[0]]) / np.linalg.norm(way)
    aside[np.argmax(np.abs(way) / (HALF_BOX + GAP))] = 0  # so that it slides along the box's edge
    return theme.arrow(start + inside + aside, end - inside + aside)


def cascade(steps: Mapping[str, float]) -> Figure:
    people = list(steps.values())
    bars = {
        "type": "bar",
        "name": _("Model"),
        "x": [theme.text(_(label), BOX_LETTERS) for label in steps],
        "y": theme.rounded(people),
        "text": [f"{count(each)}<br>{percent(each / max(people[0], 1e-9))}" for each in people],
        "textposition": "outside",
        "marker": {"color": theme.ACCENT},
        "hoverinfo": "skip",
    }
    y_axis = theme.axis(_(PEOPLE_A_YEAR), range=[0, 1.25 * max(people)], tickformat=",~r")
    layout = theme.layout(256) | {"xaxis": theme.axis(type="category", showgrid=False), "yaxis": y_axis}
    return {"data": [bars], "layout": layout}


def baselines(courses: Mapping[str, Mapping[int, float]], last_fitted: int) -> Figure:
    """Each model's yearly totals, by its name."""
    lines = [
        Line(label, np.array(list(course), dtype=float), np.array(list(course.values())), *theme.PLANS[index])
        for index, (label, course) in enumerate(courses.items())
    ]
    return line_chart(lines, _(PEOPLE_A_YEAR), 1, last_fitted)
