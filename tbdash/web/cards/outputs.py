"""The chart of a model's outputs, for a study without data."""

from tbdash.analysis.simulation import Baseline
from tbdash.figures.charts import fit
from tbdash.locale import _
from tbdash.web.cards.notes import model_source
from tbdash.web.form import Form
from tbdash.web.widgets.components import chart
from tbdash.web.widgets.nodes import Node


def outputs_chart(form: Form, simulation: Baseline) -> Node:
    figure = fit.outputs(form.project.epidemic.declaration, simulation)
    return chart("outputs", _("Outcomes"), _("With no added effort."), figure, model_source(form))
