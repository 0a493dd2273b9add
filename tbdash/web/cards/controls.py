"""The controls that more than one tab has."""

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.names import CEILING, group_of, region_label, split, value_label
from tbdash.text import sentences
from tbdash.text.sentences import burden_label
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, group, hint
from tbdash.web.widgets.nodes import Node, html

ALL_REGIONS = " "  # no region can have this name


def by_region_button(name: str) -> Node:
    return button(f"split:{name}", _("By region"))


def usual_and_other_unknowns(form: Form) -> tuple[list[str], list[str]]:
    """By their plain names."""
    usual = list(dict.fromkeys(map(group_of, form.original.fit.estimate)))
    return usual, [name for name in form.project.epidemic.groups if name not in usual]


def estimate_tick(form: Form, name: str) -> Node:
    """The tick of a region or a knot shows only while its whole group is not ticked."""
    ticked, group = form.project.fit.estimate, group_of(name)
    label = value_label(form.project.epidemic.declaration, name)
    if name == group:
        return form.tick(f"fit.estimate.{name}", label, name in ticked)
    words = region_label(split(name)[1]) if split(name)[0] == group else label
    inner = words if group in ticked else form.tick(f"fit.estimate.{name}", words, name in ticked)
    return html.Div(inner, className="region", title=label)


def region_of_levers(form: Form) -> tuple[str, Node | None]:
    """The region whose levers are shown (empty: all), and the control that chooses it."""
    places = form.project.epidemic.places
    if len(places) < 2:
        return "", None
    options = {ALL_REGIONS: _("All regions")} | {name: region_label(name) for name in places}
    chosen = form.viewing("region", options)
    return chosen if chosen in places else "", form.select("view.region", _("Set for"), chosen, options)


def presets(form: Form, tab: str) -> Node | None:
    buttons = [
        button(f"preset:{index}", str(each.label)) for index, each in enumerate(form.study.presets) if each.tab == tab
    ]
    return group(_("Presets"), html.Div(buttons, className="buttons")) if buttons else None


def precision(form: Form) -> Node:
    value, label = form.project.fit.precision, _("Precision of the data (ε)")
    reading = _(
        "0.01 means that the data are accurate to 1%. A smaller ε lets more parameters be estimated, but is harder to "
        "justify."
    )
    fields = form.text("fit.precision", label, value), form.slider("fit.precision", label, value, "precision")
    return html.Div([*fields, hint(reading)])


def years(form: Form, section: str) -> Node:
    """Return the fields for the first and last year of the `scenario`, or of `control`."""
    settings, end = getattr(form.project, section), "by" if section == "scenario" else "until"
    first = form.text(f"{section}.start", _("First year"), settings.start, "first year")
    last = form.text(f"{section}.{end}", _("Last year"), getattr(settings, end), "last year")
    return html.Div([first, last], className="years")


def ceilings(form: Form, start: int, end: int) -> Node:
    epidemic = form.project.epidemic
    in_use = sentences.ceilings(epidemic, start, end)
    fields = []
    for lever, shown in in_use.items():
        label, value = value_label(epidemic.declaration, CEILING + lever), epidemic.values.get(CEILING + lever)
        fields.append(form.text(f"values.{CEILING}{lever}", label, value, "optional", placeholder=shown))
    reading = [
        _("The value of each parameter at full effort."),
        sentences.transfers(epidemic.declaration),
        sentences.moving_ceilings(in_use),
    ]
    return group(_("Ceilings"), hint(" ".join(filter(None, reading))), *fields)


def burdens(model: Model, chosen: str, *more: str) -> dict[str, str]:
    """The outputs that a programme wants low."""
    names = [name for name in reversed(model.outputs) if name == chosen or name not in ("population", "notifications")]
    return {name: burden_label(model, name) for name in [*names, *more, chosen]}
