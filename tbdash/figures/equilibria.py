"""The bifurcation diagram, and the two fates of an epidemic with two stable states."""

from itertools import groupby

import numpy as np

from tbdash.analysis.equilibria import Equilibria
from tbdash.figures import theme
from tbdash.figures.lines import HEIGHT, Line, line_chart
from tbdash.figures.theme import Figure
from tbdash.locale import _, number
from tbdash.models.declaration import Model
from tbdash.models.names import symbol, value_label


def moves_r0(result: Equilibria) -> bool:
    return bool(np.ptp(result.branches[0].r0) > 1e-6 * result.branches[0].r0.max())


def bifurcation(model: Model, result: Equilibria, against_r0: bool) -> Figure:
    marks = [2 * result.value, *(1.3 * fold.value for fold in result.folds), 1.3 * (result.threshold or 0)]
    last = min(max(marks) or np.inf, result.branches[0].value.max())
    right = 1.3 * max(1, result.r0, *(fold.r0 for fold in result.folds)) if against_r0 else last
    top = max([1.0, *(each.prevalence for each in result.equilibria)])
    traces = []
    for branch in result.branches:
        x = branch.r0 if against_r0 else branch.value
        top = max(top, branch.prevalence[x <= right].max(initial=0))
        for stable, group in groupby(range(len(x)), key=branch.stable.__getitem__):
            rows = list(group)
            rows = rows if stable else list(range(max(rows[0] - 1, 0), min(rows[-1] + 2, len(x))))
            name, colour = (_("Stable"), theme.ACCENT) if stable else (_("Unstable"), theme.SECOND)
            line = {"color": colour, "dash": "solid" if stable else "dash", "width": 2.2, "simplify": False}
            traces.append(theme.scatter(name, x[rows], branch.prevalence[rows], mode="lines", line=line))

    here = result.r0 if against_r0 else result.value
    folds = [(fold.r0 if against_r0 else fold.value, fold.prevalence) for fold in result.folds]
    people = [each.prevalence for each in result.equilibria]
    fill = [theme.INK if each.stable else "#fff" for each in result.equilibria]
    ring = {"size": 9, "color": fill, "line": {"color": theme.INK, "width": 1.5}}
    traces.append(theme.markers(_("You are here"), [here] * len(people), people, ring))
    if folds:
        diamond = {"symbol": "diamond", "size": 9, "color": theme.SECOND}
        traces.append(theme.scatter(_("Fold"), *zip(*folds, strict=True), mode="markers", marker=diamond))

    layout = theme.layout(HEIGHT + 50, t=22, b=44, r=16)
    title = "R₀" if against_r0 else value_label(model, result.vary)
    ticks = ",~r" if right > 1e-3 else "~e"
    layout["xaxis"] = theme.axis(title, range=[0, float(right)], showgrid=False, tickformat=ticks, nticks=7)
    extent = [-0.03 * float(top), 1.08 * float(top)]
    layout["yaxis"] = theme.axis(_("People with TB, in the long run"), range=extent, tickformat=",~r", nticks=6)
    layout["shapes"] = [theme.upright_line(here, {"color": theme.PALE, "width": 1})]
    words = _("You are here: {symbol} = {value}", symbol=symbol(result.vary), value=number(result.value))
    side = "left" if here < 0.5 * right else "right"
    layout["annotations"] = [theme.note_above(words, theme.INK, here, side)]
    layout["annotations"] += [theme.note(_("Fold"), theme.SECOND, x=x, y=y, xanchor="left", xshift=8) for x, y in folds]
    return {"data": traces, "layout": layout}


def two_fates(result: Equilibria) -> Figure:
    fewer, more = result.paths
    lines = [
        Line(_("Just below"), result.path_time, fewer),
        Line(_("Just above"), result.path_time, more, theme.SECOND),
    ]
    return line_chart(lines, _("people with TB"), elapsed=True)
