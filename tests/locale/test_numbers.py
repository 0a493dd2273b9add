import math

import numpy as np
import pytest

from tbdash.locale import LANGUAGES, span, speaking
from tbdash.locale.numbers import amount, count, editable, listing, number, parse, percent


@pytest.fixture(params=LANGUAGES)
def each_language(request):
    with speaking(request.param):
        yield


@pytest.mark.parametrize(
    ("write", "value", "english", "french"),
    [
        (number, 23_396.3, "23,400", "23\u202f400"),
        (number, 0.0238932, "0.0239", "0,0239"),
        (number, 999.6, "1,000", "1\u202f000"),
        (number, -1.5, "−1.5", "−1,5"),
        (number, -0.0, "0", "0"),
        (number, 6.33563e-6, "6.34×10⁻⁶", "6,34×10⁻⁶"),
        (number, 2.5e13, "2.5×10¹³", "2,5×10¹³"),
        (number, math.inf, "∞", "∞"),
        (count, 12.6, "13", "13"),
        (count, 1134.6, "1,130", "1\u202f130"),
        (count, -0.2, "0", "0"),
        (amount, 153_200_000, "153\xa0million", "153\xa0millions"),
        (amount, 1.95e6, "1.95\xa0million", "1,95\xa0million"),
        (amount, -999_900_000, "−1\xa0billion", "−1\xa0milliard"),
        (amount, 48_812, "48,800", "48\u202f800"),
        (percent, 0.4845, "48%", "48\xa0%"),
        (percent, 0.0123, "1.2%", "1,2\xa0%"),
        (percent, 1e-7, "0%", "0\xa0%"),
        (percent, 0.9996, "99.96%", "99,96\xa0%"),
        (percent, 1, "100%", "100\xa0%"),
        (editable, 13_240_337, "13240337", "13240337"),
        (editable, 0.497458, "0.497458", "0,497458"),
        (listing, ["h", "k"], "h and k", "h et k"),
    ],
)
def test_writing(write, value, english, french):
    assert write(value) == english
    with speaking("fr"):
        assert write(value) == french


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.25", 0.25),
        ("0,25", 0.25),
        ("0,250", 0.25),
        (" .5 ", 0.5),
        ("4.000", 4),
        ("−3", -3),
        ("6,3E-6", 6.3e-6),
        ("13 240 337", 13_240_337),
        ("1\u202f234,5", 1234.5),
        ("13,240,337", 13_240_337),
        ("1,234.5", 1234.5),
    ],
)
def test_reading(each_language, text, value):
    assert parse(text) == value


@pytest.mark.parametrize("text", ["", "-", "ten", "nan", "inf", "1e999", "1_000", "1 2", "1,2,3", "1.2.3", "5%", "٣"])
def test_what_is_no_number(each_language, text):
    assert parse(text) is None


def test_a_comma_before_three_digits_is_in_doubt_in_english_only():
    assert parse("4,000") is None
    with speaking("fr"):
        assert parse("4,000") == 4


def test_a_field_reads_back_what_it_shows(each_language):
    random = np.random.default_rng(0)
    for value in random.choice([-1, 1], 1000) * 10 ** random.uniform(-20, 20, 1000):
        assert parse(editable(value)) == pytest.approx(value, rel=5e-6, abs=0)


def test_nearly_all_is_not_written_as_all():
    assert (percent(0.99999), percent(1)) == ("99.99%", "100%")


@pytest.mark.parametrize(
    ("ends", "written", "text"),
    [
        ((221_000, 963_000), count, "220,000 to 960,000"),
        ((17_132, 17_291), count, "17,130 to 17,290"),
        ((0.001093, 0.001131), number, "0.00109 to 0.00113"),
        ((-0.4132, -0.4071), percent, "−41.3% to −40.7%"),
        ((1050, 1050), count, "1,050 to 1,050"),
        ((0, 0), count, "0 to 0"),
    ],
)
def test_rounding_does_not_close_a_narrow_range(ends, written, text):
    assert span(*ends, written) == text
