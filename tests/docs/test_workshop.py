"""Each exercise is played as its page words it: *Label* to `value` types, and so on for Tick and Press.

Whatever a step puts in italics, and its answer in bold, must be on the screen. An answer has no other numbers.
"""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from tbdash.web.page import respond
from tests.docs.quoting import BOLD, ITALIC, words
from tests.web.visit import Visit

PAGES = {"en": "workshop.md", "fr": "atelier.md"}


class Trainee(Visit):
    """Does not wait for the cards that the exercise does not read."""

    def send(self, fields=None, press=None):
        self.memory, regions = respond(self.address, self.memory, fields or {}, [press] if press else [])
        self.regions |= regions
        return self

    def misses(self, quotes):
        while True:
            screen = words(text_of(list(self.regions.values())))
            missing = [quote for quote in quotes if words(quote) not in screen]
            if not (missing and self.memory["jobs"]):
                return missing
            self.send()

    def field(self, label):
        """In a table, a field's name is that of its column and then its row."""
        for each in self.components():
            is_box = each["type"] == "Label" and getattr(each, "className", "") != "slider"
            if is_box and words(text_of(each.children[0]).split(":")[-1]) == words(label):
                return "{kind}:{field}".format(**each.children[1].id)
        pytest.fail(f"No field is called {label}")

    def button(self, label):
        (found,) = (each for each in self.components() if each["type"] == "Button" and label in text_of(each))
        return next(iter(found.id.values()))

    def play(self, step):
        for title in re.findall(f"(?:[Oo]pen|[Oo]uvrez) {ITALIC}", step):
            assert not self.misses([title])
            (fold,) = (
                each for each in self.components() if each["type"] == "Summary" and words(each.children) == words(title)
            )
            self.send({"fold:" + fold.id["field"]: "open"})
        for label in re.findall(f"(?:Tick|Cochez) {ITALIC}", step):
            assert not self.misses([label])
            boxes = (each for each in self.components() if each["type"] == "Checklist")
            (box,) = (each for each in boxes if words(each.options[0]["label"]) == words(label))
            self.send({"tick:" + box.id["field"]: ["on"]})
        typed = {self.field(label): text for label, text in re.findall(r"\*([^*]+)\* (?:to|à) `(.+?)`", step)}
        assert len(typed) == step.count("`") / 2
        pressed = re.search(f"(?:Press|Appuyez sur) {ITALIC}", step)
        self.send(typed, pressed and self.button(pressed[1]))
        assert self.texts("error") == self.texts("problem") == []
        self.regions = {}  # or an earlier step's results could pass for this one's
        self.go()


def text_of(node):
    if isinstance(node, list | tuple):
        return " | ".join(map(text_of, node))
    if getattr(node, "options", None):
        return text_of([each["label"] for each in node.options])
    return node if isinstance(node, str) else text_of(node.children) if getattr(node, "children", None) else ""


def exercises(lang):
    """The link, the steps and the answers of each."""
    page = (Path(__file__).parents[2] / "docs" / PAGES[lang]).read_text(encoding="utf-8")
    questions, answers = (part.split("\n### ")[1:] for part in page.split("\n## ")[-2:])

    def items(section):
        return [" ".join(item.split()) for item in re.split(r"\n\d\. ", section)[1:]]

    return [
        (dict(parse_qsl(re.search(r"<http://127\.0\.0\.1:8050/\?(.+?)>", question)[1])), items(question), items(answer))
        for question, answer in zip(questions, answers, strict=True)
    ]


@pytest.mark.parametrize("lang", PAGES)
@pytest.mark.parametrize("index", range(7))
def test_the_answers_are_on_the_screen(index, lang):
    link, steps, answers = exercises(lang)[index]
    trainee = Trainee(**link)
    try:
        opened = trainee.memory
        assert (opened["project"]["study"], opened["tab"], opened["lang"]) == (link["study"], link["tab"], lang)
        for step, answer in zip(steps, answers, strict=True):
            quotes = re.findall(BOLD, answer)
            assert quotes
            assert re.findall(r"\d", re.sub(BOLD, "", answer)) == []
            trainee.play(step)
            assert trainee.misses(quotes + re.findall(ITALIC, step)) == []
    finally:
        trainee.send(press="cancel")


def test_both_pages_have_the_same_seven_exercises():
    english, french = (
        [(link | {"lang": ""}, re.findall("`.+?`", "".join(steps))) for link, steps, _answers in exercises(lang)]
        for lang in PAGES
    )
    assert len(english) == 7
    assert english == french
