"""Tables of regions that divide Cameroon's programme study."""

import csv
import io
from collections import defaultdict

import openpyxl
import pytest

import tbdash
from tbdash.locale import speaking
from tbdash.models.names import REST_OF_COUNTRY
from tbdash.project import files
from tbdash.project.regions.columns import columns_of
from tbdash.project.regions.counts import counted_regions
from tbdash.project.regions.dividing import division
from tbdash.project.regions.replacing import with_regional
from tbdash.report.regions_workbook import regions_workbook
from tbdash.sections.blocks import texts_of
from tbdash.sections.regions import table as section
from tbdash.tables.choices import Ambiguity, Choices
from tbdash.tables.reading import read_table
from tbdash.tables.series import Series

HEADER = "Region,Year,Cases,Population"
CASES, PEOPLE = {"Kessa": 9000, "Lomé-Est": 12000, "Mavi": 4000}, {"Kessa": 10e6, "Lomé-Est": 8.7e6, "Mavi": 9.6e6}


@pytest.fixture(scope="module")
def country():
    return tbdash.open_study("cameroon-programme")


def divided(project, *contents, adding=False, **choices):
    chosen = Choices(model="programme", **choices)
    encoded = [each.encode() if isinstance(each, str) else each for each in contents]
    tables = [(f"{at}.csv", read_table(each, f"{at}.csv", chosen)) for at, each in enumerate(encoded)]
    project, notes = division(project, tables, adding)
    return project, " ".join(notes)


def plain(headers="", *cells):
    """One row for each region in 2023, with any further columns."""
    rows = [f"{name},2023,{CASES[name]},{PEOPLE[name]:.0f}" for name in CASES]
    lines = zip([HEADER, *rows], [headers, *cells, "", "", ""], strict=False)
    return "".join(f"{line},{more}\n" if headers else f"{line}\n" for line, more in lines)


def tidy(cases, people_year=2023):
    """`cases` has each region's counts by period."""
    lines = [f"notifications,{name},{when},{value},," for name, own in cases.items() for when, value in own.items()]
    lines += [f"population,{name},{people_year},{people:.0f},," for name, people in PEOPLE.items()]
    return "\n".join(["series,region,period,value,low,high", *lines])


def over(levels):
    return {name: {when: round(level * cases) for when, level in levels.items()} for name, cases in CASES.items()}


def each(project, field):
    return {name: getattr(region, field) for name, region in project.regional.regions.items()}


def national(project, name, year):
    series = project.data.find(name)
    return series.value[series.row_of(year)]


def test_the_national_study_stays_as_it_is(country):
    project, notes = divided(country, plain())
    assert (each(project, "cases"), each(project, "population"), notes) == (CASES, PEOPLE, "")
    assert project.model_copy(update={"regional": None}) == country


def test_the_last_three_years_are_pooled_and_the_population_grows_with_the_country(country):
    project, _notes = divided(country, tidy(over({2020: 2, 2021: 1.1, 2022: 1, 2023: 0.9}), people_year=2015))
    growth = sum(national(country, "population", year) for year in (2021, 2022, 2023)) / 3
    growth /= national(country, "population", 2015)
    assert (project.regional.first, project.regional.last, each(project, "cases")) == (2021, 2023, CASES)
    assert each(project, "population") == pytest.approx({name: growth * people for name, people in PEOPLE.items()})


@pytest.mark.parametrize("reported", [{}, {2021: 0}])
def test_a_year_that_a_region_lacks_does_not_change_its_share(country, reported):
    cases = over({2021: 1.2, 2022: 0.9, 2023: 0.9})
    cases["Mavi"] = reported | {2022: 3600, 2023: 3600}
    project, notes = divided(country, tidy(cases))
    assert each(project, "cases") == pytest.approx(CASES)
    assert each(project, "years") == {"Kessa": 3, "Lomé-Est": 3, "Mavi": 2}
    assert "missing or 0 for “Mavi”" in notes


SEASONS = {"2023-Q1": 0.4, "2023-Q2": 0.2, "2023-Q3": 0.2, "2023-Q4": 0.2}


@pytest.mark.parametrize(
    ("levels", "said"),
    [
        (SEASONS | {"2024-Q1": 0.4}, "after 2023 were left out"),
        ({f"2023-{month:02}": 0.1 if month < 9 else 0.05 for month in range(1, 13)}, ""),
        ({"2023-Q1": 0.25, "2023-Q2": 0.25}, "scaled up"),
        ({2023: 1, 2024: 0.5}, "2024 was left out as incomplete"),
    ],
)
def test_parts_of_years_give_whole_years(country, levels, said):
    project, notes = divided(country, tidy(over(levels)))
    assert (project.regional.first, project.regional.last) == (2023, 2023)
    assert each(project, "cases") == pytest.approx(CASES)
    assert said in notes


def test_a_missing_quarter_follows_the_season(country):
    cases = over(SEASONS)
    del cases["Mavi"]["2023-Q1"]
    assert each(divided(country, tidy(cases))[0], "cases") == pytest.approx(CASES)


@pytest.mark.parametrize(
    "content",
    [
        plain("hiv,under15,deaths,price_factor,tests", "0.025,0.41,100,1.2,0.45", "0.03,0.4,150,1,0.6"),
        plain("HIV prevalence (%),Under 15 (%),TB deaths,Price factor,Rapid tests", "2.5,41,100,1.2,45%", "3,40,,,6%"),
        plain("hiv,under15,deaths,price_factor,tests", "2.5%,0.41,100,1.2,45%", ",,,,"),
        "Region,Cases 2023,Population,HIV (%),Under 15,Deaths,Price factor,Tests (%)\n"
        "Kessa,9000,10000000,2.5%,41%,100,1.2,45%\nMavi,16000,18300000,3%,38%,150,1,60%\n",
        "Région;Cas notifiés;Population (milliers);Année;Prévalence du VIH (%);Moins de 15 ans (%);Décès;"
        "Facteur de prix;Couverture des tests rapides (%)\n"
        "Kessa;9 000;10 000;2023;2,5;41;100;1,2;45\nMavi;16 000;18 300;2023;3,1;38;150;1;60\n",
    ],
)
def test_optional_columns(country, content):
    found = divided(country, content)[0].regional.regions["Kessa"]
    assert (found.population, found.hiv, found.under15, found.deaths, found.price) == (10e6, 0.025, 0.41, 100, 1.2)
    assert found.coverage == {"tests": 0.45}


def test_a_survey_has_the_deviation_of_its_interval(country):
    project, _notes = divided(country, plain("Survey prevalence,low,high", "20000,12253,32646", "25000,,"))
    assert each(project, "survey") == {"Kessa": 20000, "Lomé-Est": 25000, "Mavi": None}
    assert project.regional.regions["Kessa"].survey_deviation == 0.25
    project, _notes = divided(country, plain("Survey prevalence,low,high", "20000,16440,24331"))
    assert project.regional.regions["Kessa"].survey_deviation == 0.1


def test_a_table_without_a_year_asks_for_it_or_takes_its_title(country):
    content = plain().replace("Year,", "").replace("2023,", "")
    with pytest.raises(Ambiguity, match=r"Which year do its figures describe.*table year="):
        divided(country, content)
    assert divided(country, content, columns={"table year": "2022"})[0].regional.last == 2022
    assert divided(country, f"TB by region, 2021\n\n{content}")[0].regional.last == 2021
    project, _notes = divided(country, content.replace("Cases", "Cases 2020"))
    assert (project.regional.last, each(project, "population")) == (2020, PEOPLE)
    assert divided(country, f"sep=,\n{content}", columns={"table year": "2022"})[0].regional.last == 2022
    with pytest.raises(tbdash.InputError, match="has no header"):
        divided(country, content.replace("9000", "9,000"), columns={"table year": "2022"})


MANY = HEADER + "".join(f"\nR{at},2023,{150 + at * at % 97},{200_000 + 37 * at}" for at in range(121))
RENAMED = plain().partition("\n")[2].replace("2023", "2022").replace("Mavi", "Old Mavi")
PEOPLE_ALONE = "Region,Year,Population\nKESSA,2020,9000000\nlome est,2020,8000000\nMavi,2020,8500000\n"
CASES_ALONE = "Region,Year,Cases\n" + "".join(f"{name},2023,{cases}\n" for name, cases in CASES.items())


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        ([plain().replace(",9600000", ",")], "No population is given for “Mavi”"),
        ([plain().replace(",9600000", ",0")], "population is 0 for “Mavi”"),
        ([plain().replace(",4000,", ",,")], "No cases are given for “Mavi”"),
        ([plain().replace(",4000,", ",0,")], "0 cases for “Mavi”, where about 8,500 would be expected"),
        ([tidy(over({2022: 1, 2023: 1}) | {"Mavi": {2012: 4000}})], "No cases are given for “Mavi” in 2022–2023"),
        ([plain() + RENAMED], "“Mavi” and “Old Mavi” have no year in common"),
        ([CASES_ALONE], "population of the regions is missing"),
        ([CASES_ALONE, PEOPLE_ALONE.replace("Mavi", "Mavi-Nord")], "two spellings of one region: “Mavi” and “Mavi-N"),
        ([plain("Country", "Kenya", "Kenya", "Kenya")], "are for Kenya"),
        ([plain().replace(",12000,", ",92000,")], "notified 371 cases per 100,000 people in 2023"),
        ([plain().replace(",9600000", ",19600000")], "135% of the country's population in 2023"),
        ([MANY], "at most 120 regions, and these data have 121"),
        ([plain("tests", "45", "60", "0.5")], "Rapid tests: these values look like per cent"),
        ([plain("Rapid tests (%)", "0.45", "0.6", "0.5")], "may be shares"),
        ([plain("hiv", "0.3", "0.4", "0.2")], "average 30%, and the country's is 2.7%"),
        ([plain("under15", "41", "38", "45")], "look like per cent"),
        ([plain("price_factor", "120", "100", "90")], "120 for “Kessa” is not between"),
        ([plain("tpt_hiv", "0.8", "0.1", "0.1")], "0.8 for “Kessa” is not between 0 and 0.2"),
        ([plain("survey_prevalence", "310", "250", "180")], "not a rate per 100,000"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(country, contents, said):
    with pytest.raises(tbdash.InputError) as refusal:
        divided(country, *contents)
    assert said in str(refusal.value)


def test_names_match_without_case_or_accents_and_thousands_are_found(country):
    project, _notes = divided(country, CASES_ALONE, PEOPLE_ALONE)
    thousands, notes = divided(country, CASES_ALONE, PEOPLE_ALONE.replace("000\n", "\n"))
    assert each(project, "cases") == CASES
    assert thousands.regional == project.regional
    assert "multiplied by 1,000" in notes


def test_a_tiny_region_may_have_no_case(country):
    assert each(divided(country, plain() + "Isle,2023,0,9000\n")[0], "cases") == CASES | {"Isle": 0}


@pytest.mark.parametrize("total", ["Total", "Cameroun"])
def test_totals_are_no_regions_and_unknown_cases_are_kept_apart(country, total):
    wide = plain() + f"Unknown,2023,300,\n{total},2023,25300,28300000\n"
    long = tidy(over({2023: 1}) | {"Unknown": {2023: 300}, total: {2023: 25300}, "": {2023: 25300}})
    for content in (wide, long):
        project, notes = divided(country, content)
        assert (each(project, "cases"), project.regional.unplaced) == (CASES, 300)
        assert "shared out in proportion: 300" in notes


def test_the_rest_of_the_country_has_what_the_table_leaves(country):
    partial = plain().rpartition("Mavi")[0]
    rest = divided(country, partial)[0].regional.regions[REST_OF_COUNTRY]
    cases, people = (national(country, name, 2023) for name in ("notifications", "population"))
    assert (rest.cases, rest.population) == pytest.approx((cases - 21000, people - 18.7e6))
    project, notes = divided(country, partial.replace(",12000,", ",18000,"))
    rest = project.regional.regions[REST_OF_COUNTRY]
    assert rest.cases / rest.population == pytest.approx(cases / people / 3, rel=1e-4)
    assert "an assumption" in notes


def test_a_further_table_amends_the_regions(country):
    project = divided(country, plain())[0].edit({"regional.detection_power": 0.2})
    amended, _notes = divided(project, "Region,Year,Price factor\nKESSA,2024,1.3\nMavi,2024,0.9\n")
    assert (each(amended, "cases"), amended.regional.detection_power) == (CASES, 0.2)
    assert each(amended, "price") == {"Kessa": 1.3, "Lomé-Est": None, "Mavi": 0.9}
    with pytest.raises(tbdash.InputError, match="“Kesa” and “Kessa”"):
        divided(project, "Region,Year,Price factor\nKesa,2024,1.3\nMavi,2024,0.9\n")


def test_what_the_plans_say_of_a_region_goes_with_it(country):
    cover = {"tests": {0: 0.8}, "tests[Kessa]": {0: 0.9}, "tests[Mavi]": {0: 0.7}}
    project = divided(country, plain())[0].edit({"scenario.cover": cover, "control.no_region_loses": True})
    replaced, notes = divided(project, plain().replace("Mavi", "Zan"))
    assert list(replaced.scenario.cover) == ["tests", "tests[Kessa]"]
    assert "lose their coverage for “Mavi”" in notes
    assert with_regional(project, None) == country.edit({"scenario.cover.tests": 0.8})


def awkward(country):
    names = ["=1+1", "007", "2020", "North", "Murang'a"]
    cases = {name: {2021 + year: 2000 + 431 * at + 17 * year**2 for year in range(3)} for at, name in enumerate(names)}
    lines = [f"notifications,{name},{year},{value},," for name, own in cases.items() for year, value in own.items()]
    lines += [f"population,{name},2019,{2_900_000 + 211_111 * at**2 // 3},," for at, name in enumerate(names)]
    lines += ["notifications,Unknown,2022,100,,", "hiv,007,2023,0.031,,", "under15,North,2023,0.4254,,"]
    lines += ["deaths,2020,2021,70,,", "deaths,2020,2022,75,,", "price_factor,North,2023,1.25,,"]
    lines += ["survey_prevalence,007,2019,5000,3100,7400", "survey_prevalence,North,2019,6000,,"]
    services = set(country.services) - {"care", "vaccine"}
    lines += [f"{name},=1+1,2023,0.1{at},," for at, name in enumerate(sorted(services))]
    return divided(country, "\n".join(["series,region,period,value,low,high", *lines]))[0]


@pytest.mark.parametrize("lang", ["en", "fr"])
@pytest.mark.parametrize("make", [awkward, lambda _country: tbdash.open_study("example-regions")])
def test_the_workbook_reads_back_exactly(country, make, lang):
    project = make(country)
    with speaking(lang):
        content = regions_workbook(project)
        back, _notes = divided(country, content)
    assert back.regional == project.regional.model_copy(update={"source": "0.csv"})
    assert {cell.data_type for cell in openpyxl.load_workbook(io.BytesIO(content)).active["A"]} == {"s"}


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_empty_workbook_is_read_once_it_is_filled_in(country, lang):
    with speaking(lang):
        book, file = openpyxl.load_workbook(io.BytesIO(regions_workbook(country))), io.BytesIO()
    for name in CASES:
        book.active.append([name, 2023, CASES[name], PEOPLE[name], 0.02])
    book.save(file)
    project, _notes = divided(country, file.getvalue())
    assert (each(project, "cases"), each(project, "hiv")) == (CASES, dict.fromkeys(CASES, 0.02))


def test_regions_survive_a_file_and_a_link(country):
    for project in (awkward(country), tbdash.open_study("example-regions")):
        assert files.from_file(files.to_file(project)) == files.from_link(files.to_link(project)) == project


def test_the_sections_say_how_old_the_table_is_and_what_is_the_countrys(country):
    project, _notes = divided(country, plain("hiv,tests", "0.02,0.9", ",0.9"))
    cases = 25000 / national(country, "notifications", 2023) - 1
    assert "is for 2023, and ends 1 year before" in section.sentence(project)
    assert f"by −{-cases:.1%}, and its population by −0.3%" in section.sentence(project)
    table, *notes = section.given(project)
    assert table.texts[1] == ["Lomé-Est", "12,000", "8,700,000", "138", "the country's", "90%"]
    said = " ".join(text for block in notes for text in texts_of(block))
    assert "from the country: ages, the risk of death, prices, and the coverage of the other services" in said
    assert "rapid tests, 83% against 44%" in said


def test_the_example_is_near_cameroon_and_shares_its_calibration(country):
    example = tbdash.open_study("example-regions")
    assert (example.epidemic, example.fitted) == (country.epidemic, country.fitted)
    assert sum(each(example, "cases").values()) == pytest.approx(national(country, "notifications", 2023), rel=0.02)
    assert set(example.boundaries.regions_of(example.regions).values()) == set(example.regions)


@pytest.mark.parametrize("name", ["kenya", "brazil", "india", "south-africa"])
def test_real_tables_give_their_own_means(country, public_data, name):
    """The table's own sums stand in for the country, so that no national study need be calibrated."""
    content = (public_data / "regions" / f"{name}.csv").read_text(encoding="utf-8")
    sums, counts = defaultdict(lambda: defaultdict(float)), defaultdict(list)
    for row in csv.DictReader(io.StringIO(content)):
        sums[row["series"]][int(row["period"])] += float(row["value"])
        counts[row["series"], row["region"]].append(float(row["value"]))
    people = {year - 5: 0.9 * value for year, value in list(sums["population"].items())[:1]} | sums["population"]
    whole = {"notifications": sums["notifications"], "population": people}
    series = [Series(name=key, per_year=1, time=tuple(own), value=tuple(own.values())) for key, own in whole.items()]
    data = country.data.model_copy(update={"series": tuple(series), "first": None})
    tables = [("regions.csv", read_table(content.encode(), "regions.csv", Choices(model="programme")))]
    regions, _years = counted_regions(columns_of(country, tables, [])[0], data, [])
    expected = {region: sum(own[-3:]) / 3 for (key, region), own in counts.items() if key == "notifications"}
    assert {key: region.cases for key, region in regions.items()} == pytest.approx(expected, abs=0.01)
