"""Sentences and tables say whose figures they give, and agree with what stands beside them."""

import re

import pytest

import tbdash
from tbdash.analysis.levers.ramps import Pace, shortfall
from tbdash.analysis.planning import main_outcome
from tbdash.analysis.plans.projection import by_year
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.figures import theme
from tbdash.locale import percent
from tbdash.project.settings import Schedule
from tbdash.runtime.values import how_it_was_read
from tbdash.sections.comparison import settings_of
from tbdash.sections.course import end_tb
from tbdash.sections.levers.ramps import terms
from tbdash.text import money, sentences
from tests.web.visit import Visit


@pytest.fixture(scope="module")
def project():
    return tbdash.open_study("cameroon")


def test_the_end_tb_sentence_tells_the_plan_from_the_baseline(project):
    idle, planned = (
        next(chart.reading for chart in end_tb(main_outcome(each, "scenario")) if chart.name == "end-tb-deaths")
        for each in (project, project.edit({"scenario.half_time.theta": 1}))
    )
    baseline = idle.split("change by ")[1]
    assert "%) with no added effort." in baseline
    assert planned.endswith("%) with this plan, and " + re.sub(r" \(.*\)", "", baseline))


def test_the_sensitivity_headline_counts_the_bars():
    visit = Visit("cameroon", "sensitivity", unfolded=False)
    bars = visit.figures()[1]["data"][0]
    coloured = [text for text, tint in zip(bars["text"], bars["marker"]["color"], strict=True) if tint == theme.ACCENT]
    assert f"{len(coloured)} of the {len(bars['x'])} parameters" in visit.texts("headline")[0]
    assert visit.texts("headline")[0].endswith("The data also shape the trends.")
    assert visit.texts("figures")[0].endswith(coloured[-1])


def test_the_outlook_has_a_direction(project):
    result = tbdash.scenario(project)
    first, *_between, last = by_year(result.baseline["incidence"])
    assert f"new cases a year rise by {percent(last / first - 1)} from" in sentences.scenario(project, result)
    assert ", but fall per head." in sentences.scenario(project, result)
    one_year = project.edit({"scenario.by": project.scenario.start + 1})
    assert "a year" not in sentences.scenario(one_year, tbdash.scenario(one_year))


def test_a_best_plan_lists_its_mean_efforts(project):
    schedule = Schedule(start=project.scenario.start, effort={"theta": (0.25,) * 13, "p": (0.0,) * 13})
    assert settings_of(project.edit({"scenario.schedule": schedule})).endswith("Mean effort: case finding 25%.")


def test_what_does_not_change_gets_no_number(project):
    _reach, found, _note, detection = terms(main_outcome(project.edit({"scenario.half_time.p": 1e4})))
    assert "barely change" in found.text
    assert [row[0] for row in detection.rows] == ["Case detection rate"]
    *_before, detection = terms(main_outcome(project.edit({"scenario.half_time.theta": 1})))
    assert len(detection.rows) == 2


def test_a_shortfall_is_rounded_like_the_headline_but_never_up_to_its_target(project):
    words = shortfall(project, Pace({"delta": 0}, False, 0.01326))
    assert "1.33%" in words
    assert "[" not in words
    assert "39.98%" in shortfall(project.edit({"scenario.reduce": 0.4}), Pace({"delta": 0}, False, 0.3998))


def test_digits_grouped_by_spaces_need_no_note():
    assert how_it_was_read("5 000 000", 5e6, "US$") == how_it_was_read("5\u202f000", 5e3) == ""


def test_the_levers_can_be_read():
    visit = Visit("cameroon-2015", "scenarios").send({"optional:scenario.half_time.theta": "85600000"})
    assert visit.memory["shown"]["optional:scenario.half_time.theta"] == "85 600 000"
    assert any("Early diagnosis (p) moves people from p₂ to p₁." in words for words in visit.texts("hint"))
    assert "People found with TB a year" in "".join(visit.texts("select"))


def test_a_range_of_savings_for_each_death_is_not_written_as_negative_costs():
    project = tbdash.open_study("cameroon-2015")
    assert money.ratio_range(project, Interval(-9.0, -5.0, -1.0)) == "saves money"
