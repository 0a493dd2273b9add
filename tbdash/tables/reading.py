"""A user's table as tidy series: bytes, then a grid, then labelled cells, then series."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from tbdash.locale import _, count, listing
from tbdash.models.catalogue import (
    MODELS,
    PRICE_FACTOR,
    YEARS_AVERAGED,
    expecting,
    known_series,
    only_by_region,
    series_in_tables,
)
from tbdash.models.names import in_region, split
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value
from tbdash.tables.choices import ANY_MODEL, IGNORE, LABEL, PERIOD, REGION, REGIONS, Ambiguity, Choices
from tbdash.tables.formats.cells import Cell, text_at
from tbdash.tables.formats.grid import Sheet, content_at, sheets_of
from tbdash.tables.meaning.context import MARKS
from tbdash.tables.meaning.decimals import numbers_in
from tbdash.tables.meaning.intervals import with_bounds
from tbdash.tables.meaning.labels import PROVISIONAL, labelled, meanings_of, regions_as_labels
from tbdash.tables.meaning.plausibility import check_sizes, oddity
from tbdash.tables.series import Series, period_name
from tbdash.tables.structure.blocks import blocks_of
from tbdash.tables.structure.clashes import clash
from tbdash.tables.structure.entries import Body, Entry
from tbdash.tables.structure.hierarchy import without_subtotals
from tbdash.tables.structure.layout import TIDY_HEADER, VALUES, Layout, check_errors, layout_of
from tbdash.tables.structure.regions import MOST_READ, check_regions
from tbdash.tables.structure.totals import Values, check_total, of_one_length, whole_among, whole_of
from tbdash.tables.structure.undated import dated, with_last_year
from tbdash.tables.text.headers import GROUP, PER_CENT, TIME_ROLES, Meaning, meaning_of, role_of, same_name
from tbdash.tables.text.places import is_country, is_unknown_place

_Found = dict[tuple[str, str], dict[str, Values]]  # by series and part (value, low or high), then by region
_CASES = "notifications", "value"


class Table(Value):
    series: tuple[Series, ...]
    columns: dict[str, str]
    """How each header or row label was understood, in the terms of `Choices.columns`."""
    notes: tuple[str, ...]
    place: str
    """The country, if the file names one."""
    unplaced: tuple[Series, ...] = ()
    """The notified cases of each row that names no region, such as “Unknown”."""


class _Block(NamedTuple):
    """One of the tables of a sheet."""

    body: Body
    labels: list[str]
    meanings: dict[str, Meaning]
    entries: dict[str, list[Entry]]


def read_table(content: bytes, name: str, choices: Choices = Choices()) -> Table:  # noqa: B008
    return table_in(sheets_of(content, name), name, choices)


def table_in(sheets: list[Sheet], name: str, choices: Choices) -> Table:
    choices = choices.for_file(name)
    choices.require_answers("--column")
    chosen = {same_name(header): choice for header, choice in choices.columns.items()}
    models = [model for model in MODELS if choices.model in (model, ANY_MODEL)]
    expected = [
        *(each for model in models for each in series_in_tables(model)),
        *(split(each)[0] for each in chosen.values()),
    ]
    with expecting(expected):
        layout, notes = _chosen_layout(sheets, name, choices.sheet, chosen)
    if layout.is_tidy:  # it names its series exactly
        expected += [each for model in MODELS for each in series_in_tables(model)]
    by_region = _has_regions(layout)
    if by_region and any(MODELS[model].services for model in models):
        expected += only_by_region()
    with expecting(expected):
        return _table(with_last_year(layout, notes) if by_region else layout, notes, name, choices, chosen)


def _has_regions(layout: Layout) -> bool:
    rows = layout.sheet.rows[layout.start : layout.end]
    return any(len({text_at(row, each.index) for row in rows} - {""}) > 1 for each in layout.having(REGION))


def _table(layout: Layout, notes: list[str], name: str, choices: Choices, chosen: dict[str, str]) -> Table:
    blocks = _blocks(layout, choices, chosen)
    meanings = {label: meaning for block in blocks for label, meaning in block.meanings.items()}
    entries = {label: [each for block in blocks for each in block.entries.get(label, ())] for label in meanings}
    numbers = numbers_in(layout, entries, meanings, choices.decimal, notes)
    found = _gathered(blocks, numbers, chosen, notes)
    wholes = set() if layout.is_tidy else _wholes(found)
    divides = choices.model in MODELS and PRICE_FACTOR in known_series()  # it is read as a country's regions
    regions, unplaced = ({}, ()) if layout.is_tidy else _drop_subtotals(found, blocks, wholes, chosen, notes, divides)
    series = _series(found, layout, wholes, notes)
    if not series:
        raise InputError(_("{file} holds no numbers of cases, deaths or people. Rates are not read.", file=name))
    if not layout.is_tidy:
        labels = {each.series: label for label, each in meanings.items() if each.part == "value"}
        # The populations of a country's regions are checked later, against the country's.
        checked = tuple(each for each in series if not (divides and split(each.name)[0] == "population"))
        check_sizes(checked, name, labels, chosen)
    if layout.sheet.guessed_encoding and not all(each.name.isascii() for each in series):
        notes.append(_("The file does not state its encoding. If names look wrong, save it as “CSV UTF-8”."))
    columns = {header: role for block in blocks for header, role in _columns(block).items()}
    notes += _remarks([block.body for block in blocks], columns, meanings)
    if not any(each.series == YEARS_AVERAGED for each in meanings.values()):  # or else fractions are no oddity
        notes += filter(None, map(oddity, series))
    place = next(filter(None, [*(block.body.place for block in blocks), *filter(is_country, sorted(wholes))]), "")
    said = tuple(dict.fromkeys(notes))
    return Table(series=series, columns=columns | regions, notes=said, place=place, unplaced=unplaced)


def table_at(path: Path, choices: Choices) -> Table:
    return read_table(content_at(path), path.name, choices.for_file(str(path)))


def tidy_csv(series: tuple[Series, ...] | list[Series]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(TIDY_HEADER)
    for each in sorted(series, key=lambda each: split(each.name)):
        name, region = split(each.name)
        # A spreadsheet would run it as a formula.
        region = f"'{region}" if region.startswith(("=", "+", "-", "@", "'")) else region
        for time, *numbers in each.rows():
            texts = ("" if number is None else repr(number).removesuffix(".0") for number in numbers)
            writer.writerow([name, region, period_name(time, each.per_year), *texts])
    return text.getvalue()


def _chosen_layout(
    sheets: list[Sheet], file: str, wanted: str | None, chosen: dict[str, str]
) -> tuple[Layout, list[str]]:
    if wanted and any(sheet.name for sheet in sheets):
        named = [each for each in sheets if each.name == wanted]
        named = named or [each for each in sheets if same_name(each.name) == same_name(wanted)]
        if not named:
            question = _("{file} has no sheet “{name}”. Which one do you want?", file=file, name=wanted[:60])
            raise Ambiguity("sheet", question, {sheet.name: sheet.name for sheet in sheets})
    else:
        named = [sheet for sheet in sheets if not sheet.hidden]
    notes: list[str] = []
    layouts = [layout for sheet in named if (layout := layout_of(sheet, chosen))]
    if not layouts:
        undated = filter(None, (dated(sheet, chosen, notes) for sheet in named))
        layouts = [layout for sheet in undated if (layout := layout_of(sheet, chosen))]
    if len(layouts) > 1:
        question = _("{file} has tables on several sheets. Which one do you want?", file=file)
        raise Ambiguity("sheet", question, {each.sheet.name: each.sheet.name for each in layouts})
    if not layouts:
        if not wanted and (hidden := {each.name: each.name for each in sheets if each.hidden}):
            raise Ambiguity("sheet", _("{file} shows no table. Is it on a hidden sheet?", file=file), hidden)
        for sheet in named:  # errors may stand where the header or the periods should be
            check_errors(sheet, range(min(len(sheet.rows), 20)))
        message = _(
            "{file} holds no table that we can read. It needs a header such as “year, notifications, population”, "
            "and periods such as 2023, 2023-Q1 or 2023-03 below it."
        )
        raise InputError(message.format(file=file))
    return layouts[0], [_("The sheet “{name}” was read.", name=layouts[0].sheet.name)] * (len(sheets) > 1) + notes


def _blocks(layout: Layout, choices: Choices, chosen: dict[str, str]) -> list[_Block]:
    bodies = [Body(each, choices.country, chosen) for each in blocks_of(layout, chosen)]
    cells, blocks = list(map(labelled, bodies)), []
    by_region = any(chosen.get(same_name(label)) == REGIONS for each in cells for label in each)
    for body, own in zip(bodies, cells, strict=True):
        answers = chosen | (regions_as_labels(body, list(own), chosen) if by_region else {})
        meanings = meanings_of(body, own, answers, for_model=choices.model in MODELS)
        entries = body.entries({label: own[label] for label in meanings})
        blocks.append(_Block(body, list(own), *with_bounds(meanings, entries, body.notes)))
    return blocks


def _gathered(blocks: list[_Block], numbers: dict[Cell, float], chosen: dict[str, str], notes: list[str]) -> _Found:
    found: _Found = {}
    missing = repeated = 0
    labels = [(each.body, label, each.meanings[label], own) for each in blocks for label, own in each.entries.items()]
    for body, label, meaning, entries in labels:
        regions = found.setdefault((meaning.series, meaning.part), {})
        for entry in entries:
            if (value := numbers.get(entry.cell)) is None:
                missing += meaning.part == "value"
                continue
            value = value if meaning.scale == 1 else float(f"{value * meaning.scale:.12g}")
            values = regions.setdefault(meaning.region or entry.region, {})
            if entry.period in values and _is_unplaced(entry.region, chosen):  # each province may have such a row
                values[entry.period] += value
                continue
            repeated += entry.period in values
            if values.setdefault(entry.period, value) != value:
                rivals = (each for _body, _label, other, own in labels if other == meaning for each in own)
                earlier = next((each for each in rivals if each[1:3] == entry[1:3] and each.cell in numbers), entry)
                raise clash(body, label, earlier, entry, entries, chosen)
    if missing and PROVISIONAL not in blocks[0].body.layout.headers:
        notes.append(_("Missing values, which were left out: {count}.", count=count(missing)))
    if repeated:
        notes.append(_("Repeated values, which were counted once: {count}.", count=count(repeated)))
    return found


def _values(found: _Found) -> dict[str, dict[str, Values]]:
    """Return the regions of each series, without the ends of its intervals."""
    return {name: regions for (name, part), regions in found.items() if part == "value"}


def _is_unplaced(region: str, chosen: dict[str, str]) -> bool:
    answers = chosen.get(same_name(region)), chosen.get(same_name(f"{REGION} {region}"))
    return is_unknown_place(region) and REGION not in answers


def _wholes(found: _Found) -> set[str]:
    """A total may or may not include the cases whose region is unknown."""
    tables = list(_values(found).values())
    placed = [{name: each for name, each in regions.items() if not is_unknown_place(name)} for regions in tables]
    every = {region for regions in placed for region in regions}
    wholes = {name for regions in tables + placed for name in whole_among(regions)}
    return wholes | (every if len(every) == 1 and is_country(*every) else set())


def _drop_subtotals(
    found: _Found, blocks: list[_Block], wholes: set[str], chosen: dict[str, str], notes: list[str], divides: bool
) -> tuple[dict[str, str], tuple[Series, ...]]:
    """Return the regions that were judged, and the cases of the rows that name no region.

    The former are in the terms of `Choices.columns`, so that the user can correct them.
    """
    tables, file = list(_values(found).values()), blocks[0].body.file
    present = {region for each in tables for region in each} - wholes - {""}
    headers = {name: name for block in blocks for name in block.body.regions if name in present}
    # Where a region is a column, its own name already says what the column holds.
    columns = [each.region for block in blocks for each in block.meanings.values()]
    headers |= {name: f"{REGION} {name}" for name in columns if name in present}
    if len(headers) > 2 * MOST_READ:
        return {}, ()
    unplaced = [name for name in headers if _is_unplaced(name, chosen)]
    unplaced = unplaced if len(unplaced) < len(present | wholes) else []
    # They go only afterwards, because a subtotal may include them.
    judged = without_subtotals(tables, headers, wholes, chosen, file)
    left_out, loose = ([name for name in names if name not in unplaced] for names in judged)
    apart = _("“{name}” names no region, so its cases are kept apart.")
    notes += [apart.format(name=name) if divides else _about_unplaced(found, name) for name in unplaced]
    cases = {name: each for name, each in found.get(_CASES, {}).items() if name in unplaced}
    for regions in found.values():
        for name in left_out + unplaced:
            regions.pop(name, None)
    if left_out:
        message = _("Subtotals of other regions, which were left out: {names}.")
        notes.append(message.format(names=listing(_("“{words}”", words=name) for name in left_out)))
    if left_out and loose:
        message = _("These are part of no subtotal, and were read as regions: {names}.")
        notes.append(message.format(names=listing(_("“{words}”", words=name) for name in loose)))
    kept = {header: REGION for header in headers.values() if chosen.get(same_name(header)) == REGION}
    dropped = {headers[name]: IGNORE for name in left_out + unplaced}
    return kept | dropped, _series({_CASES: cases}, blocks[0].body.layout, set(), [])


def _about_unplaced(found: _Found, region: str) -> str:
    sentences = [_("“{name}” names no region, and was left out.", name=region)]
    for name, regions in _values(found).items():
        if region in regions and (quantity := known_series()[name]).flow:
            total = sum(of_one_length(regions[region], name, name, []).values())
            sentences.append(_("{series} left out with it: {count}.", series=_(quantity.label), count=count(total, 9)))
    return " ".join(sentences)


def _series(found: _Found, layout: Layout, wholes: set[str], notes: list[str]) -> tuple[Series, ...]:
    series = []
    every = {region for regions in found.values() for region in regions}
    check_regions(len(every - wholes - {""}), max(every, key=len, default=""), layout.sheet.file)
    for name, regions in _values(found).items():
        check_total(regions, wholes, layout.sheet.file)
        for region, values in regions.items():
            if region in wholes and region != whole_of(regions, wholes):
                notes.append(_("“{name}” is a total of regions, and was skipped.", name=region))
                continue
            full_name = in_region(name, "" if region in wholes else region)
            kept = of_one_length(values, full_name, name, notes)
            periods = sorted(kept)
            fields = {"name": full_name, "per_year": periods[0].per_year, "time": [each.start for each in periods]}
            ends = {end: list(map(found.get((name, end), {}).get(region, {}).get, periods)) for end in ("low", "high")}
            for period, low, high in zip(periods, *ends.values(), strict=True):
                if (low is not None and low > kept[period]) or (high is not None and high < kept[period]):
                    message = _("{file}: {name} for {period} lies outside its own interval. Check low and high.")
                    raise InputError(message.format(file=layout.sheet.file, name=full_name, period=period.name))
            bounds = ends if any(end is not None for each in ends.values() for end in each) else {}
            series.append(Series.checked(fields | {"value": [kept[period] for period in periods]} | bounds))
    return tuple(sorted(series, key=lambda each: split(each.name)))


def _columns(block: _Block) -> dict[str, str]:
    body, labels, meanings, _entries = block
    columns = {column.header: PERIOD for column in body.layout.having(*TIME_ROLES)}
    columns |= {each.header: REGION if each == body.region_column else IGNORE for each in body.layout.having(REGION)}
    columns |= {each.header: LABEL for each in body.layout.having(LABEL, GROUP) if not role_of(each.header)}
    for label in labels:
        columns[label] = in_region(meanings[label].series, meanings[label].region) if label in meanings else IGNORE
    unused = [each for each in body.layout.having(IGNORE, VALUES) if each.role == IGNORE or "" in body.labels]
    unused = [each for each in unused if any(text_at(row.cells, each.index) for row in body.rows)]
    return columns | {
        each.header: IGNORE
        for each in unused
        if each.label and not each.period and each.label not in columns and meaning_of(each.label).part == "value"
    }


def _remarks(bodies: list[Body], columns: dict[str, str], meanings: dict[str, Meaning]) -> list[str]:
    body, remarks = bodies[0], [note for each in bodies for note in each.remarks]
    notes, headers = [note for each in bodies for note in each.notes], body.layout.headers
    if len(bodies) > 1:
        notes.append(_("Tables side by side, which were read together: {count}.", count=count(len(bodies))))
    if skipped := sum(each.totals for each in bodies) + len(remarks) + len(body.layout.titles):
        notes.append(_("Rows of titles, notes and totals, which were skipped: {count}.", count=count(skipped)))
    notes += [_("The file notes: “{note}”", note=note[:200]) for note in remarks if note.startswith(MARKS)][:3]
    if ignored := [_("“{words}”", words=label[:60]) for label, role in columns.items() if role == IGNORE]:
        more = [_("{count} more", count=count(len(ignored) - 5))] * (len(ignored) > 5)
        notes.append(_("Left out: {labels}.", labels=listing(ignored[:5] + more)))
    for label, meaning in ((label, meanings[label]) for label in columns if label in meanings):
        if meaning.scale == PER_CENT:
            notes.append(_("“{label}” was read as per cent.", label=label))
        elif meaning.scale != 1:
            notes.append(_("“{label}” was multiplied by {scale}.", label=label, scale=count(meaning.scale)))
    coverage = headers.index("report_coverage") if "report_coverage" in headers else None
    if coverage and any(text_at(row.cells, coverage) in ("35", "35.0") for row in body.rows):
        notes.append(_("In some years only part of the country reported, so these counts are too low."))
    return notes
