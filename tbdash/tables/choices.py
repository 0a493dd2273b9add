"""What a table may leave in doubt, and the user's answers."""

from typing import Literal

from tbdash.locale import _
from tbdash.models.declaration import OUTPUTS
from tbdash.service.errors import InputError
from tbdash.service.values import Value

PERIOD, REGION, IGNORE = "period", "region", "ignore"


class Choices(Value):
    sheet: str | None = None
    country: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    """From a header or a row's label to an output's name, which may have a region, or to period, region or ignore."""


class Doubt(InputError):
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

    def __str__(self) -> str:
        values = [f'"{self.header}={value}"' if self.option == "column" else f'"{value}"' for value in self.answers]
        listed = ", ".join(values[:8]) + (", …" if len(values) > 8 else "")
        advice = _("Answer with --{option} and one of: {answers}.", option=self.option, answers=listed)
        return f"{self.question} {advice}"


def column_doubt(question: str, header: str, likely: str = "") -> Doubt:
    names = [likely] if likely else list(OUTPUTS)
    labels = {name: _(label) for name, label in OUTPUTS.items()} | {REGION: _("Region"), IGNORE: _("Leave out")}
    return Doubt("column", question, {name: labels[name] for name in (*names, IGNORE)}, header)
