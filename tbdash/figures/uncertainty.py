"""The charts of profile likelihoods, and of what a result depends on."""

from typing import Any

import numpy as np

from tbdash.analysis.drivers import Drivers
from tbdash.analysis.fitting.profile import Profile
from tbdash.figures import theme
from tbdash.figures.lines import Line, Panel, small_multiples
from tbdash.figures.sensitivity import labelled_bars
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import symbol, value_label
from tbdash.text.uncertainty import cause_label

MOST_DRIVERS, HIGHEST_RISE = 8, 1.5


def profiles(model: Model, found: dict[str, Profile]) -> Figure:
    panels = []
    for name, each in found.items():
        factor, colour = each.value / each.estimate, theme.ACCENT if each.verdict == "determined" else theme.BASELINE
        limit = Line(_("95% limit"), np.array([1 / 30, 30]), np.ones(2), theme.SECOND, "dot")
        curve = Line(symbol(name), factor, np.minimum(each.rise, HIGHEST_RISE), colour)
        panels.append(Panel(value_label(model, name), _("misfit"), [limit, curve]))
    ticks: dict[str, Any] = {"tickvals": [0.1, 1, 10], "ticktext": ["÷10", "×1", "×10"], "hoverformat": ".2~r"}
    axis = theme.axis(type="log", range=[-1.5, 1.5], showgrid=False, **ticks)
    return small_multiples(panels, same_scale=True, axis=axis)


def drivers(epidemic: Epidemic, found: Drivers) -> Figure:
    shares = dict(list(found.share.items())[:MOST_DRIVERS])
    labels = [cause_label(epidemic, name) + {1: " ↑", -1: " ↓", 0: ""}[found.direction[name]] for name in shares]
    title, values = _("% of the uncertainty explained"), [100 * share for share in shares.values()]
    return labelled_bars(labels, values, [theme.ACCENT] * len(values), theme.axis(title, rangemode="tozero"))
