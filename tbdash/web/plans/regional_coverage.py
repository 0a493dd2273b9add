"""The Scenarios tab's controls for the coverage in several regions at once."""

from typing import Any

from tbdash.locale import _, percent, with_semicolons
from tbdash.models.names import in_region, region_label, split
from tbdash.project.coverage import COVER, YEARS_TO_LEVEL
from tbdash.project.coverage_table import LONGEST, SHEET, with_pasted_table
from tbdash.project.regional_coverage import regions_with_own, todays_coverage, without_own
from tbdash.runtime.errors import InputError
from tbdash.sections.blocks import joined
from tbdash.sections.services.changes import labels
from tbdash.web.form import VIEW, Form
from tbdash.web.plans import targets
from tbdash.web.widgets.components import button, card, hint, notice
from tbdash.web.widgets.fields import KINDS
from tbdash.web.widgets.nodes import Node, html

TICKED, LEVEL, ROWS = (f"{VIEW}regions.{name}" for name in ("ticked", "level", "rows"))
MOST_NAMED = 6


def set_ticked(form: Form, _argument: str) -> None:
    project, regions = form.project, _ticked(form)
    service = form.viewing("regions.service", _services(form))
    if not regions:
        raise InputError(_("Tick at least one region first."))
    level = KINDS["percent"].read(form.view.get(LEVEL, ""), _("Coverage"))
    names = [in_region(service, region) for region in regions]
    message = _("{service} reaches {level} by {year} in these regions: {regions}.")
    words = message.format(
        service=labels(project, [service]), level=percent(level, 4), year=_year(form), regions=_named(regions)
    )
    replaced = _("This has replaced their earlier targets.") * any(name in project.scenario.cover for name in names)
    form.replace(project.edit({COVER + name: level for name in names}), joined(words, replaced))


def untick(form: Form, _argument: str) -> None:
    form.view[TICKED] = ""


def use_table(form: Form, _argument: str) -> Any:
    """A table that is refused stays in its box."""
    if not (text := form.view.get(ROWS, "")).strip():
        raise InputError(_("Paste the rows into this box first, with their headers."))
    project, words = with_pasted_table(form.project, text)
    form.replace(project, words)
    form.view[ROWS] = ""
    return None if form.replaced else notice(_("The scenario already has this coverage, so nothing was changed."))


def follow_country(form: Form, name: str) -> None:
    """Remove the regions' own coverage. The name has a service, a region in brackets, both or neither."""
    project, (service, region) = form.project, split(name)
    cover = without_own(project.scenario.cover, service, region)
    removed = [split(each) for each in project.scenario.cover if each not in cover]
    words = _(
        "The country's coverage of {services} now holds in these regions: {regions}.",
        services=labels(project, list(dict(removed))),
        regions=_named(list(dict.fromkeys(place for _service, place in removed))),
    )
    form.replace(project.edit({"scenario.cover": cover}), words)


def cards(form: Form) -> Node:
    return html.Div([_several(form), _pasted(form), _listed(form)], id="by-region")


def _several(form: Form) -> Node:
    services, ticked = _services(form), _ticked(form)
    fields = [
        form.select(f"{VIEW}regions.service", _("Service"), form.viewing("regions.service", services), services),
        form.text(LEVEL, _("Coverage by {year}", year=_year(form)), form.view.get(LEVEL, ""), "text", "%"),
    ]
    buttons = [
        button("cover-ticked", _("Set it in the ticked regions")),
        button("untick", _("Untick all ({count})", count=len(ticked))) if ticked else None,
    ]
    return card(
        "several",
        _("Set one coverage in several regions"),
        "",
        html.Div(fields, className="fields"),
        form.ticks(TICKED, _("Regions"), ticked, form.regions),
        html.Div(buttons, className="choices"),
    )


def _pasted(form: Form) -> Node:
    reading = _(
        "Give a row for each region and a column for each service, with the level in % that is reached by {year}. "
        "Or give a row for each region and service, with the years across, as in the workbook's sheet “{sheet}”.",
        year=_year(form),
        sheet=_(SHEET),
    )
    first, second, *_others = form.regions.values()
    header = [_("Region"), *list(_services(form).values())[:2]]
    rows = [header, [first, percent(0.8), percent(0.6)], [second, percent(0.7), percent(0.5)]]
    example = "\n".join(map("\t".join, rows))
    return card(
        "region-rows",
        _("Or paste a table from Excel"),
        reading,
        form.lines(ROWS, _(SHEET), form.view.get(ROWS, ""), example, longest=LONGEST + 1),
        html.Div(button("cover-table", _("Use this table")), className="choices"),
    )


def _listed(form: Form) -> Node | None:
    own, items = {name: regions_with_own(form.project, name) for name in form.project.services}, []
    for name in filter(own.get, own):
        label, clear = form.project.epidemic.label(name), button(f"follow-listed:{name}", _("Clear"))
        clear["props"]["aria-label"] = f"{clear.children}: {label}"
        everywhere = len(own[name]) == len(form.regions)
        items.append(html.Li([html.B(label), hint(_("All regions") if everywhere else _named(own[name])), clear]))
    if not items:
        return None
    reading = _("Where you clear a region's own coverage, it follows the country's again.")
    everything = html.Div(button("follow-listed:", _("Clear all")), className="choices") if len(items) > 1 else None
    return card("own-coverage", _("Which regions have their own coverage?"), reading, html.Ul(items), everything)


def _services(form: Form) -> dict[str, str]:
    """The first is chosen at the start, so those that already reach everyone come last."""
    epidemic, led, today = form.project.epidemic, targets.led_service(form.project), todays_coverage(form.project)
    names = sorted(epidemic.services, key=lambda name: today[name] >= 1)
    return {name: epidemic.label(name) for name in names if name not in (*epidemic.switched_off, led)}


def _ticked(form: Form) -> list[str]:
    """Names that are left from another study do not count."""
    known = form.regions
    return [name for name in form.view.get(TICKED, "").split("\n") if name in known]


def _year(form: Form) -> int:
    return form.project.scenario.start + YEARS_TO_LEVEL - 1


def _named(regions: list[str]) -> str:
    names = [region_label(region) for region in regions]
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [_("{count} [other|others]", count=len(names) - MOST_NAMED + 1)]
    return with_semicolons(names)
