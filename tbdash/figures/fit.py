"""The charts of the model against the data."""

from dataclasses import replace
from typing import Any

import numpy as np

from tbdash.analysis.fitting.match import Match
from tbdash.analysis.simulation import Baseline
from tbdash.figures import theme
from tbdash.figures.lines import PERCENT, Band, Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _, month_names
from tbdash.models.declaration import PEOPLE, SHARE, Input, Model, Output
from tbdash.models.forcing.seasons import Seasons
from tbdash.models.names import quantity_label, region_label, split

RESIDUAL_COLOURS = (theme.ACCENT, theme.SECOND)


def series_unit(quantity: Output | Input, per_year: int = 1) -> str:
    if isinstance(quantity, Input) and quantity.unit == SHARE:
        return PERCENT
    if not quantity.flow or quantity.unit != PEOPLE:
        return _(quantity.unit)
    return {1: _("people per year"), 4: _("people per quarter"), 12: _("people per month")}[per_year]


def panel(model: Model, name: str, lines: list[Line], unit: str = "") -> Panel:
    """Return the small chart of one output or compartment."""
    if compartment := model.compartments.get(name):
        return Panel(f"{quantity_label(model, name)} ({name})", unit or _(compartment.unit), lines)
    return Panel(quantity_label(model, name), series_unit(model.quantity(name)), lines)


def against_data(model: Model, name: str, current: Match, original: Match | None) -> Figure:
    """`original` is the match of the study's own values, once they have been changed."""
    per_year = current.with_totals[name].per_year
    return line_chart(_model_and_data(name, current, original), series_unit(model.quantity(name), per_year), per_year)


def by_region(model: Model, names: list[str], current: Match, original: Match | None) -> Figure:
    panels = []
    for name in names:
        unit = series_unit(model.quantity(name), current.series[name].per_year)
        panels.append(Panel(region_label(split(name)[1]), unit, _model_and_data(name, current, original)))
    return small_multiples(panels, max(current.series[name].per_year for name in names))


def _model_and_data(name: str, current: Match, original: Match | None) -> list[Line]:
    now = current.series.get(name) or current.with_totals[name]
    before = original and (original.series.get(name) or original.with_totals.get(name))
    band = Band(now.time, now.low, now.high) if now.low.size else None
    lines = [Line(_("Data"), now.time, now.observed, theme.INK, "points", band), Line(_("Model"), now.time, now.fitted)]
    return [Line(_("Study's values"), before.time, before.fitted, theme.BASELINE, "dash"), *lines] if before else lines


def residuals(model: Model, result: Match) -> Figure:
    unit, per_year = _("% above the data"), max(each.per_year for each in result.series.values())
    few = len(result.series) <= len(RESIDUAL_COLOURS)
    lines = [
        Line(quantity_label(model, name), each.time, each.errors, RESIDUAL_COLOURS[index * few], "joined")
        for index, (name, each) in enumerate(result.series.items())
    ]
    if few:
        return line_chart(lines, unit, per_year)
    return small_multiples([Panel(line.label, unit, [line]) for line in lines], per_year, same_scale=True)


def fourier(seasons: Seasons) -> Figure:
    time = np.linspace(seasons.time[0], seasons.time[-1], 8 * len(seasons.time))
    lines = [
        Line(_("Trend"), time, seasons.curve(time, 1 - seasons.yearly), theme.BASELINE, "dash"),
        Line(_("Fourier series"), time, seasons.curve(time)),
        Line(_("Data"), np.array(seasons.time), np.array(seasons.cases), theme.INK, "points"),
    ]
    return line_chart(lines, _("people per period"), 12)


def season(seasons: Seasons) -> Figure:
    middles = (np.arange(12) + 0.5) / 12
    shares = theme.rounded(100 * seasons.pattern(middles))
    bars = {"type": "bar", "name": _("Season"), "x": month_names(), "y": shares, "marker": {"color": theme.ACCENT}}
    layout = theme.layout(280)
    layout |= {"xaxis": theme.axis(type="category", showgrid=False), "yaxis": theme.axis(_("% above the mean"))}
    return {"data": [bars | {"hovertemplate": "%{x}: %{y:.1f}<extra></extra>"}], "layout": layout}


def outputs(model: Model, result: Baseline) -> Figure:
    lines = {name: Line(_("Model"), result.time, result.outputs[name]) for name in model.outputs}
    panels = [panel(model, name, [line]) for name, line in lines.items() if name != "population"]
    return small_multiples(panels, per_year=12)


def _undivided(model: Model, result: Baseline) -> tuple[Model, Baseline]:
    """Return the model before any strata, with its people added up over them."""
    sums: dict[str, Any] = {}
    for name in model.people:
        sums[model.undivided[name]] = sums.get(model.undivided[name], 0) + result.states[name]
    while model.unstratified:
        model = model.unstratified
    people = {name: model.compartments[name] for name in sums}
    return replace(model, compartments=people), Baseline(result.time, sums, result.outputs)


def compartments(model: Model, result: Baseline, as_shares: bool, first: int = 0) -> Figure:
    whole = result.outputs["population"] if as_shares else 1
    if model.is_large:
        model, result = _undivided(model, result)
    panels, shown = [], result.time >= first
    for name in model.people if as_shares else model.compartments:
        values = result.states[name] / whole
        line = Line(_("Model"), result.time[shown], values[shown], theme.compartment_colour(model, name))
        panels.append(panel(model, name, [line], _("% of the population") if as_shares else ""))
    return small_multiples(panels, per_year=12)
