"""The pieces that every tab is made of."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress, count
from typing import Any

from tbdash.figures.theme import Figure
from tbdash.locale import _, language
from tbdash.web.widgets.glossary import explained
from tbdash.web.widgets.nodes import Node, dcc, html

PHONE_LETTERS, CARD_LETTERS = 50, 66  # that fit across a phone, and across half of a page
SHORTEST_LINE, FIELD_LETTERS = 20, 14
GRAPH = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}


def headline(sentence: str) -> Node:
    return html.H1(explained(sentence), className="headline")


def key_figures(figures: Sequence[tuple[str, ...]], summary: str = "") -> Node:
    """Each is a value, its meaning, and perhaps its range. A phone keeps the `summary`, or else the first, in view."""
    entries = []
    for value, words, *ends in figures:
        meaning = html.Dt([html.Span(explained(words)), *(html.Small(explained(end)) for end in ends)])
        entries.append(html.Div([meaning, html.Dd(_breakable(value))]))
    hidden = {"aria-hidden": "true"}
    line = html.P(summary or " ".join(figures[0][:2]), className="result-line", **hidden)
    return html.Div([html.Dl(entries, className="figures"), line])


def _breakable(value: str) -> Any:
    """Let a long amount break before its last word, such as “million”, rather than inside it."""
    found = re.fullmatch(r"(.*\d\s)([^\W\d].*)", value)
    return [found[1], html.Wbr(), found[2]] if found else value


def notice(words: Any, tone: str = "note") -> Node | None:
    """The tone is `note`, `caution` or `error`."""
    return html.P(words, className=f"notice {tone}", role="alert" if tone == "error" else None) if words else None


def hint(words: Any) -> Node:
    return html.P(explained(words), className="hint")


def button(action: str, words: str, primary: bool = False) -> Node:
    return html.Button(words, id={"action": action}, n_clicks=0, className="primary" if primary else "plain")


def tool(name: str, words: str, style: str = "plain") -> Node:
    """A button that our script answers, without the server."""
    marked = {"data-tool": name}
    return html.Button(words, className=style, disable_n_clicks=True, **marked)


def link(words: str, tab: str, fold: str = "") -> Node:
    """Lead to another tab in the same language, and perhaps open one of its folds."""
    return html.A(words, href=f"?tab={tab}&lang={language()}" + f"#fold-{fold}" * bool(fold), disable_n_clicks=True)


def group(title: str, *children: Any) -> Node:
    return html.Section([html.H2(title), *children], className="group")


def card(name: str, title: str, reading: str, *children: Any, switch: Any = None) -> Node:
    """`reading` says how to read it. It needs no title if its fold says the same."""
    top = html.Div([html.H2(title), switch], className="title") if title else None
    heading = [top, hint(reading) if reading else None]
    return html.Section([*heading, *children], id=f"card-{name}", className="card")


def chart(
    name: str, title: str, reading: str, figure: Figure, source: str, switch: Any = None, below: Any = None
) -> Node:
    size = {"height": figure["layout"]["height"]}
    graph = dcc.Graph(figure=figure, config=GRAPH, style=size)
    described = {"aria-label": f"{title}. {reading}", "data-waiting": _("Loading the chart…")}
    source_line = html.Footer(
        [html.Span(_("Source: {source}", source=source)), *(tool(each, each.upper()) for each in ("png", "svg", "csv"))]
    )
    return card(
        name, title, reading, html.Div(graph, role="img", style=size, **described), below, source_line, switch=switch
    )


def table(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], words: int | Sequence[bool] = 1) -> Node:
    """`words` says of each column whether it holds words, or is the number of such columns at the left.

    On a phone, each row of a wide table is a card.
    """
    rows = list(rows)
    width = sum(_letters(title, cells) for title, *cells in zip(header, *rows, strict=True))
    labels = [{"data-label": title} if width > PHONE_LETTERS else {} for title in header]
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in header]))
    body = [html.Tr([html.Td(cell, **label) for cell, label in zip(row, labels, strict=True)]) for row in rows]
    described = {"aria-label": name}
    style = "table" + " stacked" * (width > PHONE_LETTERS) + " broad" * (width > CARD_LETTERS)
    columns = range(1, words + 1) if isinstance(words, int) else compress(count(1), words)
    whole = html.Table([head, html.Tbody(body)], className=" ".join(f"words-{each}" for each in columns))
    return html.Div(whole, className=style, role="group", tabIndex=0, **described)


def table_card(name: str, title: str, reading: str, header: Sequence[str], rows: Any, words: int = 1) -> Node:
    return card(name, title, reading, table(title, header, rows, words))


def _letters(title: str, cells: Sequence[Any]) -> int:
    """Estimate the width that a column needs. A long text may take several lines, but of several words each."""
    texts = [min(len(cell), SHORTEST_LINE) if isinstance(cell, str) else FIELD_LETTERS for cell in cells]
    return 2 + max([0, *texts, *map(len, title.split())])
