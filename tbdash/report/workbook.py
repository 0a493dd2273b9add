"""The workbook: a summary of the sentences, and then each table as a sheet."""

from tbdash.analysis.planning import main_outcome
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.report.paper import colophon
from tbdash.runtime import progress
from tbdash.sections.blocks import Block, Bullets, KeyFigures, Paragraph, joined
from tbdash.sections.contents import WORKBOOK, blocks_of, contents_of, said
from tbdash.sections.tables import COUNT, Cell, Column, Table
from tbdash.text.money import exchange_rate
from tbdash.text.verdict import cautions


def sheets(project: Project, lead: str | None = None) -> list[Table]:
    outcome = main_outcome(project, lead)
    answer, blocks = contents_of(outcome).answer(outcome), list[Block]()
    for section in progress.counting(contents_of(outcome).at(WORKBOOK)):
        blocks += blocks_of(outcome, section)
    kind = _("Best plan") if outcome.is_best else _("Scenario")
    summary = [
        [_("Question"), answer.question],
        [_("Answer") if answer.title else kind, joined(answer.headline, answer.summary)],
        [_("Cautions"), joined(answer.warning, answer.cautions, cautions(project), answer.unconfirmed)],
        [_("Method"), joined(answer.on_the_figures, exchange_rate(project), *outcome.run.remarks)],
    ]
    tables: list[Table] = []
    for block in said(KeyFigures(answer.figures), *blocks):
        if isinstance(block, Paragraph):
            summary.append([block.topic or (tables[-1].sheet or tables[-1].title if tables else ""), block.text])
        elif isinstance(block, Bullets):
            summary += [["", each] for each in block.items]
        elif isinstance(block, Table | KeyFigures):
            tables.append(block if isinstance(block, Table) else _as_table(block))
    rows = [[topic, words] for topic, words in [*summary, [_("Version"), colophon()]] if words]
    return [Table("summary", _("Summary"), [Column(_("Topic")), Column(_("Summary"))], rows), *tables]


def _as_table(figures: KeyFigures) -> Table:
    rows: list[list[Cell]] = []
    for each in figures.items:
        numbers = (each.value, each.ends.low, each.ends.high) if each.ends else (each.value, None, None)
        scaled = [None if number is None else each.format.scale * float(number) for number in numbers]
        rows.append([each.meaning, each.format.unit, *scaled])
    numbered = [Column(title, COUNT) for title in (_("Best estimate"), _("90% range, low"), _("90% range, high"))]
    return Table("results", figures.sheet or _("Results"), [Column(_("Outcome")), Column(_("Unit")), *numbered], rows)
