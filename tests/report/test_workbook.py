import csv
import io

import numpy as np
import pytest
from openpyxl import load_workbook

from tbdash import match, scenario
from tbdash.locale import speaking
from tbdash.report import render
from tbdash.runtime import settings


def book_of(project):
    return load_workbook(io.BytesIO(render(project, ".xlsx")))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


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
        written = [["" if cell is None else str(cell) for cell in row] for row in book_of(plan).worksheets[1].values]
        assert written == list(csv.reader(file))


def test_years_add_up_to_what_is_averted(plan):
    book, result = book_of(plan), scenario(plan)
    averted = {row["Outcome"]: row["Averted"] for row in records(book["Averted"])}
    for label, name, output in [("New TB cases", "cases", "incidence"), ("TB deaths", "deaths", "deaths")]:
        rows = [row for row in records(book["By year"]) if row["Outcome"] == label and row["This plan"]]
        assert [row["Year"] for row in rows] == list(range(plan.scenario.start, plan.scenario.by))
        assert sum(row["Baseline"] - row["This plan"] for row in rows) == pytest.approx(result.averted[name], rel=1e-6)
        assert averted[label] == pytest.approx(result.averted[name])
        assert rows[-1]["This plan"] == pytest.approx(np.trapezoid(result.scenario[output][-13:]) / 12, rel=1e-4)


def test_a_year_of_the_baseline_is_the_fitted_year(plan):
    fitted = match(plan).series["notifications"]
    years = {row["Year"]: row for row in records(book_of(plan)["By year"]) if row["Outcome"] == "Notified cases"}
    assert [years[year]["Baseline"] for year in fitted.time] == pytest.approx(fitted.fitted, rel=1e-6)


def test_effort_is_half_after_its_half_time(plan):
    efforts = {(lever, year): effort for lever, year, effort in book_of(plan)["Effort"].values}
    assert efforts["Case finding", plan.scenario.start + 7] == pytest.approx(50)


def test_names_stay_text(awkward_study, awkward):
    book = book_of(awkward_study)
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "b"}
    assert {row["region"] for row in records(book["Data"])} == set(awkward.values())
    assert book["Summary"]["B2"].value == " ".join(awkward.values())
