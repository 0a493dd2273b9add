"""Sections in the terminal."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.cli.terminal import print_table, working
from tbdash.sections.blocks import Block, Bullets, KeyFigures, Paragraph, joined, texts_of
from tbdash.sections.contents import TERMINAL, blocks_of, contents_of, said
from tbdash.sections.tables import PENDING, Table
from tbdash.text.verdict import cautions

LETTERS_ACROSS = 110  # beside the names of a table's rows

T = TypeVar("T")


class CommandRunner(Runner):
    """It makes the further checks only if the command has `--robustness`."""

    def __init__(self, robust: bool = False) -> None:
        super().__init__()
        self.robust = robust

    def optional(self, analysis: Callable[..., T], *arguments: Any) -> T | None:
        return analysis(*arguments) if self.robust else None


def print_outcome(outcome: Outcome, hint: str = "") -> None:
    """The `hint` says which option the user could give next."""
    with working():
        answer = contents_of(outcome).answer(outcome)
        blocks = blocks_of(outcome, *contents_of(outcome).at(TERMINAL))
    print(joined(answer.headline, answer.summary))
    warning = joined(answer.warning, answer.cautions, answer.unconfirmed, cautions(outcome.project))
    closing = answer.aside, joined(answer.on_the_figures, *outcome.run.remarks), warning, hint
    print_blocks([KeyFigures(answer.figures), *blocks, *map(Paragraph, closing)])


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print all but the charts and headings, and leave out the columns that wait for a further check."""
    for block in said(*blocks):
        if isinstance(block, Paragraph | Bullets):
            print(*texts_of(block), sep="\n")
        elif isinstance(block, KeyFigures):
            for value, meaning, ends in (each.texts for each in block.items):
                print(f"  {value} {meaning}" + f"; {ends}" * bool(ends))
            print()
        elif isinstance(block, Table):
            print(*filter(None, [block.title or block.sheet, block.reading]), sep="\n")
            for part in block.where(lambda _column, cells: PENDING not in cells).within(LETTERS_ACROSS):
                print_table(part.header, part.texts, [not column.is_number for column in part.columns])
