"""Which of several unknown labels to ask about first."""

import re

from tbdash.tables.structure.entries import Blocks, Body
from tbdash.tables.text.headers import is_code, is_part, is_total, words_of

_ROW_NUMBER = re.compile(r"|n[or]?|num|nomor|numero|s ?[lr]? ?no?|stt|serial( no| number)?|row|index|rank|ordre|п п")
_OF_TB = re.compile(r"\b(tbc?|tuberc\w+|tuberk\w+|casos|kasus|falle|casi|случа\w+|notifi\w+)\b")


def likeliest_first(body: Body, blocks: dict[str, Blocks], labels: list[str]) -> list[str]:
    """A total comes before its subgroups, and row numbers and codes come last."""
    has_parts = any(map(is_part, labels))

    def rank(label: str) -> tuple[bool, ...]:
        words = words_of(label)
        return (
            is_code(label) or bool(_ROW_NUMBER.fullmatch(words)),
            _looks_like_key(body, blocks[label]),
            is_part(label),
            not (has_parts and is_total(label)),
            not _OF_TB.search(words),
        )

    return sorted(labels, key=rank)


def _looks_like_key(body: Body, blocks: Blocks) -> bool:
    """Its numbers count the rows, or come again in each period, or have no period where the others have one."""
    if any(each.period for each in body.values):
        return not any(column.period for _indices, column in blocks)
    texts = [text for text in body.texts_in(blocks) if text]
    counted = [str(number + 1) for number in range(len(texts))]
    return len(texts) > 2 and ([text.rstrip(".") for text in texts] == counted or 2 * len(set(texts)) <= len(texts))
