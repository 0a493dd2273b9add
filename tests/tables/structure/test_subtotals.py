"""Provinces among their districts: the districts are kept, and no true region is lost."""

from random import Random

import pytest

from tbdash.tables.choices import Ambiguity
from tests.tables.test_reading import read, rows

YEARS = range(2019, 2023)
TREES = {
    "two provinces": {"North": ["Elm", "Ash", "Oak"], "South": ["Fir", "Yew"]},
    "one province": {"North": ["Elm", "Ash", "Oak"]},
    "a province of one district": {"North": ["Elm", "Ash"], "City": ["Port"], "South": ["Fir", "Yew", "Oak"]},
    "three levels": {"Hills": {"North": ["Elm", "Ash"], "East": ["Oak", "Box"]}, "Coast": {"South": ["Fir", "Yew"]}},
    "an unnamed grand total": {"Ardania": {"North": ["Elm", "Ash", "Oak"], "South": ["Fir", "Yew"]}},
    "a grand total": {"Total": {"North": ["Elm", "Ash", "Oak"], "South": ["Fir", "Yew"]}},
    "a country": {"Cameroun": {"North": ["Elm", "Ash", "Oak"], "South": ["Fir", "Yew"]}},
    "48 districts": {f"Province {one}": [f"District {other}-{one}" for other in range(4)] for one in range(12)},
}


def counts(random):
    size = random.randint(100, 2000)
    return [round(size * random.uniform(0.9, 1.1)) for _year in YEARS]


def lines_of(tree, random, above, districts):
    """Each name with its numbers. Also fills in `districts`."""
    if isinstance(tree, list):
        districts |= {name: counts(random) for name in tree}
        return [(name, districts[name]) for name in tree]
    lines = []
    for name, branch in tree.items():
        before = set(districts)
        own = lines_of(branch, random, above, districts)
        total = name, [sum(each) for each in zip(*(districts[key] for key in districts.keys() - before), strict=True)]
        lines += [total, *own] if above else [*own, total]
    return lines


def wide(lines):
    return "TB cases / Area,2019,2020,2021,2022" + "".join(
        f" / {name},{','.join(map(str, own))}" for name, own in lines
    )


def long(lines):
    """By year. A gap has no row."""
    cells = ((name, year, own[at]) for at, year in enumerate(YEARS) for name, own in lines)
    return "Zone;Année;Cas" + "".join(f" / {name};{year};{value}" for name, year, value in cells if value != "")


def numbers(text, **choices):
    return {each.name[14:-1]: list(each.value) for each in read(text, **choices).series}


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize("tree", TREES.values(), ids=TREES)
def test_districts_are_kept(tree, above, shape):
    text = shape(lines_of(tree, Random(1), above, districts := {}))
    assert numbers(text) == districts
    assert any(f"“{next(iter(tree))}”" in note for note in read(text).notes)


@pytest.mark.parametrize("name", ["two provinces", "an unnamed grand total", "a grand total"])
def test_a_table_sorted_by_name(name):
    lines = lines_of(TREES[name], Random(2), True, districts := {})
    assert numbers(long(sorted(lines))) == districts


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize("gap", ["Elm", "Ash", "North", "Fir"])
def test_gaps(shape, gap):
    lines = lines_of(TREES["two provinces"], Random(3), True, districts := {})
    dict(lines)[gap][0] = ""
    assert numbers(shape(lines)) == {name: [each for each in own if each] for name, own in districts.items()}


def test_provinces_listed_before_all_the_districts():
    lines = lines_of(TREES["48 districts"], Random(6), True, districts := {})
    assert numbers(wide(sorted(lines, key=lambda line: line[0] in districts))) == districts


def test_a_total_that_counts_the_subtotals_too():
    lines = lines_of(TREES["two provinces"], Random(1), True, districts := {})
    assert numbers(wide([*lines, ("Total", map(sum, zip(*dict(lines).values(), strict=True)))])) == districts


def test_a_near_match_does_not_hide_an_exact_one():
    text = "Cases / Area,2020 / N,3814 / A,488 / B,1799 / C,1527 / W,140 / D,140 / S,850 / E,393 / F,457"
    assert list(numbers(text)) == ["A", "B", "C", "D", "E", "F"]


def test_a_mistyped_subtotal_and_a_city_on_its_own():
    lines = lines_of(TREES["two provinces"], Random(4), True, districts := {})
    dict(lines)["North"][2] += 300
    text = wide([*lines, ("City", [77, 78, 71, 80])])
    assert numbers(text) == districts | {"City": [77, 78, 71, 80]}
    assert any("no subtotal" in note and "City" in note for note in read(text).notes)


def test_a_district_that_equals_its_neighbours_by_chance_stays():
    text = "Cases / Area,2020,2021 / A,113,121 / B,205,217 / C,318,338 / N,636,676 / D,411,397 / E,152,164 / S,563,561"
    assert list(numbers(text)) == ["A", "B", "C", "D", "E"]


def test_a_province_that_lacks_a_district_is_asked_about():
    tree = TREES["two provinces"] | {"West": ["Box", "Bay", "Lost"]}
    lines = lines_of(tree, Random(5), True, districts := {})[:-1]
    with pytest.raises(Ambiguity, match='"West=ignore"'):
        read(wide(lines))
    assert numbers(wide(lines), columns={"West": "ignore"}).keys() == districts.keys() - {"Lost"}


@pytest.mark.parametrize(
    "text",
    [
        "region,year,cases / A,2020,263 / B,2020,435 / C,2020,698 / D,2020,350",
        "Cases / region,2020,2021 / C,3,4 / A,1,3 / B,2,1 / F,9,8 / D,4,6 / E,5,2",
        wide([("A", [263, 273, 257, 271]), ("B", [435, 402, 405, 432]), ("C", [698, 675, 662, 703])])
        + " / D,51,52,53,50 / E,910,921,933,905 / F,77,71,72,79",
    ],
)
def test_weak_evidence_is_asked_about(text):
    with pytest.raises(Ambiguity, match='"C=ignore", "C=region"'):
        read(text)
    assert "C" not in numbers(text, columns={"C": "ignore"})
    assert "C" in numbers(text, columns={"C": "region", "F": "region"})


def test_the_user_can_keep_what_was_taken_for_a_subtotal():
    text = wide(lines_of(TREES["two provinces"], Random(1), True, {}))
    assert read(text).columns["North"] == "ignore"
    assert {"North", "South"} & numbers(text, columns={"North": "region"}).keys() == {"North"}


def test_unrelated_regions_are_read_without_a_question():
    for seed in range(40):
        random = Random(seed)
        lines = [(f"R{at}", counts(random)) for at in range(random.choice([3, 5, 10, 50]))]
        assert numbers(wide(lines)) == dict(lines)
    assert len(numbers(wide([(f"R{at}", [1800 * at] * 4) for at in range(1, 9)]))) == 8
    assert len(numbers(wide([("A", [51, 62, 73, 84]), ("B", [51, 62, 73, 84]), ("C", [9, 9, 9, 9])]))) == 3


@pytest.mark.parametrize(
    "lines",
    [
        "N,,3 / ,A,1 / ,B,2 / S,,9 / ,C,9 / City,,7",
        "N,A,1 / N,B,2 / N,,3 / S,C,9 / S,,9 / City,,7 / Total,,19",
        "N,A,1 / ,B,2 / ,Total,3 / City,,7 / S,C,9 / ,Total,9 / ,Total,19",
        "N,All,3 / N,A,1 / N,B,2 / S,All,9 / S,C,9 / City,All,7",
    ],
)
def test_provinces_in_a_column_of_their_own(lines):
    assert rows(f"Cases / Province,District,2020 / {lines}") == "A,2020,1 B,2020,2 C,2020,9 City,2020,7"


def test_a_merged_district_is_no_subtotal():
    text = "province,district,year,cases / N,A,2020,1 / N,,2021,2 / N,B,2020,3 / N,,2021,4 / N,,2020,4 / N,,2021,6"
    assert rows(text) == "A,2020,1 A,2021,2 B,2020,3 B,2021,4"


def test_one_provinces_total_is_not_the_country():
    text = "region,year,cases,population / A,2020,1, / Total N,2020,1,500 / B,2020,2, / Total S,2020,2,900"
    assert rows(text) == "A,2020,1 B,2020,2"
