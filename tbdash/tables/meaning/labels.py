"""Which of a table's labels are series, and which are left out."""

import re
from dataclasses import replace
from statistics import median

from tbdash.locale import _
from tbdash.models.catalogue import MODELS, known_series
from tbdash.models.declaration import COMMON_OUTPUTS, PEOPLE
from tbdash.models.names import in_region, split
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import REGIONS, Ambiguity, column_question, series_labels
from tbdash.tables.meaning.context import check_context
from tbdash.tables.meaning.scales import with_units
from tbdash.tables.structure.entries import Blocks, Body
from tbdash.tables.structure.layout import VALUES, Column, Layout
from tbdash.tables.text.headers import (
    PER_CENT,
    Meaning,
    by_code,
    is_code,
    is_part,
    is_share,
    is_total,
    meaning_of,
    region_in,
    same_name,
    says_per_cent,
    without_interval,
    words_of,
)
from tbdash.tables.text.numbers import interval_of, is_error, is_missing, readings_of
from tbdash.tables.text.qualifiers import BOUND, COUNT, qualifier_of, stem_of
from tbdash.tables.text.units import unit_in

_MOST_LABELS, _MOST_QUESTIONS = 20_000, 25
PROVISIONAL = "report_frequency"
_ROW_NUMBER = re.compile(r"|n[or]?|num|nomor|numero|s ?[lr]? ?no?|stt|serial( no| number)?|row|index|rank|ordre|п п")
_OF_TB = re.compile(r"\b(tbc?|tuberc\w+|tuberk\w+|casos|kasus|falle|casi|случа\w+|notifi\w+)\b")


def labelled(body: Body) -> dict[str, Blocks]:
    """The cells under each label. Where neither the row nor the column has one, the title stands in."""
    if len(body.labels) * len(body.values) > 50 * _MOST_LABELS or len(body.labels) > _MOST_LABELS:
        raise InputError(_("{file} holds too many indicators. Keep only those that you need.", file=body.file))
    title = _title(body.layout)
    titled = meaning_of(title).series and not meaning_of(title).rate
    # Without bounds beside it, a column “Central” is a region. A column “No.” counts the rows.
    bounded = any(qualifier_of(column.label) == BOUND for column in body.values)
    blocks: dict[str, Blocks] = {}
    spellings: dict[str, str] = {}
    for of_row, indices in body.labels.items():
        for column in body.values:
            label = f"{of_row} {column.label}".strip()
            kind = qualifier_of(label)
            if kind == BOUND and label == column.label and (left := _last_value(blocks)):
                label = f"{left} {label}"  # a bare “low” or “high” belongs to the series on its left
            elif kind in (BOUND, COUNT) and titled and (of_row or (bounded and same_name(label) not in ("n", "no"))):
                label = f"{title} {label}"
            label = label.strip() or title
            if _holds_values(body, indices, column, label):
                blocks.setdefault(spellings.setdefault(label.casefold(), label), []).append((indices, column))
    return blocks


def _title(layout: Layout) -> str:
    titles = [title for title in (*layout.titles, layout.sheet.name) if meaning_of(title).series]
    titles.sort(key=lambda title: not meaning_of(title).sure)  # a ministry's name may hold “population”
    return "notifications" if PROVISIONAL in layout.headers else next(iter(titles), VALUES)


def _last_value(blocks: dict[str, Blocks]) -> str:
    return next((each for each in reversed(blocks) if meaning_of(each).part == "value"), "")


def regions_as_labels(body: Body, labels: list[str], chosen: dict[str, str]) -> dict[str, str]:
    """The choices that follow from the answer `regions`: each label that names no plain series names a region."""
    choices, title = {}, _title(body.layout)
    for label in labels:
        meaning = meaning_of(label)
        if chosen.get(same_name(label), REGIONS) != REGIONS or meaning.sure or meaning.rate:
            continue
        series = meaning.series or chosen.get(same_name(title)) or meaning_of(title).sure * meaning_of(title).series
        if series not in known_series():
            question = _("{file} has a column for each region. What do they count?", file=body.file)
            raise Ambiguity("column", question, {name: _(words) for name, words in series_labels().items()}, title)
        choices[same_name(label)] = in_region(series, region_in(label) if meaning.series else label)
    return choices


def _holds_values(body: Body, indices: list[int], column: Column, label: str) -> bool:
    texts = body.texts_in([(indices, column)])
    if column.period:
        return True
    if meaning_of(label).sure or is_share(meaning_of(label).series):
        return any(is_error(text) or not is_missing(text) for text in texts)
    return any(text and readings_of(text) for text in texts)


def meanings_of(body: Body, blocks: dict[str, Blocks], chosen: dict[str, str], for_model: bool) -> dict[str, Meaning]:
    """Of the labels that are series. A label that only resembles a model's own series is asked about `for_model`."""
    guessed, settled = {}, {}
    for label in blocks:
        meaning, choice = _meaning(body, label, blocks[label]), chosen.get(same_name(label))
        if choice is None and is_share(meaning.series) and _lacks_shares(body, label, blocks[label], for_model):
            message = _("“{label}” was left out, because it does not hold shares from 0 to 1, and has no “%”.")
            body.notes.append(message.format(label=label))
        elif choice is None:
            guessed[label] = meaning
        elif split(choice)[0] in known_series():
            if meaning.rate and known_series()[split(choice)[0]].unit == PEOPLE:
                message = _("{file}: “{label}” is a rate or a share. Give numbers of people.")
                raise InputError(message.format(file=body.file, label=label))
            series, region = split(choice)
            # “Upper East” is a region, and no upper bound.
            part = "value" if meaning_of(region).part == meaning.part else meaning.part
            scale = 1 if region == label and not unit_in(label).set_apart else meaning.scale
            settled[label] = replace(meaning, series=series, region=region or meaning.region, part=part, scale=scale)
    guessed |= _by_kinship(guessed, settled)
    taken = dict.fromkeys(map(_slot, settled.values()), "")
    for label, meaning in guessed.items():
        if meaning.sure and (rival := taken.get(_slot(meaning))):
            question = _("{file}: both “{first}” and “{second}” could be the same series. What is “{second}”?")
            raise column_question(question.format(file=body.file, first=rival, second=label), label, meaning.series)
        if meaning.sure and rival is None:
            settled[label], taken[_slot(meaning)] = meaning, label
    cells = {label: each[-1] for label, each in blocks.items()}
    check_context(body, cells, {label: settled[label] for label in guessed if label in settled}, {*blocks} - {*guessed})
    found = {meaning.series for meaning in settled.values() if meaning.part == "value"}
    unsure = {label: each for label, each in guessed.items() if not (each.sure or each.rate or each.part != "value")}
    _ask_about(body, blocks, unsure, found, for_model)
    meanings = with_units(
        body, blocks, {label: each for label, each in settled.items() if each.series in found}, chosen
    )
    return {
        label: replace(each, scale=_scale_of_share(body, label, blocks[label])) if is_share(each.series) else each
        for label, each in meanings.items()
    }


def _meaning(body: Body, label: str, blocks: Blocks) -> Meaning:
    """The row's words and the column's are judged apart, so that a code does not hide a subgroup."""
    header = blocks[0][1].label if label.endswith(blocks[0][1].label) else ""
    parts = [label.removesuffix(header).strip(), header]
    if (coded := list(map(by_code, parts))) != parts:
        return replace(meaning_of(" ".join(coded).strip()), scale=unit_in(label).scale)
    plain = without_interval(label)
    return meaning_of(plain if plain != label and any(map(interval_of, body.texts_in(blocks))) else label)


def _ask_about(
    body: Body, blocks: dict[str, Blocks], unsure: dict[str, Meaning], found: set[str], for_model: bool
) -> None:
    """About a label that may be a series that the table lacks, or about any label if it has no series."""
    own = {name for model in MODELS.values() for name in model.series}
    lacking = {label: each.series for label, each in unsure.items() if each.series not in ("", *found)}
    doubts = [
        label
        for label, series in lacking.items()
        if label not in own and (for_model or series in COMMON_OUTPUTS or label.startswith(series))
    ]
    if doubts:
        label = _likeliest(body, blocks, doubts)
        totals = [each for each in unsure if is_total(each) and not unsure[each].series]
        likely, label = unsure[label].series, totals[0] if totals and is_part(label) and len(doubts) > 1 else label
        question = _("{file}: “{label}” may be a subgroup or another measure. What does it hold?")
        raise column_question(question.format(file=body.file, label=label), label, likely)
    if found or not unsure:
        return
    if len(unsure) > _MOST_QUESTIONS:
        message = _(
            "{file} names no series that we know. Give the column of notified cases the header “notifications”."
        )
        raise InputError(message.format(file=body.file))
    label = _likeliest(body, blocks, list(unsure))
    if label == VALUES:  # the numbers have neither a header nor a title
        raise column_question(_("{file} does not say what its numbers count. What are they?", file=body.file), label)
    question = _("{file} names no series that we know. What is “{label}”?", file=body.file, label=label)
    raise column_question(question, label, unsure[label].series or meaning_of(_title(body.layout)).series)


def _lacks_shares(body: Body, label: str, blocks: Blocks, for_model: bool) -> bool:
    """Such as counts of patients under `hiv`. A study refuses what may be per cent, rather than go without it."""
    texts = [text for text in body.texts_in(blocks) if not is_missing(text)]
    if any(map(says_per_cent, [label, *texts])):
        return False
    numbers = [min(found.values()) for text in texts if (found := readings_of(text))]
    return median(numbers) > (100 if for_model else 1) if numbers else not for_model


def _scale_of_share(body: Body, label: str, blocks: Blocks) -> float:
    texts = [text for text in body.texts_in(blocks) if not is_missing(text)]
    if all(text.endswith("%") for text in texts):
        return PER_CENT
    if not says_per_cent(label):
        return 1
    if all(readings_of(text) and min(readings_of(text).values()) <= 1 for text in texts):
        # A spreadsheet holds 0.8 in a cell that shows 80%.
        message = _(
            "{file}: “{label}” is in per cent, but no value is above 1, so they may be shares. Give shares from 0 to "
            "1, such as 0.025 for 2.5%, under a header without “%”."
        )
        raise InputError(message.format(file=body.file, label=label))
    return PER_CENT


def _by_kinship(guessed: dict[str, Meaning], settled: dict[str, Meaning]) -> dict[str, Meaning]:
    """Bounds follow the estimate that the user has named, and known bounds show `central` to be their estimate."""
    named = {stem_of(label): each for label, each in settled.items() if each.part == "value" and not each.region}
    sure = {label: each for label, each in guessed.items() if each.sure}
    # Notifications are counted, so their low, middle and high may be classes of people.
    bounded = {stem_of(label): each for label, each in sure.items() if each.part != "value"}
    bounded = {stem: each for stem, each in bounded.items() if each.series != "notifications"}
    found, kin = {each.series for each in sure.values() if each.part == "value"}, {}
    for label, meaning in guessed.items() if named or bounded else ():
        if meaning.part != "value" and (estimate := named.get(stem_of(label))):
            kin[label] = replace(estimate, sure=True, part=meaning.part)
        elif not (meaning.sure or meaning.rate or meaning.series in found) and (bound := bounded.get(stem_of(label))):
            kin[label] = replace(bound, part=meaning.part)
    return kin


def _slot(meaning: Meaning) -> tuple[str, str, str]:
    return meaning.series, same_name(meaning.region), meaning.part


def _likeliest(body: Body, blocks: dict[str, Blocks], labels: list[str]) -> str:
    """Return the label to ask about first. A total comes before its subgroups, and row numbers and codes come last."""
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

    return min(labels, key=rank)


def _looks_like_key(body: Body, blocks: Blocks) -> bool:
    """Its numbers count the rows, or come again in each period, or have no period where the others have one."""
    if any(each.period for each in body.values):
        return not any(column.period for _indices, column in blocks)
    texts = [text for text in body.texts_in(blocks) if text]
    counted = [str(number + 1) for number in range(len(texts))]
    return len(texts) > 2 and ([text.rstrip(".") for text in texts] == counted or 2 * len(set(texts)) <= len(texts))
