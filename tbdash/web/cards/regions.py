"""The cards on regions: how to get them, what is given and estimated for each, and how to remove them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tbdash.locale import _
from tbdash.project.regional import MOST_REGIONS
from tbdash.project.regions.replacing import with_regional
from tbdash.sections.blocks import Blocks
from tbdash.sections.regions import burden, table
from tbdash.web import sections
from tbdash.web.cards import boundaries
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, hint, tool
from tbdash.web.widgets.nodes import Node, html


def remove(form: Form, _argument: str) -> None:
    words = _("The regions were removed, with their map and with what the plans said of them.")
    form.replace(with_regional(form.project, None), words)


def link(form: Form) -> Node | None:
    if form.upload or not (form.project.recipe and form.project.services):
        return None
    return html.A(_("Change the regions") if form.project.regional else _("Plan by region"), href="#fold-regions")


def rate_chart(form: Form) -> list[Any]:
    return sections.cards(form, form.project, [partial(table.rates, chosen=form.region)])


def estimates(form: Form) -> list[Any]:
    return _of_regions(form, burden.on_the_map, burden.what_holds)


def table_of_estimates(form: Form) -> list[Any]:
    return _of_regions(form, burden.table)


def _of_regions(form: Form, *shown: Callable[..., Blocks]) -> list[Any]:
    wanted = [partial(each, run=form) for each in shown if form.project.regional]
    return sections.cards(form, form.project, wanted)


def fold(form: Form) -> Node | None:
    if form.project.regional:
        return form.fold("regions", _("What is known of each region, and how do I change it?"), lambda: _given(form))
    if len(form.project.regions) > 1:
        return form.fold("regions", _("How do I show the regions on a map?"), lambda: boundaries.cards(form))
    is_offered = form.project.recipe and form.project.services
    return form.fold("regions", _("How do I plan by region?"), lambda: [_offer()], when=is_offered)


def _offer() -> Node:
    words = _(
        "Give the notified cases and the population of 2 to {most} regions. One year is enough. This study is then "
        "divided among them, and each region gets its own estimates, targets and budget.",
        most=MOST_REGIONS,
    )
    own = _("Fill in the workbook, or use your own table, with columns such as Region, Year, Cases and Population.")
    return card("plan-by-region", "", "", html.P(words), hint(own), _buttons())


def _buttons(*more: Node) -> Node:
    workbook = button("regions-workbook", _("Download the workbook"))
    return html.Div([workbook, tool("open", _("Choose a file…")), *more], className="buttons")


def _given(form: Form) -> list[Any]:
    assert form.project.regional
    reading = _("The workbook holds the regions' figures. Correct or complete them there, and choose the file again.")
    change = _buttons(button("drop-regions", _("Remove the regions")))
    label = _("How far a higher notification rate means better detection, from 0 to 1")
    meaning = _(
        "At 0, all regions find the same share of their cases, so a higher rate means more TB. At 1, case finding is "
        "in proportion to the rate. Notifications alone cannot tell which is true."
    )
    power = form.text("regional.detection_power", label, form.project.regional.detection_power)
    return [
        card(
            "regions-table", _("The table of regions"), "", html.P(table.sentence(form.project)), hint(reading), change
        ),
        card("detection", _("More TB, or better detection?"), "", power, hint(meaning)),
        *boundaries.cards(form),
        *sections.cards(form, form.project, [table.given]),
    ]
