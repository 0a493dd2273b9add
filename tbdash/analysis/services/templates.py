"""An own service from a template, with the figures that depend on the place filled in."""

from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.priorities import reaching
from tbdash.locale import _
from tbdash.models.own_services import OwnService
from tbdash.project.project import Project
from tbdash.project.service_changes import with_services
from tbdash.runtime.values import require_known

DIGITS = 2


def with_template(project: Project, name: str, called: str = "") -> Project:
    """Return the project with a further service from this template, by default named in the reader's language."""
    templates, control = project.epidemic.declaration.own.templates, project.control
    require_known(name, templates, _("Template"))
    template = templates[name]
    project = with_services(project, [OwnService(name=called or _(template.label), **template.fields)])
    *_earlier, key = project.epidemic.own_services
    accounts = Accounts.of(project.epidemic, project.costs, control.start, control.until)
    baseline, found = accounts.baseline, {}
    if template.share_of_adults:
        found["people"] = template.share_of_adults * baseline.names["adults"][0]
    if output := template.price_for_each_more:
        full = reaching(accounts, {key: 1})
        more = max(-accounts.averted(output, full, baseline), 0)
        found["price"] = template.fields["price"] * more / full.reached[key][: accounts.years].sum()
    changes = {f"epidemic.own_services.{key}.{field}": float(f"{each:.{DIGITS}g}") for field, each in found.items()}
    return project.edit(changes | {f"request.modules.{key}": template.module or None})
