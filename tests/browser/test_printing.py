"""The brief, as it is asked for from a tab and as it prints."""

import re

import pytest

from tbdash import open_study
from tbdash.locale import speaking
from tbdash.project.settings import About, Text
from tbdash.report import brief
from tbdash.report.page import as_html
from tbdash.sections.blocks import Heading
from tests.report.pages import first_page


def fullest_first_page(monkeypatch):
    """With a long title, every lever, an exchange rate, and more cautions than there is room for."""
    title = Text(en="The national programme's own figures for all the districts of the north and of the west " * 2)
    project = open_study("cameroon-2015")
    levers = dict.fromkeys(project.epidemic.declaration.levers, 8)
    project = project.edit({"scenario.half_time": levers, "uncertainty.draws": 20})
    project = project.edit({"costs.currency": "Rp", "costs.exchange_rate": 16_250})
    project = project.model_copy(update={"about": About(title=title, source=title)})
    many = "Adamaoua, Centre, " * 20 + "and West · Do not rely on these numbers." + " Here is one more caution." * 30
    monkeypatch.setattr(brief, "cautions", lambda _project: many)
    return first_page(brief.brief(project))


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_fullest_first_page_prints_on_one_sheet(chromium, monkeypatch, language):
    with speaking(language):
        blocks = fullest_first_page(monkeypatch)
        written = as_html([*blocks, Heading("Annex", starts_page=True)]).decode()
    assert "Do not rely on these numbers." in written
    with chromium.new_page() as page:
        page.set_content(written)
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2


def test_the_brief_leads_with_the_plan_of_its_tab(layout):
    for tab, title in {"scenarios": "the outlook for TB, 2010–2014", "control": "a TB plan for 2010–2014"}.items():
        layout.open("cameroon-seir-control", tab)
        layout.page.locator(".reports summary").click()
        assert f"{title}</h1>" in layout.download(layout.button("report:.html")).read_text(encoding="utf-8")
