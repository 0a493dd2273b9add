"""What a user takes away: a brief, a workbook, or the model as SBML."""

from tbdash.locale import _, listing
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known

FORMATS = {
    ".html": "text/html",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xml": "application/sbml+xml",
}
LEADS = ("scenario", "control", "request")


def render(project: Project, suffix: str, lead: str | None = None) -> bytes:
    """The file, in the reader's language. Each format loads its libraries only when it is asked for.

    `lead` is the plan that comes first: the `scenario`, the best plan that `control` poses, or the `request`.
    """
    if lead is not None:
        require_known(lead, LEADS, _("The plan to lead with"))
    if suffix not in FORMATS:
        raise InputError(_("The file's name must end in one of {endings}.", endings=listing(FORMATS)))
    if suffix == ".xml":
        from tbdash.report.sbml import as_sbml

        return as_sbml(project)
    if suffix == ".xlsx":
        from tbdash.report.excel import as_excel
        from tbdash.report.workbook import sheets

        return as_excel(sheets(project, lead))

    from tbdash.report.brief import brief

    with progress.stage(0, 0.5):
        blocks = brief(project, lead)
    with progress.stage(0.5, 1):
        if suffix == ".html":
            from tbdash.report.page import as_html

            return as_html(blocks)
        from tbdash.report.word import as_word

        return as_word(blocks)
