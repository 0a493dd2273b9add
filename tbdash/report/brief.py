"""The brief for a director: a first page that stands alone, and then the annexes in their order."""

import re
from dataclasses import replace

from tbdash.analysis.planning import main_outcome
from tbdash.analysis.plans.outcome import Outcome
from tbdash.locale import _, language
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report.charts import has_panels
from tbdash.report.paper import colophon
from tbdash.runtime import progress
from tbdash.sections.blocks import Answer, Block, Chart, Heading, KeyFigures, Paragraph, joined, note, texts_of
from tbdash.sections.contents import FIRST_PAGE, Annex, blocks_of, contents_of, said
from tbdash.sections.tables import Column, Table
from tbdash.text import glossary
from tbdash.text.money import exchange_rate
from tbdash.text.sentences import shortened, unbroken
from tbdash.text.verdict import cautions

LONGEST_TITLE, LONGEST_SOURCE, LONGEST_CAUTION = 45, 90, 320  # characters
ROOM = 2000  # letters: the first page's table gets what the text above it leaves
TALLEST, ROW_HEIGHT = 2.8, 0.33  # inches: the first page's chart gives way to each row of that table
LETTERS_ACROSS = 70  # that fit on a page beside the names of a table's rows


def brief(project: Project, lead: str | None = None) -> list[Block]:
    with progress.stage(0, 0.2):
        progress.report(0)
        outcome = main_outcome(project, lead)
    with progress.stage(0.2, 0.5):
        answer = contents_of(outcome).answer(outcome)
        warning, all_warnings = _within_room(_cautions(outcome, answer))
        blocks = _first_page(outcome, answer, warning)
    with progress.stage(0.5, 1):
        annexes = {
            annex: blocks_of(outcome, *contents_of(outcome).at(annex)) for annex in progress.counting(list(Annex))
        }
    first = next(filter(contents_of(outcome).at, Annex))
    annexes[first][:0] = [*said(Paragraph(all_warnings, "caution")), *_further_figures(outcome, answer)]
    for number, annex in enumerate(filter(annexes.get, annexes), 1):
        title = _("The baseline in numbers") if annex is Annex.NUMBERS and not outcome.plan.effort else _(annex.value)
        blocks.append(Heading(_("Annex {number}. {title}", number=number, title=title), 1, starts_page=number == 1))
        blocks += [part for each in annexes[annex] for part in _fitted(each)]
    blocks.append(_words_used(blocks))  # which ends the last annex, that of the sources
    return [*blocks, note(_("Each number is rounded on its own, most of them to three digits."), colophon())]


def _first_page(outcome: Outcome, answer: Answer, warning: str) -> list[Block]:
    """Each part that could grow has a limit, so that this stays one page."""
    figures = [replace(each, note=unbroken(each.note)) for each in answer.figures if not each.minor]
    top: list[Block] = [
        Heading(_title(outcome, answer), 0),
        Paragraph(joined(answer.reader or _("A brief for decision makers."), answer.question), "question"),
        Paragraph(answer.headline, "lead"),
        Paragraph(answer.summary),
        KeyFigures(figures),
        Paragraph(joined(answer.warning, warning, answer.unconfirmed), "caution"),
    ]
    table = contents_of(outcome).overview(outcome, ROOM - sum(len(words) for block in top for words in texts_of(block)))
    top += [table, note(answer.on_the_money, exchange_rate(outcome.project))]
    height = TALLEST - ROW_HEIGHT * len(table.rows)
    return [
        replace(each, source=shortened(each.source, LONGEST_SOURCE), height=max(height, each.lowest))
        if isinstance(each, Chart)
        else each
        for each in [*said(*top), *blocks_of(outcome, *contents_of(outcome).at(FIRST_PAGE))]
    ]


def _further_figures(outcome: Outcome, answer: Answer) -> list[Block]:
    """The first page has no room for these. If there are no ranges, its caution has the remarks on them."""
    remarks = outcome.run.remarks if outcome.ranges else ()
    return said(KeyFigures([each for each in answer.figures if each.minor]), note(answer.on_the_figures, *remarks))


def _title(outcome: Outcome, answer: Answer) -> str:
    """The years of the data, and the model's name, give way to the plan's years. The sources have the whole title."""
    project, years = outcome.project, "–".join(map(str, dict.fromkeys([outcome.years[0], outcome.years[-1]])))
    place = re.sub(r", \d{4}–\d{4}", "", str(study_of(project).title))
    place = place.partition(", ")[0] if project.recipe and not project.about else place
    message = _("{place}: a TB plan for {years}") if outcome.plan.effort else _("{place}: the outlook for TB, {years}")
    return (answer.title or message).format(place=shortened(place, LONGEST_TITLE), years=years)


def _cautions(outcome: Outcome, answer: Answer) -> str:
    """The gravest come first."""
    project, remarks = outcome.project, () if outcome.ranges else outcome.run.remarks
    no_data = _("This study has no data, so its numbers illustrate the model and are not a forecast.")
    is_said = project.targets.series or str(study_of(project).caution)
    return joined("" if is_said else no_data, cautions(project), answer.cautions, *remarks)


def _within_room(text: str) -> tuple[str, str]:
    """Return the sentences that fit the first page; and, if those are not all, the whole text for the next."""
    if len(text) <= LONGEST_CAUTION:
        return text, ""
    pointer, kept = _("The next page has all the cautions."), ""
    for sentence in re.split(r"(?<=\.) ", text):
        regions, _dot, words = sentence.rpartition(" · ")
        shorter = f"{shortened(regions)} · {words}" if regions else words
        if len(kept + shorter + pointer) >= LONGEST_CAUTION:
            break
        kept += f"{shorter} "
    return kept + pointer, text


def _fitted(block: Block) -> list[Block]:
    """Divide a table that is wider than the page, and say below it how to read it. A chart of panels has no room."""
    if isinstance(block, Chart) and has_panels(block.figure):
        return [note(block.reading)]
    if not isinstance(block, Table):
        return [block]
    return [*block.without_minor.within(LETTERS_ACROSS), *said(note(block.reading))]


def _words_used(blocks: list[Block]) -> Table:
    pattern, terms = glossary.in_language(language())
    text = " ".join(words for block in blocks for words in texts_of(block))
    used = sorted({word.lower() for word in pattern.findall(text)})
    return Table(
        "words", _("Words used here"), [Column(_("Word")), Column(_("Meaning"))], [terms[word] for word in used]
    )
