"""The charts of a plan against the baseline, for scenarios and for optimal control."""

import numpy as np

from tbdash.analysis.control import SCALES, Control
from tbdash.analysis.projection import POINTS_A_YEAR, Projection
from tbdash.analysis.simulation import Simulation
from tbdash.figures import theme
from tbdash.figures.lines import HEIGHT, Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import FLOWS, Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import lever_label, quantity_label, split, value_label
from tbdash.numerics.arrays import Array

MOST_POINTS = 130


def output_unit(name: str) -> str:
    return _("people per year") if split(name)[0] in FLOWS else _("people")


def outcome(
    name: str, history: Simulation | None, plans: dict[str, Projection], projected_from: float | None
) -> Figure:
    """The baseline from the study's start, and each plan by its label; the first plan is the main one."""
    main = next(iter(plans.values()))
    time, baseline = main.time, main.baseline[name]
    if history:
        time, baseline = np.append(history.time[:-1], time), np.append(history.outputs[name][:-1], baseline)
    lines = [_line(_("Baseline"), time, baseline, theme.BASELINE)]
    for (label, plan), colour, style in zip(
        plans.items(), (theme.ACCENT, theme.SECOND), ("solid", "dash"), strict=False
    ):
        if plan.effort:
            lines.append(_line(label, plan.time, plan.scenario[name], colour, style))
    return line_chart(lines, output_unit(name), POINTS_A_YEAR, projected_from)


def efforts(model: Model, plan: Projection) -> Figure:
    effort = plan.effort or {lever: np.zeros_like(plan.time) for lever in model.levers}
    lines: list[Line] = []
    for lever, u in effort.items():
        # Where efforts coincide, shorter and shorter dashes let the colours below show through.
        below = sum(np.allclose(u, other, atol=2e-3) for other in list(effort.values())[: len(lines)])
        style = f"{28 / 2**below:g}px,{28 - 28 / 2**below:g}px" if below else "solid"
        lines.append(_line(lever_label(model, lever), plan.time, u, theme.lever_colour(model, lever), style))
    return line_chart(lines, _("% of the way to the ceiling"), POINTS_A_YEAR, top=0.5)


def moved_parameters(epidemic: Epidemic, plan: Projection) -> Figure:
    model, panels = epidemic.declaration, []
    for lever in model.levers:
        moved = model.moved_by(lever)
        rest, idle = epidemic.values[moved], np.zeros_like(plan.time)
        values = rest + plan.effort.get(lever, idle) * (epidemic.ceiling(lever) - rest)
        lines = _pair(plan, rest + idle, values, theme.lever_colour(model, lever))
        panels.append(Panel(value_label(model, moved), _(model.parameters[moved].unit), lines))
    return small_multiples(panels, POINTS_A_YEAR)


def outputs(model: Model, plan: Projection, without: str) -> Figure:
    names = [name for name in model.outputs if name not in ("population", without)]
    panels = [
        Panel(quantity_label(model, name), output_unit(name), _pair(plan, plan.baseline[name], plan.scenario[name]))
        for name in names
    ]
    return small_multiples(panels, POINTS_A_YEAR)


def compartments(model: Model, plan: Projection) -> Figure:
    panels = [
        Panel(
            f"{quantity_label(model, name)} ({name})",
            _("people"),
            _pair(plan, plan.baseline_states[name], plan.scenario_states[name], theme.compartment_colour(model, name)),
        )
        for name in model.compartments
    ]
    return small_multiples(panels, POINTS_A_YEAR)


def neighbourhood(result: Control) -> Figure:
    """The objective with less and with more of the same efforts."""
    common = {"type": "scatter", "hovertemplate": "%{x:.0f}: %{y:,.5~r}<extra></extra>", "name": _("Objective")}
    curve = {"x": theme.rounded(100 * SCALES), "y": theme.rounded(result.objective_if_scaled), "mode": "lines"}
    best = {"x": [100], "y": [result.objective], "mode": "markers", "marker": {"color": theme.ACCENT, "size": 10}}
    layout = theme.layout(HEIGHT - 50, b=44)
    layout["xaxis"] = theme.axis(_("Effort, as % of the best plan's"), showgrid=False, zeroline=False)
    layout["yaxis"] = theme.axis(_("Objective"), tickformat=",~r", nticks=6)
    layout["annotations"] = [theme.note(_("Best plan"), theme.ACCENT, x=100, y=result.objective, yshift=18)]
    return {"data": [common | curve | {"line": {"color": theme.BASELINE}}, common | best], "layout": layout}


def _pair(plan: Projection, baseline: Array, changed: Array, colour: str = theme.ACCENT) -> list[Line]:
    lines = [_line(_("Baseline"), plan.time, baseline, theme.BASELINE)]
    return [*lines, _line(_("This plan"), plan.time, changed, colour)] if plan.effort else lines


def _line(label: str, time: Array, values: Array, colour: str, style: str = "solid") -> Line:
    """Thinned to quarters, half years or years where there are many points. Whole years always stay."""
    per_year = next((n for n in (12, 4, 2) if (time[-1] - time[0]) * n <= MOST_POINTS), 1)
    kept = np.rint(time * 12) % (12 // per_year) == 0
    return Line(label, time[kept], values[kept], colour, style)
