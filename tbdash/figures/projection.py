"""The charts of a plan against the baseline, for scenarios and for optimal control."""

from typing import Any

import numpy as np

from tbdash.analysis.levers.costing import parameters_along
from tbdash.analysis.levers.weights import SCALES, Control
from tbdash.analysis.plans.bands import Bands
from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection, effort_table
from tbdash.figures import theme
from tbdash.figures.fit import panel, series_unit
from tbdash.figures.lines import HEIGHT, Band, Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import in_region, region_label, split, symbol
from tbdash.numerics.arrays import Array

MOST_POINTS = 110


def efforts(epidemic: Epidemic, plan: Projection) -> Figure:
    """One chart, or one for each region where their efforts differ."""
    model, unit = epidemic.declaration, _("% of full effort")
    idle = np.zeros_like(plan.time)
    if not any(split(lever)[1] for lever in plan.effort):
        effort = plan.effort or dict.fromkeys(model.levers, idle)
        return line_chart(_effort_lines(epidemic, plan.time, effort), unit, POINTS_A_YEAR, top=0.5)
    used = [lever for lever in model.levers if lever in {split(name)[0] for name in plan.effort}]
    panels = []
    for region in epidemic.places:
        effort = {lever: plan.effort.get(in_region(lever, region), plan.effort.get(lever, idle)) for lever in used}
        panels.append(Panel(region_label(region), unit, _effort_lines(epidemic, plan.time, effort)))
    return small_multiples(panels, POINTS_A_YEAR, same_scale=True, key=True)


def _effort_lines(epidemic: Epidemic, time: Array, effort: dict[str, Array]) -> list[Line]:
    lines: list[Line] = []
    for lever, u in effort.items():
        # Where efforts coincide, shorter and shorter dashes let the colours below show through.
        below = sum(np.allclose(u, other, atol=2e-3) for other in list(effort.values())[: len(lines)])
        style = f"{28 / 2**below:g}px,{28 - 28 / 2**below:g}px" if below else "solid"
        lines.append(thinned(epidemic.label(lever), time, u, theme.intervention_colour(epidemic, lever), style))
    return lines


def ramps(epidemic: Epidemic, plan: Projection, region: str = "") -> Figure:
    """Draw each lever's parameter over time, in one region or as the mean of all."""
    model, panels = epidemic.declaration, []
    idle, full = parameters_along(epidemic, int(plan.time[0]), int(plan.time[-1]))
    effort = effort_table(epidemic.equations.efforts, plan.time, plan.effort)
    courses = idle, idle + effort * (full - idle), full
    for name, lever in model.levers.items():
        places, shown = epidemic.equations.efforts[in_region(name, region)], lever.into or model.moved_by(name)
        rest, values, ceiling = (each[:, places].mean(axis=1) for each in courses)
        if lever.into:  # the parameter that gains is drawn, so that more effort is higher
            regions = [region] if region else epidemic.places
            whole = rest + np.mean([epidemic.value(in_region(shown, each)) for each in regions])
            rest, values, ceiling = whole - rest, whole - values, whole - ceiling
        lines = [
            thinned(_("Ceiling"), plan.time, ceiling, theme.PALE, "dot"),
            thinned(_("Baseline"), plan.time, rest, theme.BASELINE),
            thinned(_("This plan"), plan.time, values, theme.intervention_colour(epidemic, name)),
        ]
        unit = _(model.parameters[shown].unit)
        unit = unit if shown == name else f"{symbol(shown)}, {unit}"
        panels.append(Panel(f"{epidemic.label(name)}, {symbol(name)}(t)", unit, lines))
    return small_multiples(panels, POINTS_A_YEAR)


def by_region(epidemic: Epidemic, plan: Projection, bands: Bands | None, output: str) -> Figure:
    unit = series_unit(epidemic.declaration.quantity(output))
    panels = []
    for region in epidemic.places:
        panels.append(Panel(region_label(region), unit, _against_baseline(plan, bands, in_region(output, region))))
    return small_multiples(panels, POINTS_A_YEAR)


def main_outputs(model: Model) -> list[str]:
    """Of a model with strata, only the outputs that data could measure."""
    return [name for name in model.outputs if not model.is_large or model.quantity(name).in_tables]


def outputs(model: Model, plan: Projection, bands: Bands | None, without: str) -> Figure:
    names = [name for name in main_outputs(model) if name not in ("population", without)]
    panels = [panel(model, name, _against_baseline(plan, bands, name)) for name in names]
    return small_multiples(panels, POINTS_A_YEAR)


def compartments(model: Model, plan: Projection, bands: Bands | None) -> Figure:
    colours = {name: theme.compartment_colour(model, name) for name in model.compartments}
    panels = [panel(model, name, _against_baseline(plan, bands, name, colour)) for name, colour in colours.items()]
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


def band_of(bands: Bands | None, name: str, since: float = 0) -> Band | None:
    if not (bands and name in bands.path):
        return None
    kept = _kept(bands.time) & (bands.time >= since)
    return Band(bands.time[kept], bands.path[name].low[kept], bands.path[name].high[kept])


def thinned(
    label: str, time: Array, values: Array, colour: str, style: str = "solid", band: Band | None = None
) -> Line:
    kept = _kept(time)
    return Line(label, time[kept], values[kept], colour, style, band)


def _kept(time: Array) -> Any:
    """Quarters, half years or years where there are many points. Whole years always stay."""
    per_year = next((n for n in (12, 4, 2) if (time[-1] - time[0]) * n <= MOST_POINTS), 1)
    return np.rint(time * 12) % (12 // per_year) == 0


def _against_baseline(plan: Projection, bands: Bands | None, name: str, colour: str = theme.ACCENT) -> list[Line]:
    baseline, changed = (plan.baseline | plan.baseline_states)[name], (plan.scenario | plan.scenario_states)[name]
    band = band_of(bands, name, plan.time[0])
    lines = [thinned(_("Baseline"), plan.time, baseline, theme.BASELINE, band=None if plan.effort else band)]
    return [*lines, thinned(_("This plan"), plan.time, changed, colour, band=band)] if plan.effort else lines
