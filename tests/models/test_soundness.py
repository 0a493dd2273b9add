"""A slip in a model or a study is told to its author, with its place."""

import shutil
from dataclasses import replace

import pytest

from tbdash import InputError
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import Flow
from tbdash.models.soundness import require_sound
from tbdash.project import studies
from tbdash.runtime import settings

SEIR = MODELS["seir"]
NAME, LEVER = next(iter(SEIR.levers.items()))


def with_flow(*flow):
    return {"flows": [*SEIR.flows, Flow(*flow)]}


def with_lever(**changes):
    return {"levers": SEIR.levers | {NAME: replace(LEVER, **changes)}}


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (with_flow("E", "I", "kk * E"), "flow E → I.*'kk' is not defined"),
        (with_flow("E", "I", "k * E^2"), r"flow E → I.*\*\* for a power"),
        (with_flow("E", "I", "(k * E"), "flow E → I.*never closed"),
        (with_flow("E", "I", "k * I"), "flow E → I goes on when E is empty"),
        (with_flow("Rec", "I", "k * R"), "“Rec” is unknown"),
        (with_flow("E", "I", "k * E", "incidents"), "Did you mean incidence"),
        (with_lever(moves="tau2"), f"lever {NAME}: “tau2” is unknown"),
        (with_lever(ceiling=1.5), f'ceiling of {NAME}.*"1.5"'),
        (with_lever(spending=replace(LEVER.spending, reached="I")), "Make `change` a factor"),
        ({"spread": ["bta"]}, "Did you mean beta"),
        ({"compartments": {key: replace(each, infected=True) for key, each in SEIR.compartments.items()}}, "infected="),
    ],
)
def test_a_slip_in_a_model(slip, words):
    with pytest.raises(InputError, match=f"model “seir”.*{words}"):
        require_sound(replace(SEIR, **slip))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("\nmu = ", "\n# ", "need a value: mu"), ("\nmu = ", "\nmu = .", "line"), ("[project.fit]", "[fit]", "'fit'")],
)
def test_a_slip_in_a_study(old, new, words, tmp_path, monkeypatch, request):
    shutil.copytree(settings.shipped("data"), tmp_path / "data")
    text = (tmp_path / "data/studies/cameroon-seir.toml").read_text(encoding="utf-8")
    name = f"slip{request.node.callspec.indices['old']}"  # a study is read only once
    (tmp_path / f"data/studies/{name}.toml").write_text(text.replace(old, new), encoding="utf-8")
    monkeypatch.setattr(settings, "shipped", lambda folder: tmp_path / folder)
    monkeypatch.setattr(studies, "study_names", studies.study_names.__wrapped__)
    with pytest.raises(InputError, match=rf"{name}\.toml: .*{words}"):
        studies.study(name)
