"""An estimate and its interval in one cell."""

import pytest

from tbdash.runtime.errors import InputError
from tests.tables.test_reading import read, rows

WHOLE = "incidence,,2020,41000,26000,59000"
CELLS = {
    "41 000 [26 000 - 59 000]": WHOLE,
    "41\u2009000 [26\u2009000–59\u2009000]": WHOLE,
    "41\xa0000\xa0(26\u202f000\xa0à\xa059\u202f000)": WHOLE,
    "41000(26000—59000)": WHOLE,
    "41,000 (26,000 to 59,000)": WHOLE,
    "41,000 (26,000, 59,000)": WHOLE,
    "41000 [26000,59000]": WHOLE,
    "41.000 [26.000; 59.000]": WHOLE,
    "41 000 (95% UI: 26 000-59 000)*": WHOLE,
    "41 000 (IC 95 % : 26 000 – 59 000)": WHOLE,
    "41 000\n(26 000–59 000)": WHOLE,
    "2 590 000 000 [2 210 000 000 - 3 000 000 000]": "incidence,,2020,2590000000,2210000000,3000000000",
    "410.5 (260.25–590.75)": "incidence,,2020,410.5,260.25,590.75",
    "410,5 [260,2, 590,7]": "incidence,,2020,410.5,260.2,590.7",
    "410 [<100 - 590]": "incidence,,2020,410,,590",
}


@pytest.mark.parametrize(("cell", "expected"), CELLS.items())
@pytest.mark.parametrize("shape", ['Year,Incident cases / 2020,"{}"', 'Indicator;2020;2021 / Incident cases;"{}";'])
def test_cells(shape, cell, expected):
    assert rows(shape.format(cell)) == expected


READ = {
    "a header with its interval": ("Year,Incidence (95% CI) / 2020,41 000 (26 000-59 000)", WHOLE),
    "a header with its bounds": ("Year,Estimated incidence [low - high] / 2020,41 000 [26 000-59 000]", WHOLE),
    "thousands": ("Year,Incidence (thousands) / 2020,41 (26-59)", WHOLE),
    "semicolons in a file of commas": ("Year,Incidence / 2020,41000 [26000; 59000]", WHOLE),
    "commas in a file of semicolons": ("Year;Incident cases / 2020;41,000 [26,000-59,000]", WHOLE),
    "plain numbers among them": ("Year,Incidence / 2020,41000 [26000-59000] / 2021,9", f"{WHOLE} incidence,,2021,9"),
    "columns of bounds too": ("Year,Incidence,low,high / 2020,41000 [30000-60000],26000,59000", WHOLE),
    "a rate beside it": ("Year,Incidence,Incidence rate / 2020,41000 [26000-59000],150 [95-216]", WHOLE),
    "a limit in a column": ("Year,Deaths,low,high / 2020,410,<100,590", "deaths,,2020,410,,590"),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_tables(text, expected):
    assert rows(text) == rows(text, columns=read(text).columns) == expected


def test_a_limit_is_left_out_with_a_note():
    text = "Year,Deaths / 2020,410 [300 - 590] / 2021,<100 [<100 - <200]"
    assert rows(text) == "deaths,,2020,410,300,590"
    assert any("“<100”" in note and note.endswith(": 3.") for note in read(text).notes)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("410 (45%)", "not a number"), ("410 (260)", "not a number"), ("410 [590-260]", "outside its own interval")],
)
def test_other_brackets_are_refused(cell, message):
    with pytest.raises(InputError, match=message):
        read(f"Year,Deaths / 2020,{cell}")
