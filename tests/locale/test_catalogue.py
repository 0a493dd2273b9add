import re
from string import Formatter

import pytest

from tbdash.locale import _, catalogue, speaking

REMEDY = "run `python -m tbdash.locale.catalogue`"


@pytest.fixture(scope="module")
def in_use():
    return set(catalogue.messages())


@pytest.fixture(scope="module")
def french():
    return {english: text for english, text in catalogue.translations().items() if text}


def placeholders(text):
    return sorted(part[1:] for part in Formatter().parse(text) if part[1] is not None)


def test_every_message_is_translated(in_use, french):
    assert sorted(in_use - set(french)) == [], REMEDY


def test_no_translation_is_stale(in_use):
    assert sorted(set(catalogue.translations()) - in_use) == [], REMEDY


def test_translations_keep_their_placeholders(french):
    assert [text for english, text in french.items() if placeholders(text) != placeholders(english)] == []


def test_translations_follow_french_typography(french):
    fault = re.compile(r"""['"“”]|«(?!\xa0)|[^\xa0][:;?!%»]""")
    # Placeholders, dates, addresses and studies are not prose.
    not_prose = re.compile(r"\{.*?\}|%[a-zA-Z]|://|(who|programme):[A-Z]{3}")
    assert [text for text in french.values() if fault.search(not_prose.sub("x", text))] == []


def test_the_reader_gets_what_the_catalogue_holds(french):
    with speaking("fr"):
        assert _("Case finding") == "Dépistage"
        assert {english: _(english) for english in french} == french


def test_an_update_keeps_adds_drops_and_sorts(tmp_path):
    (tmp_path / "code.py").write_text("_('b \"{x}\"', x=1)\nN_('a ' 'long')\nf'{_(\"c\")}'\n_(name)\nprint('d')\n")
    file = tmp_path / "fr.po"
    file.write_text(catalogue.HEADER + '\nmsgid "gone"\nmsgstr "parti"\n\nmsgid "c"\nmsgstr "gardé"\n', "utf-8")
    long = "très " * 40

    assert catalogue.update({"a long": long, "c": "", "unused": "inutile"}, file, tmp_path) == ['b "{x}"']

    assert list(catalogue.translations(file).items()) == [("a long", long), ('b "{x}"', ""), ("c", "gardé")]
    written = file.read_text("utf-8")
    assert f'msgstr "{long}"' in written
    catalogue.update({}, file, tmp_path)
    assert file.read_text("utf-8") == written
