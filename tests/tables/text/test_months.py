"""Months in other languages than English and French."""

import pytest

from tbdash.runtime.errors import InputError
from tbdash.tables.choices import Choices
from tbdash.tables.reading import read_table, tidy_csv

MONTHS = {
    "Portuguese": "Janeiro Fevereiro Março Abril Maio Junho Julho Agosto Setembro Outubro Novembro Dezembro",
    "Portuguese, short": "jan. fev. mar. abr. mai. jun. jul. ago. set. out. nov. dez.",
    "Portuguese, plain": "JANEIRO FEVEREIRO MARCO ABRIL MAIO JUNHO JULHO AGOSTO SETEMBRO OUTUBRO NOVEMBRO DEZEMBRO",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto setiembre octubre noviembre diciembre",
    "Spanish, short": "Ene Feb Mar Abr May Jun Jul Agos Set Oct Nov Dic",
    "Indonesian": "Januari Pebruari Maret April Mei Juni Juli Agustus September Oktober Nopember Desember",
    "Indonesian, short": "Jan Feb Mar Apr Mei Jun Jul Agt Sep Okt Nop Des",
    "German": "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "Turkish": "OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEMMUZ AĞUSTOS EYLÜL EKİM KASIM ARALIK",
    "Russian": "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    # These two disagree on “listopad”.
    "Polish": "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "Croatian": "siječanj veljača ožujak travanj svibanj lipanj srpanj kolovoz rujan listopad studeni prosinac",
    "Vietnamese": " ".join(f"Tháng\xa0{number}" for number in range(1, 13)),
    "Chinese": " ".join(f"{number}月" for number in range(1, 13)),
}
VALUES = [str(100 + number) for number in range(1, 13)]
YEAR = [f"notifications,,2021-{number:02},{100 + number},," for number in range(1, 13)]


def read(*lines, **columns):
    text = "\n".join(line if isinstance(line, str) else ";".join(line) for line in lines)
    return tidy_csv(read_table(text.encode(), "t", Choices(columns=columns)).series).splitlines()[1:]


@pytest.fixture(params=MONTHS.values(), ids=MONTHS)
def names(request):
    return request.param.split(" ")


def test_across(names):
    assert read("TB cases", ["Year", *names, "Total"], ["2021", *VALUES, "1278"]) == YEAR


@pytest.mark.parametrize("form", ["{}/2021", "Cases {} 2021"])
def test_across_with_a_year(names, form):
    assert read("TB cases", ["Region", *map(form.format, names)], ["Chad", *VALUES]) == YEAR


def test_across_under_a_year(names):
    assert read("TB cases", ";2021", ["Region", *names], ["Chad", *VALUES], "Source: register") == YEAR


def test_down_beside_a_year(names):
    assert read("Year;Month;Cases", *(["2021", *pair] for pair in zip(names, VALUES, strict=True))) == YEAR


@pytest.mark.parametrize("form", ["{}/2021", "{} de 2021", "2021 {}"])
def test_down_with_a_year(names, form):
    assert read("Period;Cases", *zip(map(form.format, names), VALUES, strict=True)) == YEAR


@pytest.mark.parametrize("form", ["{}-21", "01-{}-21", "1 de {} de 2021"])
@pytest.mark.parametrize("language", ["Portuguese, short", "Spanish", "Polish"])
def test_short_years_and_dates(language, form):
    assert read("Period;Cases", *zip(map(form.format, MONTHS[language].split()), VALUES, strict=True)) == YEAR


@pytest.mark.parametrize("text", ["abr-jun 2021", "abril a junio de 2021", "2º trimestre de 2021", "Triwulan II 2021"])
def test_quarters(text):
    assert read("Period;Cases", [text, "5"]) == ["notifications,,2021-Q2,5,,"]


def test_one_month_across():
    assert read("TB cases", "Region;abr 2021", "A;5") == ["notifications,A,2021-04,5,,"]


@pytest.mark.parametrize("name", ["Maio", "Rio de Janeiro", "Transferred out"])
def test_a_lone_word_is_no_month(name):
    columns = {name: "notifications[A]", "Sal": "notifications[B]"}
    expected = ["notifications,A,2021,5,,", "notifications,B,2021,6,,"]
    assert read(f"Year;{name};Sal", "2021;5;6", **columns) == expected
    assert read(f"Indicator;{name} 2021;Sal 2021", ";5;6", **columns) == expected


def test_regions_may_have_the_names_of_months():
    assert read("Region;Year;Cases", "Maio;2021;5", "Abril;2021;6") == [
        "notifications,Abril,2021,6,,",
        "notifications,Maio,2021,5,,",
    ]


@pytest.mark.parametrize("header", ["Out", "Target"])
def test_a_column_after_english_months_is_no_month(header):
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]
    assert read("TB cases", ["Year", *months, header], ["2021", *VALUES[:7]]) == YEAR[:6]


@pytest.mark.parametrize(("place", "name"), [(0, "Janiero"), (5, "Juñu"), (7, "Xyz"), (11, "Dezenbro")])
def test_a_month_that_cannot_be_read_is_refused(place, name):
    names = MONTHS["Portuguese"].split()
    names[place] = name + "x"
    with pytest.raises(InputError, match=name):
        read("TB cases", ["Year", *names], ["2021", *VALUES])
