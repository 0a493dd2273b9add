"""The key figures that several kinds of plan have."""

from functools import partial

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import _, count, percent, span
from tbdash.models.names import quantity_label
from tbdash.project.project import Project
from tbdash.sections.blocks import KeyFigure
from tbdash.sections.tables import COUNT, Format, Number
from tbdash.text import uncertainty
from tbdash.text.money import money, ratio
from tbdash.text.sentences import mid_sentence

CHANGE = Format(partial(uncertainty.signed, digits=3), "%", 100)


def in_money(project: Project, digits: int = 3) -> Format:
    return Format(partial(money, project, digits=digits), project.costs.shown_currency, project.costs.shown_rate)


def as_ratio(project: Project) -> Format:
    """Return the format of a cost for each death or DALY averted."""
    return Format(partial(ratio, project), project.costs.shown_currency, project.costs.shown_rate)


def with_range(people: float, ends: Interval | None) -> Number:
    return Number(people, f"{count(people)} ({uncertainty.people(ends)})" if ends else count(people), ends)


def averted(
    value: float, ends: Interval | None, meaning: tuple[str, str], more: str = "", **fields: object
) -> KeyFigure:
    """Return what a plan averts under the first meaning, or what it adds under the second."""
    words = uncertainty.likely(uncertainty.effect(ends, round(value)) + more) if ends else ""
    if round(value) >= 0:
        return KeyFigure(abs(value), COUNT, meaning[0].format(count=count(abs(value)), **fields), words, ends)
    return KeyFigure(-value, COUNT, meaning[1].format(count=count(-value), **fields), words, ends and ends.negated)


def cases_and_deaths(outcome: Outcome, with_shares: bool = False) -> list[KeyFigure]:
    """With shares, each range is also given as a share of the baseline."""
    meanings = {
        "cases": (_("[case|cases] averted ({share} fewer)"), _("[case|cases] added ({share} more)")),
        "deaths": (_("[death|deaths] averted ({share} fewer)"), _("[death|deaths] added ({share} more)")),
    }
    figures = []
    for name, meaning in meanings.items():
        share, more = percent(abs(outcome.plan.share_averted({AVERTED[name]: 1}))), ""
        if with_shares and outcome.ranges:
            ends = outcome.ranges.share_averted[name]
            ends = ends if round(outcome.averted[name]) >= 0 else ends.negated
            more = f" ({span(float(ends.low), float(ends.high), percent)})"
        value, ends = outcome.averted[name], outcome.ranges and outcome.ranges.averted[name]
        figures.append(averted(value, ends, meaning, more, share=share))
    return figures


def change_at_the_end(outcome: Outcome) -> KeyFigure:
    output, ends = outcome.output, outcome.totals and outcome.totals.cut[outcome.output]
    meaning = _("{figure}, compared with baseline", figure=_at_the_end(outcome, output))
    words = uncertainty.likely(uncertainty.changes(ends)) if ends else ""
    return KeyFigure(-outcome.plan.cut(output), CHANGE, meaning, words, ends.negated if ends else None, minor=True)


def of_the_baseline(outcome: Outcome) -> list[KeyFigure]:
    model, plan, totals = outcome.project.epidemic.declaration, outcome.plan, outcome.totals
    output = "prevalence" if model.quantity(outcome.output).flow else outcome.output  # a flow's instant is no count
    total = plan.baseline_total
    sums = {
        "incidence": _("[case|cases], {baseline}", count=count(total["incidence"]), baseline=_(model.as_today)),
        "deaths": _("[death|deaths], {baseline}", count=count(total["deaths"]), baseline=_(model.as_today)),
    }
    found = [(total[name], words, totals.total[name] if totals else None) for name, words in sums.items()]
    found.append((plan.baseline[output][-1], _at_the_end(outcome, output), totals.last.get(output) if totals else None))
    return [
        KeyFigure(value, COUNT, words, uncertainty.likely(uncertainty.people(ends)) if ends else "", ends)
        for value, words, ends in found
    ]


def _at_the_end(outcome: Outcome, output: str) -> str:
    label = mid_sentence(quantity_label(outcome.project.epidemic.declaration, output))
    return _("{output}, end of {year:.0f}", output=label, year=outcome.years[-1])
