"""Columns of countries under many headers, and the regions of the world beside them."""

import pytest

from tbdash.tables.choices import Ambiguity
from tests.tables.test_reading import read, rows

WORLD_REGIONS = [
    ("Region", "AFR"),
    ("Region", "AFRO"),
    ("Region", "SEA"),
    ("Region name", "African Region"),
    ("Région", "Région de la Méditerranée orientale"),
    ("Region", "Sub-Saharan Africa"),
    ("Region", "Latin America & Caribbean"),
    ("Area", "Western Pacific"),
    ("Zone", "Lower middle income"),
    ("g_whoregion", "AFR"),
    ("WHO region", "Europe"),
    ("Continent", "Asia"),
    ("IncomeGroup", "Low income"),
]


@pytest.mark.parametrize(("header", "name"), WORLD_REGIONS)
def test_a_region_of_the_world_is_no_part_of_a_country(header, name):
    one = f"{header},Country,Year,Cases / {name},Norvale,2020,5 / {name},Norvale,2021,6"
    two = f"{one} / Elsewhere,Tessaly,2020,7"
    assert rows(one) == rows(one, country="Norvale") == rows(two, country="Norvale") == "2020,5 2021,6"
    assert rows(two, country="Tessaly") == "2020,7"
    assert rows(one, columns=read(one).columns) == rows(one)
    with pytest.raises(Ambiguity, match="2 countries"):
        read(two)


@pytest.mark.parametrize(
    ("header", "name", "other"),
    [("Income group", "Low", ""), ("Class", "Low", " / Mali,High,2020,7"), ("Category", "Low income", "")],
)
def test_a_class_of_countries_is_no_bound_or_subgroup(header, name, other):
    assert rows(f"country,{header},year,cases / Chad,{name},2020,5{other}", country="Chad") == "2020,5"


def test_a_country_may_move_to_another_region_of_the_world():
    assert rows("country,region,year,cases / Indonesia,SEA,2024,5 / Indonesia,WPR,2025,6") == "2024,5 2025,6"


@pytest.mark.parametrize("wider", ["AFR total", "Total", "EMR"])
def test_a_wider_total_does_not_go_to_the_country_above_it(wider):
    text = f"Region,Country,Year,Cases / AFR,Chad,2020,1 / ,,2021,2 / ,Mali,2020,3 / {wider},,2021,9 / ,,2022,9"
    assert (rows(text, country="Chad"), rows(text, country="Mali")) == ("2020,1 2021,2", "2020,3")


def test_regions_within_a_country_stay():
    text = "country,region,province,year,cases / Chad,AFR,A,2020,1 / Chad,AFR,B,2020,2 / Mali,AFR,C,2020,3"
    assert rows(text, country="Chad") == "A,2020,1 B,2020,2"
    assert rows(text, country="Mali") == "C,2020,3"


def test_the_only_region_of_the_only_country_is_pointed_out():
    text = "country,region,year,cases / Cameroon,Centre,2020,5"
    assert rows(text) == "Centre,2020,5"
    assert any("one region of Cameroon" in note for note in read(text).notes)


HEADERS = "CountryCode country_code ISO3 iso3_code iso_code location_name Entity REF_AREA CountryName COUNTRY País"


@pytest.mark.parametrize("header", [*HEADERS.split(), "Country/Territory", "Location", "Area", "Land", "Code"])
@pytest.mark.parametrize("shape", ["{},Year,Cases / XAB,2020,5 / XCD,2020,7", "Cases / {},2020,2021 / XAB,5, / XCD,7,"])
def test_the_wanted_country_is_found_under_any_header(header, shape):
    assert rows(shape.format(header), country="xcd") == "2020,7"


@pytest.mark.parametrize("header", HEADERS.split())
def test_a_country_that_is_not_there_is_asked_about(header):
    with pytest.raises(Ambiguity, match="no country “Peru”"):
        read(f"{header},Year,Cases / XAB,2020,5 / XCD,2020,7", country="Peru")


@pytest.mark.parametrize(
    ("text", "country"),
    [
        ("CountryCode,Year,Cases / TCD,2020,5 / KEN,2020,7", "Kenya"),
        ("Country,Year,Cases / Chad,2020,5 / Kenya,2020,7", "KEN"),
        ("country,iso3,year,cases / Serbia and Montenegro,SCG,2004,5 / Serbia,SRB,2020,7", "SRB"),
        ("Entity,Code,Year,Cases / Africa,,2020,9 / Norvale,XNO,2020,7 / World,OWID_WRL,2020,12", "XNO"),
        ("REF_AREA:Geographic area,TIME_PERIOD,Cases / TCD: Chad,2020,5 / KEN: Kenya,2020,7", "Kenya"),
        ("location_id,location_name,year,cases / 1,Global,2020,50 / 180,Kenya,2020,7", "Kenya"),
        ("SpatialDimValueCode,Location,Period,Cases / XAB,Norvale,2020,7 / XCD,Tessaly,2020,5", "Norvale"),
        ("SpatialDimValueCode,Location,Period,Cases / XAB,Norvale,2020,7 / XCD,Tessaly,2020,5", "XAB"),
        ("Nation,Region,Year,Cases / Norvale,AFR,2020,7 / Tessaly,EMR,2020,5", "Norvale"),
        ("Nation,Region,Year,Cases / Norvale,AFR,2020,7", None),
        ("location_name,year,cases / Norvale,2020,7", None),
    ],
)
def test_names_and_codes(text, country):
    assert rows(text, country=country) == "2020,7"


def test_locations_may_be_regions():
    assert rows("location_name,year,cases / Kano,2020,5 / Niger,2020,7") == "Kano,2020,5 Niger,2020,7"


@pytest.mark.parametrize(
    "text",
    [
        "year,cases,final / 2020,5,NA / 2021,6,Yes",
        "year,region,cases / 2020,A,50 / 2020,B,60 / 2020,Namibia,110",
    ],
)
def test_a_table_without_countries_says_that_it_is_read_whole(text):
    assert rows(text, country="Namibia") == rows(text)
    assert any("not only “Namibia”" in note for note in read(text, country="Namibia").notes)
