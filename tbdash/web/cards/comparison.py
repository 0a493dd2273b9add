"""Named scenarios: keeping, copying and deleting them, and the buttons for that."""

from itertools import count
from typing import Any

from tbdash.analysis.comparison import CURRENT, variants
from tbdash.analysis.planning import following
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.request.inputs import filled_in
from tbdash.locale import _
from tbdash.project.project import MOST_SCENARIOS
from tbdash.project.request import IN_USE
from tbdash.project.settings import NamedScenario
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.sections.comparison import settings_of
from tbdash.sections.tables import Table
from tbdash.web.current_project import free_name
from tbdash.web.form import Form
from tbdash.web.sections import table_of
from tbdash.web.widgets.components import button, hint, link, notice
from tbdash.web.widgets.nodes import Node, html


def keep(form: Form, _argument: str) -> Any:
    settings = form.project.scenario
    if not settings.has_effort:
        raise InputError(_("Move a slider first: a scenario without a change is the baseline."))
    name = _("Scenario {number}", number=_free_key(form))
    _add(form, NamedScenario(name=name, **settings.efforts))
    return notice([_("Kept."), " ", html.A(_("Compare the scenarios"), href="#fold-options")])


def keep_unnamed(form: Form) -> None:
    """Before another scenario takes its place, or the sliders' work would be lost."""
    if form.project.scenario.has_effort and CURRENT in variants(form.project):
        keep(form, "")


def set_aside(form: Form) -> None:
    """Go back to the baseline, and keep the scenario. If there is no room for it, the page offers only Undo."""
    if len(form.project.scenarios) < MOST_SCENARIOS:
        keep_unnamed(form)
    project, words = form.project, ""
    key = next(key for key, each in variants(project).items() if each.scenario == project.scenario)
    if key != CURRENT:
        words = _("This is the baseline. Your scenario is kept as “{name}”.", name=project.scenarios[key].name)
        if project.services and filled_in(project).strategic == IN_USE:  # the funding request must stay as it is
            project = project.edit({"request.strategic": key})
    form.replace(project.with_scenario(NamedScenario(name=_("Baseline"))), words)


def adopt(form: Form, plan: Projection, name: str) -> Any:
    """The plan becomes the scenario in use, with its years, and is kept under the name."""
    before = form.project
    keep_unnamed(form)
    _add(form, NamedScenario(name=name[:80], **following(before, plan).scenario.efforts))
    changed = following(form.project, plan)
    form.project = before
    form.replace(changed)
    return notice([_("Kept."), " ", link(_("Compare the scenarios"), "scenarios")])


def use(form: Form, key: str) -> None:
    form.replace(form.project.with_scenario(_named(form, key)))


def copy(form: Form, key: str) -> None:
    named = _named(form, key)
    _add(form, named.model_copy(update={"name": _("{name} (copy)", name=named.name[:70])}))


def delete(form: Form, key: str) -> None:
    words = _("“{name}” was deleted.", name=_named(form, key).name)
    changes: dict[str, Any] = {f"scenarios.{key}": None}
    if form.project.request.strategic == key:  # or the next scenario to get this key would take its place
        changes["request.strategic"], words = "", f"{words} {_('It was the strategic plan of the funding request.')}"
    form.replace(form.project.edit(changes), words)


def with_buttons(form: Form, block: Table) -> Node:
    """Draw the scenarios side by side, each with its buttons and its settings."""
    every = variants(form.project)

    def named(key: str, name: str) -> Node:
        return html.Div([_name_and_buttons(form, key, name), hint(settings_of(every[key]))])

    return table_of(block, scenario=named, deaths=lambda _key, text: text.replace(" (", "\n("))


def _name_and_buttons(form: Form, key: str, name: str) -> Node:
    if key == CURRENT:
        return html.Div([name, button("keep:this", _("Keep"))], className="named")
    words = {"load": _("Use"), "copy": _("Copy"), "delete": _("Delete")}
    field = form.text(f"scenarios.{key}.name", _("Name"), name, "name", quiet=True)
    return html.Div([field, *(button(f"{action}:{key}", words[action]) for action in words)], className="named wider")


def _named(form: Form, key: str) -> NamedScenario:
    require_known(key, form.project.scenarios, _("Scenario"))
    return form.project.scenarios[key]


def _free_key(form: Form) -> str:
    return next(key for key in map(str, count(1)) if key not in form.project.scenarios)


def _add(form: Form, named: NamedScenario) -> None:
    name = free_name(named.name, {each.name for each in form.project.scenarios.values()})
    form.project = form.project.edit({f"scenarios.{_free_key(form)}": named.model_copy(update={"name": name})})
