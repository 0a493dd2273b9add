"""The pieces that every tab is made of."""

from collections.abc import Iterable, Sequence
from typing import Any

from tbdash.figures.charts.theme import Figure
from tbdash.locale import _
from tbdash.web.widgets.glossary import explained
from tbdash.web.widgets.nodes import Node, dcc, html

GRAPH = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}


def headline(sentence: str) -> Node:
    return html.H1(explained(sentence), className="headline")


def key_figures(figures: Iterable[tuple[str, ...]]) -> Node:
    """Each a value, what it is, and perhaps its range. An empty range keeps its room, for when it comes."""
    entries = [
        html.Div(
            [html.Dt([html.Span(explained(words)), *(html.Small(explained(end)) for end in ends)]), html.Dd(value)]
        )
        for value, words, *ends in figures
    ]
    return html.Dl(entries, className="figures")


def notice(words: Any, tone: str = "note") -> Node | None:
    """The tone is `note`, `caution` or `error`."""
    return html.P(words, className=f"notice {tone}", role="alert" if tone == "error" else None) if words else None


def hint(words: Any) -> Node:
    return html.P(explained(words), className="hint")


def button(action: str, words: str, primary: bool = False) -> Node:
    return html.Button(words, id={"action": action}, n_clicks=0, className="primary" if primary else "plain")


def tool(name: str, words: str, style: str = "plain", title: str | None = None) -> Node:
    """A button that our script answers, without the server."""
    marked = {"data-tool": name}
    return html.Button(words, className=style, title=title, disable_n_clicks=True, **marked)


def group(title: str, *children: Any) -> Node:
    return html.Section([html.H2(title), *children], className="group")


def fold(name: str, title: str, *children: Any) -> Node:
    return html.Details([html.Summary(title), *children], id=f"fold-{name}", className="fold")


def card(name: str, title: str, reading: str, *children: Any, switch: Any = None) -> Node:
    """`reading` says how to read it."""
    heading = [html.Div([html.H2(title), switch], className="title"), hint(reading) if reading else None]
    return html.Section([*heading, *children], id=f"card-{name}", className="card")


def chart(
    name: str, title: str, reading: str, figure: Figure, source: str, switch: Any = None, below: Any = None
) -> Node:
    graph = dcc.Graph(figure=figure, config=GRAPH, style={"height": figure["layout"]["height"]})
    described = {"aria-label": f"{title}. {reading}"}
    source_line = html.Footer(
        [html.Span(_("Source: {source}", source=source)), *(tool(each, each.upper()) for each in ("png", "svg", "csv"))]
    )
    return card(name, title, reading, html.Div(graph, role="img", **described), below, source_line, switch=switch)


def table(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], words: int = 1) -> Node:
    """The first `words` columns hold words, and the others numbers."""
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    described = {"aria-label": name}
    return html.Div(
        html.Table([head, body], className=f"words-{words}"), className="table", role="group", tabIndex=0, **described
    )


def method(*paragraphs: str) -> Node:
    return fold("method", _("How this is computed"), *map(html.P, paragraphs))
