"""Errors as names, estimates in rows, tables side by side, footnotes, and the answers that questions offer."""

import csv

import pytest

from tbdash.runtime.errors import InputError
from tbdash.tables.choices import Ambiguity
from tests.tables.test_reading import N, read, rows, workbook

INTERVAL, DEATHS = "incidence,,2020,5,4,7", "deaths,,2020,50 deaths,,2021,60"
FOUR = "A,2020,1 A,2021,2 B,2020,3 B,2021,4"
NOTES = "".join(f" / Note {number} says more, and goes on, at some length" for number in range(70))

ERRORS = {
    "region": ("region,year,cases / A,2020,1 / #REF!,2021,2", "A3"),
    "region across": ("Cas / Région;2020;2021 / A;1;2 / #N/A;3;4", "A4"),
    "province": ("province,district,year,cases / N,A,2020,1 / #NOM?,B,2020,2", "A3"),
    "heading": ("region,year,cases / A,2020,1 / #REF!,, / ,2021,2", "A3"),
    "year": ("region,year,cases / A,2020,1 / A,#N/A,2", "B3"),
    "year under an unknown header": ("Ano,cases / #REF!,1 / 2021,2 / 2022,3", "A2"),
    "quarter": ("year,quarter,cases / 2020,1,1 / 2020,#VALUE!,2", "B3"),
    "indicator": ("Indicator,2020,2021 / Cases,1,2 / #REF!,3,4", "A3"),
    "subgroup": ("year,sex,cases / 2020,Total,1 / 2021,#N/A,2", "B3"),
    "country": ("country,year,cases / Chad,2020,1 / #N/A,2021,2", "A3"),
    "header": ("year,cases,#REF! / 2020,1,2", "C1"),
    "year across": ("Cases / region,2020,#REF!,2022 / A,1,2,3", "C2"),
    "every year across": ("Cases / region,#REF!,#REF! / A,1,2", "B2"),
    "upper header": ("Indicator,2020,,#REF! / ,Q3,Q4,Q1 / Cases,1,2,3", "D1"),
    "second table": ("Cases / region,2020,2021,,region,2020,2021 / A,1,2,,#N/A,3,4", "E3"),
    "workbook": (workbook(A=[["year", "region", "cases"], [2020, "A", 1], [2021, "#DIV/0!", 2]]), "B3"),
}


@pytest.mark.parametrize(("text", "cell"), ERRORS.values(), ids=ERRORS)
def test_an_error_in_place_of_a_name_is_refused(text, cell):
    with pytest.raises(InputError, match=f"cell {cell} holds"):
        read(text)


READ = {
    "an error in a comment": ("year,cases,comment / 2020,5,#REF!", "2020,5"),
    "bounds, long": ("year,bound,incidence / 2020,low,4 / 2020,central,5 / 2020,high,7", INTERVAL),
    "bounds, French": (
        "Indicateur;Estimation;2020 / Incidence;Borne supérieure;7 / ;Borne inférieure;4 / ;Estimation centrale;5",
        INTERVAL,
    ),
    "bounds as indicators": (
        "Indicator,2020 / Incidence,5 / Low,4 / High,7 / Deaths,2 / Low,1 / High,3",
        f"deaths,,2020,2,1,3 {INTERVAL}",
    ),
    "bounds under headings": (
        "Indicator,2020 / Incidence, / min,4 / best,5 / max,7 / Deaths, / min,1 / best,2 / max,3",
        f"deaths,,2020,2,1,3 {INTERVAL}",
    ),
    "bounds under a title": ("TB incidence / Estimate,2020,2021 / Low,4, / Middle,5, / High,7,", INTERVAL),
    "bounds across, under a title": ("TB incidence / year,lo,best,hi / 2020,4,5,7", INTERVAL),
    "percentiles": ("year,quantile,incidence / 2020,2.5%,4 / 2020,median,5 / 2020,97.5%,7", INTERVAL),
    "a blank for the estimate": ("year,stat,incidence / 2020,,5 / 2020,lower 95% CI,4 / 2020,upper 95% CI,7", INTERVAL),
    "bounds by region": (
        "region,indicator,stat,year,value / A,Incidence,lo,2020,4 / A,Incidence,mean,2020,5 / A,Incidence,hi,2020,7",
        "incidence,A,2020,5,4,7",
    ),
    "a rate's bounds": ("Indicator,2020 / Incidence,5 / low,4 / high,7 / Rate,2 / low,1 / high,3", INTERVAL),
    "rate first": ("year,metric,deaths / 2020,Rate,3 / 2020,Percent,1 / 2020,Number,50 / 2021,Number,60", DEATHS),
    "rates far above": (
        "year,metric,deaths" + "".join(f" / {1950 + at},Rate,3" for at in range(70)) + " / 2020,Number,50",
        "deaths,,2020,50",
    ),
    "a rate for another year": ("year,metric,deaths / 2020,Number,50 / 2021,Number,60 / 2022,Rate,3", DEATHS),
    "number and rate, French": ("Indicateur;Mesure;2020;2021 / Décès;Taux pour 100 000;3;4 / ;Nombre;50;60", DEATHS),
    "number and rate under a heading": ("Indicator,2020,2021 / Deaths,, / Number,50,60 / %,3,4", DEATHS),
    "number and rate under a title": ("TB deaths / Unit,2020,2021 / Rate,3,4 / Number,50,60", DEATHS),
    "sexes, causes and codes": (
        "measure_id,measure_name,sex_id,sex_name,cause_name,metric_id,metric_name,year,val"
        " / 1,Deaths,1,Male,Tuberculosis,1,Number,2020,30 / 1,Deaths,3,Both,HIV/AIDS,1,Number,2020,90"
        " / 1,Deaths,3,Both,Tuberculosis,2,Percent,2020,0.1 / 1,Deaths,3,Both,Tuberculosis,1,Number,2020,50",
        "deaths,,2020,50",
    ),
    "N and percent": ("TB cases / Region,,2020,2021 / A,N,1,2 / ,%,25,33 / B,N,3,4 / ,%,75,67", FOUR),
    "kinds of rate": (
        "year,metric,deaths / 2020,Number of people,50 / 2020,Age-standardised rate,3 / 2020,Crude rate,4",
        "deaths,,2020,50",
    ),
    "blocks with two words for regions": ("Cases / District,2020,2021,Province,2020,2021 / A,1,2,B,3,4", FOUR),
    "a block of rates": ("Cases,,,,Rate per 100 000 / Area,2020,2021,,Area,2020,2021 / A,1,2,,A,5,6 / B,3,4", FOUR),
    "blocks": ("Cas / Région;2020;2021;;;Région;2020;2021 / A;1;2;;;B;3;4", FOUR),
    "blocks that touch": ("Cases / No,Region,2020,2021,No,Region,2020,2021 / 1,A,1,2,2,B,3,4", FOUR),
    "long blocks": ("region,year,cases,,year,district,cases / A,2020,1,,2020,B,3 / ,2021,2,,2021,,4", FOUR),
    "three blocks": ("year,cases,,year,cases,,year,cases / 2020,1,,2021,2,,2022,3", "2020,1 2021,2 2022,3"),
    "blocks of other years": ("year,cases,year,deaths / 2020,5,2021,1", "deaths,,2021,1 2020,5"),
    "blocks in another order": (
        "region,Cases 2020,,region,Deaths 2020 / A,5,,B,2 / B,6,,A,1",
        "deaths,A,2020,1 deaths,B,2020,2 A,2020,5 B,2020,6",
    ),
    "blocks with captions": (
        "TB report / Cases notified,,,,Deaths / region,2020,2021,,region,2020,2021 / A,5,6,,B,1,2",
        "deaths,B,2020,1 deaths,B,2021,2 A,2020,5 A,2021,6",
    ),
    "a block for each year": ("2020,,,2021, / District,Cases,,District,Cases / A,1,,B,4 / B,3,,A,2", FOUR),
    "a block that starts lower": (
        "year,cases,,, / 2020,1,,year,deaths / 2021,2,,2020,9",
        "deaths,,2020,9 2020,1 2021,2",
    ),
    "blocks of unknown headers": (
        "Ano,cases,,Ano,cases / 2020,1,,2022,3 / 2021,2,,2023,4",
        "2020,1 2021,2 2022,3 2023,4",
    ),
    "a total named in the left block": (
        "region,cases 2020,,region,cases 2021,remark / A,1,,A,2, / B,3,,B,4, / Total,4,,,6,checked",
        FOUR,
    ),
    "a total of years named in the left block": (
        "year,cases,,year,cases / 2020,1,,2022,3 / 2021,2,,2023,4 / Total,3,,,7",
        "2020,1 2021,2 2022,3 2023,4",
    ),
    "a total under each part of the regions": (
        "region,cases 2020,,region,cases 2020 / A,1,,C,5 / B,3,,D,7 / Total,4,,Total,12",
        "A,2020,1 B,2020,3 C,2020,5 D,2020,7",
    ),
    "blocks of national numbers": (
        "region,year,cases,,region,year,cases / National,2020,1,,National,2022,3 / ,2021,2,,,2023,4",
        "2020,1 2021,2 2022,3 2023,4",
    ),
    "numbered columns": ("No,region,cases 2020,cases 2021 / 1,2,3,4 / 1,A,1,2 / 2,B,3,4", FOUR),
    "numbered columns in brackets": ("year,cases,deaths / (1),(2),(3) / 2020,5,1", "deaths,,2020,1 2020,5"),
    "brackets taken for minus": (workbook(A=[["year", "cases", "deaths"], [-1, -2, -3], [2020, 5]]), "2020,5"),
    "months that look like numbered columns": (
        "Cases / month,2020,2021 / 1,2,3 / 2,5,6",
        "2020-01,2 2020-02,5 2021-01,3 2021-02,6",
    ),
    "bounds in Spanish": ("year,tipo,incidence / 2020,inferior,4 / 2020,central,5 / 2020,superior,7", INTERVAL),
    "semicolons above footnotes with commas": (f"year;cases / 2020;1 / 2021;2{NOTES}", "2020,1 2021,2"),
    "semicolons above sources with years": ("year;cases / 2020;1" + " / Source: report, 2022" * 9, "2020,1"),
    "commas, with a semicolon in each row": (
        '"year","source","cases" / 2020,"DHS; 2015",1 / 2021,"DHS; 2015",2',
        "2020,1 2021,2",
    ),
    "a year said twice": ("region,year,cases,,year,deaths / A,2020,5,,2020,1", "deaths,A,2020,1 A,2020,5"),
    "a gap among years": ("Cases / region,2020,,2021,Total / A,1,,2,3 / B,3,,4,7", FOUR),
    "footnotes with commas": (f"Ano,cases / 2020,1 / 2021,2{NOTES}", "2020,1 2021,2"),
    "footnotes under regions": (f"Cases / region,2020,2021 / A,1,2 / B,3,4 / {NOTES}", FOUR),
    "a source with a year": ("Cases / region,2020,2021 / A,1,2 / B,3,4 / Source: annual report, 2022", FOUR),
    "numbered footnotes": ("year,cases / 2020,1 /  / 1. Data are provisional, and may change", "2020,1"),
    "a long label at the end": (
        "Indicator,2020 / Deaths,1 / Number of TB cases notified,2019",
        "deaths,,2020,1 2020,2019",
    ),
    "the year last": ("a,b,c,d,e,f,cases,Jahr / x,x,x,x,x,x,1,2020 / x,x,x,x,x,x,2,2021", "2020,1 2021,2"),
    "an unknown year beside quarters": ("Tahun,Quarter,cases / 2020,1,5 / 2020,2,6", "2020-Q1,5 2020-Q2,6"),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_layouts(text, expected):
    assert rows(text) == expected
    assert rows(text, columns=read(text).columns) == expected


@pytest.mark.parametrize("value", ["#DIV/0!", "####", "many", "-1", "1e30"])
def test_a_bad_value_is_named_by_its_cell(value):
    with pytest.raises(InputError, match="cell E3"):
        read(f"year,cases,,year,cases / 2020,1,,2022,3 / 2021,2,,2023,{value}")


def test_numbers_without_a_header_are_asked_about_in_plain_words():
    with pytest.raises(Ambiguity, match=r"does not say what its numbers count.*values=notifications"):
        read("region,2020,2021 / A,1,2 / B,3,4")


def test_text_in_the_last_row_is_no_footnote():
    with pytest.raises(InputError, match=r"row 3.*pending"):
        read("Indicator,2020,2021 / Deaths,1,2 / Number of TB cases notified,pending,pending")


BY_CODE = " / 71,2020,1 / 71,2021,2 / 72,2020,3 / 72,2021,4"
CODES = FOUR.replace("A", "71").replace("B", "72")
QUARTERS = "".join(f" / {2020 + at // 4},{at % 4 + 1},{at + 10}" for at in range(5))
DIALOGUES = {
    "codes": (f"wilaya,year,cases{BY_CODE}", {"wilaya": "region"}, CODES),
    "codes across": ("Cas / Code;2020;2021 / 71;1;2 / 72;3;4", {"Code": "region"}, CODES),
    "codes like years": (
        "kode,Jahr,cases / 1901,2020,5 / 1902,2020,6",
        {"kode": "region"},
        "1901,2020,5 1902,2020,6",
    ),
    "codes, all unknown": (f"kode,tahun,kasus{BY_CODE}", {"kasus": N, "kode": "region"}, CODES),
    "names before codes": ("id,nama,year,cases / 1,A,2020,1 / 2,B,2020,3", {"nama": "region"}, "A,2020,1 B,2020,3"),
    "merged names": ("Wilaya,year,cases / A,2020,1 / ,2021,2 / B,2020,3 / ,2021,4", {"Wilaya": "region"}, FOUR),
    "the finest names": (
        "provinsi,kota,year,cases / N,A,2020,1 / S,B,2020,3 / S,C,2020,9",
        {"kota": "region"},
        "A,2020,1 B,2020,3 C,2020,9",
    ),
    "finer than the region": (
        "province,commune,year,cases / N,A,2020,1 / N,B,2020,3",
        {"commune": "region"},
        "A,2020,1 B,2020,3",
    ),
    "unknown names in blocks": (
        "Cases / Wilaya,2020,2021,,Wilaya,2020,2021 / A,1,2,,C,9,9 / B,3,4",
        {"Wilaya": "region"},
        f"{FOUR} C,2020,9 C,2021,9",
    ),
    "named quarters": ("year,Kuartal,cases / 2020,Q1,5 / 2020,Q2,6", {"Kuartal": "period"}, "2020-Q1,5 2020-Q2,6"),
    "numbered quarters": (
        f"year,Triwulan,cases{QUARTERS}",
        {"Triwulan": "period"},
        "2020-Q1,10 2020-Q2,11 2020-Q3,12 2020-Q4,13 2021-Q1,14",
    ),
    "Roman quarters": ("year,Triwulan,cases / 2020,I,5 / 2020,II,6", {"Triwulan": "period"}, "2020-Q1,5 2020-Q2,6"),
    "Vietnamese quarters": ("year,Quý,cases / 2020,Quý I,5 / 2020,Quý II,6", {"Quý": "period"}, "2020-Q1,5 2020-Q2,6"),
    "numbered months and their total": (
        "year,Mes,cases / 2020,5,8 / 2020,6,9 / 2020,Total,17",
        {"Mes": "period"},
        "2020-05,8 2020-06,9",
    ),
    "numbered months": ("year,Bulan,cases / 2020,5,8 / 2020,6,9", {"Bulan": "period"}, "2020-05,8 2020-06,9"),
    "subgroups": ("year,Geschlecht,cases / 2020,M,4 / 2020,W,5 / 2020,Total,9", {"Geschlecht": "label"}, "2020,9"),
    "unknown measures": (
        "year,Kennzahl,value / 2020,Fälle,50 / 2020,Betten,5",
        {"values": N, "Kennzahl": "label", "Fälle": N},
        "2020,50",
    ),
    "another series than the guess": (
        "year,Estimated cases / 2020,5",
        {"Estimated cases": "incidence"},
        "incidence,,2020,5",
    ),
    "bounds follow": ("year,stat,Fälle / 2020,lo,4 / 2020,mid,5 / 2020,hi,7", {"mid Fälle": "incidence"}, INTERVAL),
    "a column for each region": ("year,A,B,Total / 2020,1,3,4 / 2021,2,4,6", {"A": "regions", "values": N}, FOUR),
    "regions under a title": (
        "TB cases / year,Centre,Upper East / 2020,1,3",
        {"Centre": "regions"},
        "Centre,2020,1 Upper East,2020,3",
    ),
    "a serial number": ("TB cases / No,year,Kasus / 1,2020,50", {"Kasus": N}, "2020,50"),
    "codes and row numbers before the cases": (
        "Urutan,BPS,region,year,Jml / 1,71,A,2020,5 / 2,71,A,2021,6 / 3,72,B,2020,8 / 4,72,B,2021,7",
        {"Jml": N},
        "A,2020,5 A,2021,6 B,2020,8 B,2021,7",
    ),
    "row numbers before the years": ("S/N,Region,Code,2020,2021 / 1,A,71,1,2 / 2,B,72,3,4", {"values": N}, FOUR),
    "the total of the sexes": ("Year,Male,Female,Total / 2020,5,4,9", {"Total": N}, "2020,9"),
    "the total of the sexes beside a population": (
        "Year,Population,Male cases,Female cases,Total / 2020,90000,5,4,9",
        {"Total": N},
        "2020,9 population,,2020,90000",
    ),
    "a code for the unknown": (
        "Cases / Province,Code,2020,2021 / N,71,1,2 / N,72,3,4 / Unknown,99,5,5",
        {"Code": "region"},
        CODES,
    ),
    "the total of the sexes' cases": ("Year,Male cases,Female cases,Total / 2020,5,4,9", {"Total": N}, "2020,9"),
    "the total of the sexes, Indonesian": (
        "No,Tahun,L,P,Jumlah / 1,2020,5,4,9 / 2,2021,1,1,2",
        {"Jumlah": N},
        "2020,9 2021,2",
    ),
    "the total of the sexes, under years": (
        "Région;2020;;;2021 / ;Hommes;Femmes;Ensemble;Hommes;Femmes;Ensemble / A;1;0;1;1;1;2 / B;1;2;3;2;2;4",
        {"Ensemble": N},
        FOUR,
    ),
    "“Region” over the regions' names": (
        "TB cases / Year,Region, / ,A,B / 2020,1,3 / 2021,2,4",
        {"A": "regions"},
        FOUR,
    ),
    "an unknown word above the years": ("Wilaya,TB cases, / ,2020,2021 / A,1,2 / B,3,4", {"Wilaya": "region"}, FOUR),
    "“Region” beside an unknown measure": ("Province;Kasus; / ;2020;2021 / A;1;2 / B;3;4", {"Kasus": N}, FOUR),
    "regions in headers": (
        "year,Cases Central,Cases La Paz / 2020,1,3",
        {"Cases Central": "regions"},
        "Central,2020,1 La Paz,2020,3",
    ),
    "a block for each region": (
        "North,,,South / year,cases,,year,cases / 2020,1,,2021,3",
        {"North cases": "regions"},
        "North,2020,1 South,2021,3",
    ),
}


@pytest.mark.parametrize(("text", "answers", "expected"), DIALOGUES.values(), ids=DIALOGUES)
def test_each_question_offers_the_right_answer(text, answers, expected):
    given = {}
    for header, answer in answers.items():
        with pytest.raises(Ambiguity) as raised:
            read(text, columns=given)
        assert f'"{header}={answer}"' in str(raised.value)
        given[header] = answer
    assert rows(text, columns=given) == expected


def test_small_numbers_may_be_quarters_or_months():
    text = "year,Teil,cases / 2020,1,8 / 2020,2,9"
    with pytest.raises(Ambiguity, match='"Teil=quarter", "Teil=month"'):
        read(text, columns={"Teil": "period"})
    assert rows(text, columns={"Teil": "month"}) == "2020-01,8 2020-02,9"


@pytest.mark.parametrize("pattern", ["who-programme/TB_burden_age_sex*", "who-2020/TB_burden_age_sex*"])
@pytest.mark.parametrize("code", ["CMR", "IND", "NAM"])
def test_who_estimates_by_age_and_sex(public_data, pattern, code):
    (path,) = public_data.glob(pattern)
    (row,) = (
        each
        for each in csv.DictReader(path.read_text(encoding="utf-8").splitlines())
        if [each[key] for key in ("iso3", "age_group", "sex", "risk_factor")] == [code, "all", "a", "all"]
    )
    assert rows(path.read_bytes(), country=code) == "incidence,,{year},{best},{lo},{hi}".format(**row)
