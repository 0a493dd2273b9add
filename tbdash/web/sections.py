"""Sections on a tab. A titled table, a chart or a heading starts a card, and what follows it goes inside."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from tbdash.analysis.plans.milestones import applies
from tbdash.analysis.plans.outcome import Outcome
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.sections.blocks import Block, Bullets, Chart, Heading, KeyFigures, Paragraph
from tbdash.sections.contents import TAB, Fold, Section, blocks_of, contents_of
from tbdash.sections.tables import Table
from tbdash.text import sentences
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, chart, headline, hint, key_figures, notice, table
from tbdash.web.widgets.nodes import Node, html

MOST_FIGURES = 4

Controls = Mapping[str, Callable[[Any], Any]]
"""By a block's name: a function of the block that gives its table with controls, or what stands below its chart."""


def results(
    form: Form, outcome: Outcome, controls: Controls, *beside: Any, costed: bool = True
) -> tuple[list[Any], list[Any]]:
    """Return a tab's answer and its cards. What stands `beside` the headline comes before the key figures."""
    outcome = outcome.part(form.region) if form.region else outcome
    contents, project = contents_of(outcome), outcome.project
    answer, has_effort = contents.answer(outcome), bool(outcome.plan.effort)
    form.at_these_costs = answer.headline * outcome.is_best  # a slider does not redraw the panel that repeats it
    in_one_line = answer.in_one_line or _("This plan {effect}.", effect=sentences.effect(outcome.plan)) * has_effort
    top = [
        headline(answer.headline),
        *beside,
        key_figures([each.texts for each in answer.figures[:MOST_FIGURES]], in_one_line),
        notes.caution(form, answer.warning, answer.cautions, answer.unconfirmed * costed),
        notice(answer.aside),
        notes.preset_notes(form, form.tab),
    ]
    nodes = cards(form, outcome, contents.at(TAB), controls)
    titles = {fold: _(fold.value) for fold in Fold}
    if applies(project, outcome.plan):
        titles[Fold.OUTCOMES] = _("Are the End TB milestones met, and what happens to the other outcomes?")
    if project.regional:
        titles[Fold.BY_YEAR] = _("What is the plan in each region and in each year?")
    for fold, title in titles.items():
        if contents.at(fold) and (project.scenarios or fold is not Fold.OPTIONS):
            name, draw = fold.name.lower().replace("_", "-"), partial(cards, form, outcome, contents.at(fold), controls)
            nodes.append(form.fold(name, title, draw, opened=fold is Fold.OPTIONS))
    return top, nodes


def cards(
    form: Form, subject: Outcome | Project, sections: Sequence[Section], controls: Controls | None = None
) -> list[Any]:
    nodes: list[Any] = []
    for section in sections:
        inside = nodes
        for block in blocks_of(subject, section):
            node = _drawn(form, block, (controls or {}).get(getattr(block, "name", "")))
            if isinstance(block, Paragraph | Bullets | KeyFigures) or (isinstance(block, Table) and not block.title):
                inside.append(node)
            else:
                nodes.append(node)
                inside = node.children
    return nodes


def table_of(block: Table, **controls: Callable[[str, str], Any]) -> Node:
    """Under a column's name, a function of a row's key and the cell's text gives the control that takes its place."""
    block = block.without_minor
    rows = [
        [
            controls[column.name](key, text) if column.name in controls else text
            for column, text in zip(block.columns, row, strict=True)
        ]
        for key, row in zip(block.keys or [""] * len(block.rows), block.texts, strict=True)
    ]
    rows = [[html.Strong(cell) for cell in row] if at in block.strong else row for at, row in enumerate(rows)]
    name, in_words = block.title or block.sheet or block.header[0], [not each.is_number for each in block.columns]
    return table(name, block.header, rows, in_words)


def _drawn(form: Form, block: Block, own: Callable[[Any], Any] | None) -> Any:
    match block:
        case Heading():
            return card(block.name, block.text, "")
        case Table():
            body = (own or table_of)(block)
            return card(block.name, block.title, block.reading, body) if block.title else body
        case Chart():
            switch, below = form.switch(block.name, _("Show as"), block.views), own(block) if own else None
            if block.key:  # Plotly's own legend would take most of the chart's room, so only a saved picture has it
                block.figure["layout"].update(
                    showlegend=False, legend={"traceorder": "reversed"}, meta={"legend": True}
                )
                squares = [_legend_entry(label, colour) for label, colour in block.key.items()]
                below = html.Div(squares, className="key")
            if block.note:
                below = html.Div([html.P(block.note, className="chart-note"), below])
            return chart(block.name, block.title, block.reading, block.figure, block.source, switch, below)
        case KeyFigures():
            return key_figures([each.texts for each in block.items])
        case Bullets():
            return html.Ul([html.Li(each) for each in block.items])
        case Paragraph(style="caution"):
            return notice(block.text, "caution")
    return hint(block.text) if block.style == "note" else html.P(block.text)


def _legend_entry(label: str, colour: str) -> Node:
    return html.Span([html.Span("■ ", style={"color": colour}), label])
