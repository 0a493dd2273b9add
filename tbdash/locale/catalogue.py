"""Bring the French catalogue up to date: `python -m tbdash.locale.catalogue [FILE.json]`.

It prints the messages that lack a translation as a JSON object. Fill it in, and pass it back as FILE.json.
"""

import argparse
import ast
import json
from collections.abc import Mapping
from pathlib import Path

from babel.messages.pofile import escape, read_po

PACKAGE = Path(__file__).parents[1]
FRENCH = Path(__file__).with_name("fr.po")
# Babel's own header holds dates, which would change the file at every run.
HEADER = 'msgid ""\nmsgstr ""\n"Language: fr\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n'


def messages(source: Path = PACKAGE) -> list[str]:
    """Every text that the code marks with `_` or `N_`, sorted."""
    # Babel's extractor misses calls inside f-strings before Python 3.12.
    found = set()
    for file in source.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(func=ast.Name(id="_" | "N_"), args=[ast.Constant(value=str(message)), *_rest]):
                    found.add(message)
    return sorted(found)


def translations(catalogue: Path = FRENCH) -> dict[str, str]:
    with catalogue.open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id}


def update(new: Mapping[str, str], catalogue: Path = FRENCH, source: Path = PACKAGE) -> list[str]:
    """Rewrite the catalogue with the messages now in use, and return those still to translate."""
    known = translations(catalogue) | {english: french for english, french in new.items() if french}
    entries = {english: known.get(english, "") for english in messages(source)}
    blocks = [f"msgid {escape(english)}\nmsgstr {escape(french)}\n" for english, french in entries.items()]
    catalogue.write_text("\n".join([HEADER, *blocks]), encoding="utf-8", newline="\n")
    return [english for english, french in entries.items() if not french]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tbdash.locale.catalogue", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="a JSON object from English to French")
    file = parser.parse_args().file
    missing = update(json.loads(file.read_text(encoding="utf-8")) if file else {})
    print(json.dumps(dict.fromkeys(missing, ""), ensure_ascii=False, indent=2))


if __name__ == "__main__":
    main()
