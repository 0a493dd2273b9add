"""The charts of spending, of what each budget buys, and of cost against effect."""

from typing import Any

import numpy as np

from tbdash.analysis.comparison import Option, beaten
from tbdash.analysis.plans.frontier import Point
from tbdash.figures import theme
from tbdash.figures.lines import HEIGHT, LINE_HEIGHT
from tbdash.figures.theme import Figure
from tbdash.locale import _, number
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.text.money import EFFECTS, net_cost

FEW_TICKS = 100  # budgets that span less than this factor need ticks between the powers of ten


def stacked(project: Project, years: list[int], parts: list[tuple[str, Array, str]], lines: dict[str, Array]) -> Figure:
    """Each part has its label, its dollars by year and its colour."""
    largest = max(np.max(sum(total for _label, total, _colour in parts)), 1)
    (scale, unit), bars = money_scale(project, largest, _("{currency} a year")), []
    for label, total, colour in parts:
        look = {"marker": {"color": colour}, "hovertemplate": "%{y:,.3~r}"}
        bars.append({"type": "bar", "name": theme.text(label), "x": years, "y": theme.rounded(total * scale)} | look)
    for label, total in lines.items():
        dashed = {"mode": "lines", "line": {"color": theme.INK, "width": 1.5, "dash": "dash"}}
        bars.append(theme.scatter(label, years, total * scale, cliponaxis=False, hovertemplate="%{y:,.3~r}", **dashed))
    layout = theme.layout(HEIGHT) | {"barmode": "stack", "bargap": 0.25, "hovermode": "x unified"}
    layout |= {"showlegend": True, "legend": theme.KEY_ABOVE}
    layout["xaxis"] = theme.axis(showgrid=False, tickformat="d", dtick=max(len(years) // 5, 1))
    layout["yaxis"] = theme.axis(unit, tickformat=",~r", rangemode="tozero", nticks=6)
    return {"data": bars, "layout": layout}


def frontier(project: Project, points: list[Point], budget: float, by_budget: dict[str, float]) -> Figure:
    """Draw what each budget averts, and mark the `budget` in use with what is averted by it."""
    effect = {"incidence": "cases", "dalys": "dalys"}.get(project.control.minimise, "deaths")
    points = [each for each in points if each.budget]
    budgets = [each.budget for each in points]
    scale, unit = money_scale(project, max(budgets), _("{currency} a year"))
    gains = [each.averted[effect] for each in points]
    dots = {"color": theme.ACCENT, "size": 5}
    line = {"mode": "lines+markers", "line": {"color": theme.ACCENT, "width": 2.2}}
    data = [theme.markers(_("Best plans"), np.multiply(budgets, scale), gains, dots) | line]
    layout = _plane(_("Budget: {unit} (log scale)", unit=unit), effect)
    ticks = 10.0 ** np.arange(np.floor(np.log10(min(budgets) * scale)), np.log10(max(budgets) * scale) + 1)
    if max(budgets) < FEW_TICKS * min(budgets):
        ticks = np.outer(ticks, [1, 2, 5]).ravel()
    layout["xaxis"] |= {
        "type": "log",
        "tickvals": ticks.tolist(),
        "ticktext": [number(each) for each in ticks],
        "rangemode": "normal",
        "ticks": "outside",
        "ticklen": 6,
        "tickcolor": theme.PALE,
    }
    if budget:
        averted = by_budget[effect]
        data.append(theme.markers(_("This budget"), [budget * scale], [averted], {"color": theme.SECOND, "size": 10}))
        # The curve rises and then levels off: there is room above its foot, and below the rest.
        is_low = averted < 0.3 * max(gains)
        along = np.log(budget / min(budgets)) / (np.log(max(budgets) / min(budgets)) or 1)
        leftwards = along > (0.2 if is_low else 0.85)
        where = {
            "x": float(np.log10(budget * scale)),
            "y": averted,
            "xanchor": "right" if leftwards else "left",
            "yanchor": "bottom" if is_low else "top",
            "xshift": -4 if leftwards else 4,
            "yshift": 6 if is_low else -6,
        }
        layout["annotations"] = [theme.note(_("This budget"), theme.SECOND, 0, **where)]
    return {"data": data, "layout": layout}


def options_chart(project: Project, found: dict[str, Option], names: dict[str, str], effect: str) -> Figure:
    largest = max(max(abs(each.net_cost) for each in found.values()), 1)
    (scale, unit), losers, data = money_scale(project, largest, "{currency}"), beaten(found, effect), []
    layout = _plane(f"{net_cost(project, project.scenario.start, project.scenario.by)} ({unit})", effect)
    effects = [0, *(each.averted[effect] for each in found.values())]
    line = 1.4 * LINE_HEIGHT / HEIGHT * (float(np.ptp(effects)) or 1)
    taken: list[tuple[float, float]] = []
    for key, each in sorted(found.items(), key=lambda item: -item[1].averted[effect]):
        colour, x, y = theme.BASELINE if key in losers else theme.ACCENT, each.net_cost * scale, each.averted[effect]
        data.append(theme.markers(names[key], [x], [y], {"color": colour, "size": 10}))
        side = {"xanchor": "right", "xshift": -7} if each.net_cost > 0.6 * largest else {"xanchor": "left", "xshift": 7}
        # A label goes below those of its neighbours.
        height = min([y, *(other - line for cost, other in taken if abs(cost - each.net_cost) < 0.7 * largest)])
        taken.append((each.net_cost, height))
        layout["annotations"].append(theme.note(names[key], colour, 0, x=x, y=height, **side))
    return {"data": data, "layout": layout}


def money_scale(project: Project, dollars: float, unit: str) -> tuple[float, str]:
    """The factor by which dollars are drawn, and their unit."""
    rate, unit = project.costs.shown_rate, unit.replace("{currency}", project.costs.shown_currency)
    return (rate / 1e6, _("{unit}, millions", unit=unit)) if dollars * rate >= 1e6 else (rate, unit)


def _plane(across: str, effect: str) -> dict[str, Any]:
    layout = theme.layout(HEIGHT, b=44, r=16, t=14)
    layout["xaxis"] = theme.axis(across, tickformat=",~r", showgrid=False, rangemode="tozero", nticks=6)
    layout["yaxis"] = theme.axis(_(EFFECTS[effect]), tickformat=",~r", rangemode="tozero", nticks=6)
    return layout
