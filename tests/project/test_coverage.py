"""Coverage as it is typed and pasted."""

import numpy as np
import pytest

from tbdash import InputError, open_study
from tbdash.analysis.services.coverage import as_points, filled_in
from tbdash.locale import speaking
from tbdash.project import files
from tbdash.project.pasted_coverage import pasted_coverage

SERVICES = len(open_study("cameroon-programme").epidemic.declaration.services)
TARGETS = {("tests", 2028): 0.6, ("tests", 2030): 0.855, ("support", 2028): 0.2, ("support", 2030): 0.5}
PASTED = {
    "labelled": "Service\t2028\t2030\nRapid tests\t60%\t85.5%\nSupport for patients\t20%\t50%\n",
    "from Excel in French": "\t2028\t2030\r\nTests rapides\t60\u00a0%\t85,5\u00a0%\r\n"
    "ACCOMPAGNEMENT DES PATIENTS\t20\t50\r\n",
    "by their short names": "\t2028\t2029\t2030\nsupport\t20\t\t50\ntests\t60\t–\t85.5",
    "with a title and more": "Targets\n\nService\tToday\t2028\t2030\tNote\n"
    "tests\t44\t60\t85.5\tkey\n\nsupport\t0\t20\t50",
    "years down": "Year\tRapid tests\tsupport\n2028\t60\t20\n2030\t85.5\t50",
    "numbered, with a baseline": "No\tIndicator\tBaseline 2025\t2028\t2030\n1\ttests\t44\t≥60%\t85.5%\n"
    "2\tsupport\t0\t20\t50",
    "names in the middle": "2028\tService\t2030\n60\ttests\t85.5\n20\tsupport\t50",
    "with the year before": "\t2026\t2028\t2030\ntests\t44\t60\t85.5\nsupport\tn/a\t20\t50",
    "bare": "60\t\t85.5\n20\t\t50\n",
    "with years only": "2028\t2030\n60\t85.5\n20\t50",
    "with names only": "support\t20\t\t50\ntests\t60\t\t85.5",
    "with names across": "tests\tsupport\n60\t20\n\t\n85.5\t50",
}
REFUSED = {
    "tests\t0.6\t0.8": "shares or per cent",
    "\t2028\t2029\nX-ray\t60\t70": "“X-ray” is no service here.*Rapid tests",
    "60\t7O": "Rapid tests, 2029 needs a number",
    "\t2028\t2028\ntests\t60\t70": "A year stands twice",
    "tests\t60\nRapid tests\t70": "stands twice",
    "5\t5\n" * SERVICES: "past the last service",  # one too many, since the paste starts at the second
    "\t2028\t2029\ntests\t\t": "no coverage",
    "\t2027/28\t2028/29\ntests\t60\t70": "calendar years",
    "\t2028\tTarget 2030\ntests\t60\t70": "calendar years",
    "\tYear 1\tYear 3\ntests\t60\t70": "calendar years",
    "\t2026\t2028\ntests\t30\t60": "Rapid tests: the table gives 30% for 2026.*today's coverage is 43.61%",
    "\t2026\t2028\ntests\t44\t0.6": "could be shares",
    "\t2026\t2028\ntests\t44\t": "hold no coverage",
    "5\t" * 20_000: "too large",
}


@pytest.fixture(scope="module")
def cameroon():
    return open_study("cameroon-programme").edit({"scenario.start": 2027, "scenario.by": 2032})


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("text", PASTED.values(), ids=PASTED)
def test_a_pasted_table_is_read_however_it_is_laid_out(cameroon, text, language):
    with speaking(language):
        assert pasted_coverage(cameroon, text, "tests", 2028) == pytest.approx(TARGETS)


@pytest.mark.parametrize(("text", "words"), REFUSED.items(), ids=REFUSED.values())
def test_a_doubtful_table_is_refused(cameroon, text, words):
    with pytest.raises(InputError, match=words):
        pasted_coverage(cameroon, text, "tests", 2028)


def test_coverage_runs_straight_through_its_points_and_stays_level():
    today = {"care": 1, "tests": 0.3, "food": 0.1}
    table = filled_in(today, {"care": {2027: 0.7, 2029: 1}, "tests": {0: 0.9}}, 2027, 2031)
    assert pytest.approx(np.array([[0.7, 0.85, 1, 1], [0.5, 0.7, 0.9, 0.9], [0.1] * 4])) == table.T
    assert (filled_in(today, as_points(today, table, 2027), 2027, 2031) == table).all()
    assert "food" not in as_points(today, table, 2027)


def test_one_year_is_set_beside_a_sliders_level_and_the_plan_survives_a_file(cameroon):
    project = cameroon.edit({"scenario.cover.tests": 0.6}).edit({"scenario.cover.tests.2031": 0.9})
    project = project.edit({"control.funding": 0.8, "control.total_budget.2030": 5e6, "control.keep.tests": True})
    assert project.scenario.cover == {"tests": {2029: 0.6, 2031: 0.9}}
    assert files.from_file(files.to_file(project)) == files.from_link(files.to_link(project)) == project
    assert not project.edit({"scenario.cover.tests.2029": None, "scenario.cover.tests.2031": None}).scenario.has_effort


def test_a_year_has_a_share_or_an_amount(cameroon):
    project = cameroon.edit({"control.funding.2030": 0.8}).edit({"control.total_budget.2030": 5e6})
    assert (project.control.funding, project.control.total_budget) == ({}, {2030: 5e6})


def test_the_years_can_be_changed_around_a_plans_points(cameroon):
    project = cameroon.edit({"scenario.cover.tests.2031": 0.9}).edit({"scenario.by": 2030})
    assert project.scenario.cover == {"tests": {2031: 0.9}}


def test_todays_coverage_takes_effect_at_once(cameroon):
    epidemic = cameroon.edit({"data.own_figures.tests": 0.6}).epidemic
    assert epidemic.coverage(2027)["tests"] == epidemic.value("tests0") == 0.6
