"""A table's cells, each with its label, its region and its period."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import IGNORE, LABEL, REGION
from tbdash.tables.formats.cells import Cell, shown, text_at
from tbdash.tables.structure.countries import country_columns, of_country, with_countries, without_world_regions
from tbdash.tables.structure.layout import VALUES, Column, Layout, Row, check_errors, error_at
from tbdash.tables.structure.regions import (
    MOST_READ,
    check_regions,
    in_order,
    named_beside,
    totals_by_code,
    with_subtotals,
)
from tbdash.tables.text.headers import COUNTRY, GROUP, TIME_ROLES, is_code, is_total, meaning_of, role_of, same_name
from tbdash.tables.text.numbers import is_error, is_missing, readings_of
from tbdash.tables.text.periods import Period, dates_of, joined, periods_of
from tbdash.tables.text.places import is_unknown_place
from tbdash.tables.text.qualifiers import with_subjects
from tbdash.tables.text.units import is_unit, unit_in

Blocks = list[tuple[list[int], Column]]  # rows of the body, and a column
_NOTE = re.compile(r"(sources?|notes?|n\.?b\.?)\s*:?", re.IGNORECASE)
_SILENT = re.compile(r"metric.*=number|cause.*=tuberculos(is|e)", re.IGNORECASE)  # these add nothing to a label


class Entry(NamedTuple):
    row: int
    region: str
    period: Period
    column: int
    cell: Cell


class Body:
    """The rows under the header that belong to one country."""

    def __init__(self, layout: Layout, country: str | None, chosen: dict[str, str]) -> None:
        self.layout, self.remarks, self.totals = layout, list[str](), 0
        self.file = layout.sheet.file
        self.notes: list[str] = []
        """What the user should know of how it was read. `remarks` has the file's own notes."""
        self.headings: dict[int, tuple[int, Cell]] = {}
        """By a row's number, the column and the text of a name that stands alone just above it."""
        self.regions: list[str] = []
        """In the table's order, once the entries have been read."""
        self._check_header()
        self.rows = list(self._data_rows())
        if len(self.rows) > 1 and self._numbers_the_columns(*self.rows[:2]):
            del self.rows[0]
        self.place = self._keep_country(country, chosen)
        layout = self.layout
        self.values = layout.having(VALUES)
        self._check_names(layout.having(*TIME_ROLES, REGION, LABEL, GROUP))
        self.region_column = max(
            reversed(layout.having(REGION)), key=lambda column: len(set(self.texts(column))), default=None
        )
        self.labels = self._labels()
        if self.place and self.region_column and len(names := set(self.texts(self.region_column)) - {""}) == 1:
            self._note_only_region(names.pop(), self.region_column)

    def _keep_country(self, wanted: str | None, chosen: dict[str, str]) -> str:
        every, self.layout = self.rows, with_countries(self.layout, self.rows, wanted, chosen)
        self._check_names(columns := country_columns(self.layout)[:1])
        if wanted and not columns:
            message = _("The table has no column of countries, so all its rows were read, not only “{name}”.")
            self.notes.append(message.format(name=wanted[:60]))
        place, self.rows = of_country(self.layout, every, wanted)
        self.layout = without_world_regions(self.layout, every, self.rows, chosen)
        return place

    def _note_only_region(self, name: str, column: Column) -> None:
        if not is_total(name) and same_name(name) != same_name(self.place):
            message = _("“{name}” was read as one region of {place}. For the whole country, leave out “{header}”.")
            self.notes.append(message.format(name=name, place=self.place, header=column.header))

    def _check_header(self) -> None:
        sheet, start = self.layout.sheet, self.layout.start
        filled = [index for index in range(start) if any(cell != "" for cell in sheet.rows[index])]
        check_errors(sheet, range(filled[-len(self.layout.head)], start), self.layout.left)

    def _numbers_the_columns(self, first: Row, second: Row) -> bool:
        """Official forms have `1, 2, 3` or `(1), (2), (3)` under the header. In data, codes or months would go on."""
        # A spreadsheet takes “(2)” for minus two.
        numbers = [shown(cell).strip("(-)") for cell in first.cells if cell != ""]
        keys = _cells_of(second.cells, [each for each in self.layout.columns if each.role != VALUES])
        return (
            len(numbers) > 2
            and numbers == [str(number + 1) for number in range(len(numbers))]
            and any(text and not re.fullmatch(r"\d{1,3}", text) for text in keys)
        )

    def _check_names(self, columns: list[Column]) -> None:
        """An error would pass for a name, or for a blank, which repeats the name above."""
        for column in columns:
            cells = [row.cells[column.index] if column.index < len(row.cells) else "" for row in self.rows]
            if errors := set(filter(is_error, set(cells))):
                row, error = next(each for each in zip(self.rows, cells, strict=True) if each[1] in errors)
                raise error_at(self.layout.sheet, row.number, self.layout.left + column.index, error)

    def texts(self, column: Column) -> list[str]:
        return [text_at(row.cells, column.index) for row in self.rows]

    def filled_down(self, column: Column) -> list[str]:
        """Return the column's texts, where a blank stands for the cell above, as under a merged cell."""
        last = ""
        return [last := text or last for text in self.texts(column)]

    def texts_in(self, blocks: Blocks) -> Iterator[str]:
        return (text_at(self.rows[index].cells, column.index) for indices, column in blocks for index in indices)

    def _data_rows(self) -> Iterator[Row]:
        layout, times = self.layout, self.layout.having(*TIME_ROLES)
        width, first = len(layout.columns), layout.head[-1][0]
        keys, heading = [column.index for column in layout.having(REGION, LABEL, COUNTRY)], None
        for number, cells in enumerate(layout.sheet.rows[layout.start :], layout.start + 1):
            filled = len(cells) - cells.count("")
            if not filled:
                continue
            if text_at(cells, 0) == first and list(map(shown, cells)) in layout.head:
                continue
            if filled > 1 and (number > layout.end or _NOTE.fullmatch(text_at(cells, 0))):
                self.remarks.append(" ".join(map(shown, cells)).strip()[:300])
                continue
            if filled == 1 and not readings_of(text := next(cell for cell in cells if cell != "")):
                if number <= layout.end and cells.index(text) in (*keys, *(each.index for each in times)):
                    check_errors(layout.sheet, range(number - 1, number), layout.left)
                self.remarks.append(str(text)[:300])
                heading = cells.index(text), text
                continue
            if heading and heading[0] in keys and heading[0] < len(cells) and cells[heading[0]] == "":
                # A name on a row of its own heads the rows below.
                cells = [*cells[: heading[0]], heading[1], *cells[heading[0] + 1 :]]
            elif heading:
                self.headings[number] = heading
            heading = None
            if not layout.sheet.name and (extra := next(filter(readings_of, cells[width:]), "")):
                message = _("{where}: “{value}” has no header. Add one, or quote the numbers that hold a separator.")
                raise InputError(message.format(where=layout.sheet.at(number), value=extra))
            if any(text[:1].isalpha() and role_of(text) in TIME_ROLES for text in _cells_of(cells, times)):
                message = _("{where}: another table begins here. Put each table in its own sheet or file.")
                raise InputError(message.format(where=layout.sheet.at(number)))
            yield Row(number, cells)

    def _labels(self) -> dict[str, list[int]]:
        """The rows under each label. A subgroup is part of the label, so that it is not taken for the whole."""
        columns = [self._indicators(column) for column in self.layout.having(LABEL)]
        for column in self.layout.having(GROUP):
            texts = self._groups(column)
            whole = {text for text in set(texts) if is_total(text) or _SILENT.fullmatch(f"{column.header}={text}")}
            whole |= {text for text in set(texts) if unit_in(text).scale != 1 and is_unit(text)}
            columns.append(["" if text in whole else text for text in texts])
        labels: dict[str, list[int]] = {}
        for index in range(len(self.rows)):
            labels.setdefault(" ".join(filter(None, (texts[index] for texts in columns)))[:300], []).append(index)
        return labels

    def _indicators(self, column: Column) -> list[str]:
        headings = {number: str(text) for number, (index, text) in self.headings.items() if index == column.index}
        return with_subjects(self.filled_down(column), [headings.get(row.number, "") for row in self.rows])

    def _groups(self, column: Column) -> list[str]:
        """A blank is a merged cell, unless it comes first or would repeat a row of that group: then it is the whole."""
        texts, seen = self.texts(column), set()
        keys = self.layout.having(*TIME_ROLES, REGION, LABEL, GROUP)
        others = [self.filled_down(each) for each in keys if each != column]
        wider = [self.filled_down(each) for each in self.layout.having(LABEL) if each.index < column.index]
        for index in range(len(texts)) if texts and texts[0] else ():
            key = tuple(each[index] for each in others)
            same_indicator = all(each[index] == each[index - 1] for each in wider)
            if not texts[index] and same_indicator and (texts[index - 1], key) not in seen:
                texts[index] = texts[index - 1]
            seen.add((texts[index], key))
        return texts

    def entries(self, wanted: dict[str, Blocks]) -> dict[str, list[Entry]]:
        """For each label, the cells in the given rows and columns. Totals and notes are left out."""
        times = self.layout.having(*TIME_ROLES)
        texts = [self.texts(column) for column in times]
        known = [periods_of(each, column.role) for each, column in zip(texts, times, strict=True)]
        across = periods_of(column.period for column in self.values if column.period)
        if len(times) > 1 or across or any(self.layout.having(LABEL, REGION, GROUP)):
            self._fill_years(times, texts, known)
        keys = list(zip(*texts, strict=True)) if times else [()] * len(self.rows)
        regions, periods, totals = self._regions(), dict[tuple[str, ...], Period | None](), set()
        summed = set(filter(is_total, set(regions))) if not all(map(is_total, set(regions))) else set()
        self.regions = in_order(regions)
        found: dict[str, list[Entry]] = {label: [] for label in wanted}
        for label, blocks in wanted.items():
            for indices, column in blocks:
                for index in indices:
                    row, key = self.rows[index], (*keys[index], column.period)
                    cell = row.cells[column.index] if column.index < len(row.cells) else ""
                    if key not in periods:
                        pieces = [each.get(text) for each, text in zip((*known, across), key, strict=True) if text]
                        periods[key] = joined(filter(None, pieces)) if all(pieces) else None
                        if not periods[key]:
                            periods[key] = _named_by_code(key, known, times)
                    if regions[index] in summed and not (readings_of(cell) or is_missing(cell)):
                        totals.add(row.number)  # such as a formula without its result
                    elif period := periods[key]:
                        place = self.layout.left + column.index
                        found[label].append(Entry(row.number, regions[index], period, place, cell))
                    elif any(map(is_total, (*key, regions[index], text_at(row.cells, 0)))):
                        totals.add(row.number)
                    elif readings_of(cell) or (any(text[:1].isdecimal() for text in key) and not is_missing(cell)):
                        raise self._no_period(row.number, key, cell)
        self.totals = len(totals)
        return found

    def _fill_years(self, times: list[Column], texts: list[list[str]], known: list[dict[str, Period]]) -> None:
        """A blank period repeats the one above, but a blank quarter beside a year means the whole year."""
        for place in range(len(times)):
            if any(period.year for period in known[place].values()):
                others = [*self.layout.having(LABEL, REGION, GROUP), *times[place + 1 :], *times[:place]]
                for index in range(1, len(self.rows)):
                    if not texts[place][index] and any(_cells_of(self.rows[index].cells, others)):
                        texts[place][index] = texts[place][index - 1]

    def _no_period(self, row: int, key: tuple[str, ...], cell: Cell) -> InputError:
        if any(map(dates_of, key)):
            message = _(
                "{where}: the dates, such as “{text}”, do not show whether they stand for years, quarters or months, "
                "or which is the day. Write periods as 2023, 2023-Q1 or 2023-03."
            )
        else:
            message = _("{where}: the period of {value} is “{text}”. Write it as 2023, 2023-Q1 or 2023-03.")
        text = " ".join(filter(None, key))[:60]
        return InputError(message.format(where=self.layout.sheet.at(row), text=text, value=shown(cell)[:40]))

    def _regions(self) -> list[str]:
        """Each row's region, in the spelling that comes first."""
        if not self.region_column:
            return [""] * len(self.rows)
        texts = (self.texts if self.layout.is_tidy else self.filled_down)(self.region_column)
        if not self.layout.is_tidy:
            texts = self._named_elsewhere(texts, self.region_column)
        spellings, names = {"": ""}, {"": ""}
        for row, text in zip(self.rows, texts, strict=True):
            if text not in names and (row.has_number(self.values) or len(names) < 2 * MOST_READ):
                name = text[1:] if text.startswith(("'=", "'+", "'-", "'@", "''")) else text
                key = name if self.layout.is_tidy and not name[:1].isalpha() else same_name(name)
                names[text] = spellings.setdefault(key, name)
                # Room for totals and subtotals, which are dropped later.
                if row.has_number(self.values):
                    check_regions(len(spellings) - MOST_READ, name, self.layout.sheet.at(row.number))
        return [names.get(text, "") for text in texts]

    def _named_elsewhere(self, names: list[str], column: Column) -> list[str]:
        """Totals may be named in the column of provinces, of codes or of anything else."""
        own, keys = self.texts(column), self.layout.having(*TIME_ROLES, LABEL, GROUP)
        for other in self.layout.having(REGION, IGNORE, VALUES, LABEL, GROUP):
            if other == column or other.period:
                continue
            if REGION in (other.role, role_of(other.header)):
                rows = [row[1:] for row in zip(own, *map(self.filled_down, keys), strict=True)]
                names = with_subtotals(names, own, self.filled_down(other), rows)
                if is_code(column.header):  # the unknown have a code too, such as 99
                    pairs = zip(names, self.texts(other), strict=True)
                    names = [text if is_unknown_place(text) else name for name, text in pairs]
            elif not (all(own) or meaning_of(other.label).series):
                names = named_beside(names, own, self.texts(other), of_subgroups=other in keys)
            if is_code(other.header):
                names = totals_by_code(names, self.texts(other))
        return names


def _named_by_code(key: tuple[str, ...], known: list[dict[str, Period]], times: list[Column]) -> Period | None:
    """DHIS2's code settles a period whose name is in a language that we do not know."""
    codes = (
        each.get(text)
        for text, each, column in zip(key, known, times, strict=False)
        if same_name(column.header) in ("periodid", "periodcode")
    )
    return joined(filter(None, codes))


def _cells_of(cells: list[Cell], columns: list[Column]) -> list[str]:
    return [text_at(cells, column.index) for column in columns]
