"""The numbers in a table's cells, under the one decimal mark that they allow."""

import re

from tbdash.locale import _, count
from tbdash.models.catalogue import known_series
from tbdash.models.declaration import PEOPLE
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import Ambiguity
from tbdash.tables.formats.cells import UNSAVED_FORMULA, Cell, shown
from tbdash.tables.series import LARGEST_DATUM
from tbdash.tables.structure.entries import Entry
from tbdash.tables.structure.layout import VALUES, Layout
from tbdash.tables.text.headers import PER_CENT, Meaning, words_of
from tbdash.tables.text.numbers import is_error, is_missing, readings_of

_MOST_NAMED, _SEARCHED_ROWS = 10, 200
_COUNTED = re.compile(r"\b(cases|cas|numbers?|nombre|num|people|persons|personnes)\b")


def numbers_in(
    layout: Layout, entries: dict[str, list[Entry]], meanings: dict[str, Meaning], mark: str | None, notes: list[str]
) -> dict[Cell, float]:
    """The number in each cell that is not missing. One decimal mark holds for the whole table."""
    readings: dict[Cell, dict[str, float]] = {}
    first: dict[Cell, tuple[str, Entry]] = {}
    for label, own in entries.items():
        for entry in own:
            if entry.cell not in first:
                first[entry.cell] = label, entry
                in_per_cent = meanings[label].scale == PER_CENT and isinstance(entry.cell, str)
                bare = str(entry.cell).removesuffix("%") if in_per_cent else entry.cell
                if (found := readings_of(bare)) or not is_missing(entry.cell):
                    readings[entry.cell] = found

    def about(cell: Cell) -> dict[str, str]:
        return _about(layout, *first[cell])

    proofs = [next(iter(found)) for found in readings.values() if len(found) == 1]
    unclear = [cell for cell, found in readings.items() if len(set(found.values())) > 1]
    if not mark and proofs:
        mark = max(".,", key=proofs.count)
    elif not mark and layout.is_tidy and not (unclear and "," in str(unclear[0])):
        mark = "."
    if unclear and not mark and (mark := _mark_of_counts(layout, entries, meanings, set(unclear))):
        message = _("Numbers such as “{value}” were read as {number}, because people are counted in whole numbers.")
        notes.append(message.format(value=shown(unclear[0]), number=shown(readings[unclear[0]][mark])))
    if unclear and not mark and all(readings.values()):
        question = _("{where}: “{value}” can be read in two ways. Which is the decimal mark?", **about(unclear[0]))
        answers = {".": _("A point: 1,234 is over a thousand"), ",": _("A comma: 1.234 is over a thousand")}
        raise Ambiguity("decimal", question, answers)
    if mark and not layout.is_tidy and (proofs or unclear):
        notes.append(_("The decimal mark is “{mark}”.", mark=mark))
    mark = mark or "."
    for cell, found in readings.items():
        if cell == UNSAVED_FORMULA:
            message = _(
                "{where}: {label} for {period} is a formula with no result, in cell {cell}. "
                "Save the file in a spreadsheet."
            )
        elif is_error(cell):
            message = _(
                "{where}: {label} for {period} is the spreadsheet error {value}. Correct cell {cell} or clear it."
            )
            if not str(cell).strip("#"):
                message = _(
                    "{where}: {label} for {period} is “{value}” in cell {cell}, because its column was too narrow. "
                    "Widen the column in the spreadsheet, and save or copy the table again."
                )
        elif not found:
            message = _(
                "{where}: {label} for {period} is “{value}”, which is not a number. Correct cell {cell} or clear it."
            )
        elif mark not in found:
            message = _(
                "{where}: {label} for {period} is “{value}” in cell {cell}, but the decimal mark was set to “{mark}”. "
                "Correct the cell, or choose the other mark."
            )
        elif found[mark] < 0:
            message = _("{where}: {label} for {period} is {value}, which is negative. Correct cell {cell} or clear it.")
        elif not found[mark] < LARGEST_DATUM:
            message = _(
                "{where}: {label} for {period} is {value}, which is too large. Correct cell {cell} or clear it."
            )
        else:
            continue
        raise InputError(message.format(mark=mark, **about(cell)))
    notes += _unavailable(layout, entries, {cell for cell in first.keys() - readings.keys() if is_error(cell)})
    return {cell: abs(found[mark]) for cell, found in readings.items()}


def _about(layout: Layout, label: str, entry: Entry) -> dict[str, str]:
    """The fields of a message about one value."""
    return {
        "where": layout.sheet.at(entry.row),
        "cell": layout.sheet.cell_name(entry.row, entry.column),
        "label": label,
        "period": entry.period.name,
        "value": shown(entry.cell)[:40],
    }


def _mark_of_counts(
    layout: Layout, entries: dict[str, list[Entry]], meanings: dict[str, Meaning], unclear: set[Cell]
) -> str | None:
    """Return the decimal mark under which `9.412` people are a whole number, unless something speaks against it."""
    separators = {
        label: {"." if "." in str(entry.cell) else "," for entry in own if entry.cell in unclear}
        for label, own in entries.items()
    }
    in_counts = {each for label in entries if _counts_people(label, meanings[label]) for each in separators[label]}
    if len(in_counts) != 1:
        return None
    (separator,) = in_counts
    if any(separator in separators[label] and meanings[label].scale > 1e3 for label in entries):
        return None  # 28.372 millions are not 28 billions
    if any(
        isinstance(cell, float) and cell % 1 and _counts_people(label, meanings[label])
        for label, own in entries.items()
        for *_place, cell in own
    ):
        return None  # these counts are not whole, or a spreadsheet has taken some of them for decimals
    for row in layout.sheet.rows[layout.start : layout.start + _SEARCHED_ROWS]:
        cells = (row[each.index] for each in layout.having(VALUES) if each.index < len(row))
        if any(readings_of(cell).keys() == {separator} for cell in cells):
            return None  # a column that is left out, such as a rate of 35.2, has it as its decimal mark
    return "," if separator == "." else "."


def _counts_people(label: str, meaning: Meaning) -> bool:
    """A bare “incidence” or “prevalence” is as often a rate."""
    quantity = known_series().get(meaning.series)
    return (
        meaning.scale == 1
        and (not quantity or quantity.unit == PEOPLE)
        and (meaning.series not in ("incidence", "prevalence") or bool(_COUNTED.search(words_of(label))))
    )


def _unavailable(layout: Layout, entries: dict[str, list[Entry]], errors: set[Cell]) -> list[str]:
    """A note for each `#N/A`, which often comes from a look-up that failed."""
    found = [(label, entry) for label, own in entries.items() for entry in own if entry.cell in errors]
    message = _("{where}: {label} for {period} is {value}, so cell {cell} was left out as missing.")
    notes = [message.format(**_about(layout, label, entry)) for label, entry in found[:_MOST_NAMED]]
    if len(found) > _MOST_NAMED:
        notes.append(
            _("More cells like these, which were left out too: {count}.", count=count(len(found) - _MOST_NAMED))
        )
    return notes
