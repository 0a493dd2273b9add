"""The page's two files, put in a copy of the package, go through the page's commands and every tab."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tbdash.locale.catalogue import messages, translations

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/add-a-model.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"^`(\S+)`\n\n```\w+\n(.*?)```", PAGE, re.M | re.S))
BLOCKS = dict(re.findall(r"^```(\w+)\n(.*?)```", PAGE, re.M | re.S))  # the last in each language
VALUES = tomllib.loads(BLOCKS["toml"])["project"]["epidemic"]["values"]


def test_the_example_goes_through_every_analysis(tmp_path):
    assert [str(Path(name).parent) for name in FILES] == ["tbdash/models/catalogue", "data/studies"]
    for folder in ("tbdash", "data", "assets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    lines = [line.removeprefix("tbdash ") for line in BLOCKS["sh"].splitlines()]
    done = subprocess.run(
        [sys.executable, "-W", "error", "-m", "tests.docs.try_a_study", "vaccine", *lines],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},  # for the tests' helpers: the copy comes first
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    results = json.loads((tmp_path / "results.json").read_text())
    assert Path(results["package"]).is_relative_to(tmp_path)

    def of(words):
        (result,) = (result for line, result in results.items() if re.match(words, line))
        return result

    r0 = eval(BLOCKS["python"], dict(VALUES))
    assert [of("simulate")["r0"], of("equilibria")["r0"]] == pytest.approx([r0, r0], rel=1e-8)
    assert [each["stable"] for each in of("equilibria")["equilibria"]] == ([False, True] if r0 > 1 else [True])
    assert of("fit")["estimates"] == pytest.approx({name: VALUES[name] for name in ("beta", "d")}, rel=0.03)
    assert sorted(of("sensitivity")["identifiable"]) == ["beta", "d"]
    assert of("profile")["low"] < VALUES["beta"] < of("profile")["high"]
    band = of("uncertainty")["parameters"]["beta"]
    assert band["low"] < VALUES["beta"] < band["high"]
    assert of("backtest")["mape"] < 0.05
    assert of("scenario.*--ramp")["averted"]["cases"] > 0
    assert of("scenario.*--reduce")["reduction"] == pytest.approx(0.3, abs=1e-3)
    sweep, direct = of("control.*sweep"), of("control.*direct")
    assert sweep["objective"] == pytest.approx(direct["objective"], rel=1e-3)
    assert sweep["objective"] < min(sweep["objective_no_effort"], sweep["objective_full_effort"])
    assert of("control.*--budget")["averted"]["deaths"] > 0
    assert len(of("frontier")["points"]) > 2
    assert (tmp_path / of("report")["file"]).read_bytes().startswith(b"PK")
    assert 'id="V"' in (tmp_path / of("export")["file"]).read_text(encoding="utf-8")


def test_the_page_translates_just_what_the_catalogue_lacks(tmp_path):
    (tmp_path / "vaccine.py").write_text(FILES["tbdash/models/catalogue/vaccine.py"], encoding="utf-8")
    assert set(messages(tmp_path)) - set(translations()) == set(json.loads(BLOCKS["json"]))


WITH_THE_SERVICE = """
from tbdash.project.files import load_project
from tbdash.project.studies import study

for project in study("cameroon-programme").project, load_project({older!r}):
    assert project.epidemic.values["referral_gain"] == 0.25
    assert project.epidemic.coverage(2030)["referral"] == 0
    changes = {{"data.own_figures.referral": 0.2, "scenario.cover.referral": 0.8, "costs.unit.referral": 0.1}}
    assert project.edit(changes).epidemic.coverage(2030)["referral"] == 0.2
"""


def test_the_example_service_can_be_set_in_new_and_older_projects(tmp_path):
    """Nothing is solved, since compiling another programme model is slow."""
    for folder in ("tbdash", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, changes in re.findall(r"^```diff\n--- (\S+)\n(.*?)```", PAGE, re.M | re.S):
        text = (tmp_path / name).read_text(encoding="utf-8")
        for hunk in changes.split("@@\n"):
            old, new = ("".join(line[1:] for line in hunk.splitlines(True) if line[0] != sign) for sign in "+-")
            assert text.count(old) == 1, f"Update the example in docs/add-a-model.md: {name} no longer has {old}"
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, encoding="utf-8")
    script = WITH_THE_SERVICE.format(older=str(ROOT / "tests/project/saved/2-programme.tbdash.json"))
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
