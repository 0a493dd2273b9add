"""The numbers in a table's cells, under the one decimal mark that they allow."""

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.tables.choices import Doubt
from tbdash.tables.entries import Entry
from tbdash.tables.grid import UNSAVED_FORMULA, Cell, shown
from tbdash.tables.layout import Layout
from tbdash.tables.numbers import is_missing, readings_of

_LARGEST_VALUE = 1e11


def numbers_in(
    layout: Layout, entries: dict[str, list[Entry]], mark: str | None, notes: list[str]
) -> dict[Cell, float]:
    """The number in each cell that is not missing. One decimal mark holds for the whole table."""
    readings: dict[Cell, dict[str, float]] = {}
    first: dict[Cell, tuple[str, Entry]] = {}
    for label, own in entries.items():
        for entry in own:
            if entry.cell not in first:
                first[entry.cell] = label, entry
                if (found := readings_of(entry.cell)) or not is_missing(entry.cell):
                    readings[entry.cell] = found

    def about(cell: Cell) -> dict[str, str]:
        label, entry = first[cell]
        return {"where": layout.sheet.at(entry.row), "label": label, "period": entry.period.name} | {
            "value": shown(cell)[:40]
        }

    proofs = [next(iter(found)) for found in readings.values() if len(found) == 1]
    unclear = next((cell for cell, found in readings.items() if len(set(found.values())) > 1), None)
    mark = mark or (
        max(".,", key=proofs.count) if proofs else "." if layout.is_tidy and "," not in str(unclear) else None
    )
    if unclear is not None and not mark and all(readings.values()):
        question = _("{where}: “{value}” can be read in two ways. Which is the decimal mark?", **about(unclear))
        answers = {".": _("A point: 1,234 is over a thousand"), ",": _("A comma: 1.234 is over a thousand")}
        raise Doubt("decimal", question, answers)
    if mark and not layout.is_tidy and (proofs or unclear is not None):
        notes.append(_("The decimal mark is “{mark}”.", mark=mark))
    mark = mark or "."
    for cell, found in readings.items():
        if cell == UNSAVED_FORMULA:
            message = _("{where}: {label} for {period} is a formula with no result. Save the file in a spreadsheet.")
        elif not found:
            message = _("{where}: {label} for {period} is “{value}”, which is not a number. Correct it or clear it.")
        elif mark not in found:
            message = _("{where}: {label} for {period} is “{value}”, but the decimal mark is “{mark}” (--decimal).")
        elif found[mark] < 0:
            message = _("{where}: {label} for {period} is {value}, which is negative. Correct it or clear it.")
        elif not found[mark] < _LARGEST_VALUE:
            message = _("{where}: {label} for {period} is {value}, which is too large. Correct it or clear it.")
        else:
            continue
        raise InputError(message.format(mark=mark, **about(cell)))
    return {cell: abs(found[mark]) for cell, found in readings.items()}
