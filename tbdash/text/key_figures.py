"""A plan's key figures, the same on a tab, in a brief and in the terminal."""

from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.budget.robustness import Robustness, robustness
from tbdash.analysis.plans.projection import AVERTED, Projection
from tbdash.analysis.uncertainty.bands import Bands, bands_or_reason
from tbdash.locale import _, count, percent, span
from tbdash.models.names import quantity_label
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.text import uncertainty
from tbdash.text.budget import money
from tbdash.text.sentences import as_today, mid_sentence
from tbdash.text.tables import KeyFigure


def key_figures(
    project: Project, plan: Projection, bands: Bands | None, output: str, ranges: Bands | Robustness | None
) -> list[KeyFigure]:
    """Return each figure's value, its meaning and its range. The ranges of what is averted come from `ranges`."""
    if not plan.effort and project.epidemic.declaration.quantity(output).flow:  # its rate at an instant is no count
        output = "prevalence"
    label = mid_sentence(quantity_label(project.epidemic.declaration, output))
    at_the_end = _("{output}, end of {year:.0f}", output=label, year=plan.time[-1] - 1)
    if not plan.effort:
        today = {"baseline": as_today(project.epidemic.declaration)}
        totals = {"incidence": _("cases, {baseline}", **today), "deaths": _("deaths, {baseline}", **today)}
        last = bands and bands.last.get(output)
        sums = [(plan.baseline_total[name], words, bands and bands.total[name]) for name, words in totals.items()]
        return [
            (count(value), words, uncertainty.likely(uncertainty.people(ends)) if ends else "")
            for value, words, ends in [*sums, (plan.baseline[output][-1], at_the_end, last)]
        ]
    change = uncertainty.likely(uncertainty.changes(bands.cut[output])) if bands else ""
    return [
        *(averted_figure(plan, name, ranges) for name in AVERTED),
        (uncertainty.signed(-plan.cut(output), 3), _("{figure}, compared with baseline", figure=at_the_end), change),
    ]


def averted_figure(plan: Projection, name: str, ranges: Bands | Robustness | None) -> KeyFigure:
    people, share = round(plan.averted[name]), plan.share_averted({AVERTED[name]: 1})
    gain, loss = {
        "cases": (_("cases averted ({share} fewer)"), _("cases added ({share} more)")),
        "deaths": (_("deaths averted ({share} fewer)"), _("deaths added ({share} more)")),
    }[name]
    ends = ""
    if ranges:
        counts = uncertainty.effect(ranges.averted[name], people)
        shares = ranges.share_averted[name] if people >= 0 else ranges.share_averted[name].negated
        ends = uncertainty.likely(f"{counts} ({span(float(shares.low), float(shares.high), percent)})")
    return count(abs(plan.averted[name])), (gain if people >= 0 else loss).format(share=percent(abs(share))), ends


def figures_for_a_report(project: Project, plan: Projection, output: str) -> tuple[list[KeyFigure], str]:
    """The key figures as a tab has them, or none if they have no ranges; and what to know about those."""
    bands, reason = bands_or_reason(project, plan)
    figures = key_figures(project, plan, bands, output, bands) if bands else []
    remarks = [reason, uncertainty.taken_as_exact(project) if bands else ""]
    if isinstance(plan, BudgetPlan) and project.control.budget:
        try:
            robust = robustness(project)
        except TbdashError as error:
            return [], str(error)
        figures = key_figures(project, plan, bands, output, robust)
        figures += money.cost_for_each_death(project, plan.appraisal, robust)
        remarks.append(money.spending_kept(robust))
    return figures, " ".join(filter(None, remarks))
