"""Sentences about a fit, and about plans that are alike or cost nothing, are true."""

import json
import re

import pytest

import tbdash
from tbdash.analysis.fitting import profile
from tbdash.analysis.planning import main_outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.project.files import from_file, to_file
from tbdash.sections.contents import contents_of
from tbdash.sections.inputs import values
from tbdash.text.data import origins
from tbdash.web.cards import uncertainty
from tbdash.web.form import Form
from tests.web.visit import Visit, _text

ESTIMATED, CHANGED = "Estimated from the data", "Changed by you"


@pytest.fixture
def without_ranges(monkeypatch):
    monkeypatch.setattr(Form, "later", lambda *_arguments: None)


def test_one_edit_after_a_refit_changes_the_source_of_one_value():
    study = tbdash.open_study("cameroon-2015")
    first = study.with_fit(tbdash.fit(study))
    name, other, *rest = first.fitted.estimates
    edited = from_file(to_file(first.edit({f"values.{name}": 0.99 * first.epidemic.value(name)})))
    assert [each for each, source in origins(edited).items() if source == CHANGED] == [name]
    assert {each for each, source in origins(edited).items() if source == ESTIMATED} == {other, *rest}

    second = edited.edit({"fit.estimate": [name]})
    assert origins(second.with_fit(tbdash.fit(second))) == origins(first)


def test_values_that_rest_on_their_priors_are_not_credited_to_the_data():
    project = tbdash.open_study("cameroon")
    found, sources = tbdash.sensitivity(project), origins(project)
    assumed = {name for name, source in sources.items() if source.startswith("Mostly assumed")}
    assert assumed
    assert assumed == found.subcondition.keys() - found.identifiable
    assert ESTIMATED not in sources.values()
    assert sources.items() <= {row[1]: row[4] for row in next(values(project)).rows}.items()


def test_profiles_give_the_value_in_use_and_offer_the_parameters_that_they_leave_out(monkeypatch):
    def card(project, first="0"):
        form = Form(project, project.study, {"view.profiled": first}, "", "sensitivity")
        return uncertainty.profile_cards(form, project, [])[0]

    monkeypatch.setattr(Form, "later", Runner.later)
    for module in profile, uncertainty:
        monkeypatch.setattr(module, "AT_A_TIME", 1)
    project = tbdash.open_study("centre-observer")
    assert "outside" not in _text(card(project))
    assert re.search(r"In use.*0\.1.*outside its interval.*\(β\)", _text(card(project.edit({"values.beta": 0.1}))))
    assert "Parameters 2 to 2 of 2" in str(card(project))
    assert "(α)" in _text(card(project, "1"))


@pytest.mark.usefixtures("without_ranges")
def test_the_page_gives_each_of_the_observers_errors_once():
    visit = Visit("centre-observer", "fit", unfolded=False).send({"fold:view.fold.fit.advanced": "open"})
    visit.send({"choice:fit.method": "observer"}, press="fit")

    def error(text):
        return re.search(r"[\d.]+%", text)[0]

    (notice,) = (each for each in visit.texts("notice") if "observer tracked" in each)
    assert error(visit.card("tracking")) == error(notice)
    assert error(visit.card("free-run")) == error(visit.texts("headline")[0])
    visit.send({"optional:fit.gains.beta": "0.001"})
    assert not any("observer tracked" in each for each in visit.texts("notice"))


def test_a_best_plan_does_not_beat_its_own_copy():
    visit = Visit("cameroon-2015", "control", unfolded=False).send(press="keep-best")
    page = " ".join(visit.texts("notice"))
    assert "than your scenario" not in page
    assert "Your scenario gives the same result as this plan." in page


@pytest.mark.parametrize(("budget", "words"), [({}, "with today's money"), ({2027: 1000}, "with a budget of US$")])
def test_with_all_prices_at_zero_no_budget_is_a_share_of_todays(budget, words):
    project = tbdash.open_study("cameroon-programme")
    free = {f"costs.unit.{name}": 0 for name in [*project.epidemic.declaration.units, "management"]}
    years = {"control.start": 2027, "control.until": 2028, "control.total_budget": budget, "uncertainty.draws": 10}
    outcome = main_outcome(project.edit(free | years), "control")
    answer = contents_of(outcome).answer(outcome)
    assert words in answer.headline.lower().replace("us$", "US$")
    assert "%" not in answer.question + answer.headline


@pytest.mark.parametrize("name", ["cameroon", "cameroon-2015", "centre-observer"])
@pytest.mark.usefixtures("without_ranges")
def test_with_every_year_left_out_nothing_is_said_to_match(name):
    project = tbdash.open_study(name)
    years = {str(int(time)) for each in project.data.series for time in each.time}
    visit = Visit(name, "fit", unfolded=False, saved=json.loads(to_file(project.edit({"data.left_out": years}))))
    page = " ".join(visit.texts("headline") + visit.texts("notice"))
    assert "nothing shows whether the model is right" in page
    assert not re.search("follows the data|has no data", page)
