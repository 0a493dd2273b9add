"""Adding and deleting own services, and switching built-in ones off."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from tbdash.models.names import split
from tbdash.models.own_services import OwnService
from tbdash.project.coverage import services_in
from tbdash.project.project import Project
from tbdash.project.settings import NamedScenario, ScenarioSettings


def with_services(project: Project, services: Iterable[OwnService]) -> Project:
    """Return the project with these further services. They come last in `epidemic.own_services`."""
    project.epidemic.require_services()
    own = project.epidemic.own_services
    keys = (key for number in count(1) if (key := f"own{number}") not in own)
    return project.edit({"epidemic.own_services": own | dict(zip(keys, services, strict=False))})


def without_service(project: Project, key: str) -> Project:
    """Return the project without this own service, and without all that was set for it."""
    gone = dict.fromkeys([f"epidemic.own_services.{key}", f"request.modules.{key}"])
    return project.edit(_forgetting(project, key) | gone)


def switched(project: Project, name: str, on: bool) -> Project:
    """Return the project with a built-in service on or off. One that goes off loses its targets and limits."""
    return project.edit(({} if on else _forgetting(project, name)) | {f"epidemic.switched_off.{name}": not on})


def uses(scenario: ScenarioSettings | NamedScenario, service: str) -> bool:
    return service in services_in(scenario.cover) or service == scenario.notify_with


def _forgetting(project: Project, service: str) -> dict[str, Any]:
    changes: dict[str, Any] = {f"control.{each}.{service}": None for each in ("keep", "floor", "ceiling")}
    for path, scenario in project.scenarios_by_path.items():
        changes[f"{path}.cover"] = {name: each for name, each in scenario.cover.items() if split(name)[0] != service}
        changes[f"{path}.notify_with"] = "" if scenario.notify_with == service else scenario.notify_with
    return changes
