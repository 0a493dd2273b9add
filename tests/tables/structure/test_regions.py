"""Rows that are no regions: totals that another column names, and cases whose region is unknown."""

from random import Random

import pytest

from tests.tables.structure.test_layouts import FOUR
from tests.tables.test_reading import read, rows

READ = {
    "total among codes": "Cases / Code,Region,2020,2021 / 11,A,1,2 / 12,B,3,4 / TOTAL,,4,6",
    "total among row numbers": "Cases / No,Region,2020,2021 / 1,A,1,2 / 2,B,3,4 / Jumlah,,4,6",
    "total among capitals": "Cases / Region,Capital,2020,2021 / A,X,1,2 / B,Y,3,4 / ,Grand total,4,6",
    "total first": "Cases / Code,Region,2020,2021 / Total,,4,6 / 11,A,1,2 / 12,B,3,4",
    "total with a name": "Cases / Code,Region,2020,2021 / 11,A,1,2 / 12,B,3,4 / Total,Norvale,4,6",
    "total among categories": "Cases / Region,Category,2020,2021 / A,,1,2 / B,,3,4 / ,Total,4,6",
    "total in each year": "year,code,region,cases / 2020,1,A,1 / 2020,2,B,3 / 2020,Total,,4"
    " / 2021,1,A,2 / 2021,2,B,4 / 2021,Total,,6",
    "subtotals among codes": "Cases / Code,District,2020,2021 / 11,A,1,2 / Subtotal,,1,2 / 21,B,3,4 / Subtotal,,3,4"
    " / Total,,4,6",
    "the total of the sexes": "Cases / Region,Sex,2020,2021 / A,M,1,1 / ,Total,1,2 / B,M,1,1 / ,Total,3,4",
    "a code for all ages": "region,age_code,year,cases / A,ALL,2020,1 / ,ALL,2021,2 / B,ALL,2020,3 / ,ALL,2021,4",
    "unknown in a total": "Cases / Region,2020,2021 / A,1,2 / B,3,4 / Unknown,5,5 / Total,9,11",
    "unknown outside a total": "Cases / Region,2020,2021 / A,1,2 / B,3,4 / Total,4,6 / Unknown,5,5",
    "unknown among codes": "Cases / Code,Region,2020,2021 / 11,A,1,2 / 12,B,3,4 / Unknown,,5,5",
    "unknown in each province": "Cases / Province,District,2020,2021 / N,A,1,2 / ,Inconnu,5,5 / S,B,3,4 / ,Inconnu,7,7",
}


@pytest.mark.parametrize("text", READ.values(), ids=READ)
def test_only_regions_are_read(text):
    assert rows(text) == rows(text, columns=read(text).columns) == FOUR


@pytest.mark.parametrize(
    "name",
    [
        "Unknown",
        "Ignorado",
        "Inconnu",
        "Non précisé",
        "Not stated",
        "Sin dato",
        "Ignorado/exterior",
        "00 Ignorado/exterior",
        "Ign/Branco",
        "Município ignorado - SP",
        "Région non renseignée",
        "Unspecified",
        "No especificado",
        "Não informado",
        "Tidak diketahui",
        "(blank)",
        "Extranjero",
        "N/A",
    ],
)
def test_a_note_counts_the_cases_without_a_region(name):
    text = f"Cases / Region,2020,2021 / A,1,2 / B,3,4 / {name},1200,34"
    assert rows(text) == FOUR
    assert f"“{name}” names no region, and was left out. Notified cases left out with it: 1,234." in read(text).notes
    assert f"{name},2020,1200" in rows(text, columns={name: "region"})


@pytest.mark.parametrize("whole", ["1012,1160,1254", "1002,1140,1224"])
def test_a_whole_without_the_word_total_may_include_the_unknown(whole):
    regions = "Cases / Region,2020,2021,2022 / A,301,345,377 / B,701,795,847"
    assert rows(f"{regions} / Sin dato,10,20,30 / Norvale,{whole}") == rows(regions)


def test_a_subtotal_may_include_the_unknown():
    north, south = " / A,301,345,377 / B,701,795,847", " / C,211,263,250 / D,455,431,490"
    head = "Cases / Region,2020,2021,2022"
    text = f"{head} / North,1012,1160,1254{north} / Unknown,10,20,30 / South,666,694,740{south}"
    assert rows(text) == rows(head + north + south)


def test_250_regions_and_their_provinces_are_read():
    random, lines = Random(0), ["Cases", "Region,2020,2021,2022,2023"]
    for province in range(25):
        sizes = [random.randint(50, 3000) for _ in range(10)]
        cases = [[round(random.gauss(size, size / 15)) for _ in range(4)] for size in sizes]
        lines.append(f"P{province}," + ",".join(str(sum(each)) for each in zip(*cases, strict=True)))
        lines += [f"D{province}-{at}," + ",".join(map(str, each)) for at, each in enumerate(cases)]
    names = [each.name for each in read(" / ".join(lines)).series]
    assert (len(names), all("[D" in name for name in names)) == (250, True)
