"""Cells that hold an estimate with its interval, as three entries."""

from dataclasses import replace

from tbdash.locale import _, count
from tbdash.tables.structure.entries import Entry
from tbdash.tables.text.headers import Meaning
from tbdash.tables.text.numbers import interval_of, is_limit

_PARTS = ("value", "low", "high")


def with_bounds(
    meanings: dict[str, Meaning], entries: dict[str, list[Entry]], notes: list[str]
) -> tuple[dict[str, Meaning], dict[str, list[Entry]]]:
    """The bounds get labels of their own, unless the table has columns for them too."""
    given = {(each.series, each.region, each.part) for each in meanings.values()}
    every, split, limits = dict(meanings), {label: list[Entry]() for label in entries}, []
    for label, own in entries.items():
        meaning = meanings[label]
        for entry in own:
            if meaning.part != "value" and is_limit(entry.cell):
                limits.append(entry.cell)
            elif meaning.part != "value" or not (texts := interval_of(entry.cell)):
                split[label].append(entry)
            else:
                limits += filter(is_limit, texts)
                for part, text in zip(_PARTS, texts, strict=True):
                    name = label if part == "value" else f"{label} [{part}]"
                    if not is_limit(text) and (name == label or (meaning.series, meaning.region, part) not in given):
                        every[name] = replace(meaning, part=part)
                        split.setdefault(name, []).append(entry._replace(cell=text))
    if limits:
        message = _("Estimates and bounds such as “{value}”, which give no number and were left out: {count}.")
        notes.append(message.format(value=limits[0], count=count(len(limits))))
    return every, split
