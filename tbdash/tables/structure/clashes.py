"""Two values for one period: a mistake, or the sign of a column that was not understood."""

from tbdash.locale import _
from tbdash.models.names import in_region
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, LABEL, PERIOD, REGION, ROLES, Ambiguity
from tbdash.tables.formats.cells import shown
from tbdash.tables.structure.entries import Body, Entry
from tbdash.tables.structure.layout import VALUES, Column
from tbdash.tables.text.headers import is_code, is_part, is_total, meaning_of, role_of, same_name
from tbdash.tables.text.numbers import readings_of


def clash(body: Body, label: str, earlier: Entry, entry: Entry, own: list[Entry], chosen: dict[str, str]) -> InputError:
    """`own` has all the entries of the label."""
    message = _(
        "{where}: {label} for {period} is {value}, but row {row} gives {other}.",
        where=body.layout.sheet.at(entry.row),
        label=in_region(label, entry.region),
        period=entry.period.name,
        value=shown(entry.cell),
        row=earlier.row,
        other=shown(earlier.cell),
    )
    ranked = [
        (rank, column.index, column)
        for column in body.layout.having(VALUES, IGNORE)
        if not (column.period or same_name(column.header) in chosen or role_of(column.header))
        and (rank := _rank(body, column, (earlier, entry), own))
    ]
    if not ranked:
        return InputError(message + " " + _("Keep one value for each period."))
    column = min(ranked)[-1]
    header, of_parts = column.header, all(is_part(text) or is_total(text) for text in set(body.filled_down(column)))
    question = _("The two rows differ in “{header}”. Does it hold regions, or something else?", header=header)
    answers = {name: _(ROLES[name]) for name in (LABEL if of_parts else REGION, REGION, PERIOD, LABEL, IGNORE)}
    return Ambiguity("column", f"{message} {question}", answers, header)


def _rank(body: Body, column: Column, pair: tuple[Entry, Entry], own: list[Entry]) -> tuple[bool, bool, int] | None:
    """Lowest for a column of names that tells all the rows apart; None for one that cannot be the cause."""
    texts = dict(zip((row.number for row in body.rows), body.filled_down(column), strict=True))
    differing = {texts.get(each.row, "") for each in pair} - {""}
    if len(differing) < 2:
        return None
    distinct, numeric = len({texts[each.row] for each in own}), any(map(readings_of, differing))
    # With codes most periods come several times. A slip repeats only a few.
    coded = 1.5 * len({each[1:3] for each in own}) <= len(own) or is_code(column.header)
    if numeric and (not coded or meaning_of(column.label).series or meaning_of(column.label).rate):
        return None
    cells = {(each.region, each.period, texts[each.row]): each.cell for each in own}
    return any(cells[each.region, each.period, texts[each.row]] != each.cell for each in own), numeric, distinct
