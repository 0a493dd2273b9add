"""A scenario's coverage by region: as a path in the project, and as a table."""

import pytest
from openpyxl import Workbook

from tbdash import InputError, open_study
from tbdash.locale import speaking
from tbdash.models.own_services import OwnService
from tbdash.project.coverage_table import LONGEST, with_pasted_table, with_table_at
from tbdash.project.service_changes import switched, uses, with_services, without_service
from tbdash.project.settings import UNDATED, NamedScenario
from tests.project.divided import LOUIS, NAMES, ODD, THIES, THIES_TESTS, divided

LEVELS = {f"tests[{LOUIS}]": 0.8, f"support[{LOUIS}]": 0.2, f"tests[{THIES}]": 0.855}
BY_SERVICE = {
    "plain": "Region\tRapid tests\tSupport for patients\nSt. Louis\t80\t20\nThiès\t85.5\t\n",
    "from Excel in French": "Région\tTests rapides\tAccompagnement des patients\r\n"
    "ST LOUIS\t80\u00a0%\t20\u00a0%\r\nthies\t85,5\u00a0%\ts.o.\r\n",
    "with commas": ",tests (%),support (%)\nSt. Louis,80,20\nThiès,85.5,-",
    "with a title, numbers, notes and a total": "Rapid tests and more\n\nNo\tCounty\ttests\tsupport\tNote\n"
    "1\tSt. Louis\t≥80%\t20\turban\n2\tThiès\t85.5\t\t\n\tTotal\t82\t10\t\nSource: the plan",
    "regions across": "Service\tSt. Louis\tThiès\ntests\t80\t85.5\nsupport\t20\t",
}
YEARLY = {f"tests[{LOUIS}]": {2028: 0.6, 2030: 0.8}, f"support[{LOUIS}]": {2030: 0.5}, f"tests[{THIES}]": {2028: 0.4}}
BY_YEAR = {
    "as in the workbook": "Region\tService\tToday\t2028\t2030\nSt. Louis\tRapid tests\t44.00%\t60.00%\t80.00%\n"
    "St. Louis\tSupport for patients\t0.00%\tn/a\t50.00%\nThiès\tRapid tests\t30.00%\t40.00%\t",
    "merged regions": "\t\t2028\t2030\nSt. Louis\ttests\t60\t80\n\tsupport\t\t50\nThiès\ttests\t40\t",
    "merged services": "Service;Region;2026;2028;2030\ntests;St. Louis;44;60;80\n;Thiès;30;40;\nsupport;St. Louis;;;50",
}
REFUSED = {
    "Region\ttests\nTharaka\t80\nThiès\t70": "“Tharaka” \\(did you mean “Tharaka-Nithi”\\?\\)",
    "Region\ttests\nThiès\t70\n\t80": "not regions of this study: an empty cell",
    "Region\ttests\nNairobi\t80": "names no region of this study",
    "Region\tRapid test\tsupport\nThiès\t80\t20": "“Rapid test” \\(did you mean “Rapid tests”\\?\\)",
    "Region\ttests\nThiès\t0.8\nSt. Louis\t0.7": "shares or per cent",
    "Region\ttests\nThiès\t80\nSt. Louis\t0.7": "St. Louis: these numbers could be shares or per cent",
    "Region\ttests\nThiès\t1": "shares or per cent",
    "Region\tService\t2028\t2029\nThiès\ttests\t0.6\t70": "Thiès, 2028: these numbers could be shares",
    "Region\ttests\nThiès\t80\nTHIES\t70": "Rapid tests · Thiès stands twice",
    "Region\ttests\nThiès\t8O": "Rapid tests · Thiès needs a number",
    "Region\ttests\nThiès\t180": "between 0% and 95%, not 180%",
    "Region\ttests\nThiès\t": "no coverage",
    "Thiès\t80\t20": "needs a row of headers",
    "Region\t2028\t2029\nThiès\t80\t90": "give the services a column",
    "Region\tService\t2028\t2040\nThiès\ttests\t80\t90": "2040 lies outside the plan",
    "Region\tService\t2028\t2028\nThiès\ttests\t80\t90": "A year stands twice",
    "Region\tService\t2028\tTarget 2030\nThiès\ttests\t80\t90": "calendar years",
    "x" * (LONGEST + 1): "too large",
}


def pasted(text, project=None):
    changed, words = with_pasted_table(project or divided(), text)
    return changed.scenario.cover, words


@pytest.mark.parametrize("region", NAMES)
def test_a_path_sets_a_regions_level_or_one_of_its_years(region):
    path = f"scenario.cover.tests[{region}]"
    project = divided().edit({path: 0.8}).edit({f"{path}.2031": 0.9})
    assert project.scenario.cover == {f"tests[{region}]": {2029: 0.8, 2031: 0.9}}
    assert project.edit({path: None}).scenario.cover == {}


def test_a_region_must_be_in_the_regional_table():
    with pytest.raises(InputError, match="Did you mean Thiès"):
        divided().edit({"scenarios.1": NamedScenario(name="A", cover={"tests[Thies]": {2029: 0.8}})})
    with pytest.raises(InputError, match="not divided into regions"):
        open_study("cameroon-programme").edit({"scenario.cover.tests[Thiès]": 0.8})


def test_a_service_that_goes_takes_its_regions_coverage_with_it():
    project = with_services(divided(), [OwnService(name="Vans", step="finding", people="patients", price=1)])
    cover = {f"{name}[{ODD}]": {2029: 0.5} for name in ("own1", "food", "tests")}
    project = project.edit({"scenario.cover": cover, "scenarios.1": NamedScenario(name="A", cover=cover)})
    assert uses(project.scenario, "own1")
    left = switched(without_service(project, "own1"), "food", on=False)
    assert list(left.scenario.cover) == list(left.scenarios["1"].cover) == [f"tests[{ODD}]"]
    with pytest.raises(InputError, match="switched off"):
        left.edit({f"scenario.cover.food[{THIES}]": 0.5})


@pytest.mark.parametrize("text", BY_SERVICE.values(), ids=BY_SERVICE)
def test_a_column_for_each_service_gives_the_third_years_level(text):
    cover, words = pasted(text)
    assert cover == {name: {UNDATED: pytest.approx(level)} for name, level in LEVELS.items()}
    assert "Rapid tests in 2 regions; Support for patients in 1 region. They are reached by 2029." in words
    assert ("left out: Total" in words) == ("Total" in text)


@pytest.mark.parametrize("text", BY_YEAR.values(), ids=BY_YEAR)
def test_a_row_for_each_region_and_service_gives_its_years(text):
    assert pasted(text)[0] == YEARLY


@pytest.mark.parametrize(("text", "words"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_doubtful_table_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        pasted(text)


def test_a_table_replaces_only_its_own_rows_and_says_what_it_lowered():
    before = divided().edit({"scenario.cover": {"tests": 0.6, f"tests[{THIES}]": {2028: 0.5}, f"food[{THIES}]": 0.1}})
    cover, words = pasted("Region\ttests\nThiès\t100", before)
    assert cover == before.scenario.cover | {f"tests[{THIES}]": {UNDATED: 0.95}}
    assert "earlier targets were replaced for: Rapid tests." in words
    assert "ceiling: Rapid tests (95%)" in words


def test_a_row_that_repeats_todays_rounded_figure_changes_nothing():
    today = round(100 * divided().epidemic.coverage(2027)["contacts"])
    text = f"Region\tService\tToday\t2027\nSt. Louis\tcontacts\t{today}\t{today}\nThiès\ttests\t30\t30"
    assert pasted(text) == ({}, "The table gives today's coverage everywhere, so nothing was changed.")
    raised = divided().edit({"scenario.cover.tests": 0.9})
    assert pasted(text, raised)[0][f"tests[{THIES}]"] == {2027: THIES_TESTS}


def test_regions_that_differ_only_in_an_accent_must_be_written_exactly():
    project = divided(("Pará", "Para"))
    assert list(pasted("Region\ttests\nPará\t80", project)[0]) == ["tests[Pará]"]
    with pytest.raises(InputError, match="“PARA”"):
        pasted("Region\ttests\nPará\t80\nPARA\t70", project)


def test_a_workbook_gives_its_sheet_of_coverage_and_may_hold_shares(tmp_path):
    book = Workbook()
    for page, level in ((book.active, 50), (book.create_sheet("Coverage by region"), 0.8)):
        page.append(["Region", "Service", 2030])
        page.append([THIES, "Rapid tests", level])
    book.save(tmp_path / "plan.xlsx")
    with speaking("en"):
        project, words = with_table_at(divided(), tmp_path / "plan.xlsx")
    assert project.scenario.cover == {f"tests[{THIES}]": {2030: 0.8}}
    assert "read as shares" in words
