"""The fields of a request's funders. Until one is changed, the funders are the reported ones, and are not stored."""

from typing import Any

from tbdash.analysis.request.inputs import filled_in
from tbdash.locale import _, listing
from tbdash.project.pasted_money import Funders, is_block, with_amount, with_block
from tbdash.project.project import Project
from tbdash.project.request import Funder, funder_name
from tbdash.runtime.values import read_year, require_known
from tbdash.sections.blocks import joined

FUNDERS = "request.funders"


def changed(project: Project, changes: dict[str, Any], path: str, value: Any) -> tuple[dict[str, Any], str]:
    """Take a funder's name, an amount in dollars or a pasted block, on top of the other changes.

    Return the changes that this makes, and the words on what a block replaces.
    """
    settings, words = filled_in(project), ""
    funders = changes.get(FUNDERS, settings.funders)
    key, field, year = [*path.removeprefix(f"{FUNDERS}.").split("."), "", ""][:3]
    require_known(key, list(funders), _("Funder"))
    if field == "name":
        funders = funders | {key: Funder(name=value, money=funders[key].money)}
    elif isinstance(value, str) and is_block(value):
        before, funders = funders, with_block(project, funders, key, read_year(year, _("Year")), value)
        words = _replaced(before, funders)
    else:
        funders = funders | {key: with_amount(project, funders[key], read_year(year, _("Year")), value)}
    return {FUNDERS: funders, "request.ask": changes.get("request.ask", settings.ask)}, words


def _replaced(before: Funders, after: Funders) -> str:
    changed = [funder_name(key, each) for key, each in after.items() if each != before.get(key)]
    gone = [funder_name(key, each) for key, each in before.items() if key not in after]
    return joined(
        _("The pasted table has set the money of {funders}.", funders=listing(changed)) * bool(changed),
        _("These funders were not in it, and were removed: {funders}.", funders=listing(gone)) * bool(gone),
    )
