import numpy as np
import pytest

from tbdash.locale import LANGUAGES, speaking
from tbdash.locale.amounts import parse_amount
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import how_it_was_read, read_number
from tbdash.web.widgets.fields import KINDS

SPELLINGS = {
    250_000: ["250000", "250.000", "250,000", "250 000", "250\u202f000", "250'000", "250k", "2.5e5", "2,50,000"],
    5_000: ["5,000", "5.000", "5 mille", "5 thousand", "$5,000", "5,000.00", "5.000,00", "5000.000"],
    5e6: ["5,000,000", "5.000.000", "5 million", "5M", "US$ 5 million a year", "5 millions de dollars par an", "5e6"],
    1.1e6: ["1.1 million", "1,1 M", "1 100 000 USD/year"],
    2e9: ["2 bn", "2 milliards"],
    1234.5: ["1,234.50", "1.234,50", "1 234,5", "1234.500"],
    0.125: ["0.125", "0,125", ".125"],
    -5: ["-5", "−5"],
}


@pytest.fixture(params=LANGUAGES)
def each_language(request):
    with speaking(request.param):
        yield


@pytest.mark.parametrize("amount", SPELLINGS)
def test_an_amount_is_read_as_people_type_it(each_language, amount):
    assert {text: parse_amount(text, "US$") for text in SPELLINGS[amount]} == dict.fromkeys(SPELLINGS[amount], amount)


def test_what_is_unclear_or_in_another_currency_is_refused(each_language):
    texts = ["", "$", "lots", "1.250 million", "1,250 million", "5 EUR", "€5", "1.2.3", "12,34,5", "1e999", "5%", "2-3"]
    assert [text for text in texts if parse_amount(text, "US$") is not None] == []
    assert (parse_amount("5 000 FCFA", "FCFA"), parse_amount("$5", "FCFA")) == (5000, None)


def test_a_billion_is_english():
    assert parse_amount("1 billion") == 1e9
    with speaking("fr"):
        assert parse_amount("1 billion") is None


def test_three_decimals_stay_decimals_in_a_small_price(each_language):
    assert (parse_amount("3.125", usual=26), parse_amount("1.117", usual=1117)) == (3.125, 1117)


def test_a_field_reads_back_the_amount_that_it_shows(each_language):
    for value in [1.117, 250.125, *10 ** np.random.default_rng(0).uniform(-6, 12, 1000)]:
        assert parse_amount(KINDS["money"].show(value)) == pytest.approx(value, rel=1e-4)


def test_all_but_plain_digits_are_read_back_to_the_user():
    assert how_it_was_read("250.000", 250_000, "US$") == "“250.000” was read as US$\xa0250,000."
    assert how_it_was_read("250000", 250_000, "US$") == ""


def test_a_number_in_doubt_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"could mean 4000 or 4\.000"):
        read_number("4,000", "B")
