"""What the header's buttons do: the project as a link or a report."""

import base64
import re
from datetime import date
from typing import Any

from tbdash import report
from tbdash.analysis.fitting.observation import simulated_data
from tbdash.locale import _, language, speaking
from tbdash.project import files
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.tables.reading import tidy_csv
from tbdash.web.form import Form
from tbdash.web.widgets.components import notice, tool
from tbdash.web.widgets.nodes import html

LEADS = {
    "scenarios": "scenario",
    "control": "control",
    "request": "request",
}  # the plan that a report leads with, by tab
MARK = "-tbdash"  # a study is named after the user's own file, which a download must not replace


def share(form: Form, _argument: str) -> Any:
    if (packed := files.to_link(_whole(form))) is None:
        words = _("This project is too large for a link. Send its file instead.")
        return notice([words, " ", tool("save", _("Save the file"))], "caution")
    link = html.A(_("This link"), href=f"?tab={form.tab}&lang={language()}#project={packed}", id="shared")
    copied = {"data-copied": _("Copied")}
    words = _("holds the whole project, data included. The server keeps none of it.")
    return notice([link, " ", words, " ", html.Button(_("Copy the link"), className="copy", **copied)])


def write_report(form: Form, argument: str) -> None:
    """What follows the suffix only tells a tab's own button from the header's."""
    suffix = argument.partition(":")[0]
    require_known(suffix, report.FORMATS, _("Format"))
    lead, today = LEADS.get(form.tab), date.today().isoformat()
    content = form.in_background(_rendered, _whole(form), suffix, lead, language(), today)
    _download(form, "-request" * (lead == "request") + MARK + suffix, base64.b64decode(content), report.FORMATS[suffix])


def template(form: Form, _argument: str) -> None:
    project = form.project
    data = (
        project.data
        if project.data.series
        else simulated_data(project.epidemic, ["notifications", "population"], project.epidemic.start + 3)
    )
    # Without the mark, Excel misreads accents.
    _download(form, f"{MARK}.csv", tidy_csv(data.series).encode("utf-8-sig"), "text/csv")


def workbook_of_regions(form: Form, _argument: str) -> None:
    from tbdash.report.regions_workbook import regions_workbook  # which imports openpyxl

    _download(form, f"-regions{MARK}.xlsx", regions_workbook(form.project), report.FORMATS[".xlsx"])


def _whole(form: Form) -> Project:
    """assets/outlines.js sends a map's outlines only for the actions that it lists."""
    if form.project.boundaries and not form.project.boundaries.has_outlines:
        raise InputError(_("The map's outlines are missing. Add the boundaries again, or remove the map."))
    return form.project


def _rendered(project: Project, suffix: str, lead: str | None, lang: str, today: str) -> str:
    with speaking(lang):
        return base64.b64encode(report.render(project, suffix, lead)).decode()


def _download(form: Form, suffix: str, content: bytes, media_type: str) -> None:
    stem = re.sub(r"\W+", "-", str(form.study.title)).strip("-")[:60] or "tbdash"
    form.download = {
        "filename": stem + suffix,
        "content": base64.b64encode(content).decode(),
        "base64": True,
        "type": media_type,
    }
