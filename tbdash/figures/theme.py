"""One look for all charts. Figures are plain dicts, which are many times quicker to build than Plotly's objects."""

import html
import textwrap
from functools import lru_cache
from typing import Any

from tbdash.locale import language
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import split
from tbdash.numerics.arrays import Array

Figure = dict[str, Any]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
INK, MUTED, GRID = "#1c2630", "#56616c", "#e8ebee"
ACCENT, BASELINE, PALE = "#0b6470", "#737b84", "#b9c0c7"
HISTORY = "#f3f5f6"
SECOND = "#b45309"
PLANS = ((ACCENT, "solid"), (SECOND, "dash"), ("#5b5ea6", "dot"), ("#a8487f", "dashdot"), ("#4d6a1f", "longdash"))
LIMIT = {"color": SECOND, "width": 1.5, "dash": "dash"}  # the line of a threshold
HIDDEN_AXIS = {"visible": False, "fixedrange": True}
KEY = {"orientation": "h", "x": 0, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
KEY_ABOVE = KEY | {"y": 1, "traceorder": "normal"}
KEY_BELOW = KEY | {"y": 0, "xref": "container", "yref": "container"}

# After Okabe and Ito, and Paul Tol: apart for colour-blind readers, and dark enough to write in.
PALETTE = ("#0072b2", "#9a6a00", "#007a5a", "#c24e00", "#a8487f", "#5b5ea6", "#4d6a1f", "#7a4b2a")
# For the user's own services, apart from the built-in ones' colours. Neighbours differ in lightness too.
OWN_COLOURS = (
    *("#7b52d6", "#5c3a1e", "#2f9e44", "#d6336c", "#123a63", "#b08900", "#4c8dd6", "#7f1d1d", "#5f9478", "#4a1259"),
    *("#d9702e", "#0b4f4f", "#9a7bb8", "#4d5215", "#e03131", "#2340b8", "#a67f63", "#22262b", "#1098ad", "#85586f"),
)


def compartment_colour(model: Model, name: str) -> str:
    """Return the declared colour, or else one by its place. All strata of a compartment share theirs."""
    compartment, labels = model.compartments[split(name)[0]], [each.label for each in model.compartments.values()]
    return compartment.colour or PALETTE[list(dict.fromkeys(labels)).index(compartment.label) % len(PALETTE)]


def intervention_colour(epidemic: Epidemic, name: str) -> str:
    base, known = split(name)[0], epidemic.interventions
    if base in epidemic.own_services:  # by its key, so that deleting one service changes no other's colour
        return OWN_COLOURS[(int(base.removeprefix("own")) - 1) % len(OWN_COLOURS)]
    return known[base].colour or PALETTE[list(known).index(base) % len(PALETTE)]


def layout(height: int, **margin: int) -> dict[str, Any]:
    return {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 28, **margin},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "separators": ",\N{NARROW NO-BREAK SPACE}" if language() == "fr" else ".,",
        "showlegend": False,
        "dragmode": False,
        "hoverlabel": {
            "bgcolor": "#fff",
            "bordercolor": PALE,
            "font": {"family": FONT, "color": INK},
            "namelength": -1,
        },
        "annotations": [],
        "shapes": [],
    }


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": text(title), "standoff": 8, "font": {"size": 12}},
        "gridcolor": GRID,
        "zerolinecolor": PALE,
        "automargin": True,
        "fixedrange": True,
        **more,
    }


def note(words: str, colour: str = MUTED, wrap: int = 0, **place: Any) -> dict[str, Any]:
    return {"text": text(words, wrap), "showarrow": False, "align": "left", "font": {"color": colour}, **place}


def upright_line(x: float, line: dict[str, Any]) -> dict[str, Any]:
    """Return a shape that marks `x` over the whole height of a plot."""
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line, "layer": "below"}


def note_above(words: str, colour: str, x: float, side: str) -> dict[str, Any]:
    """Return a note that stands on top of a plot, with its `side` at `x`."""
    return note(words, colour, x=x, y=1, yref="paper", yanchor="bottom", xanchor=side)


def scatter(name: str, x: Any, y: Any, **look: Any) -> dict[str, Any]:
    """Return a trace of points or lines on a plane, which shows both coordinates on hover."""
    points = {"x": rounded(x), "y": rounded(y), "hovertemplate": "%{x:,.3~r}: %{y:,.3~r}"}
    return {"type": "scatter", "name": text(name), **points, **look}


def markers(name: str, x: Any, y: Any, marker: dict[str, Any]) -> dict[str, Any]:
    """Return a trace of points, which are drawn whole at the edge of the plot too."""
    return scatter(name, x, y, mode="markers", marker=marker, cliponaxis=False)


def horizontal_bars(name: str, labels: list[str], lengths: list[float], written: list[str], colour: Any) -> dict:
    """Return a trace of bars in one colour or one each, with the `written` amounts at their ends."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": rounded(lengths),
        "y": labels,
        "text": [text(each) for each in written],
        "textposition": "outside",
        "textfont": {"size": 11},
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": colour},
    }


def arrow(start: Array, end: Array) -> dict[str, Any]:
    ends = dict(zip(("ax", "ay", "x", "y"), rounded([*start, *end]), strict=True))
    look = {"arrowhead": 2, "arrowsize": 1.1, "arrowwidth": 1.3, "arrowcolor": BASELINE}
    return {"text": "", "axref": "x", "ayref": "y", **ends, **look}


@lru_cache(maxsize=1024)
def text(words: str, wrap: int = 0) -> str:
    """Plotly reads tags in text, so they are escaped."""
    lines = textwrap.wrap(words, wrap, break_long_words=False) if wrap else [words]
    return "<br>".join(html.escape(line, quote=False) for line in lines)


def rounded(values: Any) -> list[float]:
    return [float(f"{value:.6g}") for value in (values.tolist() if hasattr(values, "tolist") else values)]


def pale(colour: str, opacity: float = 0.16) -> str:
    return f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},{opacity})"
