"""From an analyst's table to what they take away."""

import csv
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.project.tables import table

SAMPLES = Path(__file__).parents[1] / "samples"
PACE = "scenario.half_time.theta"


def values(dashboard, study, name):
    return next(each["value"] for each in dashboard.stored(study)["project"]["data"]["series"] if each["name"] == name)


def result(dashboard):
    return dashboard.headline, dashboard.key_figures, dashboard.chart("outcome")


def test_from_a_french_excel_table_to_a_file_a_link_and_a_brief(dashboard, new_visitor):
    analyst = dashboard.open("cameroon", "data")
    analyst.upload(SAMPLES / "yearly" / "excel-french.csv")
    assert analyst.chart("data-notifications").popitem()[1][:2] == [24073, 24533]
    analyst.press("new")
    analyst.press("fit")
    assert analyst.stored("own")["project"]["fitted"]["converged"]
    analyst.go_to("scenarios")
    analyst.fill(PACE, "5")
    assert analyst.headline.startswith("This plan")
    saved = analyst.download(analyst.tool("save"))
    analyst.press("share")
    link = analyst.page.locator("#shared").evaluate("link => link.href")

    colleague, director = new_visitor().open("cameroon-2015", "scenarios"), new_visitor()
    colleague.upload(saved)
    with director.redrawing():
        director.page.goto(link)
    assert result(colleague) == result(director) == result(analyst)

    director.page.locator(".reports summary").click()
    with director.page.expect_download() as named:
        written = director.download(director.button("report:.docx"))
    assert named.value.suggested_filename == "excel-french-tbdash.docx"
    with zipfile.ZipFile(written) as brief:
        words = "".join(ElementTree.fromstring(brief.read("word/document.xml")).itertext())
    assert "excel-french.csv" in words
    assert analyst.key_figure("deaths averted") in words


def test_pasted_tables_are_asked_about_corrected_and_used_together(dashboard):
    years = range(2015, 2025)
    cases = "".join(f"{year}\t1,{year - 1500}\n" for year in years)
    dashboard.open("cameroon", "data").paste("Year\tCases (thousands)\n" + cases)
    assert "decimal mark" in dashboard.headline
    dashboard.answer("decimal", ",")
    expect(dashboard.button("new")).to_have_count(0)
    dashboard.press("hold")

    dashboard.paste("Year\tPopulation\tHeadcount\n" + "".join(f"{year}\t5000000\t{year}000\n" for year in years))
    dashboard.answer("column", "ignore", "Population")
    dashboard.answer("column", "population", "Headcount")
    assert "To plan money, use the programme model" in dashboard.page.locator("#answer").text_content()
    dashboard.press("new")
    assert values(dashboard, "own", "notifications") == list(range(1515, 1525))
    assert values(dashboard, "own", "population") == [1000 * year for year in years]


def test_values_are_edited_and_left_out_and_a_failed_upload_changes_nothing(dashboard, tmp_path):
    dashboard.open("cameroon", "data").fill("datum.notifications 2024", "27000")
    dashboard.choose("data.left_out.notifications 2023", "Leave out")
    work = dashboard.stored("cameroon")
    assert values(dashboard, "cameroon", "notifications")[-1] == 27000
    assert "notifications 2023" in work["project"]["data"]["left_out"]

    (cut := tmp_path / "cut.json").write_text('{"format": "tbdash project", "vers')
    for path, words in [(cut, "cut off"), (SAMPLES / "refused" / "letter-in-2013.csv", "2013")]:
        dashboard.upload(path)
        (error,) = dashboard.errors
        assert words in error
        assert "Nothing was changed" in error
        assert dashboard.stored("cameroon") == work


def test_names_stay_text_in_the_page_and_in_every_download_of_a_chart(dashboard):
    dashboard.open("cameroon", "data").paste(table(regions=["=1+1", "<b>Sud</b>"]))
    dashboard.press("new")
    card = dashboard.unfold("values").page.locator("#card-data-notifications")
    for place in (card.locator(".js-plotly-plot"), dashboard.page.locator("#card-values")):
        expect(place).to_contain_text("=1+1")
        expect(place).to_contain_text("<b>Sud</b>")

    png, svg, cells = (dashboard.download(card.locator(f"[data-tool={kind}]")) for kind in ("png", "svg", "csv"))
    assert png.read_bytes().startswith(b"\x89PNG")
    assert "<b>Sud</b>" in "".join(ElementTree.parse(svg).getroot().itertext())
    rows = list(csv.DictReader(cells.read_text(encoding="utf-8-sig").splitlines()))
    first = {row["panel"] or row["series"]: row["value"] for row in rows if row["x"] == "2015"}
    assert first == {"'=1+1": "1800", "<b>Sud</b>": "3600"}


def test_an_upload_says_what_was_read_and_leads_on_to_a_plan_with_its_regions_first(dashboard):
    rows = [
        f"{name}\t{year}\t{cases}\t{900 * cases}"
        for name, cases in (("Kribi", 610), ("Bafia", 420))
        for year in range(2015, 2025)
    ]
    dashboard.open("cameroon", "data").paste("\n".join(["District\tYear\tNotified cases\tPopulation", *rows]))
    assert dashboard.headline.endswith("2 districts, 2015–2024.")
    assert dashboard.page.locator("#answer .caution").count() == 0
    assert "tbdash new" not in dashboard.page.locator("main").text_content()
    dashboard.press("new")
    with dashboard.redrawing():
        dashboard.page.locator(".questions a[href*='ask=budget']").click()
    assert "Kribi" in dashboard.page.locator("#cards > .card").first.text_content()
