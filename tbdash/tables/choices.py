"""What a table may leave in doubt, and the user's answers."""

import re
from collections.abc import Callable
from datetime import date
from typing import Literal

from tbdash.locale import N_, _
from tbdash.models.catalogue import known_series
from tbdash.models.names import split
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known

PERIOD, REGION, IGNORE = "period", "region", "ignore"
QUARTER, MONTH, LABEL, REGIONS = "quarter", "month", "label", "regions"
# What a column can be, other than a series.
ROLES = {
    PERIOD: N_("Period"),
    REGION: N_("Names or codes of regions"),
    REGIONS: N_("One region's numbers, like the columns beside it"),
    LABEL: N_("Names of indicators or subgroups"),
    IGNORE: N_("Leave out"),
}
POPULATION_UNIT = "population unit"  # stands for a header among the answers
TABLE_YEAR, OFFERED_YEARS = "table year", 25  # and so does this, for a table that names no year
SCALES = {"people": 1.0, "thousands": 1e3, "millions": 1e6}
UNITS = dict(zip(SCALES, (N_("People"), N_("Thousands of people"), N_("Millions of people")), strict=True))
ANY_MODEL = "any"


def series_labels() -> dict[str, str]:
    return {name: each.label for name, each in known_series().items()}


def column_answers() -> tuple[str, ...]:
    return (*known_series(), *ROLES, QUARTER, MONTH, *UNITS)


class Choices(Value):
    sheet: str | None = None
    country: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    """From a header or a row's label to one of `column_answers`. An output's name may have a region."""
    model: str | None = None
    """The model whose own series to look for, besides the common ones, or `ANY_MODEL`."""

    def require_answers(self, option: str) -> None:
        for header, choice in self.columns.items():
            if not header.endswith(TABLE_YEAR):
                require_known(split(choice)[0], column_answers(), option)
            elif not re.fullmatch(r"(19|20)[0-9]{2}", choice):
                message = _("{field} needs a whole year such as 2025, not “{text}”.")
                raise InputError(message.format(field=header, text=choice[:40]))

    def for_file(self, file: str) -> "Choices":
        """An answer for `cases.csv:values` holds for that file alone, and comes before one for `values`."""
        lead = f"{file}:"
        own = {key.removeprefix(lead): answer for key, answer in self.columns.items() if key.startswith(lead)}
        shared = {key: answer for key, answer in self.columns.items() if key not in own and not key.startswith(lead)}
        return self.model_copy(update={"columns": shared | own})


class Ambiguity(InputError):
    """A question that the table cannot answer. The page asks `question`; the command line prints the whole."""

    def __init__(
        self,
        option: Literal["sheet", "country", "decimal", "column"],
        question: str,
        answers: dict[str, str],
        header: str = "",
    ) -> None:
        super().__init__(option, question, answers, header)
        self.option, self.question, self.answers, self.header = option, question, answers, header

    def _listed(self, written: Callable[[str], str]) -> str:
        values = list(map(written, self.answers))
        most = len(values) if self.option == "column" and not self.header.endswith(TABLE_YEAR) else 8
        return ", ".join(values[:most]) + (", …" if len(values) > most else "")

    def __str__(self) -> str:
        listed = self._listed(lambda value: f'"{self.header}={value}"' if self.option == "column" else f'"{value}"')
        advice = _("Answer with --{option} and one of: {answers}.", option=self.option, answers=listed)
        return f"{self.question} {advice}"


class KeywordAmbiguity(Ambiguity):
    """The same question, for someone who calls from Python."""

    def __str__(self) -> str:
        keyword = f"columns={{{self.header!r}: …}}" if self.option == "column" else f"{self.option}=…"
        advice = _("Answer with {keyword} and one of: {answers}.", keyword=keyword, answers=self._listed(repr))
        return f"{self.question} {advice}"


def column_question(question: str, header: str, likely: str = "") -> Ambiguity:
    """The guess comes first, but it may be wrong, so every answer is offered."""
    words = series_labels() | ROLES
    return Ambiguity("column", question, {name: _(words[name]) for name in (likely, *words) if name}, header)


def unit_question(file: str, label: str) -> Ambiguity:
    question = _("{file}: “{label}” is very small for a population. What is its unit?", file=file, label=label)
    return Ambiguity("column", question, {name: _(words) for name, words in UNITS.items()}, POPULATION_UNIT)


def recent_years() -> dict[str, str]:
    return {str(year): str(year) for year in range(date.today().year, date.today().year - OFFERED_YEARS, -1)}


def year_question(file: str) -> Ambiguity:
    question = _("{file} has no column of years. Which year do its figures describe?", file=file)
    return Ambiguity("column", question, recent_years(), TABLE_YEAR)
