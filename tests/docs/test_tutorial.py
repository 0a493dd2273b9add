"""The tutorial's commands are run as it prints them.

What a step puts in bold must be in what its own commands print or write. Its prose has no other figures than years.
"""

import re
import shlex
from pathlib import Path

import docx
import pytest
from babel.messages.pofile import read_po
from typer.testing import CliRunner

from tbdash.cli import app
from tests.docs.quoting import BOLD, ITALIC, words

ROOT = Path(__file__).parents[2]
PAGES = {"en": "tutorial.md", "fr": "tutoriel.md"}
COMMAND = re.compile(r"^    tbdash (.+)", re.M)


def steps(lang):
    """The commands and the prose of each."""
    page = (ROOT / "docs" / PAGES[lang]).read_text(encoding="utf-8")
    return [
        (COMMAND.findall(step), " ".join(COMMAND.sub("", step).split())) for step in re.split(r"\n## \d+\. ", page)[1:]
    ]


def result_of(command):
    arguments = shlex.split(command)
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    if "-o" in arguments:
        return " ".join(each.text for each in docx.Document(arguments[arguments.index("-o") + 1]).paragraphs)
    return result.stdout


def test_the_commands_give_the_quoted_results(tmp_path, monkeypatch):
    """One test for both languages, so that the second finds its results in the cache."""
    for lang in PAGES:
        (tmp_path / lang).mkdir()
        monkeypatch.chdir(tmp_path / lang)
        for commands, prose in steps(lang):
            given, quotes = words(" | ".join(map(result_of, commands))), re.findall(BOLD, prose)
            assert bool(quotes) == bool(commands)
            assert [quote for quote in quotes if words(quote) not in given] == []
            assert re.findall(r"\d+", re.sub(rf"{BOLD}|`.+?`|\b20\d\d\b", "", prose)) == []


@pytest.mark.parametrize("lang", PAGES)
def test_the_controls_have_the_quoted_names(lang):
    with (ROOT / "tbdash/locale/fr.po").open("rb") as file:
        names = {words(str(message.id if lang == "en" else message.string)) for message in read_po(file)}
    quoted = [name for _commands, prose in steps(lang) for name in re.findall(ITALIC, re.sub(BOLD, "", prose))]
    assert quoted
    assert [name for name in quoted if words(name) not in names] == []


def test_both_pages_run_the_same_commands_and_type_the_same_values():
    english, french = (
        [
            ([re.sub(r" --lang fr| -o \S+", "", command) for command in commands], re.findall("`.+?`", prose))
            for commands, prose in steps(lang)
        ]
        for lang in PAGES
    )
    assert len(english) == 8
    assert english == french
