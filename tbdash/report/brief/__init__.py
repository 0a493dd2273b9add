"""The brief for a director: a first page that stands alone, and then the annexes in their order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from tbdash.locale import _, language
from tbdash.project.project import Project
from tbdash.report.blocks import Block, Heading, Paragraph, Table, colophon
from tbdash.report.brief import annexes, opening, service_annexes, spending
from tbdash.report.lead import ServiceLead, lead_of
from tbdash.runtime import progress
from tbdash.text import glossary

Annexes = tuple[Callable[..., Iterator[Block]], ...]

ON_THE_MODEL: Annexes = (annexes.course, spending.side_by_side, annexes.evidence, annexes.assumptions)
ON_LEVERS: Annexes = (annexes.efforts, spending.budget, *ON_THE_MODEL, spending.cost_assumptions)
ON_SERVICES: Annexes = (
    service_annexes.groups,
    service_annexes.by_year,
    service_annexes.cuts,
    service_annexes.targets,
    service_annexes.ranking,
    service_annexes.prices,
    service_annexes.published,
    *ON_THE_MODEL,
)


def brief(project: Project, asked: str | None = None) -> list[Block]:
    with progress.stage(0, 0.2):
        progress.report(0)
        lead = lead_of(project, asked)
    with progress.stage(0.2, 0.5):
        first, later = opening.first_page(project, lead)
    middle = ON_SERVICES if isinstance(lead, ServiceLead) else ON_LEVERS
    chosen = (annexes.in_numbers, *middle, annexes.limits, annexes.sources)
    with progress.stage(0.5, 1):
        later += [block for annex in progress.counting(chosen) for block in annex(project, lead)]
    later += _words_used([*first, *later])
    return [*first, *_numbered(later), Paragraph(colophon(), "note")]


def _numbered(blocks: list[Block]) -> list[Block]:
    """The first annex starts a page."""
    numbers = count(1)

    def annex(heading: Heading) -> Heading:
        number = next(numbers)
        text = _("Annex {number}. {title}", number=number, title=heading.text)
        return replace(heading, text=text, starts_page=number == 1)

    return [annex(each) if isinstance(each, Heading) and each.level == 1 else each for each in blocks]


def _words_used(blocks: list[Block]) -> list[Block]:
    pattern, terms = glossary.in_language(language())
    text = " ".join(str(part) for block in blocks for part in vars(block).values() if not isinstance(part, dict))
    used = sorted({word.lower() for word in pattern.findall(text)})
    return [Heading(_("Words used here")), Table("", [_("Word"), _("Meaning")], [terms[word] for word in used], 2)]
