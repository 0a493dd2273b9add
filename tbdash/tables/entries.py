"""A table's cells, each with its label, its region and its period."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.tables.choices import REGION, Doubt
from tbdash.tables.grid import Cell
from tbdash.tables.headers import CODE, COUNTRY, GROUP, LABEL, TIME_ROLES, country_key, is_total, role_of, same_name
from tbdash.tables.layout import VALUES, Column, Layout, text_at
from tbdash.tables.numbers import is_missing, readings_of
from tbdash.tables.periods import Period, dates_of, joined, periods_of

MOST_REGIONS, LONGEST_REGION = 50, 80
_NOTE = re.compile(r"(sources?|notes?|n\.?b\.?)\s*:?", re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Entry(NamedTuple):
    row: int
    region: str
    period: Period
    cell: Cell


class Body:
    """The rows under the header that belong to one country."""

    def __init__(self, layout: Layout, country: str | None) -> None:
        self.layout, self.place, self.remarks, self.totals = layout, "", list[str](), 0
        self.values = layout.having(VALUES)
        self.rows = self._of_country(list(self._data_rows()), country)
        self.region_column = max(
            reversed(layout.having(REGION)), key=lambda column: len(set(self._texts(column))), default=None
        )
        self.labels = self._labels()

    def _texts(self, column: Column) -> list[str]:
        return [text_at(row.cells, column.index) for row in self.rows]

    def _filled_down(self, column: Column) -> list[str]:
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
            if filled > 1 and _NOTE.fullmatch(text_at(cells, 0)):
                self.remarks.append(" ".join(text_at(cells, at) for at in range(len(cells))).strip()[:300])
                continue
            if filled == 1 and not readings_of(text := next(cell for cell in cells if cell != "")):
                self.remarks.append(str(text)[:300])
                heading = cells.index(text), text
                continue
            if heading and heading[0] in keys and heading[0] < len(cells) and cells[heading[0]] == "":
                # A name on a row of its own heads the rows below.
                cells = [*cells[: heading[0]], heading[1], *cells[heading[0] + 1 :]]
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
        raise Doubt("country", question, {name: name for name in names})

    def _has_number(self, row: Row) -> bool:
        return any(readings_of(row.cells[each.index]) for each in self.values if each.index < len(row.cells))

    def _labels(self) -> dict[str, list[int]]:
        """The rows under each label. A subgroup is part of the label, so that it is not taken for the whole."""
        columns = [self._filled_down(column) for column in self.layout.having(LABEL)]
        for column in self.layout.having(GROUP):
            texts = self._groups(column)
            whole = set(filter(is_total, set(texts)))
            columns.append(["" if text in whole else text for text in texts])
        labels: dict[str, list[int]] = {}
        for index in range(len(self.rows)):
            labels.setdefault(" ".join(filter(None, (texts[index] for texts in columns)))[:300], []).append(index)
        return labels

    def _groups(self, column: Column) -> list[str]:
        """A blank is a merged cell, unless it comes first or would repeat a row of that group: then it is the whole."""
        texts, seen = self._texts(column), set()
        keys = self.layout.having(*TIME_ROLES, REGION, LABEL, GROUP)
        others = [self._filled_down(each) for each in keys if each != column]
        wider = [self._filled_down(each) for each in self.layout.having(LABEL) if each.index < column.index]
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
                        found[label].append(Entry(row.number, regions[index], period, cell))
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
        texts = (self._texts if self.layout.is_tidy else self._filled_down)(self.region_column)
        for column in self.layout.having(REGION):  # a total in a wider column is not the district above it
            if column.index < self.region_column.index:
                totals = set(filter(is_total, set(wider := self._texts(column))))
                own = self._texts(self.region_column)
                texts = [
                    name if name in totals and not text else filled
                    for name, text, filled in zip(wider, own, texts, strict=True)
                ]
        spellings, names = {"": ""}, {"": ""}
        for row, text in zip(self.rows, texts, strict=True):
            if text not in names and (self._has_number(row) or len(names) < 10 * MOST_REGIONS):
                name = text[1:] if text.startswith(("'=", "'+", "'-", "'@", "''")) else text
                key = name if self.layout.is_tidy and not name[:1].isalpha() else same_name(name)
                names[text] = spellings.setdefault(key, name)
                # Some room for totals, which are dropped later.
                if self._has_number(row):
                    check_regions(len(spellings) - 10, name, self.layout.sheet.at(row.number))
        return [names.get(text, "") for text in texts]


def check_regions(count: int, name: str, where: str) -> None:
    if count > MOST_REGIONS:
        message = _("{where}: there are more than {most} regions. Add them up into larger ones.")
        raise InputError(message.format(where=where, most=MOST_REGIONS))
    if len(name) > LONGEST_REGION:
        message = _("{where}: the region “{name}…” has more than {most} letters. Shorten it.")
        raise InputError(message.format(where=where, name=name[:40], most=LONGEST_REGION))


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
