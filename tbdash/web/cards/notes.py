"""The sources and cautions that go with results."""

from functools import lru_cache
from typing import Any

from tbdash.analysis.simulation import Baseline
from tbdash.figures import fit
from tbdash.figures.theme import Figure
from tbdash.locale import _, language
from tbdash.project.project import Project
from tbdash.text import data as data_text
from tbdash.text import verdict
from tbdash.text.sentences import baseline_caption
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, chart, notice
from tbdash.web.widgets.nodes import Node, html


def preset_notes(form: Form, tab: str) -> Node:
    in_use = [
        each for each in form.study.presets if each.tab == tab and form.project.edit(each.changes) == form.project
    ]
    return html.Div([notice(str(each.note)) for each in in_use])


def baseline_and_method(form: Form, *method: str) -> Node:
    both, alone = _("What does the baseline assume, and how is this computed?"), _("What does the baseline assume?")
    return form.fold(
        "method", both if method else alone, lambda: [*map(html.P, [verdict.baseline(form.project), *method])]
    )


def caution(form: Form, *first: str) -> Node | None:
    fitted = form.project.evidence.model_copy(update={"fitted": form.project.fitted})
    own = _cautions(fitted.model_dump_json(), language())
    words = " ".join(filter(None, [own, *first] if form.project.is_outdated else [*first, own]))
    offer = button("fit:corrected", _("Calibrate again")) if form.project.is_outdated else None
    return notice([words, " ", offer] if offer else words, "caution")


@lru_cache(maxsize=64)
def _cautions(evidence: str, _language: str) -> str:
    """They are kept in the process, since no slider changes them."""
    return verdict.cautions(Project.model_validate_json(evidence))


def model_chart(
    form: Form, name: str, title: str, reading: str, figure: Figure, switch: Any = None, below: Any = None
) -> Node:
    return chart(name, title, reading, figure, data_text.model_source(form.project), switch, below)


def data_chart(form: Form, name: str, title: str, reading: str, figure: Figure, output: str = "") -> Node:
    """Return a chart whose source is the data: those of one output, or all."""
    return chart(name, title, reading, figure, data_text.source(form.project, output))


def outputs_chart(form: Form, simulation: Baseline) -> Node:
    model = form.project.epidemic.declaration
    return model_chart(form, "outputs", _("Outcomes"), baseline_caption(model), fit.outputs(model, simulation))


def no_data() -> str:
    return _("This study has no data to fit. You can add some under Data.")
