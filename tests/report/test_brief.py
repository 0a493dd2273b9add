import io
import re
from html.parser import HTMLParser

import docx
import pytest

from tbdash import InputError, open_study, scenario
from tbdash.analysis.drivers import Drivers
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import count, percent, speaking
from tbdash.report import FORMATS, render
from tbdash.report.brief import brief
from tbdash.report.charts import draw
from tbdash.runtime import progress
from tbdash.sections.blocks import Chart
from tbdash.sections.tables import Table
from tbdash.text import sentences
from tbdash.text.verdict import cautions
from tests.report.pages import MOST_ANNEXES, annexes_of, first_page, words_of


class Page(HTMLParser):
    def __init__(self, project):
        super().__init__()
        self.texts, self.tags = [], []
        self.feed(render(project, ".html").decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


def word_of(project):
    document = docx.Document(io.BytesIO(render(project, ".docx")))
    cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
    return document, [each.text for part in [document, *cells] for each in part.paragraphs]


def test_every_study_has_a_brief_that_opens_in_plain_words(any_lever_study):
    levers = dict.fromkeys(any_lever_study.epidemic.declaration.default_levers, 5)
    unfunded = any_lever_study.edit(
        {"control.form": "weights"}
    )  # test_spending.py has the brief that opens with a budget
    for project in (unfunded.edit({"scenario.half_time": each}) for each in ({}, levers)):
        blocks = brief(project)
        assert blocks[2].text == sentences.scenario(project, scenario(project))
        assert len(annexes_of(blocks)) <= MOST_ANNEXES
        assert not re.search("[α-ωΑ-Ω]", words_of(first_page(blocks)))
    assert all(draw(block.figure, "svg").startswith(b"<?xml") for block in blocks if isinstance(block, Chart))


def test_the_table_holds_the_scenario(plan):
    result, table = (
        scenario(plan),
        next(each for each in brief(plan) if isinstance(each, Table) and "This plan" in each.header),
    )
    numbers = result.baseline_total["deaths"], result.scenario_total["deaths"], -result.averted["deaths"]
    assert ["TB deaths", *map(count, numbers)] in [row[:4] for row in table.texts]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_both_formats_say_the_same_and_need_nothing_else(plan, language):
    with speaking(language):
        page, (document, texts) = Page(plan), word_of(plan)
        assert sentences.scenario(plan, scenario(plan)) in texts
        assert any(cautions(plan) in text for text in texts)
    assert set(filter(None, texts)) <= set(page.texts)
    assert ("html", {"lang": language}) in page.tags
    assert len(document.inline_shapes) == sum(tag == "img" for tag, _ in page.tags) > 0
    assert "script" not in dict(page.tags)
    assert all(each[key].startswith("data:") for _, each in page.tags for key in ("src", "href") if key in each)


def test_names_stay_text(awkward_study, awkward):
    expected = {*awkward.values(), f"Study: {' '.join(awkward.values())}", "Case finding · <b>"}
    assert expected <= set(Page(awkward_study).texts)
    assert expected <= set(word_of(awkward_study)[1])


@pytest.mark.parametrize("suffix", FORMATS)
def test_it_can_be_cancelled(suffix):
    def cancel(_fraction):
        raise progress.Cancelled

    project = open_study("cameroon-seir")
    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        render(project, suffix)


def test_another_ending_is_refused(plan):
    with pytest.raises(InputError, match=r"\.docx"):
        render(plan, ".pdf")


def test_another_lead_is_refused(plan):
    with pytest.raises(InputError, match="scenario"):
        render(plan, ".html", "budget")


def test_without_data_the_first_page_names_the_value_that_moves_the_result_most():
    project = open_study("cameroon-seir-control")
    model, deaths = project.epidemic.declaration, scenario(project).baseline_total["deaths"]
    lowered = {
        name: project.edit({f"values.{name}": 0.9 * value}) for name, value in project.epidemic.parameters.items()
    }
    changes = {name: scenario(each).baseline_total["deaths"] / deaths - 1 for name, each in lowered.items()}
    strongest = max(changes, key=lambda name: abs(changes[name]))
    words = first_page(brief(project))[-1].text
    assert model.parameters[strongest].label.lower() in words.lower()
    assert percent(changes[strongest]) in words


def test_a_value_that_explains_little_is_not_called_the_main_one(plan, monkeypatch):
    shares = {"theta": 0.09, "future.risk": 0.04, "k": 0.01}
    found = Drivers(Interval(1, 2, 3), shares, dict.fromkeys(shares, 1), {})
    monkeypatch.setattr("tbdash.sections.assumption.drivers", lambda *_arguments: found)
    assert first_page(brief(plan))[-1].text == (
        "No single value explains even 10% of the uncertainty in the number of deaths averted, so plan for its whole "
        "range. The largest part comes from “case finding” (9%) and the future trend in spread and reactivation (4%)."
    )


def test_cautions_that_the_first_page_has_no_room_for_open_the_next(plan, monkeypatch):
    monkeypatch.setattr("tbdash.report.brief.cautions", lambda _project: "Here is one more caution. " * 30)
    blocks = brief(plan)
    assert "The next page has all the cautions." in words_of(first_page(blocks))
    assert blocks[len(first_page(blocks)) + 1].text.count("Here is one more caution.") == 30


def test_in_word_the_annexes_start_a_page(plan):
    breaks = [each.text for each in word_of(plan)[0].paragraphs if each.paragraph_format.page_break_before]
    assert breaks == ["Annex 1. The plan in numbers"]


def test_levers_that_the_first_page_has_no_room_for_are_in_the_annex(plan, monkeypatch):
    monkeypatch.setattr("tbdash.report.brief.ROOM", 0)
    monkeypatch.setattr("tbdash.sections.interventions.FEWEST_ROWS", 2)
    blocks = brief(plan)
    short, whole = (each for each in blocks if isinstance(each, Table) and each.name in ("overview", "reach"))
    assert short in first_page(blocks)
    assert [len(short.rows), len(whole.rows)] == [2, 3]
    assert short.rows[-1][0] == "Others (see the annex)"


def test_a_value_that_the_user_changed_is_not_credited_to_the_study():
    project = open_study("cameroon-seir")
    name, value = next(iter(project.epidemic.parameters.items()))
    blocks = brief(project.edit({f"values.{name}": 0.9 * value}))
    table = next(each for each in blocks if isinstance(each, Table) and each.header[0] == "Source")
    assert dict(table.rows)["Changed by you"] == project.epidemic.declaration.parameters[name].label
