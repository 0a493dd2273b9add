"""What real tables hold, and what must become of it."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest

from tbdash.runtime.errors import InputError
from tbdash.tables.choices import Ambiguity, Choices
from tbdash.tables.formats.grid import LARGEST_FILE, LARGEST_UNPACKED, MOST_ROWS
from tbdash.tables.reading import read_table, tidy_csv
from tbdash.tables.text.headers import same_name

N = "notifications"


def read(text, **choices):
    """A slash between spaces ends a line."""
    content = text if isinstance(text, bytes) else text.replace(" / ", "\n").encode()
    return read_table(content, "t", Choices(**choices))


def rows(text, **choices):
    lines = tidy_csv(read(text, **choices).series).splitlines()[1:]
    return " ".join(line.removeprefix(N).strip(",") for line in lines)


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in lines:
            sheet.append(line)
    book.save(content := io.BytesIO())
    return content.getvalue()


READ = {
    "rate beside count": ("year,cases per 100 000,cases,Taux de notification / 2020,9,500,9", "2020,500"),
    "subgroups beside all": ("year,Cases (children),HIV+ cases,cases,Cases 0-14,cases <5 / 2020,1,2,9,3,4", "2020,9"),
    "subgroups in rows": ("year,sex,cases / 2020,Male,5 / 2020,Female,4 / 2020,Total,9", "2020,9"),
    "thousands": ("year,Population (thousands) / 2020,26210.5", "population,,2020,26210500"),
    "thousands in the title": ("Population, en milliers / an;population / 2020;26", "population,,2020,26000"),
    "zero and missing": ("year,cases / 2020,0 / 2021,n/a / 2022,— / 2023,.. / 2024,#N/A", "2020,0"),
    "footnotes": ("year,cases* / 2020*,5* / 2021 (p),6† / * provisional", "2020,5 2021,6"),
    "total of regions": ("year,region,cases / 2020,A,5 / 2020,B,6 / 2020,Total,11", "A,2020,5 B,2020,6"),
    "country among regions": ("year,region,cases / 2020,A,50 / 2020,B,60 / 2020,Cameroun,110", "A,2020,50 B,2020,60"),
    "country as only region": ("year,region,cases / 2020,Cameroon,5", "2020,5"),
    "spellings of a region": (
        "year,region,cases / 2020,Extrême-N,5 / 2021,EXTREME N,6",
        "Extrême-N,2020,5 Extrême-N,2021,6",
    ),
    "year among quarters": ("period,cases / 2020Q1,1 / 2020Q2,2 / 2020,3 / Total 2020,3", "2020-Q1,1 2020-Q2,2"),
    "years then quarters": ("period,cases / 2019,9 / 2020Q1,1 / 2020Q2,2 / 2020Q3,3 / 2020Q4,4", "2019,9 2020,10"),
    "repeated row": ("year,cases / 2020,5 / 2020,5", "2020,5"),
    "repeated header": ("year,cases / 2020,5 / year,cases / 2021,6", "2020,5 2021,6"),
    "day first": ("date,cases / 01/01/2023,1 / 01/02/2023,2", "2023-01,1 2023-02,2"),
    "month first": ("date,cases / 01/01/2023,1 / 04/01/2023,2", "2023-Q1,1 2023-Q2,2"),
    "ends of years": ("date,cases / 31.12.2022,1 / 31.12.2023,2", "2022,1 2023,2"),
    "serial dates": ("date,cases / 44927,1 / 44958,2", "2023-01,1 2023-02,2"),
    "DHIS2 months": ("periodid,cases / 202301,1 / 202302,2", "2023-01,1 2023-02,2"),
    "numbered quarters": ("year,quarter,cases / 2020,1,5 / ,2,6 / ,Total,11", "2020-Q1,5 2020-Q2,6"),
    "named months": ("Mois;Année;Cas / févr.;2020;5 / Août;2020;6", "2020-02,5 2020-08,6"),
    "quarters across": ("Cas notifiés /  / Année;T1;T2;Total / 2020;1;2;3", "2020-Q1,1 2020-Q2,2"),
    "regions by years": ("TB cases notified / Region,2020,2021,Total / A,1,2,3", "A,2020,1 A,2021,2"),
    "years in headers": ("Region,Cases 2020,Cases 2021 / A,1,2", "A,2020,1 A,2021,2"),
    "years over quarters": ("Indicator,2020,,2021 / ,Q3,Q4,Q1 / Cases,1,2,3", "2020-Q3,1 2020-Q4,2 2021-Q1,3"),
    "merged over subgroups": ("Year,Cases,, / ,Male,Female,Total / 2020,1,2,3", "2020,3"),
    "merged above": (",Children,,All / Year,Cases,Deaths,Cases / 2020,1,,3", "2020,3"),
    "no header over years": (",cases / 2020,2019 / 2021,2050", "2020,2019 2021,2050"),
    "regions as headings": ("region,year,cases / A,2020,1 / B,, / ,2021,2", "A,2020,1 B,2021,2"),
    "exponents": ("year,cases / 2020,5.250E+02", "2020,525"),
    "formatted years": ("year;cases / 2 020;5 / 2,021;6", "2020,5 2021,6"),
    "stray byte": ("Année,Région,Cas\n2020,Extrême,1\n2020,".encode() + b"Bu\xe9a,2", "Buéa,2020,2 Extrême,2020,1"),
    "share": ("year,cases,deaths (%) / 2020,5,1", "2020,5"),
    "year in the corner": ("Year,2020,2021 / Cases,5,6", "2020,5 2021,6"),
    "interval": ("year,incidence,low,high / 2020,5,4,7", "incidence,,2020,5,4,7"),
    "points for thousands": ("an;cas;population / 2020;1.234;1.234.567", "2020,1234 population,,2020,1234567"),
    "dates in a workbook": (
        workbook(A=[["Date", "Cases"], [date(2023, 1, 1), 1], [date(2023, 4, 1), 2]]),
        "2023-Q1,1 2023-Q2,2",
    ),
    "merged years over sexes": ("Year,Sex,Cases / 2021,Male,6 / ,Female,4 / ,Total,10", "2021,10"),
    "blank sex for all": ("Year,Sex,Cases / 2021,Male,6 / 2021,Female,4 / 2021,,10", "2021,10"),
    "total under districts": ("Cases / Region,District,2021,2022 / N,A,1,2 / Total,,1,2", "A,2021,1 A,2022,2"),
    "another's unit": ("year,cases / 2020,5 / Budget figures are in millions of FCFA.", "2020,5"),
    "the population's unit": ("Population in thousands / year,cases / 2020,5", "2020,5"),
    "targets beside results": ("TB results and targets / year,cases,target / 2020,5,9", "2020,5"),
    "a comment": ("year,cases,comment / 2020,5,children / 2021,6,", "2020,5 2021,6"),
    "unpadded months": ("period,cases / 12/2020,5 / 1/2021,6", "2020-12,5 2021-01,6"),
    "subtotals": ("Cases / region,2020 / A,1 / B,2 / N,3 / C,5 / S,5 / Total,8", "A,2020,1 B,2020,2 C,2020,5"),
    "an average of regions": ("Cases / region,2020,2021 / A,1,2 / Moyenne,1,2", "A,2020,1 A,2021,2"),
    "no average": ("year,region,cases / 2020,A,1 / 2020,Moyenne Guinée,2", "A,2020,1 Moyenne Guinée,2020,2"),
    "an average of years": ("year;cases / 2020;5 / Average;5 / Variation (%);9.9", "2020,5"),
    "a preliminary year": ("Indicator,2021,2022 (preliminary),2023 provisional / Cases,5,6,7", "2021,5 2022,6 2023,7"),
    "a blank unit": ("Indicator,Unit,2020,2021 / Success,%,85,86 / Cases,,5,6", "2020,5 2021,6"),
    "another's total": ("year,New TB cases,Total tested / 2020,5,50", "2020,5"),
    "a ministry": ("Ministry of Health and Population / TB cases / region,2020,2021 / A,1,2", "A,2020,1 A,2021,2"),
    "a total not filled in": ("Cases / region,2020,2021 / A,1,9 / Total,1,0", "A,2020,1 A,2021,9"),
    "a total's formula": (
        workbook(Cases=[["region", 2020, 2021], ["A", 1, 2], ["Total", "=B2", "=C2"]]),
        "A,2020,1 A,2021,2",
    ),
    "a source in two cells": ("Cas / région;2020;2021 / A;1;2 / Source :;PNLT", "A,2020,1 A,2021,2"),
    "a projected population": ("year,cases,Population source / 2020,5,Projection", "2020,5"),
    "another's footnote": ("year,cases*,Rate** / 2020,5,9 / ** Per 100 000", "2020,5"),
    "remarks in percent": ("Completeness: 98% / year,cases,Remarks / 2020,5,Up 3%", "2020,5"),
    "everyone": ("Cas, hommes et femmes (pulmonaire et extrapulmonaire) / an;sexe;cas / 2020;Les deux;5", "2020,5"),
    "hidden sheet": (workbook(["A"], B=[["year", "cases"], [2020, 2]], A=[["year", "cases"], [2020, 1]]), "2020,2"),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_habits(text, expected):
    assert rows(text) == expected


TWO_SHEETS = workbook(A=[["year", "cases"], [2020, 1]], B=[["year", "cases"], [2020, 2]])
ASKED = {
    "point": ("year;cases (thousands) / 2020;1.234", "decimal", ",", "2020,1234000"),
    "comma": ("year;cases (thousands) / 2020;1,234", "decimal", ",", "2020,1234"),
    "countries": ("country,year,cases / Chad,2020,1 / Mali,2020,2", "country", "Mali", "2020,2"),
    "sheets": (TWO_SHEETS, "sheet", "B", "2020,2"),
    "subgroup alone": ("year,Cases in children / 2020,5", "column", N, "2020,5"),
    "subgroup in the title": ("TB in children / year,cases / 2020,5", "column", N, "2020,5"),
    "countries as regions": ("location,year,cases / Chad,2020,1 / Mali,2020,2", "country", "Mali", "2020,2"),
    "rivals": ("year,New cases,Total cases / 2020,5,6", "column", N, "2020,6"),
    "unknown word": ("year,Fälle / 2020,5", "column", N, "2020,5"),
    "no label": ("region,2020,2021 / A,5,6", "column", N, "A,2020,5 A,2021,6"),
    "unknown regions": ("year,Wilaya,cases / 2020,A,5 / 2020,B,6", "column", "region", "A,2020,5 B,2020,6"),
    "new beside the total": ("year,New cases,Relapses,Total / 2020,5,1,6", "column", N, "2020,6"),
    "merged subgroup": ("Age group,Year,Cases / 0-14,2021,6 / ,2022,7", "column", N, "2021,6 2022,7"),
    "unmarked rate": ("year,cases,incidence / 2020,25000,150", "column", "ignore", "2020,25000"),
    "unmarked thousands": ("year,cases,population / 2020,25000,26210", "column", "ignore", "2020,25000"),
}


@pytest.mark.parametrize(("text", "option", "answer", "expected"), ASKED.values(), ids=ASKED)
def test_a_doubt_is_asked_and_its_answer_settles_it(text, option, answer, expected):
    with pytest.raises(Ambiguity, match=f"--{option}") as raised:
        read(text)
    ambiguity = raised.value
    assert (ambiguity.option, answer in ambiguity.answers, "--" in ambiguity.question) == (option, True, False)
    assert (
        rows(text, **({"columns": {ambiguity.header: answer}} if option == "column" else {option: answer})) == expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "Indicator,Actual,Target / ,2021,2022 / Cases notified,5,9",
        "Année;Nouveaux cas;Rechutes / 2021;20;2",
        "Année;Cas notifiés;Guéris;Décès / 2021;22;18;1",
        "year,cases / 2021,5 / Targets / 2022,9",
        "year,cases,Status / 2021,5,Actual / 2022,9,Target",
        "Cumulative TB notifications / period,cases / 2021Q1,5 / 2021Q2,9",
        "Fiscal year 2023 (July 2022 - June 2023) / period,cases / 2023Q1,5",
        "TB cases aged 0-14 years / year,cases / 2021,5",
        "TB/HIV co-infected patients / year,cases / 2021,5",
        "Childhood TB / year,cases,% of all cases / 2021,5,8",
        "year,cases,Case type / 2021,5,MDR-TB",
        "year,cases,Unit of measure / 2021,5,per 100 000",
        "year,Deaths* / 2021,5 / * per 100 000 population",
        "Data,Period,Value,Numerator,Factor / TB notifications,2021,82,2050,100000",
    ],
)
def test_words_around_a_series_can_put_it_in_doubt(text):
    with pytest.raises(Ambiguity):
        read(text)


def test_a_footnote_is_quoted():
    assert any("January to June" in note for note in read("year,cases / 2025*,5 / * January to June only").notes)


REFUSED = {
    "subtotals": ("Cases / region,2020,2021 / A,1,1 / B,2,2 / N,4,4 / C,9,9 / Total,8,8", "add up to 32"),
    "quarters or months": ("period,cases / 3/2021,5 / 4/2021,6 / 1/2022,7", "row 2.*3/2021"),
    "empty": ("", "no table"),
    "web page": ("<html><body>", "not a table"),
    "only rates": ("year,cases per 100000 / 2020,5", "Rates"),
    "huge": ("year,cases / 2020,1e30", "row 2.*1e30"),
    "percent": ("year,cases / 2020,5%", "row 2.*5%"),
    "mistyped year": ("year,cases / 2020,5 / 2O21,6", "row 3.*2O21"),
    "no year": ("year,cases / 2020,5 / ,6", "row 3"),
    "split years": ("year,cases / 2009-10,5 / 2010-11,6", "2009-10"),
    "unclear dates": ("date,cases / 01/02/2023,5 / 03/04/2023,6", "row 2.*01/02/2023"),
    "half-years": ("date,cases / 2023-01-01,5 / 2023-07-01,6", "row 2"),
    "open quotation": ('year,cases,note / 2020,5,"abc / 2021,6,x', "row 2.*quotation"),
    "weeks": ("date,cases / 2023-01-02,5 / 2023-01-09,6", "row 2"),
    "both marks": ("year;cases / 2020;1,5 / 2021;2.5 / 2022;3.5", "row 2.*1,5"),
    "unquoted comma": ("year,cases / 2020,24,073", "row 2.*073"),
    "second table": ("year,cases / 2020,5 /  / year,deaths / 2021,1", "row 4"),
    "outside its interval": ("year,incidence,low,high / 2020,5,6,7", "2020"),
    "251 regions": ("year,region,cases" + "".join(f" / 2020,R{each},1" for each in range(251)), "250 regions"),
    "long region": (f"year,region,cases / 2020,{'a' * 81},1", "80 letters"),
    "formula": (workbook(A=[["year", "cases"], [2020, 1], [2021, "=B2+1"]]), "sheet “A”, row 3.*formula"),
    "spreadsheet error": (workbook(A=[["year", "cases"], [2020, 1], [2021, "#REF!"]]), "row 3.*#REF!"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_limits():
    with pytest.raises(InputError, match="larger than"):
        read(b"1" * (LARGEST_FILE + 1))
    with pytest.raises(InputError, match="rows"):
        read(b"year,cases\n" + b"2020,1\n" * MOST_ROWS)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in range(LARGEST_UNPACKED // 10**7 + 1):
            archive.writestr(str(part), bytes(10**7))
    with pytest.raises(InputError, match="unpacks"):
        read(content.getvalue())


def test_columns_say_how_each_header_was_understood_and_can_be_sent_back():
    text = "Année;Région;Cas;Population (milliers);Lits / 2020;A;5;7;3"
    table = read(text)
    expected = {"Année": "period", "Région": "region", "Cas": N, "Population (milliers)": "population"}
    assert table.columns == expected | {"Lits": "ignore"}
    assert any("Lits" in note for note in table.notes)
    assert read(text, columns=table.columns).series == table.series


def test_a_choice_for_a_header_that_is_not_there_changes_nothing():
    """One set of options serves several files."""
    assert rows("year,cases / 2020,5", columns={"Fälle": N}) == "2020,5"


def test_regions_as_columns():
    assert rows("year,A,B / 2020,1,2", columns={"A": f"{N}[A]", "B": f"{N}[B]"}) == "A,2020,1 B,2020,2"


def test_a_value_far_from_the_others_is_pointed_out():
    assert any("2021" in note for note in read("year,cases / 2020,500 / 2021,51000 / 2022,520").notes)


def test_a_formula_stays_text():
    table = read("year,region,cases / 2020,=1+1,5 / 2020,<b>,6")
    assert [each.name for each in table.series] == [f"{N}[<b>]", f"{N}[=1+1]"]
    assert ",'=1+1," in tidy_csv(table.series)
    assert read(tidy_csv(table.series)).series == table.series


def test_same_name():
    assert same_name(" Extrême-Nord") == same_name("EXTREME  NORD") != same_name("Nord")
    assert same_name("Север") != same_name("Юг")
