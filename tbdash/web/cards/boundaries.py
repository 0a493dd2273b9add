"""The Data tab's part on the map: how it was read, the names that differ, and how to remove it."""

from typing import Any

from tbdash.figures.maps import matched_shapes
from tbdash.locale import _
from tbdash.models.names import region_label
from tbdash.project.boundaries import Boundaries, plain_name, same_names
from tbdash.project.boundary_files import require_regions
from tbdash.project.near_misses import suggestions
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.text.boundaries import coverage_of_map, no_opinion, without_shape
from tbdash.web.form import Form
from tbdash.web.server.upload import MapUpload
from tbdash.web.widgets.components import GRAPH, button, card, headline, hint, notice, table, tool
from tbdash.web.widgets.nodes import Node, dcc, html

PREVIEW = "view.new-map"  # the slot whose new map the Data tab shows first
UNDECIDED, ROWS_A_PAGE = "?", 20


def take(form: Form, upload: MapUpload) -> Node | None:
    """Put new boundaries into the project at once, so that a reload cannot lose them or the names settled so far."""
    require_regions(form.project.regions)
    before, new = form.project.boundaries, upload.boundaries
    matches = {shape: name for shape, name in before.matches.items() if shape in new.shapes} if before else {}
    project = form.project.edit({"boundaries": new.model_copy(update={"matches": matches})})
    form.replace(project, _("The new boundaries have replaced the study's map.") if before else "")
    form.view[PREVIEW] = form.slot
    return notice(" ".join([_("{file} was read.", file=new.source), *upload.notes]))


def finish(form: Form, _argument: str) -> None:
    form.view.pop(PREVIEW, None)


def remove(form: Form, _argument: str) -> None:
    form.replace(form.project.edit({"boundaries": None}), _("The map was removed."))
    form.view.pop(PREVIEW, None)


def accept(form: Form, _argument: str) -> None:
    if boundaries := form.project.boundaries:
        matches = boundaries.matches | suggestions(boundaries, form.project.regions)
        form.project = form.project.edit({"boundaries.matches": matches})


def is_previewed(form: Form) -> bool:
    return bool(form.project.boundaries) and form.view.get(PREVIEW) == form.slot


def preview(form: Form) -> tuple[list[Any], list[Any]]:
    boundaries = form.project.boundaries
    assert boundaries
    is_open = bool(suggestions(boundaries, form.project.regions))
    buttons = [button("finish-map", _("Done"), primary=not is_open), button("drop-map", _("Remove the map"))]
    answer = [
        headline(coverage_of_map(boundaries, form.project.regions)),
        hint(_("Some names are close to a region's, but not the same. Confirm or correct them below."))
        if is_open
        else None,
        html.Div(buttons, className="choices"),
    ]
    return answer, [_map(form, boundaries), _names(form, boundaries)]


def cards(form: Form) -> list[Any]:
    """Return the contents of a fold, for any study with regions."""
    if not (boundaries := form.project.boundaries):
        words = _(
            "Add the regions' boundaries to see results on a map. Choose a GeoJSON file, such as DHIS2 exports, or a "
            "zipped shapefile, of up to {most} MB. A simplified copy is kept in the project.",
            most=LARGEST_FILE // 10**6,
        )
        choose = html.Div(tool("open", _("Choose boundaries…")), className="choices")
        return [card("boundaries", _("The map"), "", html.P(words), choose)]
    buttons = [tool("open", _("Choose other boundaries…")), button("drop-map", _("Remove the map"))]
    summary = coverage_of_map(boundaries, form.project.regions)
    return [_map(form, boundaries, summary, html.Div(buttons, className="choices")), _names(form, boundaries)]


def _map(form: Form, boundaries: Boundaries, summary: str = "", buttons: Node | None = None) -> Node:
    found = boundaries.regions_of(form.project.regions)
    figure = matched_shapes(boundaries, {shape: region_label(name) for shape, name in found.items()})
    size, described = {"height": figure["layout"]["height"]}, {"aria-label": _("The map")}
    graph = html.Div(dcc.Graph(figure=figure, config=GRAPH, style=size), role="img", style=size, **described)
    reading = [summary, _("A pale shape belongs to no region.") * (len(found) < len(boundaries.shapes))]
    lacking = without_shape([region_label(name) for name in form.project.regions if name not in found.values()])
    note = html.P(f"{lacking} {no_opinion()}".strip(), className="chart-note")
    return card("boundaries", _("The map"), " ".join(reading).strip(), graph, note, buttons)


def _names(form: Form, boundaries: Boundaries) -> Node:
    regions, title = form.project.regions, _("Which region is each shape?")
    found, likely = boundaries.regions_of(regions), suggestions(boundaries, regions)
    same, views = same_names(boundaries.shapes, regions), {"differing": _("Names that differ"), "all": _("All names")}
    shapes = sorted(boundaries.shapes, key=plain_name)
    if form.viewing("map-names", views) == "differing":
        shapes = [each for each in shapes if each not in same or same[each] != found.get(each)]
        # Those with a likely region come first, and keep their place once they are settled.
        shapes.sort(key=lambda each: each not in likely and each not in boundaries.matches)
    pages = {str(first): shapes[first : first + ROWS_A_PAGE] for first in range(0, len(shapes), ROWS_A_PAGE)}
    spans = {first: f"{int(first) + 1}–{int(first) + len(page)}" for first, page in pages.items()}
    shown = pages[form.viewing("map-page", spans)] if pages else []
    rows = [[shape, _menu(form, shape, found, likely.get(shape, ""))] for shape in shown]
    return card(
        "map-names",
        title,
        _("Case and accents do not count. Several shapes can belong to one region."),
        html.Div(
            [form.switch("map-names", _("Show"), views), form.switch("map-page", _("Rows"), spans)], className="views"
        ),
        table(title, [_("In the file"), _("Region")], rows, 2)
        if rows
        else html.P(_("Every shape has a region's name.")),
        html.Div(button("accept-names", _("Accept all suggestions"), primary=True), className="choices")
        if likely
        else None,
    )


def _menu(form: Form, shape: str, found: dict[str, str], likely: str) -> Node:
    """A suggestion stands in the menu as a question, and counts only once it is chosen."""
    free_first = sorted(
        form.project.regions, key=lambda name: (name != likely, name in found.values(), plain_name(name))
    )
    options = {UNDECIDED: _("Is it {name}?", name=region_label(likely))} if likely else {}
    options |= {name: region_label(name) for name in free_first[: bool(likely)]} | {"": _("No region")}
    options |= {name: region_label(name) for name in free_first}
    value, label = UNDECIDED if likely else found.get(shape, ""), _("The region of {name}", name=shape)
    menu = form.select(f"boundaries.matches.{shape}", label, value, options, quiet=True)
    return html.Div(menu, className="undecided" * bool(likely))
