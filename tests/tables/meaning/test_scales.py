"""Thousands and millions, in many languages and in every place where a table states them."""

import pytest

from tbdash.runtime.errors import InputError
from tbdash.tables.choices import Ambiguity
from tests.tables.test_reading import N, read, rows

P = "population"
UNITS = {
    1e3: "thousands|'000|000s|x 1000|×10³|1 000 persons|en milliers|mille|ribu jiwa|dalam ribuan|mil habitantes"
    "|em milhares"
    "|miles de personas|тыс. человек|тис. осіб|elfu|nghìn người|ngàn người|千人|bin kişi|in Tausend|in migliaia|พันคน"
    "|بالآلاف|हज़ार|천명",
    1e4: "万|万人|10 000 persons|ten thousands",
    1e5: "lakh|in lakhs|लाख",
    1e6: "millions|juta jiwa|millones|milhões|млн чел.|triệu người|milioni|百万人|Mio.|000 000",
    1e7: "crore",
}
PLACES = {
    "header": ("year;{name} ({unit}) / 2020;412,5", "{name} ({unit})"),
    "second header row": ("year;{name} / ;({unit}) / 2020;412,5 / 2021;", "{name} ({unit})"),
    "title": ("{name} ({unit}) /  / year;{name} / 2020;412,5", "{name}"),
    "line of its own": ("Unit: {unit} / year;{name} / 2020;412,5", "{name}"),
    "column": ("year;{name};Unit / 2020;412,5;{unit}", "{name}"),
    "column, Indonesian": ("year;{name};satuan / 2020;412,5;{unit}", "{name}"),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("name", ["Population", "Wakazi"])
def test_units(place, name):
    text, header = PLACES[place]
    for scale, unit in ((scale, unit) for scale, units in UNITS.items() for unit in units.split("|")):
        columns = {} if name == "Population" else {header.format(name=name, unit=unit): P}
        assert rows(text.format(name=name, unit=unit), columns=columns) == f"{P},,2020,{412.5 * scale:.0f}", unit


PEOPLE = f"{P},,2020,412000"
READ = {
    "underscores": ("year,poblacion_miles / 2020,412", {"poblacion_miles": P}, PEOPLE),
    "no spaces": ("year,人口千人 / 2020,412", {"人口千人": P}, PEOPLE),
    "square brackets": ("year,population [ribu] / 2020,412", {}, PEOPLE),
    "after a comma": ("Численность населения, тыс. человек /  / year;Всего / 2020;412", {"Всего": P}, PEOPLE),
    "a title over years": (
        "Jumlah Penduduk (Ribu Jiwa), 2020 / Region,2020,2021 / A,412,",
        {"values": P},
        f"{P},A,2020,412000",
    ),
    "a footnote": ("year,population / 2020,412 / Nota: cifras en miles", {}, PEOPLE),
    "an unknown header over units": ("year,population,Kipimo / 2020,412,elfu", {}, PEOPLE),
    "a merged unit": ("year,population,satuan / 2019,,ribu / 2020,412,", {}, PEOPLE),
    "SDMX": ("TIME_PERIOD,Indicator,OBS_VALUE,UNIT_MULT / 2020,Population,412,3", {}, PEOPLE),
    "a unit for each indicator": (
        "Indicator,Unidad,2020,2021 / Population,miles,412, / Cases,,900,",
        {},
        f"2020,900 {PEOPLE}",
    ),
    "inhabitants beside cases": ("year,cases,population,satuan / 2020,900,412,ribu jiwa", {}, f"2020,900 {PEOPLE}"),
    "a title about inhabitants": (
        "Población en miles / year,cases,population / 2020,900,412",
        {},
        f"2020,900 {PEOPLE}",
    ),
    "persons": ("year,penduduk,satuan / 2020,412000,jiwa", {"penduduk": P}, PEOPLE),
    "a clinic": ("year,cases,Facility / 2020,900,Juta", {}, "2020,900"),
    "a survey": ("year,cases / 2020,900 / Source: survey (1000 persons)", {}, "2020,900"),
    "a town": ("TB cases in Bin Qasim / year,cases / 2020,900", {}, "2020,900"),
    "a province": ("Cas (Mila) / year,cases / 2020,900", {}, "2020,900"),
    "a sentence": ("year,cases / 2020,900 / TB kills millions of people (25 000 cases)", {}, "2020,900"),
    "another's unit": ("Población en miles / year,cases / 2020,900", {}, "2020,900"),
    "an area": ("year,population / 2020,412000 / Area in square miles", {}, PEOPLE),
    "a note on rates": ("year,population / 2020,412000 / Tasas (por mil habitantes)", {}, PEOPLE),
}


@pytest.mark.parametrize(("text", "columns", "expected"), READ.values(), ids=READ)
def test_where_a_unit_applies(text, columns, expected):
    assert rows(text, columns=columns) == expected


@pytest.mark.parametrize(
    "rate",
    [
        "per thousand",
        "per 1,000",
        "pour mille",
        "par 1000 habitants",
        "por mil",
        "por cada mil habitantes",
        "por 100 mil hab.",
        "per seribu",
        "на 100 тыс. населения",
        "per lakh",
        "/1000",
        "1/10万",
        "per million",
    ],
)
def test_a_rate_is_no_multiplier(rate):
    assert rows(f"year;cases;Deaths ({rate}) / 2020;900;2") == "2020,900"
    with pytest.raises(InputError, match="is a rate"):
        read(f"year;Casos ({rate}) / 2020;2", columns={f"Casos ({rate})": N})


DOUBTS = {
    "fractions": ("year,population / 2020,28372.7", {}),
    "in a header": ("year,Population (sewu) / 2020,28372", {"Population (sewu)": P}),
    "in a column": ("year,population,satuan / 2020,28372,sewu", {}),
    "among other words": ("year,population,Kipimo / 2020,28372,elfu za wakazi", {}),
    "in a title": ("Cacah warga (sewu) / year,population / 2020,1412", {}),
    "in an unknown word": ("year,wargasewu / 2020,1412", {"wargasewu": P}),
    "too few for the cases": ("year,cases,warga / 2020,25000,28372", {"warga": P}),
    "“mil” in English": ("year,Population (mil) / 2020,28", {}),
}


@pytest.mark.parametrize(("text", "columns"), DOUBTS.values(), ids=DOUBTS)
def test_a_unit_that_is_not_understood_is_asked_about(text, columns):
    with pytest.raises(Ambiguity, match='"population unit=thousands"'):
        read(text, columns=columns)
    answers = (columns | {"population unit": unit} for unit in ("people", "thousands", "millions"))
    people, *others = (read(text, columns=each).series[-1].value[0] for each in answers)
    assert others == pytest.approx([1e3 * people, 1e6 * people])


@pytest.mark.parametrize(
    "text", ["satuan / 2020,1417173,sewu", "Vienetas / 2020,27940,tūkst.", "country / 2020,1800,Niue"]
)
def test_a_lesser_doubt_gets_a_note(text):
    notes = read(f"year,population,{text}").notes
    assert "“population” was read as numbers of people, not as thousands." in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,population,satuan / 2020,990,ribu / 2021,1,juta", "several units"),
        ("year,cases,population,unit / 2020,900,412,thousands", "not clear which series"),
    ],
)
def test_unclear_units_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
