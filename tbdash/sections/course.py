"""Where a plan leads: the charts of its outputs over time, beside the baseline."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tbdash.analysis.plans.bands import PER_RATE, Bands
from tbdash.analysis.plans.milestones import BASE_YEAR, CUTS, PER_PEOPLE, milestones
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection
from tbdash.analysis.simulation import baseline as run_baseline
from tbdash.figures import projection as figures
from tbdash.figures import theme
from tbdash.figures.fit import series_unit
from tbdash.figures.lines import Band, Line, line_chart
from tbdash.figures.projection import band_of, thinned
from tbdash.figures.theme import Figure
from tbdash.locale import _, percent
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, quantity_label, split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, Chart
from tbdash.sections.maps import regional_chart
from tbdash.sections.tables import NUMBER
from tbdash.text import sentences, uncertainty
from tbdash.text.data import model_source

YEARS_BEFORE = 5


def model_chart(project: Project, name: str, title: str, reading: str, figure: Figure) -> Chart:
    return Chart(name, title, reading, figure, model_source(project))


def main_chart(outcome: Outcome, plans: Mapping[str, Projection] | None = None) -> Blocks:
    """Beside a plan, a band would hide the gap to the baseline, so it is a view of its own."""
    plans, views = plans or {_("This plan"): outcome.plan}, {"count": _("People"), "rate": _("Per 100,000")}
    has_effort = any(plan.effort for plan in plans.values())
    views |= {"range": _("90% range")} if has_effort and outcome.has_bands and outcome.project.targets.series else {}
    view = outcome.run.viewing("outcome", views)
    bands = outcome.bands if view == "range" or not has_effort else None
    yield replace(output_chart(outcome.project, outcome.output, plans, bands, view == "rate"), views=views)


def by_region(outcome: Outcome) -> Blocks:
    epidemic, plan, output = outcome.project.epidemic, outcome.plan, split(outcome.output)[0]
    if len(epidemic.places) > 1:
        title = _("{output} by region", output=quantity_label(epidemic.declaration, output))
        figure = figures.by_region(epidemic, plan, None if plan.effort else outcome.bands, output)
        yield model_chart(outcome.project, "regions", title, _colours(outcome), figure)


def on_the_map(outcome: Outcome) -> Blocks:
    """Map the rate at the plan's end, in a study that is fitted by region and has boundaries."""
    project, plan, output = outcome.project, outcome.plan, split(outcome.output)[0]
    model, places = project.epidemic.declaration, project.epidemic.places
    if project.boundaries and len(places) > 1:
        last = {name: float(course[-1]) for name, course in plan.scenario.items()}
        rates = {
            each: PER_PEOPLE * last[in_region(output, each)] / last[in_region("population", each)] for each in places
        }
        title = _("{output} at the end of {year}", output=quantity_label(model, output), year=outcome.years[-1])
        reading = _("These are the rates with this plan.") if plan.effort else sentences.baseline_caption(model)
        yield regional_chart(project, "map", title, reading, rates, NUMBER, _unit(model, output, as_rate=True))


def other_outputs(outcome: Outcome) -> Blocks:
    project, plan, model = outcome.project, outcome.plan, outcome.project.epidemic.declaration
    figure = figures.outputs(model, plan, outcome.bands, "" if model.is_large else outcome.output)
    yield model_chart(project, "outputs", _("Other outcomes"), _colours(outcome), figure)
    if not model.is_large:
        figure = figures.compartments(model, plan, outcome.bands)
        yield model_chart(project, "compartments", _("Compartments"), _colours(outcome), figure)


def outlook(outcome: Outcome) -> Blocks:
    """Draw the cases and deaths with their bands, against the milestones if those apply."""
    goals, plan = list(end_tb(outcome)), outcome.plan
    names = [] if goals else [name for name in CUTS if name != outcome.output]
    if outcome.bands and plan.effort and not (goals and outcome.output in CUTS):  # the main chart has no band
        names.insert(0, outcome.output)
    yield from (output_chart(outcome.project, name, {_("This plan"): plan}, outcome.bands) for name in names)
    yield from goals


def output_chart(
    project: Project, name: str, plans: Mapping[str, Projection], bands: Bands | None, as_rate: bool = False
) -> Chart:
    """Draw the baseline and each plan by its label. The first plan has its band if given, and else its gap shaded."""

    def values(outputs: dict[str, Array]) -> Array:
        return outputs[name] * (PER_PEOPLE / outputs[in_region("population", split(name)[1])] if as_rate else 1)

    model, main = project.epidemic.declaration, next(iter(plans.values()))
    time, baseline = main.time, values(main.baseline)
    planned = {label: plan for label, plan in plans.items() if plan.effort}
    # Beside a plan, a long history would leave little room for the gap.
    first = max(time[0] - YEARS_BEFORE if planned else 0, project.epidemic.first_fitted)
    if time[0] > first:
        history = run_baseline(project.epidemic, int(time[0]), POINTS_A_YEAR)
        kept = (history.time >= first) & (history.time < time[0])
        time, baseline = np.append(history.time[kept], time), np.append(values(history.outputs)[kept], baseline)
    band = band_of(bands, name + PER_RATE * as_rate, first)
    lines = [thinned(_("Baseline"), time, baseline, theme.BASELINE, band=None if main.effort else band)]
    for index, (label, plan) in enumerate(planned.items()):
        colour, style = theme.PLANS[index % len(theme.PLANS)]
        line = thinned(label, plan.time, values(plan.scenario), colour, style, band if plan is main else None)
        if len(planned) == 1 and not band:
            line = replace(line, against=thinned("", plan.time, values(plan.baseline), colour).values)
        lines.append(line)
    if not planned:
        reading = [sentences.baseline_caption(model)]
        if drift := project.epidemic.drift:
            steered = _("The long trend in cases is assumed to go on, more slowly.")
            reading.append(steered if drift.added or project.data.held else _("Recent trends go on, and fade."))
    elif len(planned) == 1 and not band:
        reading = [_("The shaded gap is what the plan changes.")]
    else:
        reading = [_(model.baseline)]
    reading += [_("The band is the 90% range.")] * bool(band)
    figure = line_chart(lines, _unit(model, name, as_rate), POINTS_A_YEAR, _last_datum(project))
    return model_chart(project, "outcome", quantity_label(model, name), " ".join(reading), figure)


def end_tb(outcome: Outcome) -> Iterator[Chart]:
    project, plan, model = outcome.project, outcome.plan, outcome.project.epidemic.declaration
    for name, found in milestones(project, plan).items():
        bands = outcome.bands
        band = Band(found.year, bands.milestones[name].low, bands.milestones[name].high) if bands else None
        lines = [Line(_("Baseline"), found.year, found.baseline, theme.BASELINE, band=None if plan.effort else band)]
        if plan.effort:
            changed = found.year >= plan.time[0] - 1
            lines.append(Line(_("This plan"), found.year[changed], found.scenario[changed], band=band))
        goals = found.baseline[0] * (1 - np.array(list(found.cuts.values())))
        lines.append(Line(_("End TB"), np.array(list(found.cuts), dtype=float), goals, theme.SECOND, "goals"))
        year = max(found.cuts)
        change = uncertainty.signed(-found.cut(found.scenario, year))
        change += f" ({uncertainty.changes(bands.milestone_cuts[name].at(year - BASE_YEAR))})" if bands else ""
        if plan.effort:
            without = uncertainty.signed(-found.cut(found.baseline, year))
            change = _("{change} with this plan, and {without}", change=change, without=without)
        change += f" {_(model.as_today)}"
        if name == "incidence":
            message = _("From {base} to {year}, cases per 100,000 people change by {change}. The milestone is {goal}.")
        else:
            message = _("From {base} to {year}, deaths change by {change}. The milestone is {goal}.")
        title = _("{output} and the End TB milestones", output=quantity_label(model, name))
        reading = message.format(year=year, change=change, base=BASE_YEAR, goal=percent(-found.cuts[year]))
        figure = line_chart(lines, _unit(model, name, name == "incidence"), 1, _last_datum(project))
        yield model_chart(project, f"end-tb-{name}", title, reading, figure)


def _colours(outcome: Outcome) -> str:
    if outcome.plan.effort:
        return _("This plan is in colour, and the baseline in grey.")
    return sentences.baseline_caption(outcome.project.epidemic.declaration)


def _unit(model: Model, name: str, as_rate: bool) -> str:
    if not as_rate:
        return series_unit(model.quantity(name))
    return _("per 100,000 people a year") if model.quantity(name).flow else _("per 100,000 people")


def _last_datum(project: Project) -> float | None:
    return max((series.time[-1] for series in project.targets.series), default=None)
