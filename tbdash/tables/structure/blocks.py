"""Tables that stand side by side on one sheet, each with its own periods, regions or indicators."""

from dataclasses import replace
from itertools import pairwise

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, REGION
from tbdash.tables.formats.cells import shown, text_at
from tbdash.tables.structure.layout import VALUES, Column, Layout, layout_of
from tbdash.tables.text.headers import is_total, meaning_of, same_name

_SAMPLED_ROWS = 100


def blocks_of(whole: Layout, chosen: dict[str, str]) -> list[Layout]:
    """The layout of each table, from left to right. Most sheets have one."""
    if whole.is_tidy:
        return [whole]
    sample = replace(whole, sheet=replace(whole.sheet, rows=whole.sheet.rows[: whole.start + _SAMPLED_ROWS]))
    width = max(map(len, sample.sheet.rows))
    starts = [0]
    for left, right in pairwise([*_possible_starts(sample, width), width]):
        if _is_table(_block(sample, left, right, chosen)) and _is_table(_block(sample, starts[-1], left, chosen)):
            starts.append(left)
    edges = zip(starts, [*starts[1:], None], strict=True)
    blocks = [block for left, right in edges if starts[1:] and (block := _block(whole, left, right, chosen))]
    if len(blocks) < 2 or _share_rows(blocks):
        _check_repeated_columns(whole)
        return [whole]
    return _without_shared_totals(_with_titles(whole, blocks))


def _possible_starts(layout: Layout, width: int) -> list[int]:
    """After an empty column, and where the header of the first column or of the first key comes again."""
    rows = layout.sheet.rows[layout.start - 1 :]
    used = {index for row in rows if len(row) - row.count("") > 1 for index, cell in enumerate(row) if cell != ""}
    starts = {index for index in range(1, width) if index in used and index - 1 not in used}
    names = [same_name(text) for text in layout.head[-1]]
    key = next((each.index for each in _keys(layout)), 0)
    # The second table may have another word for its regions.
    regions = [each.index for each in layout.having(REGION) if each.index + 1 < len(names)]
    starts |= {at for at in regions[1:] if names[at + 1] == names[regions[0] + 1]}
    for index in (min(used, default=0), key):
        if again := {at for at in range(index + 1, len(names)) if names[at] and names[at] == names[index]}:
            return sorted(starts | again)
    return sorted(starts)


def _block(whole: Layout, left: int, right: int | None, chosen: dict[str, str]) -> Layout | None:
    layout = layout_of(replace(whole.sheet, rows=[row[left:right] for row in whole.sheet.rows]), chosen)
    return layout and replace(layout, left=left)


def _keys(layout: Layout) -> list[Column]:
    """Return the columns that tell the rows apart."""
    return [each for each in layout.columns if each.role not in (VALUES, IGNORE)]


def _is_table(layout: Layout | None) -> bool:
    """Years that merely go on after an empty column are none."""
    if not (layout and layout.having(VALUES)):
        return False
    first = next(each for each in layout.columns if any(text_at(row, each.index) for row in layout.sheet.rows))
    return bool(_keys(layout)) or not (first.period or is_total(first.header))


def _cells(layout: Layout, column: Column) -> tuple[str, ...]:
    rows = layout.sheet.rows[layout.start : layout.end]
    return tuple(same_name(text_at(row, column.index)) for row in rows)


def _share_rows(blocks: list[Layout]) -> bool:
    """Other series for the same rows make one table."""
    names = [(each.label, each.period) for block in blocks for each in block.having(VALUES)]
    if len(set(names)) < len(names) or len({block.start for block in blocks}) > 1:
        return False
    keys = [{_cells(block, each) for each in _keys(block)} for block in blocks]
    return all(each and each <= keys[0] for each in keys[1:]) and not any(each.titles for each in blocks[1:])


def _without_shared_totals(blocks: list[Layout]) -> list[Layout]:
    """Empties a row of totals that only another table names, or that sums only one table's part of the regions."""
    labels = [label for block in blocks for label in {(each.label, each.period) for each in block.having(VALUES)}]
    names = list(map(_row_names, blocks))
    totals = {at for own in names for at, name in own.items() if is_total(name)}
    kept = []
    for block, own in zip(blocks, names, strict=True):
        emptied = totals - own.keys() if own else set()
        only_regions = {each.role for each in _keys(block)} == {REGION}
        if len(set(labels)) < len(labels) and only_regions and own.keys() - totals:
            emptied |= {at for at in totals & own.keys() if is_total(own[at])}
        rows = [[] if at >= block.start and at in emptied else row for at, row in enumerate(block.sheet.rows)]
        kept.append(replace(block, sheet=replace(block.sheet, rows=rows)))
    return kept


def _row_names(block: Layout) -> dict[int, str]:
    """By a row's index, its period, region and label, where it has any."""
    columns = [each.index for each in _keys(block)]
    rows = enumerate(block.sheet.rows[block.start : block.end], block.start)
    return {at: name for at, row in rows if (name := " ".join(text_at(row, index) for index in columns).strip())}


def _check_repeated_columns(layout: Layout) -> None:
    """Of two columns of regions under one header, only one would be used."""
    first: dict[str, Column] = {}
    for column in layout.having(REGION):
        other = first.setdefault(same_name(column.header), column)
        between = [each for each in layout.having(VALUES) if other.index < each.index < column.index]
        if between and _cells(layout, column) != _cells(layout, other):
            message = _("{where}: two columns have the header “{header}”. Put an empty column between the two tables.")
            raise InputError(message.format(where=layout.sheet.at(layout.start), header=column.header))


def _with_titles(whole: Layout, blocks: list[Layout]) -> list[Layout]:
    """A row with one title speaks of all the tables. A row with several gives each table its own caption."""
    shared, captions = list[str](), [list[str]() for _block in blocks]
    edges = list(pairwise([*(block.left for block in blocks), None]))
    for index, row in enumerate(whole.sheet.rows[: max(block.start for block in blocks)]):
        texts = [" ".join(filter(None, (shown(cell)[:300] for cell in row[left:right]))) for left, right in edges]
        texts = [text * (index < each.start and text in each.titles) for text, each in zip(texts, blocks, strict=True)]
        if len(distinct := set(texts) - {""}) == 1 and texts[0]:
            shared += distinct
        else:
            for own, text in zip(captions, texts, strict=True):
                own += filter(None, [text])
    labels = [label for block in blocks for label in {each.label for each in block.having(VALUES)}]
    alike = len(set(labels)) < len(labels)
    return [_captioned(block, shared, own, alike) for block, own in zip(blocks, captions, strict=True)]


def _captioned(block: Layout, shared: list[str], own: list[str], alike: bool) -> Layout:
    """Where the tables' headers are alike, the caption tells them apart, unless their regions do."""
    block, caption = replace(block, titles=[*shared, *own]), " ".join(own)
    named = any(meaning_of(text).series for text in (*shared, *(each.label for each in block.columns)))
    if not (alike and caption) or (block.having(REGION) and named and not meaning_of(caption).series):
        return block
    captioned = {each: replace(each, label=f"{caption} {each.label}".strip()) for each in block.having(VALUES)}
    return replace(block, columns=[captioned.get(each, each) for each in block.columns])
