"""The sources and cautions that go with results."""

from tbdash.figures.text import data as data_text
from tbdash.figures.text.verdict import cautions
from tbdash.web.form import Form
from tbdash.web.widgets.components import notice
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
