import json
import re
from collections import Counter

import dash
import pytest
from plotly import graph_objects

from tbdash import open_study, study_names
from tbdash.locale import LANGUAGES
from tbdash.models.catalogue import MODELS
from tbdash.project.studies import study
from tbdash.web.tabs import tabs_of
from tests.web.visit import COMMON_TABS, Visit

STUDY, MOST_FOLDS = "cameroon-2015", 6
FREE = {"x", "y", "z", "x0", "x1", "y0", "y1", "text", "name", "hovertemplate", "hovertext", "customdata", "meta"}
FREE |= {"tickvals", "ticktext", "array", "arrayminus", "range"}
CHECKED = set()  # Dash and Plotly are slow to check, so each form of a component or a figure is checked once


def assert_well_drawn(visit):
    assert visit.texts("error") == visit.texts("problem") == []
    (headline,) = visit.texts("headline")
    assert not re.search(r"[{}]|\bnan\b", headline)
    components = visit.components()
    identities = Counter(str(each.id) for each in components if "id" in each["props"])
    assert [identity for identity, times in identities.items() if times > 1] == []
    for each in components:
        form = each["type"], *each["props"]
        if form not in CHECKED and each["type"] not in ("Select", "Summary"):  # whose value is our own addition
            getattr(dash.html if "html" in each["namespace"] else dash.dcc, each["type"])(**each["props"])
            CHECKED.add(form)
    has_no_plan = visit.memory["tab"] == "control" and not MODELS[visit.memory["project"]["epidemic"]["model"]].levers
    assert (
        visit.figures()
        or has_no_plan
        or (visit.memory["tab"] == "data" and not visit.memory["project"]["data"]["series"])
    )
    for figure in visit.figures():
        json.dumps(figure, allow_nan=False)
        assert figure["data"]
        traces = [(trace.get("type", "scatter"), trace) for trace in figure["data"]]
        for kind, part in [("layout", figure["layout"]), *traces]:
            if (form := form_of(part)) not in CHECKED:
                getattr(graph_objects, kind.capitalize())(part)  # raises on anything that the schema does not allow
                CHECKED.add(form)


def form_of(value, key=""):
    """All of a figure that its schema could refuse, which leaves out its data and its words."""
    if isinstance(value, dict):
        return frozenset((name, form_of(each, name)) for name, each in value.items())
    if key in FREE:
        return type(value)
    return tuple(map(form_of, value)) if isinstance(value, list | tuple) else value


def drawn(visit):
    return visit.figures(), visit.texts("table")


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize(
    ("name", "tab"), [(name, tab) for name in study_names() for tab in tabs_of(study(name).project)]
)
def test_every_tab_of_every_study_draws(name, tab, lang):
    is_divided = bool(study(name).project.regional)
    visit = Visit(name, tab, lang, unfolded=not (is_divided and tab == "sensitivity"))  # those folds are the country's
    if is_divided:
        assert {"en": "are invented", "fr": "sont fictifs"}[lang] in " ".join(visit.texts("caution"))
    assert (visit.memory["project"]["study"], visit.memory["tab"], visit.memory["lang"]) == (name, tab, lang)
    assert_well_drawn(visit)
    folds = [each.id.removeprefix("fold-") for each in visit.components(but="header") if each["type"] == "Details"]
    assert len(folds) <= MOST_FOLDS - (tab == "scenarios"), folds  # which gets one more when a scenario is kept
    model = MODELS[visit.memory["project"]["epidemic"]["model"]]
    homes = {"costs": "data", "today": "data"} if model.services else {"costs": "control"} if model.levers else {}
    assert {"costs", "today"} & {*folds} == {fold for fold, home in homes.items() if home == tab}
    links = {each.href for each in visit.components() if "#fold-" in getattr(each, "href", "")}
    elsewhere = {f"?tab={home}&lang={lang}#fold-{fold}" for fold, home in homes.items() if home != tab}
    elsewhere |= {f"?tab=data&lang={lang}#fold-own"} if model.services and tab == "scenarios" else set()
    expected = {"scenarios": elsewhere, "control": elsewhere, "request": {f"?tab=scenarios&lang={lang}#fold-by-year"}}
    assert links - {f"#fold-{fold}" for fold in folds} == expected.get(tab, set())


@pytest.mark.parametrize(
    ("name", "index"), [(name, index) for name in study_names() for index in range(len(study(name).presets))]
)
def test_every_preset_draws_with_its_note(name, index):
    preset = study(name).presets[index]
    visit = Visit(name, preset.tab).send(press=f"preset:{index}")
    assert preset.note.en in visit.texts("notice")
    assert_well_drawn(visit)


@pytest.mark.parametrize("tab", COMMON_TABS)
@pytest.mark.parametrize("name", ["cameroon", STUDY])
def test_every_other_view_of_a_chart_draws(name, tab):
    visit = Visit(name, tab)
    for switch in visit.components():
        if "'view." in (identity := str(getattr(switch, "id", ""))) and "'choice'" in identity:
            radios = getattr(switch, "options", None)
            values = [option["value"] for option in radios] if radios else [option.value for option in switch.children]
            if switch.id["field"] == "view.origin" or (switch.id["field"] == "view.vary" and name != STUDY):
                values = [values[0], values[-1]]  # each is slow, and the other study varies every parameter
            for value in [value for value in values if value != switch.value]:
                before = drawn(visit)
                assert_well_drawn(visit.send({f"choice:{switch.id['field']}": value}))
                assert drawn(visit) != before or switch.id["field"] == "view.measure"  # which waits for its button


@pytest.mark.parametrize("tab", COMMON_TABS)
def test_a_poor_fit_says_so_on_every_tab(tab):
    def warned(visit):
        return any("fits the data poorly" in text for text in visit.texts("notice"))

    assert not warned(Visit("cameroon", tab, unfolded=False))
    visit = Visit("cameroon", "fit", unfolded=False).send({"fold:view.fold.fit.parameters": "open"})
    assert warned(visit.send({"number:values.beta3": "40"}).go(tab=tab))


def test_the_page_opens_on_todays_cameroon():
    assert Visit(None, "fit").memory["project"]["study"] == "cameroon"


def test_a_fit_draws_and_a_reset_undoes_it():
    visit = Visit(STUDY, "fit").send(press="fit")
    assert visit.memory["project"]["fitted"]["converged"]
    assert_well_drawn(visit)
    assert visit.send(press="reset:fit").memory["project"] == open_study(STUDY).as_stored()


@pytest.mark.parametrize(
    ("tab", "key", "text", "words"),
    [
        ("fit", "number:values.theta", "-1", ["Case finding", "0 or more"]),
        ("fit", "number:values.h", "1.5", ["Diagnosis at reactivation", "between 0 and 1"]),
        ("fit", "number:values.p1", "0.99", ["p1 + p2", "at most 1"]),
        ("fit", "number:values.k", "fast", ["Reactivation", "needs a number"]),
        ("sensitivity", "number:fit.precision", "2", ["precision", "below 1"]),
        ("scenarios", "last year:scenario.by", "2005", ["must come after"]),
        ("scenarios", "last year:scenario.by", "2300", ["at most 200 years"]),
        ("scenarios", "percent:scenario.reduce", "120", ["cut", "100%"]),
    ],
)
def test_wrong_input_is_refused_and_changes_nothing(tab, key, text, words):
    visit = Visit(STUDY, tab)
    before = visit.memory["project"], visit.figures()
    (problem,) = visit.send({key: text}).texts("problem")
    assert [part for part in words if part not in problem] == []
    assert (visit.memory["project"], visit.figures()) == before


def test_a_refused_field_does_not_hold_back_another():
    visit = Visit(STUDY, "fit").send({"number:values.h": "2", "number:values.theta": "0,25"})
    assert len(visit.texts("problem")) == 1
    assert visit.memory["project"]["epidemic"]["values"]["theta"] == 0.25


def test_an_unknown_study_or_unreadable_work_is_explained_and_the_page_still_draws():
    for visit, words in [(Visit("atlantis", "fit"), "atlantis"), (Visit(STUDY, "fit", saved={"old": 1}), "afresh")]:
        (error,) = visit.texts("error")
        assert words in error
        assert visit.figures()
