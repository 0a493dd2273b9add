"""Numbers such as 9.412, which can be read in two ways."""

import pytest

from tbdash.tables.choices import Ambiguity, Choices
from tbdash.tables.reading import read_table


def read(text, **choices):
    return read_table(text.replace(" / ", "\n").encode(), "t", Choices(**choices))


def values(text, **choices):
    return [value for series in read(text, **choices).series for value in series.value]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year;cases / 2020;9.412 / 2021;9.650", [9412, 9650]),
        ("year;cases / 2020;9,412 / 2021;987", [9412, 987]),
        ("year;deaths / 2020;1.200*", [1200]),
        ("year;population / 2020;412.000", [412000]),
        ("year;incident cases / 2020;39,000", [39000]),
        ("year;cases;incidence / 2020;9.412;14.000", [14000, 9412]),
        ("year;cases;population (thousands) / 2020;9,412;28,372", [9412, 28372000]),
        ("year;cases;population (millions) / 2020;9,412;28.372", [9412, 28372000]),
        ("year;cases;rate / 2020;9.412;35,2", [9412]),
    ],
)
def test_counts_of_people_are_whole(text, expected):
    assert values(text) == expected


def test_a_note_says_how_they_were_read():
    assert any("“9.412” were read as 9412" in note for note in read("year;cases / 2020;9.412").notes)


@pytest.mark.parametrize(
    "text",
    [
        "year;population (millions) / 2020;28.372",
        "year;population (thousands) / 2020;28,372",
        "Population in thousands / year;population / 2020;28,372",
        "year;incidence / 2020;174.532",
        "year;cases;population (millions) / 2020;9.412;28.372",
        "year;cases / 2020;9.412 / 2021;9,655",
        "year;cases;rate / 2020;9.412;35.2",
    ],
)
def test_a_true_doubt_is_asked(text):
    with pytest.raises(Ambiguity, match="--decimal"):
        read(text)


def test_a_stated_or_shown_mark_wins():
    assert values("year;cases / 2020;9.412", decimal=".") == [9.412]
    assert values("year;deaths / 2020;9.412 / 2021;8.5") == [9.412, 8.5]
