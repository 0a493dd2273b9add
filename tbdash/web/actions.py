"""What the buttons that several tabs share do to the project."""

from urllib.parse import urlencode

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.levers.ramps import reach
from tbdash.analysis.loading import open_study
from tbdash.analysis.planning import planner_of
from tbdash.locale import N_, _
from tbdash.models.names import in_region
from tbdash.project.corrections import corrected
from tbdash.project.project import Project
from tbdash.project.regions.replacing import with_regional
from tbdash.runtime.values import require_known
from tbdash.sections.blocks import joined
from tbdash.web import counterparts
from tbdash.web.cards import comparison
from tbdash.web.form import Form
from tbdash.web.widgets.components import notice
from tbdash.web.widgets.nodes import Node, html

INTRODUCED = "view.introduced"
TARGETS = (0.2, 0.6)  # the cuts that the papers aim at
FIRST_BUDGET = 1e6  # dollars a year, for a study that has none
QUESTIONS = {
    "course": ("scenarios", N_("Where is the epidemic going?")),
    "effort": ("scenarios", N_("What would more effort change?")),
    "budget": ("control", N_("What is the best use of a budget?")),
}


def dismiss_introduction(form: Form, _argument: str) -> None:
    form.view[INTRODUCED] = "yes"


def use_preset(form: Form, index: str) -> None:
    presets = {str(place): each for place, each in enumerate(form.study.presets)}
    require_known(index, presets, _("Presets"))
    is_worked = form.is_changed
    form.replace(form.project.edit(presets[index].changes), _("The preset has replaced some settings.") * is_worked)


def reset(form: Form, section: str) -> None:
    """Back to the study's own settings: `fit` with its values, `scenario` and `control` with its ceilings."""
    project, original = form.project, form.original
    require_known(section, ("data", "sensitivity", "fit", "scenario", "control", "request", "costs"), _("Setting"))
    if section == "data":
        fresh = open_study(project.study)
        changed = (
            corrected(project)
            .edit({"data": fresh.data, "epidemic": fresh.epidemic.with_services_of(project.epidemic), "fit": fresh.fit})
            .model_copy(update={"fitted": fresh.fitted})
        )
        if project.regional or fresh.regional:  # the regions are data too
            changed = with_regional(changed, fresh.regional).edit({"boundaries": fresh.boundaries})
    elif section in ("costs", "request"):
        changed = project.edit({section: getattr(original, section)})
    elif section == "sensitivity":
        chosen = project.fit.model_copy(update={"estimate": original.fit.estimate, "precision": original.fit.precision})
        changed = project.edit({"fit": chosen, "uncertainty": original.uncertainty})
    elif section == "fit":
        epidemic = original.epidemic.with_services_of(project.epidemic).model_copy(
            update={"values": original.epidemic.estimable | project.epidemic.ceilings}
        )
        choices = {f"data.{name}": getattr(original.data, name) for name in ("noise", "first", "last", "left_out")}
        changed = project.edit({"epidemic": epidemic, "fit": original.fit} | choices)
        changed = changed.model_copy(update={"fitted": original.fitted if changed.data == original.data else None})
        if changed.recipe and not changed.fitted:
            changed = form.in_background(calibrate, changed)
    else:
        values = project.epidemic.estimable | original.epidemic.ceilings
        changed = project.edit({"epidemic.values": values, section: getattr(original, section)})
    removed = _("Your regions were removed.") if set(project.regions) - set(changed.regions) else ""
    form.replace(changed, joined(_("The settings are back at the study's own."), removed))


def split_by_region(form: Form, name: str) -> None:
    epidemic = form.project.epidemic
    require_known(name, epidemic.values, _("Parameter"))
    form.project = form.project.edit({f"values.{in_region(name, epidemic.places[0])}": epidemic.values[name]})


def ask(form: Form, question: str) -> Node | None:
    """Give the tab something to answer with, unless the user has set that already."""
    project, model = form.project, form.project.epidemic.declaration
    if question == "course" and project.scenario.has_effort:
        comparison.set_aside(form)
    if question == "effort" and model.published and not project.scenario.has_effort:
        possible = (each.cover for each in model.published if not each.cover.keys() & project.epidemic.switched_off)
        form.project = project.edit({"scenario.cover": next(possible, {})})
    elif question == "effort" and not project.scenario.has_effort:
        form.project = project.edit({"scenario.half_time": form.in_background(reach, project, TARGETS[0]).half_time})
    if question == "budget" and "budget" in model.analyses and not planner_of(project).has_budget(project):
        form.project = planner_of(project).with_budget(project, project.control.budget or FIRST_BUDGET)
    return notice(counterparts.left_behind(form)) if question == "budget" and project.services else None


def questions(project: Project) -> Node:
    """A model's levers are not for planning money, so that question leads to the same place's services."""
    links = []
    for name, (tab, words) in QUESTIONS.items():
        study = counterparts.with_services(project) if name == "budget" else ""
        address = ({"study": study} if study else {}) | {"tab": tab, "ask": name}
        links.append(html.A(_(words), href="?" + urlencode(address), disable_n_clicks=True))
    described = {"aria-label": _("Questions")}
    return html.Nav(links, className="questions", **described)
