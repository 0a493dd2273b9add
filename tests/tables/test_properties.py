"""Seeded: any habit reads back the same, and damage gives only our own error."""

import contextlib
import csv
import io
from pathlib import Path
from random import Random

import openpyxl
import pytest

from tbdash.runtime.errors import InputError
from tbdash.tables.reading import read_table, tidy_csv
from tbdash.tables.series import Series

HEADERS = {
    "notifications": ["Cases", "Cas notifiés", "TB NOTIFICATIONS", "c_newinc"],
    "population": ["Population", "Total population", "habitants"],
}
MONTHS = ["janv.", "Février", "Mar", "April", "mai", "juin", "Jul", "août", "Sept", "October", "nov", "déc."]
PERIODS = {
    1: [lambda y, n: f"{y}", lambda y, n: f"{y}*", lambda y, n: f"31/12/{y}"],
    4: [
        lambda y, n: f"{y}Q{n}",
        lambda y, n: f"T{n} {y}",
        lambda y, n: f"{n}e trimestre {y}",
        lambda y, n: f"{MONTHS[3 * n - 3]} - {MONTHS[3 * n - 1]} {y}",
        lambda y, n: f"{y}-{3 * n - 2:02}-01",
    ],
    12: [
        lambda y, n: f"{y}-{n:02}",
        lambda y, n: f"{y}{n:02}",
        lambda y, n: f"{MONTHS[n - 1]} {y}",
        lambda y, n: f"01/{n:02}/{y}",
        lambda y, n: f"{n}/1/{y}",
    ],
}


def table_in_some_habit(random):
    """Rows of cells, and the values that they hold by series and time."""
    per_year, regions = random.choice([1, 4, 12]), random.choice([[""], ["Centre"], ["Extrême-Nord", "Est"]])
    spell, first = random.choice(PERIODS[per_year]), random.randint(1990, 2020) * per_year
    periods = {spell(at // per_year, at % per_year + 1): at / per_year for at in range(first, first + 14)}
    labels = {name: random.choice(headers) for name, headers in HEADERS.items()}
    thousands, gap = random.choice(["", ",", ".", " ", "\xa0", "'"]), random.choice(["", "-", "ND", "n/a"])
    values, cells = {}, {}
    for name, region, period in ((name, region, period) for name in labels for region in regions for period in periods):
        value = random.randint(0, 9000) + 2_000_000 * (name == "population")
        cells[name, region, period] = gap
        if random.random() > 0.1:
            cells[name, region, period] = f"{value:,}".replace(",", thousands)
            values[f"{name}[{region}]" if region else name, round(periods[period], 6)] = value
    shape = random.choice(["down", "across", "long"])
    if shape == "down":
        head = ["Région", "Période", *labels.values()]
        body = [[r, p, *(cells[name, r, p] for name in labels)] for r in regions for p in periods]
    elif shape == "across":
        head = ["Region", "Indicator", *periods]
        body = [[r, labels[name], *(cells[name, r, p] for p in periods)] for r in regions for name in labels]
    else:
        head = ["Organisation unit", "Data", "Period", "Value"]
        body = [[r, labels[name], p, cell] for (name, r, p), cell in cells.items()]
    random.shuffle(body)
    rows = [row[regions == [""] :] for row in (head, *body)]
    above, below = random.choice([[], [["Rapport annuel, 2024"], []]]), random.choice([[], [[], ["Source : PNLT"]]])
    return above + rows + below, values


def saved(rows, random):
    if random.random() < 0.15:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None, *(int(cell) if cell.isdecimal() else cell for cell in row)])
        book.save(content := io.BytesIO())
        return content.getvalue()
    text, quoting = io.StringIO(), random.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    ending = random.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=random.choice(",;\t|"), lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]))


def test_any_habit_reads_back_the_same():
    for seed in range(300):
        random = Random(seed)
        rows, expected = table_in_some_habit(random)
        series = read_table(saved(rows, random), f"seed {seed}").series
        found = {(each.name, round(at, 6)): v for each in series for at, v in zip(each.time, each.value, strict=True)}
        assert found == expected, seed


def test_our_own_table_reads_back_the_same():
    regions = ["", "[=1+1]", "[-x]", "['a]", '[a, "b"]', "[Total]", "[Niger]", "[NA]", "[2020]", "[a;b|c]"]
    for seed in range(100):
        random, series = Random(seed), set()
        for name in ("deaths", "incidence", "notifications", "population", "untreated"):
            for region in random.sample(regions, 2):
                per_year = random.choice([1, 4, 12])
                time = [2000 + part / per_year for part in range(per_year)]
                value = [round(random.uniform(0, 900), random.choice([0, 3, 12])) for _ in time]
                ends = random.choice([{}, {"low": [each / 2 for each in value], "high": [None] * per_year}])
                series.add(Series(name=name + region, per_year=per_year, time=time, value=value, **ends))
        assert set(read_table(tidy_csv(list(series)).encode(), f"seed {seed}").series) == series


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("samples/*/*")), ids=lambda path: path.name)
def test_damage_gives_only_our_own_error(path):
    scraps = [b"", b'"', b",", b";", b"\n", b"\0", b"\xff", b"-", b"e99", b"2020", b"Q1", b"[", "²".encode(), b",,,\n"]
    for seed in range(100):
        random, content = Random(seed), bytearray(path.read_bytes())
        for _ in range(random.randint(1, 5)):
            at = random.randint(0, random.choice([60, len(content)]))
            content[at : at + random.choice([0, 1, 1, 8, 10_000])] = random.choice(scraps)
        with contextlib.suppress(InputError):
            read_table(bytes(content), f"seed {seed}")
