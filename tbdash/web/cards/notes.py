"""The sources and cautions that go with results."""

from typing import Any

from tbdash.analysis.simulation import Baseline
from tbdash.figures.charts import fit
from tbdash.figures.charts.theme import Figure
from tbdash.figures.text import data as data_text
from tbdash.figures.text.verdict import cautions
from tbdash.locale import _
from tbdash.web.form import Form
from tbdash.web.widgets.components import chart, notice
from tbdash.web.widgets.nodes import Node, html


def preset_notes(form: Form, tab: str) -> Node:
    in_use = [
        each for each in form.study.presets if each.tab == tab and form.project.edit(each.changes) == form.project
    ]
    return html.Div([notice(str(each.note)) for each in in_use])


def data_source(form: Form, output: str = "") -> str:
    return data_text.source(form.project, output)


def model_source(form: Form) -> str:
    return data_text.model_source(form.project)


def caution(form: Form, first: str = "") -> Node | None:
    return notice(f"{first} {cautions(form.project)}".strip(), "caution")


def model_chart(
    form: Form, name: str, title: str, reading: str, figure: Figure, switch: Any = None, below: Any = None
) -> Node:
    return chart(name, title, reading, figure, model_source(form), switch, below)


def outputs_chart(form: Form, simulation: Baseline) -> Node:
    figure = fit.outputs(form.project.epidemic.declaration, simulation)
    return model_chart(form, "outputs", _("Outcomes"), _("With no added effort."), figure)
