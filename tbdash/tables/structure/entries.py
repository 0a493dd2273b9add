"""A table's cells, each with its label, its region and its period."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tbdash.locale import _
from tbdash.models.regions import LONGEST_NAME, MOST_REGIONS
from tbdash.service.errors import InputError
from tbdash.tables.choices import IGNORE, LABEL, REGION, Ambiguity
from tbdash.tables.formats.grid import Cell
from tbdash.tables.structure.layout import VALUES, Column, Layout, check_errors, error_at, text_at
from tbdash.tables.text.headers import CODE, COUNTRY, GROUP, TIME_ROLES, country_key, is_total, role_of, same_name
from tbdash.tables.text.numbers import is_error, is_missing, readings_of
from tbdash.tables.text.periods import Period, dates_of, joined, periods_of
from tbdash.tables.text.qualifiers import with_subjects

_NOTE = re.compile(r"(sources?|notes?|n\.?b\.?)\s*:?", re.IGNORECASE)
_SILENT = re.compile(r"metric.*=number|cause.*=tuberculos(is|e)", re.IGNORECASE)  # these add nothing to a label


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Entry(NamedTuple):
    row: int
    region: str
    period: Period
    column: int
    cell: Cell


class Body:
    """The rows under the header that belong to one country."""

    def __init__(self, layout: Layout, country: str | None) -> None:
        self.layout, self.place, self.remarks, self.totals = layout, "", list[str](), 0
        self.values = layout.having(VALUES)
        self.headings: dict[int, tuple[int, Cell]] = {}
        """By a row's number, the column and the text of a name that stands alone just above it."""
        self.regions: list[str] = []
        """In the table's order, once the entries have been read."""
        self._check_header()
        self.rows = list(self._data_rows())
        if len(self.rows) > 1 and self._numbers_the_columns(*self.rows[:2]):
            del self.rows[0]
        self._check_names((layout.having(COUNTRY) + layout.having(CODE))[:1])
        self.rows = self._of_country(self.rows, country)
        self._check_names(layout.having(*TIME_ROLES, REGION, LABEL, GROUP))
        self.region_column = max(
            reversed(layout.having(REGION)), key=lambda column: len(set(self._texts(column))), default=None
        )
        self.labels = self._labels()

    def _check_header(self) -> None:
        sheet, start = self.layout.sheet, self.layout.start
        filled = [index for index in range(start) if any(cell != "" for cell in sheet.rows[index])]
        check_errors(sheet, range(filled[-len(self.layout.head)], start), self.layout.left)

    def _numbers_the_columns(self, first: Row, second: Row) -> bool:
        """Official forms have `1, 2, 3` or `(1), (2), (3)` under the header. In data, codes or months would go on."""
        # A spreadsheet takes “(2)” for minus two.
        numbers = [text_at([cell], 0).strip("(-)") for cell in first.cells if cell != ""]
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

    def _texts(self, column: Column) -> list[str]:
        return [text_at(row.cells, column.index) for row in self.rows]

    def filled_down(self, column: Column) -> list[str]:
        """A blank stands for the cell above, as under a merged cell."""
        last = ""
        return [last := text or last for text in self._texts(column)]

    def _data_rows(self) -> Iterator[Row]:
        layout, times = self.layout, self.layout.having(*TIME_ROLES)
        width, first = len(layout.columns), layout.head[-1][0]
        keys, heading = [column.index for column in layout.having(REGION, LABEL, COUNTRY)], None
        for number, cells in enumerate(layout.sheet.rows[layout.start :], layout.start + 1):
            filled = len(cells) - cells.count("")
            if not filled:
                continue
            if text_at(cells, 0) == first and [text_at(cells, at) for at in range(len(cells))] in layout.head:
                continue
            if filled > 1 and (number > layout.end or _NOTE.fullmatch(text_at(cells, 0))):
                self.remarks.append(" ".join(text_at(cells, at) for at in range(len(cells))).strip()[:300])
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

    def _of_country(self, rows: list[Row], wanted: str | None) -> list[Row]:
        columns = self.layout.having(COUNTRY) + self.layout.having(CODE)
        if not columns:
            return rows
        by_name: dict[str, list[Row]] = {}
        codes: dict[str, set[str]] = {}
        name, keys = "", {"": ""}
        for row in rows:
            texts = _cells_of(row.cells, columns)
            name = texts[0] or name
            if name not in keys:
                keys[name] = next((known for known in by_name if known.lower() == name.lower()), name)
                if len(keys) > 1000:
                    raise InputError(
                        _("{where}: there are too many countries.", where=self.layout.sheet.at(row.number))
                    )
            by_name.setdefault(keys[name], []).append(row)
            codes.setdefault(keys[name], set()).update(texts)
        names = [name for name, own in by_name.items() if any(self._has_number(row) for row in own)]
        names = [name for name in names if not is_total(name)] or names
        found = [name for name in by_name if country_key(wanted) in map(country_key, codes[name])] if wanted else names
        if len(found) == 1:
            self.place = found[0]
            return by_name[found[0]]
        if not names:
            return []
        file = self.layout.sheet.file
        if wanted:
            question = _("{file} has no country “{name}”. Which one do you want?", file=file, name=wanted[:60])
        else:
            question = _("{file} holds {count} countries. Which one do you want?", file=file, count=len(names))
        raise Ambiguity("country", question, {name: name for name in names})

    def _has_number(self, row: Row) -> bool:
        return any(readings_of(row.cells[each.index]) for each in self.values if each.index < len(row.cells))

    def _labels(self) -> dict[str, list[int]]:
        """The rows under each label. A subgroup is part of the label, so that it is not taken for the whole."""
        columns = [self._indicators(column) for column in self.layout.having(LABEL)]
        for column in self.layout.having(GROUP):
            texts = self._groups(column)
            whole = {text for text in set(texts) if is_total(text) or _SILENT.fullmatch(f"{column.header}={text}")}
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
        texts, seen = self._texts(column), set()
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

    def entries(self, wanted: dict[str, list[tuple[list[int], Column]]]) -> dict[str, list[Entry]]:
        """For each label, the cells in the given rows and columns. Totals and notes are left out."""
        times = self.layout.having(*TIME_ROLES)
        texts = [self._texts(column) for column in times]
        known = [periods_of(each, column.role) for each, column in zip(texts, times, strict=True)]
        across = periods_of(column.period for column in self.values if column.period)
        if len(times) > 1 or across or any(self.layout.having(LABEL, REGION, GROUP)):
            self._fill_years(times, texts, known)
        keys = list(zip(*texts, strict=True)) if times else [()] * len(self.rows)
        regions, periods, totals = self._regions(), dict[tuple[str, ...], Period | None](), set()
        summed = set(filter(is_total, set(regions))) if not all(map(is_total, set(regions))) else set()
        self.regions = _in_order(regions)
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
        return InputError(message.format(where=self.layout.sheet.at(row), text=text, value=text_at([cell], 0)[:40]))

    def _regions(self) -> list[str]:
        """Each row's region, in the spelling that comes first."""
        if not self.region_column:
            return [""] * len(self.rows)
        texts = (self._texts if self.layout.is_tidy else self.filled_down)(self.region_column)
        for column in self.layout.having(REGION, IGNORE):
            if column != self.region_column and (column.role == REGION or role_of(column.header) == REGION):
                texts = self._with_subtotals(texts, self.region_column, column)
        spellings, names = {"": ""}, {"": ""}
        for row, text in zip(self.rows, texts, strict=True):
            if text not in names and (self._has_number(row) or len(names) < 10 * MOST_REGIONS):
                name = text[1:] if text.startswith(("'=", "'+", "'-", "'@", "''")) else text
                key = name if self.layout.is_tidy and not name[:1].isalpha() else same_name(name)
                names[text] = spellings.setdefault(key, name)
                # Room for totals and subtotals, which are dropped later.
                if self._has_number(row):
                    check_regions(len(spellings) - MOST_REGIONS, name, self.layout.sheet.at(row.number))
        return [names.get(text, "") for text in texts]

    def _with_subtotals(self, names: list[str], column: Column, wider: Column) -> list[str]:
        """A row with a province, and a blank or `Total` for its district, does not belong to the district above."""
        own, provinces = self._texts(column), self.filled_down(wider)
        totals = set(filter(is_total, {*own, *provinces}))
        if all(own) and not totals:
            return names
        others = [self.filled_down(each) for each in self.layout.having(*TIME_ROLES, LABEL, GROUP)]
        keys = list(zip(*others, strict=True)) if others else [()] * len(own)
        seen = {(text, key) for text, key in zip(own, keys, strict=True) if text}
        divided = {province for province, text in zip(provinces, own, strict=True) if text and text not in totals}
        names = names.copy()
        for index, (text, province) in enumerate(zip(own, provinces, strict=True)):
            above = names[index - 1] if index and provinces[index - 1] == province else ""
            if not province or (text and text not in totals):
                continue
            if province in totals:
                names[index] = province
            elif not text and above and (above, keys[index]) not in seen:
                names[index] = above
            elif province in divided:
                # A second total under one province is that of the whole table.
                if text and (f"{province} total", keys[index]) in seen:
                    continue
                names[index] = f"{province} total"
            else:
                names[index] = province
            seen.add((names[index], keys[index]))
        return names


def _in_order(regions: list[str]) -> list[str]:
    """A region that is absent at first takes its place after the one that it follows."""
    order, known, last = [""], {""}, ""
    for name in regions:
        if name not in known:
            order.insert(order.index(last) + 1, name)
            known.add(name)
        last = name
    return order[1:]


def check_regions(count: int, name: str, where: str) -> None:
    if count > MOST_REGIONS:
        message = _("{where}: there are more than {most} regions. Add them up into larger ones.")
        raise InputError(message.format(where=where, most=MOST_REGIONS))
    if len(name) > LONGEST_NAME:
        message = _("{where}: the region “{name}…” has more than {most} letters. Shorten it.")
        raise InputError(message.format(where=where, name=name[:40], most=LONGEST_NAME))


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
