"""The charts of what the data can tell."""

import math
from typing import Any

from tbdash.analysis.fitting.sensitivity import Effects, Sensitivity
from tbdash.figures import theme
from tbdash.figures.lines import Line, Panel, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _, number
from tbdash.models.declaration import Model
from tbdash.models.names import symbol, value_label

SLOT_HEIGHT = 14.5
LABEL_LETTERS = 54  # that fit a phone; more take a further line
DECADES = 8  # of sensitivities; smaller ones have no bar


def subconditions(model: Model, result: Sensitivity, precision: float) -> Figure:
    limit = -math.log10(precision)
    top = max(limit, math.log10(max(result.subcondition.values())))
    figure = _bars(model, result, result.subcondition, _("Subcondition (log scale)"), -0.3, top + 0.2)
    figure["layout"]["shapes"] = [theme.upright_line(1 / precision, theme.LIMIT)]
    side = "right" if limit > 0.7 * top else "left" if limit < 0.2 * top else "center"
    words = _("Limit: 1/ε = {limit}", limit=number(1 / precision))
    figure["layout"]["annotations"].append(theme.note_above(words, theme.SECOND, limit, side))
    return figure


def column_norms(model: Model, result: Sensitivity) -> Figure:
    norms = {name: result.column_norm[name] for name in result.subcondition}
    logs = [math.log10(norm) for norm in norms.values() if norm > 0] or [0]
    low = math.floor(max(min(logs), max(logs) - DECADES) - 0.1)
    return _bars(model, result, norms, _("Sensitivity (log scale)"), low, max(logs) + 0.2)


def over_time(model: Model, result: Sensitivity, effects: Effects) -> Figure:
    unit = _("ratio of percent changes")
    names = [name for name in result.subcondition if name in effects.of]
    lines = {name: Line(symbol(name), effects.time, effects.of[name], _colour(result, name)) for name in names}
    panels = [Panel(value_label(model, name), unit, [line]) for name, line in lines.items()]
    return small_multiples(panels, effects.per_year, same_scale=True)


def likeness(model: Model, result: Sensitivity) -> Figure:
    names = list(result.subcondition)
    symbols, labels = [theme.text(symbol(name)) for name in names], [theme.text(value_label(model, n)) for n in names]
    cells = {
        "type": "heatmap",
        "x": symbols,
        "y": symbols,
        "z": [
            [round(abs(result.likeness[a][b]), 3) if j < i else None for j, b in enumerate(names)]
            for i, a in enumerate(names)
        ],
        "text": [[f"{a}<br>{b}" for b in labels] for a in labels],
        "hovertemplate": "%{text}<br>%{z:.3f}<extra></extra>",
        "hoverongaps": False,
        "zmin": 0,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "colorscale": [[0, "#f3f7f7"], [0.7, "#cfe3e5"], [0.9, "#7fb3b9"], [1, theme.ACCENT]],
        "colorbar": {"thickness": 10, "outlinewidth": 0, "title": {"text": _("Similarity, 0 to 1"), "side": "right"}},
    }
    plain = theme.axis(type="category", showgrid=False, dtick=1, ticks="")
    layout = theme.layout(max(290, 22 * len(names) + 120))
    layout |= {"xaxis": plain, "yaxis": plain | {"autorange": "reversed"}}
    return {"data": [cells], "layout": layout}


def _colour(result: Sensitivity, name: str) -> str:
    return theme.ACCENT if name in result.identifiable else theme.BASELINE


def _bars(model: Model, result: Sensitivity, values: dict[str, float], title: str, low: float, high: float) -> Figure:
    decades = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 5))
    ticks = {"tickvals": [10.0**power for power in decades], "ticktext": [number(10.0**power) for power in decades]}
    colours = [theme.ACCENT if name in result.identifiable else theme.PALE for name in values]
    axis = theme.axis(title, type="log", range=[low, high], tickangle=0, **ticks)
    return labelled_bars([value_label(model, name) for name in values], list(values.values()), colours, axis)


def labelled_bars(labels: list[str], values: list[float], colours: list[str], axis: dict[str, Any]) -> Figure:
    """Each label sits above its bar, which leaves the bars the whole width on a phone."""
    rows = [theme.text(label) for label in labels]
    written = [number(value) for value in values]
    bars = theme.horizontal_bars(axis["title"]["text"], rows, values, written, colours)
    bars["textfont"]["color"] = theme.INK
    bars |= {"width": 0.56, "hovertemplate": "%{y}: %{x:,.3~r}<extra></extra>"}
    slots: list[str] = []  # a blank one for each line of a label, and then its bar's
    for label, row in zip(labels, rows, strict=True):
        lines = theme.text(label, LABEL_LETTERS).count("<br>") + 1
        slots += [*(" " * (len(slots) + line + 1) for line in range(lines)), row]
    layout = theme.layout(round(SLOT_HEIGHT * len(slots)) + 70, t=20, b=44, r=56, l=8) | {"xaxis": axis}
    layout["yaxis"] = theme.HIDDEN_AXIS | {
        "type": "category",
        "categoryarray": slots,
        "range": [len(slots) - 0.3, -0.6],
    }
    where: dict[str, Any] = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 4}
    where["borderpad"] = 0
    layout["annotations"] = [
        theme.note(label, theme.INK, LABEL_LETTERS, y=slots.index(row), bgcolor="rgba(255,255,255,0.75)", **where)
        for label, row in zip(labels, rows, strict=True)
    ]
    return {"data": [bars], "layout": layout}
