"""Years, quarters, months and dates, in their usual spellings."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from tbdash.tables.choices import MONTH, PERIOD, QUARTER
from tbdash.tables.series import period_name
from tbdash.tables.text.headers import is_total, role_of, words_of
from tbdash.tables.text.languages import LANGUAGES
from tbdash.tables.text.months import languages_of, month_of, resembles


class Period(NamedTuple):
    year: int | None
    """None for `Q1` or `March`, whose year is in another cell."""
    per_year: int = 1
    part: int = 0

    @property
    def start(self) -> float:
        return (self.year or 0) + self.part / self.per_year

    @property
    def name(self) -> str:
        return period_name(self.start, self.per_year)


# Each month is one group, in the order of the year.
_MONTH = re.compile(
    "(jan(?:uary|v|vier)?)|(feb(?:ruary)?|fev(?:r|rier)?)|(mar(?:ch|s)?)|(apr(?:il)?|avr(?:il)?)"
    "|(ma[yi])|(june?|juin)|(july?|juil(?:let)?)|(aug(?:ust)?|aout?)"
    "|(sep(?:t|tember|tembre)?)|(oct(?:ober|obre)?)|(nov(?:ember|embre)?)|(dec(?:ember|embre)?)"
)
_QUARTER = "(?:q|t|qtr|quarter|trim|trimestre|quartal|kuartal|triwulan|tw|quy|kwartaal|квартал|кв)"
_YEAR = re.compile(r"(?<!\d)(?:19\d\d|20\d\d|2100)(?!\d)")
_DRAFT = r"(donn[ée]es )?(prov|pr[ée]lim)(is\w+|in\w+|\.)?( data)?"
_REMARK = re.compile(
    rf"\s*(\*+|[†‡¹²³]|\((p|e|[a-d1-9]|est\w*\.?|{_DRAFT})\)|\[(YR\d{{4}}|\w)\]|(?<=\d\s){_DRAFT})$", re.IGNORECASE
)
_CLOCK = re.compile(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z|[+-]\d\d:?\d\d)?$")
_ORDINALS = {"first": 1, "premier": 1, "second": 2, "deuxieme": 2, "third": 3, "troisieme": 3}
_ORDINALS |= {"fourth": 4, "quatrieme": 4, "i": 1, "ii": 2, "iii": 3, "iv": 4}


def period_of(text: str, role: str = "", languages: Collection[str] = LANGUAGES) -> Period | None:
    """A bare 3 is a period only in a column of quarters or months. Months are in English, French or `languages`."""
    if role == PERIOD and re.fullmatch(r"[12][ ,.'][09]\d\d", text):  # a year, formatted like any number
        text = text[0] + text[2:]
    if len(text) > 50 or re.fullmatch(r"-\d+|\d{4}[.,](?!0+$|0[1-9]$|1[0-2]$)\d+|\d[.,]\d{3}", text):
        return None
    words = words_of(re.sub(r"(?<=\d)[.,]0+$", "", _REMARK.sub("", text)))
    words = re.sub(r"^((?:19|20)\d\d)(\d\d)$", r"\1 \2", words)
    short = re.fullmatch(r"([qt][1-4]|\D+) (\d\d)", words)
    if short and (short[1][-1].isdecimal() or _month(short[1], languages) is not None):
        words = f"{short[1]} {_full_year(int(short[2]))}"
    years = set(_YEAR.findall(words))
    if len(years) > 1:
        return None
    year, rest = int(years.pop()) if years else None, " ".join(_YEAR.sub(" ", words).split())
    if rest in ("", "year", "annee", "yr", "y", "x"):
        return Period(year) if year else None
    if rest.isdecimal() and (year or role in (QUARTER, MONTH)):
        per_year = 4 if role == QUARTER else 12
        return Period(year, per_year, int(rest) - 1) if 1 <= int(rest) <= per_year else None
    if months := _months(rest, languages):
        first, length = months[0], months[1] - months[0] + 1
        return Period(year, 12 // length, first // length) if length in (1, 3, 12) and first % length == 0 else None
    rest = " ".join(str(_ORDINALS.get(word, word)) for word in rest.split())
    if found := re.fullmatch(
        rf"{_QUARTER} ?0?([1-4])|([1-4]) ?(?:st|nd|rd|th|er|e|eme|[drt]?o)? ?{_QUARTER}(?: de)?", rest
    ):
        return Period(year, 4, int(found[1] or found[2]) - 1)
    if role == QUARTER and (found := re.fullmatch(r"([1-4])(st|nd|rd|th|er|e|eme)?", rest)):
        return Period(year, 4, int(found[1]) - 1)
    if found := re.fullmatch(r"m ?(0?[1-9]|1[0-2])", rest):
        return Period(year, 12, int(found[1]) - 1)
    return None


def period_in(header: str, languages: Collection[str] = ()) -> tuple[str, str]:
    """A header such as `Cases 2020` as its label and its period, either of which may be empty."""
    if period_of(header, "", languages) or (dates_of(header, languages) and not header.isdecimal()):
        return "", header
    words = re.split(r"[ _]", header)
    if len(words) < 30 and len(_YEAR.findall(header)) == 1:
        for size in range(min(len(words) - 1, 5), 0, -1):
            for label, period in ((words[:-size], words[-size:]), (words[size:], words[:size])):
                if period_of(" ".join(period), "", languages):
                    return " ".join(label), " ".join(period)
    return header, ""


def periods_in(headers: Sequence[str]) -> list[tuple[str, str]]:
    """`period_in` for a whole row, which shows whether “Out” is October in Portuguese or only a word."""
    languages: Collection[str] = languages_of(header for header in headers if len(header) < 100)
    dated = [header for header in headers if _YEAR.search(header)]
    if not languages and dated and all(map(period_of, dated)):  # one month, such as “abr/2020”
        return [period_in(header, LANGUAGES if header in dated else ()) for header in headers]
    found = [period_in(header, languages) for header in headers]
    periods = {index: period_of(period, "", languages) for index, (_label, period) in enumerate(found) if period}
    months = {index: period.part for index, period in periods.items() if period and period.per_year == 12}
    # A month that we cannot read counts as a period, so that it is refused and not left out.
    return [
        ("", header) if index not in months and _fills_place(header, index, months) else found[index]
        for index, header in enumerate(headers)
    ]


def _fills_place(header: str, index: int, months: dict[int, int]) -> bool:
    """Whether a header stands where the months on its left and right lack one."""
    if not months or not header or header.isdecimal() or is_total(header) or role_of(header):
        return False
    sides = ((index - step for step in range(1, 12)), (index + step for step in range(1, 12)))
    nearest = [next((at for at in side if at in months), None) for side in sides]
    expected = [(months[at] + index - at) % 12 for at in nearest if at is not None]
    if len(expected) == 2:
        return expected[0] == expected[1]
    return bool(expected) and resembles(header, expected[0])


def dates_of(text: str, languages: Collection[str] = LANGUAGES) -> dict[str, date]:
    """The date under each order that allows one: `dmy` and `mdy`."""
    text = _CLOCK.sub("", text[:50])
    if re.fullmatch(r"[2-7]\d{4}(\.0)?", text):  # Excel counts days
        return dict.fromkeys(("dmy", "mdy"), date(1899, 12, 30) + timedelta(float(text)))
    words = re.sub(r"(?<=\d)(er|st|nd|rd|th)\b", "", words_of(text))
    if found := re.fullmatch(r"(\d{4}) (\d\d?) (\d\d?)", words) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", words):
        year, (first, second) = found[1], [(int(found[2]), int(found[3]))] * 2
    elif found := re.fullmatch(r"(\d\d?) (\d\d?) (\d{4}|\d\d)", words):
        year, first, second = found[3], (int(found[2]), int(found[1])), (int(found[1]), int(found[2]))
    elif (found := re.fullmatch(r"(?:(\d\d?)o? (\D+)|(\D+) (\d\d?)) (\d{4}|\d\d)", words)) and (
        month := _month(found[2] or found[3], languages)
    ) is not None:
        year, (first, second) = found[5], [(month + 1, int(found[1] or found[4]))] * 2
    else:
        return {}
    dates = {"dmy": _date(_full_year(int(year)), *first), "mdy": _date(_full_year(int(year)), *second)}
    return {order: day for order, day in dates.items() if day}


def periods_of(texts: Iterable[str], role: str = "") -> dict[str, Period]:
    """Those of one column's texts that are periods. Dates are read together, since one alone does not tell."""
    distinct = set(texts)
    periods = {text: period for text in distinct if (period := period_of(text, role))}
    languages = languages_of(distinct) if len(periods) < len(distinct) else []  # to settle a name that two share
    periods |= {text: period for text in distinct - periods.keys() if (period := period_of(text, role, languages))}
    split_years = [text for text in periods if re.fullmatch(r"\d{4}[-/]\d\d", text)]
    if len(split_years) > 1 and all(int(text[2:4]) + 1 == int(text[5:]) for text in split_years):
        return {text: periods[text] for text in periods.keys() - set(split_years)}  # 2010-11 is no November here
    numbered = {text: each for text, each in periods.items() if re.fullmatch(r"\d{4}\W\d\d?|\d\d?\W\d{4}", text)}
    maybe_quarters = all(re.fullmatch(r"\d{4}[-/ ][1-4]|[1-4]\W\d{4}", text) for text in numbered)
    if maybe_quarters and role not in (MONTH, QUARTER) and len({each.year for each in numbered.values()}) > 1:
        return {text: periods[text] for text in periods.keys() - numbered.keys()}  # 1/2021 to 4/2021, then 1/2022
    dates = {
        text: found for text in distinct - periods.keys() if (found := dates_of(text) or dates_of(text, languages))
    }
    readings = [
        reading
        for order in ("dmy", "mdy")
        if all(order in each for each in dates.values())
        and (reading := _spaced({text: each[order] for text, each in dates.items()}, role))
    ]
    return periods | (readings[0] if readings and readings[0] == readings[-1] else {})


def joined(pieces: Iterable[Period]) -> Period | None:
    """One period from a year, a quarter and a month that stand in separate cells; None if they disagree."""
    pieces = list(pieces)
    years = {piece.year for piece in pieces} - {None}
    if len(years) != 1:
        return None
    finest = max(pieces, key=lambda piece: piece.per_year)
    agree = all(finest.part * piece.per_year // finest.per_year == piece.part for piece in pieces)
    return finest._replace(year=years.pop()) if agree else None


def _spaced(dates: dict[str, date], role: str) -> dict[str, Period]:
    """The gaps between the dates tell years, quarters and months apart."""
    days = set(dates.values())
    months = {day.month for day in days}
    if len({(day.year, day.month) for day in days}) < len(days) or (len(days) < 2 and role not in (QUARTER, MONTH)):
        return {}
    if role == MONTH:
        per_year = 12
    elif len(months) == 1 and role != QUARTER:
        if not months <= {1, 12}:
            return {}
        per_year = 1
    else:
        per_year = 4 if role == QUARTER or len({month % 3 for month in months}) == 1 else 12
        counted = {12 * day.year + day.month for day in days}
        if role != QUARTER and not any(month + 12 // per_year in counted for month in counted):
            return {}  # half-years, perhaps
    return {text: Period(day.year, per_year, (day.month - 1) * per_year // 12) for text, day in dates.items()}


def _months(words: str, languages: Collection[str]) -> tuple[int, int] | None:
    """The first and the last month of `march`, or of `january to march`."""
    if (month := _month(words, languages)) is not None:
        return month, month
    if found := re.fullmatch(r"(\w+) (?:(?:to|a|ate|hasta|bis|s d|sd|sampai) )?(\w+)(?: del?)?", words):
        first, last = _month(found[1], languages), _month(found[2], languages)
        return None if first is None or last is None else (first, last)
    return None


def _month(name: str, languages: Collection[str]) -> int | None:
    if found := _MONTH.fullmatch(name):
        return found.groups().index(name)
    return month_of(name, languages) if languages and name else None


def _full_year(year: int) -> int:
    return year if year > 99 else year + (1900 if year >= 70 else 2000)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1900 <= year <= 2100 else None
    except ValueError:
        return None
