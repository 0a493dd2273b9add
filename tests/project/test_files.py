"""Projects in files and links."""

import json
import random
from pathlib import Path

import pytest

import tbdash
from tbdash.project import files
from tbdash.project.curves import DERIVED

SAVED = Path(__file__).with_name("saved")
FIXTURES = sorted(SAVED.glob("*.tbdash.json"))


def holds(whole, part):
    """Later versions may add fields."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return part in (whole, DERIVED)


def test_every_version_of_the_format_has_a_saved_file():
    assert {json.loads(path.read_bytes())["version"] for path in FIXTURES} == set(range(1, files.VERSION + 1))


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.name)
def test_a_saved_file_opens_whole_and_gives_the_results_of_its_day(path):
    project, expected = tbdash.load_project(path), json.loads((SAVED / "results.json").read_bytes())[path.name]
    assert holds(project.model_dump(mode="json"), json.loads(path.read_bytes())["project"])
    if "reduction" in expected:
        plan = tbdash.scenario(project)
        found = {**plan.averted, "reduction": plan.reduction}
    else:  # it holds no plan
        outputs = tbdash.simulate(project, 2036).outputs
        found = {name: outputs[name][-1] for name in expected}
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", tbdash.study_names())
def test_a_project_comes_back_from_its_file_and_its_link(name, tmp_path):
    chance, project = random.Random(name), tbdash.open_study(name)
    for _round in range(10):
        tbdash.save_project(project, tmp_path / "work.json")
        assert tbdash.load_project(tmp_path / "work.json") == project
        assert files.from_link(files.to_link(project)) == project
        parameter, value = chance.choice(sorted(project.epidemic.values.items()))
        words = "".join(chance.choices(['"', "\\", "é", "結", "[\n", "1,", "  ", "]", "<b>", "=", "null"], k=8))
        changes = {
            f"values.{parameter}": value * chance.uniform(0.99, 1),
            "scenarios": {"1": {"name": words}},
        }
        if levers := list(project.control.weights):
            changes[f"scenario.half_time.{chance.choice(levers)}"] = 10 ** chance.uniform(-9, 3)
        project = project.edit(changes)


def test_a_cut_file_or_link_is_refused():
    chance, project = random.Random(0), tbdash.load_project(FIXTURES[0])
    for whole, read in [(files.to_file(project).strip(), files.from_file), (files.to_link(project), files.from_link)]:
        for end in [0, 1, len(whole) - 1, *chance.sample(range(len(whole)), 200)]:
            with pytest.raises(tbdash.InputError, match="cut off"):
                read(whole[:end])


def test_a_link_with_a_wrong_letter_never_gives_another_project():
    chance, project = random.Random(0), tbdash.load_project(FIXTURES[0])
    link = files.to_link(project)
    for place in chance.sample(range(len(link) - 1), 300):
        with pytest.raises(tbdash.InputError):
            files.from_link(
                link[:place] + chance.choice([c for c in "aZ09é %" if c != link[place]]) + link[place + 1 :]
            )


def test_a_project_with_a_service_that_we_lack_is_not_called_damaged():
    stored = json.loads(files.to_file(tbdash.open_study("cameroon-programme")))
    inputs = stored["project"]["epidemic"]["inputs"]
    inputs["drones"] = inputs["food"]
    with pytest.raises(tbdash.InputError, match=r"^This project uses a service that this tbdash lacks: drones\."):
        files.from_stored(stored)


def test_a_newer_version_asks_for_an_update():
    stored = json.loads(FIXTURES[0].read_bytes()) | {"version": files.VERSION + 1, "project": "anything"}
    with pytest.raises(tbdash.InputError, match=r"newer tbdash.*Update"):
        files.from_file(json.dumps(stored).encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    content = FIXTURES[0].read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding)
    assert files.looks_like_project(content)
    assert files.from_file(content) == tbdash.load_project(FIXTURES[0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"[" * 100_000, "damaged"),
        (b"null", "not a tbdash project"),
        (b" " * (files.LARGEST_PROJECT + 1), "at most 10 MB"),
    ],
    ids=["deep", "empty", "large"],
)
def test_what_is_no_project_is_refused(content, words):
    with pytest.raises(tbdash.InputError, match=words):
        files.from_file(content)
