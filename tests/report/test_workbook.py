import csv

import numpy as np
import pytest

from tbdash import match, scenario
from tbdash.locale import _, speaking
from tbdash.runtime import settings
from tests.report.pages import averted_in, book_of, records


def test_every_study_gives_its_values(any_lever_study):
    book = book_of(any_lever_study)
    written = {row["Name"]: row["Value"] for row in records(book["Parameters"]) if row["Unit"]}
    assert {name: written[name] for name in any_lever_study.epidemic.estimable} == pytest.approx(
        any_lever_study.epidemic.estimable, rel=1e-14
    )
    assert ("Data" in book) == ("Model fit" in book) == bool(any_lever_study.data.series)
    assert {sheet.freeze_panes for sheet in book} == {"A2"}


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_data_sheet_is_the_tidy_table(plan, language):
    with (settings.shipped("data") / "cameroon-2000-2024.csv").open() as file, speaking(language):
        written = [["" if cell is None else str(cell) for cell in row] for row in book_of(plan)[_("Data")].values]
        assert written == list(csv.reader(file))


def test_years_add_up_to_what_is_averted(plan):
    book, result = book_of(plan), scenario(plan)
    assert averted_in(book) == pytest.approx(result.averted)
    for label, name, output in [("New TB cases", "cases", "incidence"), ("TB deaths", "deaths", "deaths")]:
        rows = [row for row in records(book["By year"]) if row["Outcome"] == label and row["This plan"]]
        assert [row["Year"] for row in rows] == list(range(plan.scenario.start, plan.scenario.by))
        assert sum(row["Baseline"] - row["This plan"] for row in rows) == pytest.approx(result.averted[name], rel=1e-6)
        assert rows[-1]["This plan"] == pytest.approx(np.trapezoid(result.scenario[output][-13:]) / 12, rel=1e-4)


def test_a_year_of_the_baseline_is_the_fitted_year(plan):
    fitted = match(plan).series["notifications"]
    years = {row["Year"]: row for row in records(book_of(plan)["By year"]) if row["Outcome"] == "Notified cases"}
    assert [years[year]["Baseline"] for year in fitted.time] == pytest.approx(fitted.fitted, rel=1e-6)


def test_each_years_effort_is_the_mean_of_its_ramp(plan):
    """The ramp is t / (t + 8), and its integral is t - 8 log(t + 8)."""
    row = next(row for row in records(book_of(plan)["Effort"]) if row["Lever"] == "Case finding")
    assert row[plan.scenario.start + 7] == pytest.approx(100 * (1 - 8 * np.log(16 / 15)), rel=1e-4)


def test_names_stay_text(awkward_study, awkward):
    book = book_of(awkward_study)
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "b"}
    assert {row["region"] for row in records(book["Data"])} == set(awkward.values())
    assert dict(book["Summary"].values)["Study"] == " ".join(awkward.values())
