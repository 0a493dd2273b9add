"""The pages for look-up say what the code does."""

import re

import pytest

from docs import generate
from tbdash.models.names import CEILING, INITIAL, TREND
from tbdash.models.regions import MIGRATION
from tbdash.project.costs import LIMITS, MANAGEMENT, priced
from tbdash.project.data import Data
from tbdash.project.recipes import RECIPES
from tbdash.project.studies import study, study_names

COMMANDS = (generate.FOLDER / "commands.md").read_text(encoding="utf-8")
NAMES = COMMANDS.partition("## Names for `--set`")[2].partition("\n## ")[0]


def listed(prefix):
    return set(re.findall(rf"`{prefix}\.(\w+)`", NAMES))


def test_the_generated_pages_are_up_to_date():
    for path, text in generate.pages().items():
        assert path.read_text(encoding="utf-8") == text, "Run python -m docs.generate"


@pytest.mark.parametrize("prefix", [INITIAL, CEILING, TREND, f"{MIGRATION}["])
def test_every_kind_of_value_is_listed(prefix):
    assert f"| `{prefix}" in NAMES


def test_every_cost_is_listed():
    models = {study(name).project.epidemic.declaration for name in study_names()}
    prices = {name for model in models for name in priced(model)}
    assert listed("cost") == {*prices, *LIMITS, MANAGEMENT, "confirmed", "threshold"}


def test_every_figure_of_today_is_listed():
    assert listed("today") == {name for recipe in RECIPES.values() for name in recipe.figures(Data())}
