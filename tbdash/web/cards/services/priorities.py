"""The cards that rank the services by their value for money."""

from tbdash.analysis.budget.priorities import priorities_of, ranking_problem
from tbdash.analysis.budget.service_robustness import places_of
from tbdash.figures import services as charts
from tbdash.locale import _, editable
from tbdash.text.budget import priorities
from tbdash.text.tables import only_columns
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node, html


def cards(form: Form) -> list[Node]:
    project, title = form.project, _("What should more money buy?")
    if not (found := form.later(priorities_of, ranking_problem(project))):
        return [card("priorities", title, _("Computing…"))]
    limit = form.text(
        "costs.threshold",
        _("Threshold for each DALY averted"),
        project.costs.threshold,
        "optional money",
        project.costs.shown_currency,
        editable(round(project.costs.worth_paying * project.costs.shown_rate)),
    )
    below = html.Div([limit, hint(_("It starts at half of GDP a head."))], className="price")
    kept = _("What should be cut last?")
    today = table(kept, *only_columns(priorities.today_rows(project, found), (0, 2, 3, 5)))
    return [
        notes.model_chart(
            form,
            "priorities",
            title,
            priorities.reading(),
            charts.value_for_money(project, found.services),
            below=below,
        )
        if found.services
        else card("priorities", title, _("Every service is at its ceiling.")),
        card(
            "cut-last",
            kept,
            priorities.today_reading(),
            today if found.today else None,
            html.P(priorities.sentence(project, found)),
        ),
    ]


def in_detail(form: Form, with_draws: bool) -> list[Node]:
    project, problem = form.project, ranking_problem(form.project)
    if not (found := form.later(priorities_of, problem)):
        return []
    title, reading = _("The priorities, step by step"), f"{priorities.reading()} {priorities.threshold(project, found)}"
    details = [card("steps", title, reading, table(title, *priorities.step_rows(project, found)))]
    if with_draws and (places := form.later(places_of, project.evidence, problem)):
        title = _("Would the order hold?")
        details.append(card("places", title, "", table(title, *priorities.place_rows(project, places))))
    return details
