"""The glossary on the page: behind each technical word, and as a list."""

from typing import Any

from tbdash.locale import language
from tbdash.text.glossary import in_language
from tbdash.web.widgets.nodes import html


def explained(words: Any) -> Any:
    """The text, with its first technical word marked. The style sheet shows its meaning on hover, touch or focus."""
    pattern, terms = in_language(language())
    if not (isinstance(words, str) and (found := pattern.search(words))):
        return words
    marked = dict.fromkeys(("data-meaning", "aria-description"), terms[found[1].lower()][1])
    term = html.Span(found[0], className="term", tabIndex=0, **marked)
    return [words[: found.start()], term, words[found.end() :]]


def glossary() -> Any:
    entries = [entry for _key, entry in sorted(in_language(language())[1].items())]
    return html.Dl([html.Div([html.Dt(term), html.Dd(meaning)]) for term, meaning in entries], className="glossary")
