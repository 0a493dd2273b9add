"""The verdict on a fit, and the backtest, in words."""

import numpy as np

from tbdash.analysis.fitting.verdict import Verdict, verdict
from tbdash.analysis.overview import yearly
from tbdash.analysis.uncertainty.backtest import Backtest
from tbdash.locale import N_, _, count, listing, percent
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.trends import Drift
from tbdash.models.names import quantity_label, region_label, split
from tbdash.project.project import Project
from tbdash.project.recipes.programme import OUTLOOK_SHARE
from tbdash.project.studies import study_of
from tbdash.text.data import absent, borrowed, incomplete, withdrawn
from tbdash.text.sentences import mid_sentence
from tbdash.text.uncertainty import signed

CONCERNS = {
    "outdated": N_(
        "The programme model has been corrected since this project was saved, and these are still its earlier "
        "results. Calibrate again to get the corrected ones (in a shell: tbdash fit FILE --save FILE)."
    ),
    "unconverged": N_("The calibration did not converge: do not rely on these numbers."),
    "poor": N_("The model fits the data poorly: do not rely on these numbers."),
    "uncalibrated": N_("Values or data have changed since the calibration. Fit again under Model fit."),
    "implausible": "{checks}",
    "unmatched": "{counts}",
    "few cases": N_("With so few cases, chance matters more than any trend."),
    "gaps": N_("Several years have no notified cases in the data."),
    "partial": N_(
        "The latest notified cases are far below those of a year before, and projections start from them. If they are "
        "incomplete, leave them out."
    ),
    "borders": N_("The population jumps in {start}, as at a change of borders, so earlier years are not fitted."),
    "no estimates": N_("There are no estimates of incidence, so unnotified cases and deaths rest on assumptions."),
    "no growth": N_("The data show no recent change in the population, so projections keep it constant."),
    "hiv": N_(
        "{share} of TB deaths here are among people with HIV. They are counted, but the model does not follow HIV."
    ),
}


def cautions(project: Project) -> str:
    """What to know before using any number from this project."""
    found, model = verdict(project), project.epidemic.declaration
    fields = {"share": percent(project.data.hiv_share or 0), "start": project.epidemic.first_fitted}
    fields |= {"checks": _failed_checks(model, found), "counts": _unmatched(model, found)}
    concerns = []
    for name in (name for name in CONCERNS if name in found.concerns):
        words, regions = _(CONCERNS[name], **fields), listing(map(region_label, found.regions.get(name, ())))
        concerns.append(f"{regions} · {words}" if regions else words)
    on_data = [withdrawn(project), incomplete(project), absent(project), borrowed(project)]
    concerns.insert(int("outdated" in found.concerns), str(study_of(project).caution))
    return " ".join(filter(None, [*concerns, *on_data]))


def _failed_checks(model: Model, found: Verdict) -> str:
    failed = {name: model.checks[name] for name, check in found.checks.items() if not check.passes}
    said = [
        _(each.if_failed, value=percent(found.checks[name].value)) for name, each in failed.items() if each.if_failed
    ]
    if others := [mid_sentence(_(each.label)) for each in failed.values() if not each.if_failed]:
        said.insert(0, _("Outside the plausible range: {checks}.", checks=listing(others)))
    return " ".join(said)


def _unmatched(model: Model, found: Verdict) -> str:
    above = _(
        "{series}: {reported} in {year} is more than the highest estimate of those who fall ill. The model gives "
        "{modelled}. Check that figure."
    )
    missed = _("{series}: the model cannot match {reported} in {year}, and gives {modelled}. Check that figure.")
    large = _("{series}: {reported} in {year} is over half of the notified cases. Check that figure.")
    return " ".join(
        (above if each.above_estimate else large if each.too_large_a_part else missed).format(
            series=quantity_label(model, name),
            year=each.year,
            reported=count(each.reported, 9),
            modelled=count(each.modelled),
        )
        for name, each in found.unmatched.items()
    )


def baseline(project: Project) -> str:
    """What the baseline assumes."""
    epidemic = project.epidemic
    if not (drift := epidemic.drift):
        return _("The baseline keeps every value as it is.")
    if outlook := (drift.added or project.data.held) and project.recipe and project.recipe.outlook(project.data):
        return _steered(epidemic, drift, *outlook, bool(project.data.held))
    rates = epidemic.trend_rates()
    parts = []
    for name, trend in epidemic.declaration.trends.items():
        rate = np.mean([rate for key, rate in rates.items() if split(key)[0] == name])
        label = mid_sentence(_(trend.label))
        parts.append(f"{label} {signed(float(np.expm1(rate)))}")
    sizes = [each.people[-1] for each in epidemic.population]
    growth = np.average([each.growth for each in epidemic.population], weights=sizes) if sizes else 0
    return _(
        "From {year}, the baseline continues part of the fitted trends. Their yearly changes start at: {trends}. They "
        "fade by {fading} a year. The population changes by {growth} a year.",
        year=drift.knots[-1],
        trends=listing(parts),
        fading=percent(1 - drift.damping),
        growth=signed(float(np.expm1(growth))),
    )


def _steered(epidemic: Epidemic, drift: Drift, years: int, change: float, held: bool) -> str:
    """`change` is the one aimed at, in the logarithm of the incidence rate. The share notified may be `held` too."""
    year, trends = drift.knots[-1], epidemic.declaration.trends
    course = yearly(epidemic, year + years)
    before, after = (course["incidence"][each] / course["population"][each] for each in (year - 1, year - 1 + years))
    words = _(
        "The baseline assumes that cases per 100,000 people go on changing at about {share} of their pace in the last "
        "{years} years, within limits. It is steered towards {aim} over the next {years} years, and reaches {change}. "
        "Services keep today's coverage. The population changes by {growth} in the first year.",
        share=percent(OUTLOOK_SHARE),
        years=years,
        aim=signed(float(np.expm1(change))),
        change=signed(after / before - 1),
        growth=signed(course["population"][year] / course["population"][year - 1] - 1),
    )
    shares = _("It also assumes that about the same shares of cases are notified, and resistant, as today.")
    said = [words, shares] if held else [words]
    if rates := {_(trends[name].label): rate for name, rate in epidemic.trend_rates().items() if rate}:
        message = _(
            "From {year}, these trends go on, at first by this much a year: {trends}. They fade by {fading} a year."
        )
        named = listing(f"{mid_sentence(label)} {signed(float(np.expm1(rate)))}" for label, rate in rates.items())
        said.append(message.format(year=year, trends=named, fading=percent(1 - drift.damping)))
    return " ".join(said)


def backtest_sentence(result: Backtest) -> str:
    if result.mape < result.naive_mape:
        message = _(
            "With data up to {origin}, the forecast is {error} off on average: better than repeating the last value "
            "({naive})."
        )
    else:
        message = _(
            "With data up to {origin}, the forecast is {error} off on average: no better than repeating the last "
            "value ({naive})."
        )
    return message.format(origin=result.origin, error=percent(result.mape), naive=percent(result.naive_mape))


def hindsight(project: Project) -> str:
    if not project.recipe:
        return _("The study's other values were chosen knowing all the data, so this test is too favourable.")
    notes = []
    if any(split(each.name)[0] in ("incidence", "deaths") for each in project.data.series):
        notes.append(_("WHO revises its past estimates using later data, so this test is too favourable."))
    if project.recipe.figures(project.data):
        notes.append(_("Today's coverage and treatment outcomes are used for the past too."))
    return " ".join(notes)
