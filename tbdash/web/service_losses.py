"""What is lost with a service that is deleted or switched off."""

from tbdash.locale import _, listing
from tbdash.project.project import Project
from tbdash.project.service_changes import uses
from tbdash.sections.blocks import joined


def settings_lost(project: Project, service: str) -> str:
    """Name the scenarios that use the service, and say whether the best plan has a limit for it."""
    control = project.control
    names = [_("the scenario in use")] * uses(project.scenario, service)
    names += [_("“{name}”", name=each.name) for each in project.scenarios.values() if uses(each, service)]
    is_limited = service in (*control.keep, *control.floor, *control.ceiling)
    return joined(
        _("It was taken out of these scenarios, with its targets: {scenarios}.", scenarios=listing(names))
        if names
        else "",
        _("Its limits in the best plan were removed.") * is_limited,
    )
