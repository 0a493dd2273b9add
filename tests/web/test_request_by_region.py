"""A request's targets by region are the same on the tab, in Word, in Excel and in the shell."""

import io
import json
import re

import docx
import pytest

from tbdash.project import files
from tbdash.report import render
from tests.project.divided import NAMES, ODD, THIES, THIES_TESTS, divided
from tests.report.pages import book_of, records
from tests.web.test_request import STUDY, shell
from tests.web.visit import Visit

GRANT, NATIONAL = (2027, 2028, 2029), "are the whole country's"


@pytest.fixture(scope="module")
def project():
    return divided().edit({"scenario.cover": {f"tests[{THIES}]": {2028: 0.9}}})


@pytest.fixture(scope="module")
def file(project, tmp_path_factory):
    files.write(path := tmp_path_factory.mktemp("request") / "project.json", files.to_file(project))
    return str(path)


@pytest.fixture(scope="module")
def book(project):
    return book_of(project, "request")


def rows_of(book, indicator, sheet="Targets by region, funded"):
    return {each["Region"]: each for each in records(book[sheet]) if each["Indicator"] == indicator}


@pytest.mark.parametrize("plan", ["funded", "strategic"])
def test_the_workbook_adds_up_to_its_national_sheet(book, plan):
    counts = [each for each in records(book[f"Indicators, {plan}"]) if re.match("People|Prev", each["Indicator"])]
    assert len(counts) == 4
    for national in counts:
        rows = rows_of(book, national["Indicator"], f"Targets by region, {plan}")
        for year in GRANT:
            assert sum(rows[name][year] for name in NAMES) == rows["Whole country"][year] == round(national[year])
            assert sum(rows[name][f"{year}, unrounded"] for name in NAMES) == pytest.approx(national[year], rel=1e-14)


def test_every_output_has_the_same_targets(project, file, book):
    visit = Visit(STUDY, "request", saved=json.loads(files.to_file(project)))
    document = docx.Document(io.BytesIO(render(project, ".docx", "request")))
    in_word = ["".join(cell.text for cell in row.cells) for table in document.tables for row in table.rows]
    printed, found = re.sub(r"\s", "", shell("request", file)), json.loads(shell("request", file, "--json"))
    notified = rows_of(book, "People notified")
    others = rows_of(book, "Resistant cases treated"), rows_of(book, "Preventive courses for contacts")
    for name in NAMES:
        totals = [sum(each[name][year] for year in GRANT) for each in others]
        row = name + "".join(f"{each:,}" for each in (6_000, *(notified[name][year] for year in GRANT), *totals))
        assert row in visit.card("targets-by-region")
        assert row in in_word
        assert row.replace(" ", "") in printed
        exact = [notified[name][f"{year}, unrounded"] for year in GRANT]
        assert found["indicators"][f"notifications[{name}]"]["funded"][:3] == pytest.approx(exact)
    assert found["coverage"]["strategic"][f"tests[{THIES}]"][:2] == pytest.approx([(THIES_TESTS + 0.9) / 2, 0.9])
    assert sum(NATIONAL in each for each in visit.texts("notice") + visit.texts("hint")) == 1
    assert sum(NATIONAL in each.text for each in document.paragraphs) == 1


def test_the_region_beside_the_tabs_shows_its_own_targets(project, book):
    visit = Visit(STUDY, "request", saved=json.loads(files.to_file(project)))
    headline = visit.texts("headline")
    for name, tested in ((ODD, "43.6%43.6%"), (THIES, "60%90%")):
        visit.send({"choice:view.region": name})
        notified = "".join(f"{rows_of(book, 'People notified')[name][year]:,}" for year in GRANT)
        assert f"People notified{notified}" in visit.card("region-funded")
        assert f"rapid test{tested}" in visit.card("region-strategic")
    assert visit.texts("headline") == headline
