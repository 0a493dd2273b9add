"""A request's tables of gaps: who is in need, and whose money covers them."""

from collections.abc import Iterator

from tbdash.analysis.request.indicators import last_estimate
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.analysis.request.request import Gap
from tbdash.locale import _, count
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, joined, note
from tbdash.sections.request.common import APART, PEOPLE, targets_out_of_reach, without_care
from tbdash.sections.tables import SHARE, Cell, Column, Table


def gaps(outcome: RequestOutcome) -> Blocks:
    request, needs = outcome.plan.request, outcome.project.epidemic.declaration.request.needs
    columns = [Column(_("People"))]
    for year in request.grant:
        columns += [Column(year, PEOPLE), Column(_("Share of need, {year}", year=year), SHARE)]
    for name, found in request.gaps.items():
        lines = {
            f"A. {_(needs[name].label)}": found.need,
            _("B. National target"): found.target,
            _("C. Covered by the other funders"): found.others,
            _("D. Gap (A − C)"): found.gap,
            _("E. Covered by this request"): found.request,
            _("F. Gap that remains (D − E)"): found.remaining,
        }
        rows = [[label, *_with_shares(line, found.need)] for label, line in lines.items()]
        reading = joined(_beside_the_estimate(outcome.project, needs[name].output), _on_negatives(found))
        reading = joined(reading, _(needs[name].if_nobody) if needs[name].if_nobody and found.others.max() < 1 else "")
        yield Table(f"gap-{name}", _(needs[name].title), columns, rows, reading, _(needs[name].sheet), strong=[4])
    basis = _(
        "Need is the model's projection at today's coverage. The national target is the strategic plan's number. The "
        "other funders cover what the best plan for their money alone would reach."
    )
    yield note(basis, targets_out_of_reach(outcome), without_care(outcome, request.grant), topic=_("Gaps"))


def _with_shares(line: Array, needs: Array) -> Iterator[Cell]:
    for people, need in zip(line, needs, strict=True):
        yield from (people, people / need if need else None)


def _on_negatives(found: Gap) -> str:
    fewer = _("E is negative where fewer people are reached with this request, as when fewer fall ill.")
    over = _("A gap can be negative, since those who are reached include people who fell ill in earlier years.")
    is_over = min(found.gap.min(), found.remaining.min()) < 0
    return joined(fewer * bool(found.request.round().min() < 0), over * bool(is_over))


def _beside_the_estimate(project: Project, output: str) -> str:
    if not (found := last_estimate(project, output)) or abs(found[2] - found[1]) <= APART * found[1]:
        return ""
    message = _("The need for {year} is {modelled} in the model, while the estimate in the data is {estimate}.")
    return message.format(year=found[0], estimate=count(found[1]), modelled=count(found[2]))
