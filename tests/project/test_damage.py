"""A damaged project is refused, or else is sound enough that nothing but our own errors follows."""

import contextlib
import json
import random
from pathlib import Path

import pytest

import tbdash
from tbdash.project import files
from tbdash.web.tabs import TABS
from tests.web.visit import Visit

SAVED = Path(__file__).with_name("saved")
NAMES = ["cameroon", "cameroon-2015", "regional"]
GONE, TRIES = object(), 20
WRONG = [GONE, None, True, "", "x", [], {}, [1], {"x": 1}, -1, 0, 0.5, 10**30, 1e308, float("nan"), float("inf")]
ANALYSES = [tbdash.simulate, tbdash.match, tbdash.verdict, tbdash.scenario]
SLOW_ANALYSES = [tbdash.fit, tbdash.sensitivity, tbdash.equilibria, tbdash.control]


def content_of(name):
    if name in tbdash.study_names():
        return files.to_file(tbdash.open_study(name))
    return (SAVED / f"1-{name}.tbdash.json").read_bytes()


def mutated(content, chance):
    stored = json.loads(content)
    parent, key = stored, "project"
    while isinstance(node := parent[key], dict | list) and node and (parent is stored or chance.random() < 0.8):
        parent, key = node, chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    parent[key] = chance.choice(WRONG)
    if parent[key] is GONE:
        del parent[key]
    return json.dumps(stored).encode()


def flipped(content, chance):
    damaged = bytearray(content)
    damaged[chance.randrange(len(damaged))] ^= 1 << chance.randrange(8)
    return bytes(damaged)


def survivors(name, damage, tries):
    content, chance = content_of(name), random.Random(name)
    whole, found = files.from_file(content), []
    for _try in range(tries):
        with contextlib.suppress(tbdash.InputError):
            found.append(files.from_file(damage(content, chance)))
    assert 0 < len(found) < tries
    return [project for project in found if project != whole]


def attempt(analyses, project):
    for analysis in analyses:
        with contextlib.suppress(tbdash.TbdashError):
            analysis(project)


@pytest.mark.parametrize("damage", [mutated, flipped])
@pytest.mark.parametrize("name", NAMES)
def test_damage_gives_only_our_own_error(name, damage):
    for project in survivors(name, damage, 150):
        attempt(ANALYSES, project)


def test_damage_to_own_services_or_a_request_gives_only_our_own_error():
    stored, chance, opened = json.loads((SAVED / "3-request.tbdash.json").read_bytes()), random.Random(0), 0
    whole = stored["project"]
    for parent, key in [(whole["epidemic"], "own_services"), (whole, "request"), (whole, "scenarios")] * TRIES:
        sound = parent[key]
        parent[key] = json.loads(mutated(json.dumps({"project": sound}), chance)).get("project")
        with contextlib.suppress(tbdash.TbdashError):
            project = files.from_file(json.dumps(stored).encode())
            opened += 1
            tbdash.funding_request(project)
        parent[key] = sound
    assert opened


@pytest.mark.parametrize("name", NAMES)
def test_no_analysis_or_tab_breaks_on_a_damaged_project_that_opens(name, caplog):
    for project in survivors(name, mutated, 150)[:2]:
        project = project.edit({"uncertainty.draws": min(project.uncertainty.draws, 20)})
        attempt(SLOW_ANALYSES, project)
        # The calibrated study's folds are slow, and are those of the regional one.
        visit = Visit(None, "data", unfolded=name != "cameroon", replacement=json.loads(files.to_file(project)))
        assert visit.memory["project"] == project.as_stored()
        for tab in TABS:
            assert not any("on our side" in error for error in visit.go(tab=tab).texts("error")), caplog.text
