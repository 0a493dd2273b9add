"""What is typed or pasted is used as it was meant, or refused with its cause."""

import pytest

from tbdash import Project, open_study
from tbdash.locale import speaking
from tbdash.locale.amounts import parse_amount
from tbdash.project import files
from tbdash.web.form import Form
from tbdash.web.plans import whole_budget
from tests.web.visit import Visit, _text

STUDY, CELL = "cameroon-programme", "cell:scenario.cover.tests.2028"
BOTH = {"tests": {2028: 0.6, 2030: 0.855}, "support": {2028: 0.2, 2029: 0.3}}
READ = {
    "n/a\t60\t70": {"tests": {2029: 0.6, 2030: 0.7}},
    "s.\xa0o.\t60\xa0%\t70\xa0%\r\n": {"tests": {2029: 0.6, 2030: 0.7}},
    "#N/A\t60,000%\tn.d.\t70.000%\r\n": {"tests": {2029: 0.6, 2031: 0.7}},
    "n/a 60 70": {"tests": {2029: 0.6, 2030: 0.7}},
    "60 % 70,5 %": {"tests": {2028: 0.6, 2029: 0.705}},
    "60, 70": {"tests": {2028: 0.6, 2029: 0.7}},
    "60;;70,5": {"tests": {2028: 0.6, 2030: 0.705}},
    "60,70,80": {"tests": {2028: 0.6, 2029: 0.7, 2030: 0.8}},
    "\r\n20,5\r\n-\r\n30\r\n": {"support": {2028: 0.205}, "tpt_under5": {2028: 0.3}},
    "Service\t2028\n\t(%)\ntests\t60": {"tests": {2028: 0.6}},
    "60,5": {"tests": {2028: 0.605}},
    "Preventive treatment, under five: 60% 70%": {"tpt_under5": {2028: 0.6, 2029: 0.7}},
    "2028 2029 2030\nTests rapides 60 s. o. 85,5\n\nSupport for patients 20 30 n/a\n": BOTH,
    'Service,2028,2029,2030\n"Rapid tests",60,,85.5\nsupport,20,30,': BOTH,
}
REFUSED = {
    "2028 2029 2030\nRapid tests 60 80": "the same number of values",
    "Year support\n2028 20\n2030 50": "the same number of values",
    "60 - 70": "needs a number",
    "1 000": "not 1,000%",
    "60\t120": "between 0% and 95%, not 120%",
    "Screening [1]\t5": "“Screening [1]” is no service",
}


@pytest.fixture(scope="module")
def project():
    years = {"scenario.start": 2027, "scenario.by": 2033, "control.start": 2027, "control.until": 2031}
    return open_study(STUDY).edit(years)


def taking(project, typed):
    (form := Form(project, project.study, {}, "visitor", "scenarios")).take(typed)
    return form


@pytest.mark.parametrize("language", ["en", "fr"])
def test_targets_are_read_from_text_and_from_excel_in_both_languages(project, language):
    with speaking(language):
        assert {text: taking(project, {CELL: text}).project.scenario.cover for text in READ} == READ


@pytest.mark.parametrize(("text", "words"), REFUSED.items())
def test_doubtful_text_changes_nothing(project, text, words):
    form = taking(project, {CELL: text})
    assert words in form.refused[CELL][1]
    assert (form.project, form.replaced) == (project, "")


def test_a_comma_that_could_divide_two_targets_is_said_to_mark_decimals(project):
    (reading,) = taking(project, {CELL: "60,70"}).readings
    assert reading.startswith("“60,70” was read as one target of 60.7%.")
    assert not any(taking(project, {CELL: "60.70"}).readings)
    with speaking("fr"):
        assert not any(taking(project, {CELL: "60,70"}).readings)


def test_a_pasted_row_replaces_its_services_targets_and_says_what_remains(project):
    cut = {name: dict.fromkeys(range(2027, 2033), 0.0) for name in ("tests", "support")}
    shocked = {"scenario.cover": cut, "scenario.lost_funder": "global_fund", "scenario.overheads": {2027: 0.5}}
    form = taking(project.edit(shocked), {CELL: "60\t70"})
    assert form.project.scenario.cover == cut | {"tests": {2028: 0.6, 2029: 0.7}}
    assert form.replaced == (
        "Targets were set for: Rapid tests (2028–2029). All earlier targets were replaced for: Rapid tests. Earlier "
        "targets remain for: Support for patients. The shock “Without the Global Fund” remains too. The overheads "
        "stay cut."
    )


def test_a_target_of_all_takes_the_ceiling_and_says_so(project):
    form = taking(project, {CELL: "80%\t100%"})
    assert form.project.scenario.cover == {"tests": {2028: 0.8, 2029: 0.95}}
    assert form.replaced.endswith("were lowered to that ceiling: Rapid tests (95%).")


def test_the_top_budget_box_shows_and_sets_the_first_years_budget(project):
    share, amount = "any percent:control.funding.0", "optional money:control.total_budget.0"
    form = taking(project, {amount[:-1] + "2027": "5000000", amount[:-1] + "2029": "7000000"})
    control = taking(form.project, {share: "80"}).project.control
    assert (control.funding, control.total_budget) == ({0: 0.8}, {2029: 7e6})
    assert taking(form.project, {amount: "6000000"}).project.control.total_budget == {0: 6e6, 2029: 7e6}
    assert taking(form.project, {amount: ""}).project.control.total_budget == {2029: 7e6}
    assert "It changes in later years." in _text(whole_budget.controls(form))
    assert (form.shown[share], form.shown[amount]) == ("", "5 000 000")


@pytest.mark.parametrize("currency", ["FCFA", "F CFA", "XAF"])
def test_a_currency_is_known_however_it_is_spelt(currency):
    texts = ["9 000 F CFA", "9\u202f000\xa0F\u202fCFA", "9000 F.CFA", "9 000 francs CFA", "CFA 9,000", "9 000 F"]
    assert {parse_amount(text, currency) for text in texts} == {9000}
    assert parse_amount("9 000 EUR", currency) is None
    assert (parse_amount("Rp. 9.000", "Rp"), parse_amount("$.5", "US$")) == (9000, 0.5)


def test_a_survey_is_listed_as_it_was_typed_and_can_be_removed(project, monkeypatch):
    monkeypatch.setattr(Form, "in_background", lambda _form, _analysis, project: project)  # instead of calibrating
    visit = Visit(STUDY, "data", unfolded=False, link=files.to_link(project))
    visit.send({f"fold:view.fold.data.{name}": "open" for name in ("survey", "values")})
    typed = {"year": "2022", "value": "250", "low": "190", "high": "320"}
    visit.send({f"text:view.survey.{name}": text for name, text in typed.items()}, "survey")
    assert "2022250190 to 320Remove it" in visit.card("survey")
    assert "250 per 100,000 adults" in visit.send({"choice:view.edited": "survey_prevalence"}).card("values")
    surveyed = Project.checked(visit.memory["project"])
    assert taking(surveyed, {"people:datum.survey_prevalence 2022": ""}).project.data == project.data
    assert Project.checked(visit.send(press="drop-survey:2022").memory["project"]).data == project.data
    assert "Remove it" not in visit.card("survey")


@pytest.mark.parametrize(
    ("tab", "path", "text", "words"),
    [
        ("control", "costs.discount", "60", "between 0% and 50%, not 60%."),
        ("control", "costs.efficacy", "0,5", "between 1% and 100%, not 0.5%."),
        ("fit", "epidemic.drift.damping", "100", "between 1% and 99%, not 100%."),
        ("fit", "epidemic.drift.carried.detection", "120", "between 0% and 100%, not 120%."),
    ],
)
def test_a_box_in_per_cent_is_refused_in_per_cent(monkeypatch, tab, path, text, words):
    monkeypatch.setattr(Form, "later", lambda *_arguments: None)
    visit = Visit("cameroon", tab)
    (key,) = (key for key in visit.memory["shown"] if key.endswith(f":{path}"))
    (problem,) = visit.send({key: text}).texts("problem")
    assert problem.endswith(words)
