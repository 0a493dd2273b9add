"""Kenya's funding request, from the first page to the annex, in French."""

import io
import re

import docx
import pytest

from tests.browser.test_services import PASTE

PLAN = """Service\t{years}
Tests rapides\t70 %\t75 %\t80 %\t85 %\t90 %
Accompagnement des patients\t30 %\t40 %\t50 %\t60 %\t70 %
Traitement préventif, moins de cinq ans\t40 %\t60 %\t80 %\t90 %\t90 %
Schéma court, TB résistante\t60 %\t80 %\t90 %\t90 %\t90 %
Agents de santé communautaires\t10 %\t20 %\t30 %\t40 %\t50 %
"""
# Together they give three quarters of the US$ 23.5 million that Kenya reported.
FUNDERS = "État\t3 000 000\nFonds mondial\t12 000 000\nÉtats-Unis\t2 650 000\n"


def plain(text):
    return " ".join(text.split())


def test_an_analyst_makes_kenyas_request_in_french(kenya):
    kenya.unfold("own").press("own-template")
    kenya.go_to("scenarios")
    start = int(kenya.value("scenario.start"))
    kenya.unfold("by-year")
    with kenya.redrawing():
        cells = PLAN.format(years="\t".join(map(str, range(start, start + 5))))
        kenya.field(f"scenario.cover.tests.{start}").evaluate(PASTE, cells)
    kenya.press("keep")

    kenya.go_to("request")
    assert "Les montants sont ceux déclarés" in kenya.page.locator("#answer").text_content()
    kenya.select("request.strategic", "Scénario 1")
    kenya.unfold("funders")
    with kenya.redrawing():
        kenya.field(f"request.funders.domestic.money.{start}").evaluate(PASTE, FUNDERS)
    assert kenya.errors == []
    assert plain(kenya.headline).startswith(
        f"Cette demande porte sur 36 millions US$ pour {start}–{start + 2} (Fonds mondial)"
    )
    assert "exemple" not in kenya.page.locator("#answer").text_content()
    total = [plain(each) for each in kenya.page.locator("#card-money tbody tr").last.locator("td").all_text_contents()]
    assert total[2:5] == ["9 000", "36 000", "7 950"]
    assert "Agents de santé communautaires" in kenya.page.locator("#card-above").text_content()

    annex = docx.Document(io.BytesIO(kenya.download(kenya.button("report:.docx:request")).read_bytes()))
    paragraphs = [plain(each.text) for each in annex.paragraphs]
    assert paragraphs[0] == f"Kenya : demande de financement {start}–{start + 2}"
    assert plain(kenya.headline) in paragraphs
    less = re.search(r"inférieurs de (\d+) % à ce que coûterait la couverture actuelle", " ".join(paragraphs))
    assert int(less[1]) == pytest.approx(25, abs=3)  # today's coverage costs a little more or less than it did then
    assert total in [[plain(cell.text) for cell in row.cells] for table in annex.tables for row in table.rows]


def test_a_button_among_results_that_wait_for_a_job_acts_once(dashboard):
    dashboard.open("cameroon-programme", "request")
    asked, step = dashboard.key_figure("asked for"), dashboard.page.locator("#card-above button").last
    with dashboard.slow_reply():
        step.click()
    assert dashboard.errors == []
    assert dashboard.key_figure("asked for") != asked
    dashboard.use("undo")
    assert dashboard.key_figure("asked for") == asked
