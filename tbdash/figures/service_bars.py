"""The charts of a plan in services: its spending, and each service's value for money."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.priorities import Step
from tbdash.figures import theme
from tbdash.figures.budget import money_scale
from tbdash.figures.lines import HEIGHT, KEY_ROW
from tbdash.figures.theme import Figure
from tbdash.locale import _, amount, number
from tbdash.project.project import Project
from tbdash.text.money import money

LABEL_LETTERS, ROW = 22, 32
LONG_LABEL_LETTERS, TALL_ROW = 28, 42  # for a name that would take more than two lines
FARTHEST = 10  # times the threshold, or the median step
ROOM = 1.3  # the axis reaches so many times the longest bar, for its number


def spending_by_service(project: Project, names: list[str], found: ServiceAppraisal) -> Figure:
    """Set the mean year at today's coverage beside the plan's."""
    sides = {
        _("Today's coverage"): (found.baseline_spending, theme.PALE),
        _("This plan"): (found.spending, theme.ACCENT),
    }
    largest = max(float(spent[name].mean()) for spent, _colour in sides.values() for name in names)
    (scale, unit), bars = money_scale(project, largest, _("{currency} a year")), []
    for label, (spent, colour) in sides.items():
        amounts = [scale * float(spent[name].mean()) for name in names]
        bars.append(_bars(project, label, names, amounts, [number(round(each, 3), 2) for each in amounts], colour))
    layout = _across(unit, bars[0]["y"], ROOM * scale * largest, key_rows=len(sides))
    layout |= {"showlegend": True, "legend": theme.KEY_ABOVE, "bargap": 0.2}
    return {"data": bars, "layout": layout}


def value_for_money(project: Project, steps: Sequence[Step]) -> Figure:
    """Draw each step's cost for a DALY averted, and the threshold. A step that averts none has no bar."""
    rate, limit = project.costs.shown_rate, project.costs.worth_paying
    ratios = [max(each.cost_per_daly or 0, 0) for each in steps]
    written = [_written(each.cost_per_daly, rate) for each in steps]
    colours = [theme.ACCENT if each <= limit else theme.PALE for each in ratios]
    names = [each.name for each in steps]
    lengths = [rate * each for each in ratios]
    bars = _bars(project, _("Cost per DALY averted"), names, lengths, written, colours)
    longest = FARTHEST * max(limit, float(np.median(ratios)))
    right = ROOM * rate * max(*(each for each in ratios if each <= longest), limit, 1)
    beyond = [row for row, each in enumerate(ratios) if each > longest]  # they would flatten all the other bars
    right = max(right, FARTHEST * rate * limit / 2 * bool(beyond))
    layout = _across(_("{currency} for each DALY averted", currency=project.costs.shown_currency), bars["y"], right)
    layout["shapes"] = [theme.upright_line(rate * limit, theme.LIMIT)]
    words = _("Threshold: {limit}", limit=money(project, limit))
    side = "right" if rate * limit > right / 2 else "left"
    layout["annotations"] = [theme.note_above(words, theme.SECOND, rate * limit, side)]
    for row in beyond:
        bars["text"][row] = ""
        layout["annotations"].append(theme.note(f"{written[row]} →", theme.INK, x=right, y=row, xanchor="right"))
    layout["margin"]["t"] = 20
    return {"data": [bars], "layout": layout}


def _written(cost: float | None, rate: float) -> str:
    return _("averts no DALY") if cost is None else _("saves money") if cost < 0 else amount(cost * rate, 2)


def _bars(
    project: Project, label: str, names: list[str], lengths: list[float], written: list[str], colour: Any
) -> dict[str, Any]:
    rows = [_wrapped(project.epidemic.label(name)) for name in names]
    return theme.horizontal_bars(theme.text(label), rows, lengths, written, colour) | {"hoverinfo": "skip"}


def _wrapped(label: str) -> str:
    """A user's name can be long, and can be one word."""
    lines = textwrap.wrap(label, LABEL_LETTERS)
    return "<br>".join(map(theme.text, lines if len(lines) <= 2 else textwrap.wrap(label, LONG_LABEL_LETTERS)))


def _across(unit: str, labels: list[str], right: float, key_rows: int = 0) -> dict[str, Any]:
    """On a phone each entry of the key takes a row, which must not squeeze the bars' labels."""
    row = TALL_ROW if any(each.count("<br>") > 1 for each in labels) else ROW
    layout = theme.layout(max(HEIGHT, row * len(labels) + KEY_ROW * key_rows + 44), b=40, t=2)
    layout["xaxis"] = theme.axis(unit, tickformat=",~r", range=[0, right or 1], nticks=5)
    layout["yaxis"] = theme.axis(
        type="category", autorange="reversed", showgrid=False, tickfont={"size": 11}, ticklabelstandoff=6
    )
    return layout
