"""A DataFrame is read like the file that holds the same table."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import tbdash
from tbdash.tables.choices import Choices
from tbdash.tables.formats.dataframe import sheet_of
from tbdash.tables.reading import table_in

YEARS, CASES, PEOPLE = [2020, 2021, 2022], [22_000, 23_000, 24_000], [26e6, 27e6, 28e6]
WIDE = pd.DataFrame({"year": YEARS, "notifications": CASES, "population": PEOPLE})
BY_YEAR = WIDE.set_index("year")
LONG = WIDE.melt("year", var_name="series")
REGIONS = pd.concat([WIDE.assign(region="North"), WIDE.assign(region="South", notifications=[5, 6, 7])])
BY_REGION = REGIONS.set_index(["region", "year"])


def read(frame, **choices):
    table = table_in([sheet_of(frame, "frame")], "frame", Choices.checked(choices))
    return {each.name: dict(zip(each.time, each.value, strict=True)) for each in table.series}


def over_years(values):
    return dict(zip(YEARS, values, strict=True))


NATIONAL = {
    "wide": WIDE,
    "long": LONG,
    "years as the index": BY_YEAR,
    "years without a name": BY_YEAR.rename_axis(None),
    "a range of years": BY_YEAR.set_axis(range(2020, 2023)),
    "years in the index and a column": WIDE.set_index("year", drop=False),
    "row numbers that look like years": WIDE.set_axis([1990, 1991, 1992]),
    "row numbers left by a filter": WIDE.set_axis([7, 3, 50]),
    "periods": BY_YEAR.set_axis(pd.period_range("2020", periods=3, freq="Y")),
    "first days": BY_YEAR.set_axis(pd.date_range("2020", periods=3, freq="YS", tz="Africa/Douala")),
    "last days": BY_YEAR.set_axis(pd.date_range("2020", periods=3, freq="YE")),
    "years across": BY_YEAR.T,
    "years across, with row numbers like years": BY_YEAR.T.reset_index(names="series").set_axis([1990, 1991]),
    "two levels of rows": LONG.set_index(["series", "year"]).rename_axis([None, None]),
    "two levels of columns": LONG.pivot(index="year", columns="series"),
    "nullable": WIDE.convert_dtypes(),
    "categorical": LONG.astype("category"),
    "floats": WIDE.astype("float32"),
    "texts": WIDE.astype(str),
    "decimals": WIDE.map(Decimal),
}
REGIONAL = {
    "a column": REGIONS,
    "an index": BY_REGION,
    "an index without names": BY_REGION.rename_axis([None, None]),
    "regions across": BY_REGION.unstack("region"),
    "regions across, with years in a column": BY_REGION.unstack("region").reset_index(),
    "regions over series, without names": BY_REGION.unstack("region").swaplevel(axis=1).rename_axis(columns=[None] * 2),
    "years across": BY_REGION.unstack("year"),
}


@pytest.mark.parametrize("shape", NATIONAL)
def test_every_shape_gives_the_same_series(shape):
    assert read(NATIONAL[shape]) == {"notifications": over_years(CASES), "population": over_years(PEOPLE)}


@pytest.mark.parametrize("shape", REGIONAL)
def test_regions_are_found_wherever_they_stand(shape):
    assert read(REGIONAL[shape]) == {
        "notifications[North]": over_years(CASES),
        "notifications[South]": over_years([5, 6, 7]),
        "population[North]": over_years(PEOPLE),
        "population[South]": over_years(PEOPLE),
    }


@pytest.mark.parametrize(
    ("index", "per_year"),
    [
        (pd.period_range("2020", periods=3, freq="Q"), 4),
        (pd.period_range("2020-01-01", periods=3, freq="Q-MAR"), 4),
        (pd.period_range("2020", periods=3, freq="M"), 12),
        (pd.date_range("2020", periods=3, freq="QE"), 4),
        (pd.date_range("2020", periods=3, freq="MS"), 12),
        (pd.MultiIndex.from_product([[2020], [1, 2, 3]], names=["year", "quarter"]), 4),
        (pd.MultiIndex.from_product([[2020], [1, 2, 3]], names=["year", "month"]), 12),
        (pd.MultiIndex.from_product([[2020], ["Q1", "Q2", "Q3"]]), 4),
    ],
)
def test_quarters_and_months_are_read_down_or_across(index, per_year):
    frame = pd.DataFrame({"notifications": CASES}, index)
    expected = {"notifications": {2020 + part / per_year: cases for part, cases in enumerate(CASES)}}
    assert read(frame) == read(frame.T) == expected


@pytest.mark.parametrize("freq", ["Y-JUN", "W", "D"])
def test_periods_that_are_no_calendar_years_quarters_or_months_are_refused(freq):
    with pytest.raises(tbdash.InputError):
        read(BY_YEAR.set_axis(pd.period_range("2020-03-01", periods=3, freq=freq)))


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT])
def test_a_missing_value_is_left_out(gap):
    frame = WIDE.assign(notifications=pd.Series([5, gap, 7], dtype=object))
    assert read(frame)["notifications"] == {2020: 5, 2022: 7}


@pytest.mark.parametrize("choices", [{}, {"decimal": ","}])
def test_a_float_is_never_taken_for_thousands(choices):
    values = [9.412, 10.125, 11.375]
    assert read(WIDE.assign(notifications=values), **choices)["notifications"] == over_years(values)


@pytest.mark.parametrize(
    "frame",
    [
        *(WIDE.assign(notifications=[22_000, bad, 24_000]) for bad in (-5, "many", 10**12, np.inf, True)),
        WIDE.assign(year=[2020, 2020, 2022]),
        WIDE.assign(year=[2020, "soon", 2022]),
        WIDE.drop(columns="year"),
        WIDE.head(0),
        pd.DataFrame(),
    ],
)
def test_bad_values_get_the_message_of_a_file(frame, tmp_path):
    frame.to_csv(file := tmp_path / "DataFrame", index=False)
    messages = []
    for source in (frame, file):
        with pytest.raises(tbdash.InputError) as error:
            tbdash.with_data(tbdash.open_study("cameroon"), source)
        messages.append(str(error.value))
    assert messages[0] == messages[1]


def test_frames_and_files_make_a_study_together(tmp_path):
    years = pd.Index(range(2012, 2024), name="year")
    cases, people = pd.DataFrame({"seen": range(900, 1020, 10)}, years), pd.DataFrame({"population": 1e6}, years)
    cases.to_csv(first := tmp_path / "cases.csv")
    people.to_csv(second := tmp_path / "people.csv")
    mixed, files = (tbdash.new_study(each, second, columns={"seen": "notifications"}) for each in (cases, first))
    assert mixed.data.find("notifications").value[-1] == 1010
    assert mixed.epidemic == files.epidemic


def test_something_else_is_refused():
    with pytest.raises(tbdash.InputError, match="not a Series"):
        tbdash.new_study(BY_YEAR["notifications"])


def test_a_named_level_of_regions_may_stand_under_series_in_words():
    frame = REGIONS.rename(columns={"notifications": "Notified cases", "population": "Population"})
    wide = frame.pivot(index="year", columns="region")
    assert read(wide) == read(REGIONS)
    with pytest.raises(
        tbdash.InputError, match=r"Answer with columns=\{'Notified cases\[North\]': …\} and one of: 'no"
    ):
        tbdash.new_study(wide.rename_axis(columns=[None, "cohort"]))
