"""A request's tables of gaps: who is in need, and whose money covers them."""

from tbdash.analysis.request.indicators import last_estimate
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.locale import _, count
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, joined, note
from tbdash.sections.request.common import APART, PEOPLE, without_care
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
        rows: list[list[Cell]] = [
            [
                label,
                *(
                    cell
                    for people, need in zip(line, found.need, strict=True)
                    for cell in (people, people / need if need else None)
                ),
            ]
            for label, line in lines.items()
        ]
        fewer = _("E is negative in a year when fewer people fall ill with this request, so fewer need the service.")
        over = _("A gap can be negative, since those who are reached include people who fell ill in earlier years.")
        reading = joined(
            fewer * bool(found.request.round().min() < 0), over * bool(min(found.gap.min(), found.remaining.min()) < 0)
        )
        reading = joined(_beside_the_estimate(outcome.project, needs[name].output), reading)
        yield Table(f"gap-{name}", _(needs[name].title), columns, rows, reading, _(needs[name].sheet), strong=[4])
    basis = _(
        "Need is the model's projection at today's coverage. The national target is the strategic plan's number. The "
        "other funders cover what the best plan for their money alone would reach."
    )
    yield note(basis, without_care(outcome, request.grant), topic=_("Gaps"))


def _beside_the_estimate(project: Project, output: str) -> str:
    if not (found := last_estimate(project, output)) or abs(found[2] - found[1]) <= APART * found[1]:
        return ""
    message = _("The need for {year} is {modelled} in the model, while the estimate in the data is {estimate}.")
    return message.format(year=found[0], estimate=count(found[1]), modelled=count(found[2]))
