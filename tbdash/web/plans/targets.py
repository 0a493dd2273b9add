"""The Scenarios tab's fold in which targets for notifications are set."""

from typing import Any

from tbdash.analysis.services.planner import CoverageOutcome
from tbdash.analysis.services.targets import targets_of
from tbdash.locale import _, count, listing
from tbdash.project.coverage import case_finding, dated
from tbdash.project.project import Project
from tbdash.sections.services import notifications
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, hint, notice
from tbdash.web.widgets.nodes import Node, html


def clear(form: Form, _argument: str) -> None:
    cleared = form.project.edit({"scenario.notify": {}, "scenario.notify_with": ""})
    form.replace(cleared, _("The targets for notifications were removed."))


def led_service(project: Project) -> str:
    """Return the service whose coverage follows from the targets, if there is one."""
    return project.scenario.notify_with if targets_of(project.scenario) else ""


def fold(form: Form, outcome: CoverageOutcome) -> Node:
    title = _("How many people should be notified in each year?")
    opened = bool(form.project.scenario.notify)
    return form.fold("notify", title, lambda: [html.Div(_fields(form, outcome), className="notify")], opened)


def _fields(form: Form, outcome: CoverageOutcome) -> list[Any]:
    epidemic, settings = form.project.epidemic, form.project.scenario
    targets, boxes = targets_of(settings), []
    for year, people in zip(outcome.years, notifications.notified(outcome), strict=True):
        path, grey = f"scenario.notify.{year}", count(people).replace(",", " ")
        boxes.append(form.text(path, str(year), targets.get(year), "people cell", placeholder=grey))
    services = {"": _("No service: the effort has no price")}
    services |= {name: epidemic.label(name) for name in case_finding(epidemic)}
    reading = _(
        "Type a number of people for any year, or paste a row from a spreadsheet into its first year's box. The grey "
        "numbers are the model's."
    )
    choice = form.select("scenario.notify_with", _("The service that meets them"), settings.notify_with, services)
    outside = [str(year) for year in dated(settings.notify, settings.start) if year not in targets]
    ignored = _("Targets outside the plan's years do not count: {years}.", years=listing(outside)) if outside else ""
    remove = button("clear-targets", _("Remove these targets")) if settings.notify else None
    return [
        hint(reading),
        html.Div(boxes, className="boxes", role="group", **{"aria-label": _("People notified")}),
        html.Div([choice, remove], className="choices"),
        notice(notifications.out_of_reach(outcome), "caution"),
        notice(ignored),
    ]
