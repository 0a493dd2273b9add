"""The sentences that answer each question, the same on the screen and in the terminal."""

import re

import numpy as np
from numpy.typing import ArrayLike

from tbdash.analysis.fitting.match import Match
from tbdash.analysis.fitting.sensitivity import Sensitivity
from tbdash.analysis.fitting.verdict import POOR_SHARE_INSIDE, verdict
from tbdash.analysis.levers.costing import ceilings_along
from tbdash.analysis.loading import original_of
from tbdash.analysis.plans.projection import Projection, Scenario, by_year
from tbdash.analysis.simulation import Baseline
from tbdash.locale import _, count, listing, number, percent, span
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import TREND, in_region, quantity_label, split, symbol, value_label
from tbdash.project.project import Project
from tbdash.project.settings import Fit

CLOSE = 0.05  # the typical error up to which a match is called close
MOST_NAMED = 4
STEADY = 0.01  # a smaller change in the yearly cases is no direction


def match(project: Project, result: Match) -> str:
    if all(split(name)[0] == "population" for name in result.series):
        return nothing_to_match()
    name, worst = max(result.series.items(), key=lambda item: (item[1].inside is None, item[1].rms))
    if project.epidemic.declaration.is_large and "notifications" in result.series:  # its verdict names the worst
        name, worst = "notifications", result.series["notifications"]
    if project.recipe and project.fitted and project.fitted.converged:
        model = _("The calibrated model")
    elif project.epidemic.estimable == original_of(project).epidemic.estimable:
        model = _("With the study's values, the model")
    elif project.fitted and project.fitted.converged:
        model = _("The refitted model")
    else:
        model = _("With your values, the model")
    if "poor" in verdict(project).concerns:
        message = _("{model} matches the data poorly: it is typically {error} off for {series}.")
        name, worst = max(
            result.series.items(), key=lambda item: item[1].rms * ((item[1].inside or 0) < POOR_SHARE_INSIDE)
        )
    elif worst.rms <= CLOSE:
        message = _("{model} follows the data closely: it is typically {error} off for {series}.")
    else:
        message = _("{model} follows the data roughly: it is typically {error} off for {series}.")
    series = mid_sentence(quantity_label(project.epidemic.declaration, name))
    if split(name)[1]:
        series += " " + _("(the region that fits least well)")
    return message.format(model=model, error=percent(worst.rms, 3), series=series)


def nothing_to_match() -> str:
    return _("No data on TB are in use for the fitted years, so nothing shows whether the model is right.")


def simulation(result: Baseline) -> str:
    return _(
        "With these values, the people with TB go from {first} in {start:.0f} to {last} by the end of {end:.0f}.",
        first=count(result.outputs["prevalence"][0]),
        last=count(result.outputs["prevalence"][-1]),
        start=result.time[0],
        end=result.time[-1] - 1,
    )


def fit_course(fit: Fit) -> str:
    if fit.tracking_error is not None and not fit.converged:
        return ""
    if fit.tracking_error is not None:
        message = _(
            "The observer tracked the data to within {error}. The other errors are those of the model alone, run with "
            "the observer's values."
        )
        return message.format(error=percent(fit.tracking_error, 3))
    text = _(
        "Iterations: {iterations}. The sum of squares went from {before} to {after}.",
        iterations=len(fit.log),
        before=number(fit.start_sum_of_squares, 4),
        after=number(fit.sum_of_squares, 4),
    )
    if fit.used_fallback:
        text += " " + _("Gauss-Newton stalled, and the trust-region method went on from there.")
    if fit.estimates and not any(fit.intervals.values()):
        text += " " + _("These parameters can make up for each other, so their intervals have no limit.")
    if fit.held:
        message = _(
            "Parameters held at their starting value, because these data cannot determine them: {held} of {tried}."
        )
        text += " " + message.format(held=len(fit.held), tried=len(fit.start))
    return text


def estimate(fit: Fit, name: str) -> tuple[str, str]:
    """One parameter's estimate, and its interval."""
    if name in fit.held:
        return _("held"), ""
    value, interval = number(fit.estimates[name], 4), fit.intervals[name]
    if not fit.converged:
        return value, _("not converged")
    if fit.tracking_error is not None:
        return value, "–"
    if name in fit.at_bound:
        return value, _("at its limit")
    return value, span(*interval, digits=3) if interval else _("no limit")


def sensitivity(project: Project, result: Sensitivity) -> str:
    """Count the parameters that the charts show. The trends' values for single years are not among them."""
    shown = result.without(TREND)
    trends = _("The data also shape the trends.") if shown.identifiable != result.identifiable else ""
    return f"{_determined(project, shown)} {trends}".strip()


def _determined(project: Project, result: Sensitivity) -> str:
    found, tried = result.identifiable, len(result.subcondition)
    data = _("These data") if project.targets.series else _("Exact yearly notifications")
    if not found:
        return _("{data} can determine none of the chosen parameters.", data=data)
    if project.has_priors:
        return _(
            "These data are enough for about {found} of the {tried} parameters. Assumptions (priors) fill the gap.",
            found=len(found),
            tried=tried,
        )
    if len(found) == tried > 1:
        return _("{data} can determine all {tried} chosen parameters.", data=data, tried=tried)
    text = _("{data} can determine {found} of the {tried} chosen parameters", data=data, found=len(found), tried=tried)
    if tried == 1:
        text = _("{data} can determine the chosen parameter", data=data)
    if len(found) > MOST_NAMED:
        return text + "."
    labels = [mid_sentence(value_label(project.epidemic.declaration, name)) for name in found]
    return _("{statement}: {list}.", statement=text, list=listing(labels))


def scenario(project: Project, result: Scenario) -> str:
    if not result.effort:
        return _outlook(project.epidemic.declaration, result)
    if result.reduction >= 0:
        message = _("This plan {effect} {years}, and by then cuts {target} by {change}.")
    else:
        message = _("This plan {effect} {years}, but by then raises {target} by {change}.")
    target = mid_sentence(quantity_label(project.epidemic.declaration, project.scenario.target))
    return message.format(
        effect=effect(result), years=years(result), target=target, change=percent(abs(result.reduction), 3)
    )


def baseline_caption(model: Model) -> str:
    return f"{capitalised(_(model.as_today))}."


def _outlook(model: Model, result: Projection) -> str:
    baseline = capitalised(_(model.as_today))
    totals = {"cases": count(result.baseline_total["incidence"]), "deaths": count(result.baseline_total["deaths"])}
    yearly = by_year(result.baseline["incidence"])
    if len(yearly) < 2 or yearly[0] < 1:
        message = _("{baseline}, {cases} [person falls|people fall] ill and {deaths} [dies|die] of TB {years}.")
        return message.format(baseline=baseline, years=years(result), **totals)
    change = float(yearly[-1] / yearly[0] - 1)
    if abs(change) < STEADY:
        direction = _("barely change")
    else:
        direction = (_("rise by {share}") if change > 0 else _("fall by {share}")).format(share=percent(abs(change)))
    rate = yearly / by_year(result.baseline["population"])
    outgrown = change > -STEADY and rate[-1] < (1 - STEADY) * rate[0]  # by the population
    return _(
        "{baseline}, new cases a year {direction} from {first:.0f} to {last:.0f}{but}. In all, {cases} "
        "[person falls|people fall] ill and {deaths} [dies|die] of TB.",
        baseline=baseline,
        direction=direction,
        but=_(", but fall per head") if outgrown else "",
        first=result.time[0],
        last=result.time[-1] - 1,
        **totals,
    )


def transfers(model: Model, in_words: bool = True) -> str:
    """Say between which parameters each lever moves people, if it does."""
    message = _("{lever} ({symbol}) moves people from {source} to {target}.")
    said = []
    for name, lever in model.levers.items():
        if lever.into:
            ends = model.moved_by(name), lever.into
            source, target = (mid_sentence(value_label(model, end)) if in_words else symbol(end) for end in ends)
            said.append(message.format(lever=_(lever.label), symbol=symbol(name), source=source, target=target))
    return " ".join(said)


def spent_levers(project: Project) -> str:
    """Of those in use that have no room to move."""
    epidemic, model = project.epidemic, project.epidemic.declaration
    efforts = epidemic.equations.efforts
    names = (efforts.names[place] for place in efforts.spread(project.scenario.half_time))
    spent = [
        mid_sentence(epidemic.label(name))
        for name in names
        if epidemic.ceiling(name) == epidemic.value(in_region(model.moved_by(split(name)[0]), split(name)[1]))
    ]
    return _("Already at its ceiling, and so without effect: {levers}.", levers=listing(spent)) if spent else ""


def years(result: Projection) -> str:
    return _("from {first:.0f} to the end of {last:.0f}", first=result.time[0], last=result.time[-1] - 1)


def mid_sentence(label: str) -> str:
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def unbroken(words: str) -> str:
    """Keep what stands in brackets on one line."""
    return re.sub(r"\(.*\)", lambda aside: aside[0].replace(" ", "\N{NO-BREAK SPACE}"), words)


def shortened(name: str, longest: int = 32) -> str:
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def effect(result: Projection) -> str:
    cases, deaths = result.averted["cases"], result.averted["deaths"]
    messages = {
        (True, True): _("averts {cases} [case|cases] and {deaths} [death|deaths]"),
        (True, False): _("averts {cases} [case|cases] but adds {deaths} [death|deaths]"),
        (False, True): _("adds {cases} [case|cases] but averts {deaths} [death|deaths]"),
        (False, False): _("adds {cases} [case|cases] and {deaths} [death|deaths]"),
    }
    message = messages[round(cases) >= 0, round(deaths) >= 0]
    return message.format(cases=count(abs(cases)), deaths=count(abs(deaths)))


def ceilings(epidemic: Epidemic, start: int, end: int) -> dict[str, str]:
    """Write each lever's ceiling, as a range where it differs between these years or between the regions."""
    along, efforts = ceilings_along(epidemic, start, end), epidemic.equations.efforts
    return {lever: least_to_most(along[:, efforts[lever]]) for lever in epidemic.declaration.levers}


def moving_ceilings(written: dict[str, str]) -> str:
    if not any("–" in each for each in written.values()):
        return ""
    return _("A range means that the ceiling follows its parameter, which changes over the years or between regions.")


def least_to_most(values: ArrayLike) -> str:
    return "–".join(dict.fromkeys(number(float(end)) for end in (np.min(values), np.max(values))))


def meaning_of_averted() -> str:
    return _(
        "Cases and deaths averted are those of the baseline minus those of the plan, from the first year to the end of "
        "the last."
    )


def meaning_of_effort() -> str:
    return _("0% is no added effort, and 100% the lever's ceiling.")


def at_once() -> str:
    return _(
        "The model assumes that preventive treatment protects at once, and only while it is funded. In reality, "
        "coverage builds up and fades over years, so its gains would come later."
    )


def level(project: Project, half_time: float | None) -> str:
    """Write the share of full effort that a lever reaches by the end of the scenario."""
    years = project.scenario.by - project.scenario.start
    return percent(0 if half_time is None else years / (half_time + years))


def burden_label(model: Model, name: str) -> str:
    return _("Years of healthy life lost (DALYs)") if name == "dalys" else quantity_label(model, name)


def burden(project: Project) -> str:
    """What a best plan is to reduce, for the middle of a sentence."""
    return mid_sentence(burden_label(project.epidemic.declaration, project.control.minimise))


def burden_cut(project: Project, cut: float) -> str:
    if cut < 0:
        return _("Over its years, this plan raises {burden} by {rise}.", burden=burden(project), rise=percent(-cut, 3))
    return _("Over its years, this plan cuts {burden} by {cut}.", burden=burden(project), cut=percent(cut, 3))
