"""Numbers, messages and equations are written as a reader would write them."""

import io
import re
from types import SimpleNamespace

import pytest
from openpyxl import load_workbook

import tbdash
from tbdash.analysis.planning import main_outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.figures.sensitivity import labelled_bars
from tbdash.figures.theme import axis
from tbdash.locale import LANGUAGES, _, catalogue, speaking
from tbdash.locale.amounts import parse_amount
from tbdash.locale.numbers import amount
from tbdash.report.brief import brief
from tbdash.report.excel import as_excel
from tbdash.runtime.values import how_it_was_read
from tbdash.sections import comparison, inputs
from tbdash.sections.blocks import texts_of
from tbdash.text import sentences
from tbdash.web.form import Form
from tests.web.visit import Visit

PROGRAMME = "cameroon-programme"
RUPIAH = {"costs.currency": "Rp", "costs.exchange_rate": 16_250}


def refusal(study, key, text):
    (form := Form(tbdash.open_study(study), study, {}, "visitor", "scenarios")).take({key: text})
    return form.refused[key][1]


@pytest.mark.parametrize(
    ("value", "english", "french"),
    [(2.4e12, "2.4 trillion", "2\u202f400 milliards"), (3e15, "3,000 trillion", "3\u202f000\u202f000 milliards")],
)
def test_large_amounts_are_in_words(value, english, french):
    assert amount(value) == english.replace(" ", "\xa0")
    assert "×" not in amount(1.23456 * value, 6) + how_it_was_read(english, value, "Rp")
    assert parse_amount("2.4 trillion") == 2.4e12
    with speaking("fr"):
        assert amount(value) == french.replace(" ", "\xa0")
        assert parse_amount(french) == value


def test_a_brief_gives_its_exchange_rate_and_the_years_of_its_net_cost():
    project = tbdash.open_study("cameroon-2015").edit({"scenario.half_time.theta": 5, **RUPIAH})
    first_page = " ".join(words for block in brief(project) for words in texts_of(block)).partition("Annex 1")[0]
    assert "One US dollar is counted as Rp\xa016,250." in first_page
    assert f"net cost, {project.scenario.start}–{project.scenario.by - 1}, discounted" in first_page


def test_the_net_cost_of_services_includes_the_years_after_the_plan(monkeypatch):
    monkeypatch.setattr(Runner, "later", lambda *_arguments: None)
    changes = {"scenario.start": 2027, "scenario.by": 2030, "scenario.cover.tests": 0.9, "costs.years_after": 5}
    table, *_rest = comparison.side_by_side(main_outcome(tbdash.open_study(PROGRAMME).edit(changes), "scenario"))
    assert "Net cost, 2027–2034" in table.header


def test_words_agree_with_their_number():
    effects = [sentences.effect(SimpleNamespace(averted={"cases": 2, "deaths": each})) for each in (1.2, -1, 0)]
    assert effects == ["averts 2 cases and 1 death", "averts 2 cases but adds 1 death", "averts 2 cases and 0 deaths"]
    with speaking("fr"):
        words = [_("missing [period|periods]", count=each) for each in (0, 1, "1\u202f000")]
        assert words == ["période manquante", "période manquante", "périodes manquantes"]


def test_no_message_counts_people_with_a_fixed_plural():
    fixed = re.compile(
        r"\{(cases|deaths|people|dalys|count)\} (more |fewer )?(cases|deaths|people|lives|DALYs)\b(?! in all)"
    )
    assert [each for each in catalogue.translations() if fixed.search(each)] == []


def test_a_year_in_the_workbook_has_no_thousands_mark():
    sheet = load_workbook(io.BytesIO(as_excel(list(inputs.settings(tbdash.open_study(PROGRAMME)))))).active
    years = {path.value: cell.number_format for path, cell, _unit in sheet.rows if "_year" in path.value}
    assert "costs.figures.spending_year" in years
    assert [path for path, written in years.items() if "," in written] == []


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("study", "key", "name"),
    [
        (PROGRAMME, "optional money:costs.unit.management", "management"),
        (PROGRAMME, "number:costs.cost_range.tpt_hiv", "tpt_hiv"),
        (PROGRAMME, "any percent:scenario.cover.tpt_hiv", "tpt_hiv"),
        (PROGRAMME, "people:datum.incidence_hiv 2020", "incidence_hiv"),
        ("cameroon", "optional:scenario.half_time.theta", "theta"),
        ("four-patches", "people:datum.notifications[North] 2010", "notifications"),
        ("four-patches", "number:values.theta[North]", "theta"),
    ],
)
def test_a_message_beside_a_field_has_no_key(study, key, name, language):
    with speaking(language):
        assert not re.search(rf"[][]|{name}", refusal(study, key, "-3"))


def test_a_long_currency_is_refused_in_words():
    assert refusal("cameroon", "name:costs.currency", "Rupiah of Indonesia").startswith("Give the currency a name")


def test_a_refused_last_year_is_named_as_it_was_typed():
    words = refusal("cameroon", "last year:scenario.by", "2020")
    assert "last year (2020)" in words
    assert "2021" not in words


def test_a_long_label_takes_a_further_line_above_its_bar():
    labels = ["Court", "Cas résistants testés mais non traités comme tels, pour chaque cas traité (unlinked)"]
    layout = labelled_bars(labels, [1, 2], ["red"] * 2, axis("x"))["layout"]
    assert [(note["text"].count("<br>"), note["y"]) for note in layout["annotations"]] == [(0, 1), (1, 4)]


def test_the_programmes_equations_are_one_groups_flows_with_every_name_explained():
    visit = Visit(PROGRAMME, "model", unfolded=False).send({"fold:view.fold.model.equations": "open"})
    (words,) = (each for each in visit.texts("fold") if each.startswith("What are its equations?"))
    assert len(words) < 7000
    assert "Never infected (S)Infected recently (F)force × S" in words
    assert "forceβ × risk_now" in words
    assert "progresschild_riskunvaccinated" in words
    assert "− 0" not in words
