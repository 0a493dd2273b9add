"""Headers of two or three rows, whose upper one names the regions or the years."""

import io

import openpyxl
import pytest

from tests.tables.structure.test_layouts import FOUR
from tests.tables.test_reading import read, rows

BODY = " / A,1,2 / B,3,4"
READ = {
    **{
        word: (f"{word},TB cases notified, / ,2020,2021{BODY}", FOUR)
        for word in ("Region", "Province", "District", "Région sanitaire")
    },
    "under a title": (f"Table 4: Annual report /  / Region,Cases, / ,2020,2021{BODY}", FOUR),
    "“Year” over the years": (f"TB cases / Region,Year, / ,2020,2021{BODY}", FOUR),
    "nothing over the years": (f"TB cases / Region,, / ,2020,2021{BODY}", FOUR),
    "“Region” under the years": (f"TB cases / ,2020,2021 / Region,,{BODY}", FOUR),
    "merged cells filled in": (f"Region,Cases,Cases / Region,2020,2021{BODY}", FOUR),
    "“Year” filled in": (f"Cases / Region,Year,Year / ,2020,2021{BODY}", FOUR),
    "one year": ("Region,Cases / ,2020 / A,1 / B,3", "A,2020,1 B,2020,3"),
    "row numbers and a total": ("No,Province,Cases,,Total / ,,2020,2021, / 1,A,1,2,3 / 2,B,3,4,7", FOUR),
    "a total under the measure": ("Province,Cases,, / ,2020,2021,Total / A,1,2,3 / B,3,4,7", FOUR),
    "provinces and districts": ("Province,District,Cases, / ,,2020,2021 / N,A,1,2 / ,B,3,4", FOUR),
    "two measures": (
        "Region,Cases,,Deaths, / ,2020,2021,2020,2021 / A,5,6,1,2",
        "deaths,A,2020,1 deaths,A,2021,2 A,2020,5 A,2021,6",
    ),
    "a rate beside the count": ("Region,Cases,,Rate per 100 000, / ,2020,2021,2020,2021 / A,1,2,9,9 / B,3,4,9,9", FOUR),
    "years down": ("Year,Cases,, / ,Q1,Q2,Total / 2020,1,2,3 / 2021,3,,3", "2020-Q1,1 2020-Q2,2 2021-Q1,3"),
    "quarters beside a population": (
        "Year,Cases,,Total population / ,Q1,Q2, / 2020,1,2,90000",
        "2020-Q1,1 2020-Q2,2 population,,2020,90000",
    ),
    "three rows": (
        "District,Cases,, / ,2020,,2021 / ,Q3,Q4,Q1 / A,1,2,3 / B,4,,",
        "A,2020-Q3,1 A,2020-Q4,2 A,2021-Q1,3 B,2020-Q3,4",
    ),
    "three rows with sexes": (
        "Region,Cases,,,,, / ,2020,,,2021,, / ,M,F,Total,M,F,Total / A,1,0,1,1,1,2 / B,1,2,3,2,2,4",
        FOUR,
    ),
    "countries": ("Country,Cases, / ,2020,2021 / Chad,1,2", "2020,1 2021,2"),
    "indicators": ("Indicator,Year, / ,2020,2021 / Cases,1,2", "2020,1 2021,2"),
    "a title in two cells": ("Table 3,Annual report / ,2020,2021 / Cases,1,2", "2020,1 2021,2"),
    "a first row without a region": ("Region,Cases,Year / ,2019,2020 / ,2050,2021", "2020,2019 2021,2050"),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_headers(text, expected):
    assert rows(text) == expected
    assert rows(text, columns=read(text).columns) == expected


@pytest.mark.parametrize("head", ["Year,Region,, / ,A,B,Total", ",Region,, / Year,A,B,Total"])
def test_region_over_the_regions_names_is_no_part_of_them(head):
    assert rows(f"{head} / 2020,1,3,4 / 2021,2,4,6", columns={"A": "regions", "values": "notifications"}) == FOUR


@pytest.mark.parametrize("measure", ["Cas notifiés", "Année"])
def test_merged_cells_in_a_workbook(measure):
    book = openpyxl.Workbook()
    lines = [
        ["Cas de tuberculose"],
        ["N°", "Région", measure],
        [None, None, 2020, 2021],
        [1, "A", 1, 2],
        [2, "B", 3, 4],
    ]
    for line in [*lines, ["Total", None, 4, 6]]:
        book.active.append([None, *line])
    for cells in ("B1:E1", "B2:B3", "C2:C3", "D2:E2", "B6:C6"):
        book.active.merge_cells(cells)
    book.save(content := io.BytesIO())
    assert rows(content.getvalue()) == FOUR
