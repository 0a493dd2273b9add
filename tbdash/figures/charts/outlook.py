"""Where a plan leads: its key figures and main charts, the same on a tab and in a brief."""

from typing import NamedTuple

import numpy as np

from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.budget.robustness import Robustness, robustness
from tbdash.analysis.plans.milestones import BASE_YEAR, PER_PEOPLE, milestones
from tbdash.analysis.plans.projection import AVERTED, POINTS_A_YEAR, Projection
from tbdash.analysis.simulation import baseline as run_baseline
from tbdash.analysis.uncertainty.bands import PER_RATE, Bands, bands_or_reason
from tbdash.figures.charts import theme
from tbdash.figures.charts.fit import series_unit
from tbdash.figures.charts.lines import Band, Line, line_chart
from tbdash.figures.charts.projection import band_of, thinned
from tbdash.figures.charts.theme import Figure
from tbdash.figures.text import budget as money
from tbdash.figures.text import uncertainty as doubt
from tbdash.figures.text.sentences import mid_sentence
from tbdash.locale import _, count, percent, span
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, quantity_label, split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.service.errors import TbdashError


class Shown(NamedTuple):
    title: str
    reading: str
    figure: Figure


def key_figures(
    project: Project, plan: Projection, bands: Bands | None, output: str, ranges: Bands | Robustness | None
) -> list[tuple[str, str, str]]:
    """Return each figure's value, its meaning and its range. The ranges of what is averted come from `ranges`."""
    if not plan.effort and project.epidemic.declaration.quantity(output).flow:  # its rate at an instant is no count
        output = "prevalence"
    label = mid_sentence(quantity_label(project.epidemic.declaration, output))
    at_the_end = _("{output}, end of {year:.0f}", output=label, year=plan.time[-1] - 1)
    if not plan.effort:
        totals = {"incidence": _("cases, with no added effort"), "deaths": _("deaths, with no added effort")}
        last = bands and bands.last.get(output)
        return [
            *(
                (
                    count(plan.baseline_total[name]),
                    words,
                    doubt.likely(doubt.people(bands.total[name])) if bands else "",
                )
                for name, words in totals.items()
            ),
            (count(plan.baseline[output][-1]), at_the_end, doubt.likely(doubt.people(last)) if last else ""),
        ]
    change = doubt.likely(doubt.changes(bands.cut[output])) if bands else ""
    return [
        *(_averted(plan, name, ranges) for name in AVERTED),
        (doubt.signed(-plan.cut(output), 3), _("{figure}, against the baseline", figure=at_the_end), change),
    ]


def _averted(plan: Projection, name: str, ranges: Bands | Robustness | None) -> tuple[str, str, str]:
    people, share = round(plan.averted[name]), plan.share_averted({AVERTED[name]: 1})
    gain, loss = {
        "cases": (_("cases averted, or {share} of the baseline"), _("cases added, or {share} more")),
        "deaths": (_("deaths averted, or {share} of the baseline"), _("deaths added, or {share} more")),
    }[name]
    ends = ""
    if ranges:
        counts, shares = (
            each[name] if people >= 0 else each[name].negated for each in (ranges.averted, ranges.share_averted)
        )
        ends = doubt.likely(f"{doubt.people(counts)} ({span(float(shares.low), float(shares.high), percent)})")
    return count(abs(people)), (gain if people >= 0 else loss).format(share=percent(abs(share))), ends


def figures_for_a_report(project: Project, plan: Projection, output: str) -> tuple[list[tuple[str, str, str]], str]:
    """The key figures as a tab has them, or none if they have no ranges; and what to know about those."""
    bands, reason = bands_or_reason(project, plan)
    figures = key_figures(project, plan, bands, output, bands) if bands else []
    remarks = [reason, doubt.taken_as_exact(project) if bands else ""]
    if isinstance(plan, BudgetPlan) and project.control.budget:
        try:
            robust = robustness(project)
        except TbdashError as error:
            return [], str(error)
        figures = key_figures(project, plan, bands, output, robust)
        figures += money.cost_for_each_death(project, plan.appraisal, robust)
        remarks.append(money.spending_kept(robust))
    return figures, " ".join(filter(None, remarks))


def outcome(
    project: Project, name: str, plans: dict[str, Projection], bands: Bands | None, as_rate: bool = False
) -> Shown:
    """The baseline from the study's start, and each plan by its label. The band is the first plan's."""

    def values(outputs: dict[str, Array]) -> Array:
        return outputs[name] * (PER_PEOPLE / outputs[in_region("population", split(name)[1])] if as_rate else 1)

    model, main = project.epidemic.declaration, next(iter(plans.values()))
    time, baseline, band = main.time, values(main.baseline), band_of(bands, name + PER_RATE * as_rate)
    if time[0] > project.epidemic.start:
        history = run_baseline(project.epidemic, int(time[0]), POINTS_A_YEAR)
        time, baseline = np.append(history.time[:-1], time), np.append(values(history.outputs)[:-1], baseline)
    lines = [thinned(_("Baseline"), time, baseline, theme.BASELINE, band=None if main.effort else band)]
    for index, (label, plan) in enumerate(plans.items()):
        if plan.effort:
            colour, style = theme.PLANS[index % len(theme.PLANS)]
            lines.append(thinned(label, plan.time, values(plan.scenario), colour, style, None if index else band))
    reading = [_("Against the baseline of no added effort.") if len(lines) > 1 else _("With no added effort.")]
    if project.epidemic.drift and len(lines) == 1:
        reading = [_("With no added effort; recent trends go on, and fade.")]
    reading += [_("The band is the 90% range.")] * bool(band)
    figure = line_chart(
        lines,
        _rate_unit(model, name) if as_rate else series_unit(model.quantity(name)),
        POINTS_A_YEAR,
        _last_datum(project),
    )
    return Shown(quantity_label(model, name), " ".join(reading), figure)


def end_tb(project: Project, plan: Projection, bands: Bands | None) -> dict[str, Shown]:
    model, charts = project.epidemic.declaration, {}
    for name, found in milestones(project, plan).items():
        band = Band(found.year, bands.milestones[name].low, bands.milestones[name].high) if bands else None
        lines = [Line(_("Baseline"), found.year, found.baseline, theme.BASELINE, band=None if plan.effort else band)]
        if plan.effort:
            changed = found.year >= plan.time[0] - 1
            lines.append(Line(_("This plan"), found.year[changed], found.scenario[changed], band=band))
        goals = found.baseline[0] * (1 - np.array(list(found.cuts.values())))
        lines.append(Line(_("End TB"), np.array(list(found.cuts), dtype=float), goals, theme.SECOND, "goals"))
        year = max(found.cuts)
        change = doubt.signed(-found.cut(found.scenario, year))
        change += f" ({doubt.changes(bands.milestone_cuts[name].at(year - BASE_YEAR))})" if bands else ""
        if name == "incidence":
            message = _("From {base} to {year}, cases per 100,000 people change by {change}. The milestone is {goal}.")
        else:
            message = _("From {base} to {year}, deaths change by {change}. The milestone is {goal}.")
        charts[name] = Shown(
            _("{output} and the End TB milestones", output=quantity_label(model, name)),
            message.format(year=year, change=change, base=BASE_YEAR, goal=percent(-found.cuts[year])),
            line_chart(
                lines,
                _rate_unit(model, name) if name == "incidence" else series_unit(model.quantity(name)),
                1,
                _last_datum(project),
            ),
        )
    return charts


def _rate_unit(model: Model, name: str) -> str:
    return _("per 100,000 people a year") if model.quantity(name).flow else _("per 100,000 people")


def _last_datum(project: Project) -> float | None:
    return max((series.time[-1] for series in project.targets.series), default=None)
