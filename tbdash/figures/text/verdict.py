"""The verdict on a fit, and the backtest, in words."""

import numpy as np

from tbdash.analysis.fitting.backtest import Backtest
from tbdash.analysis.fitting.verdict import verdict
from tbdash.analysis.overview import yearly
from tbdash.figures.text.data import absent, borrowed, withdrawn
from tbdash.figures.text.sentences import mid_sentence
from tbdash.figures.text.tables import Rows
from tbdash.figures.text.uncertainty import signed
from tbdash.locale import N_, _, listing, number, percent, span
from tbdash.models.declaration import SHARE
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.trends import Drift
from tbdash.models.names import region_label, split
from tbdash.project.project import Project
from tbdash.project.recipes.programme import OUTLOOK_SHARE
from tbdash.project.studies import study_of

CONCERNS = {
    "unconverged": N_("The calibration did not converge: do not rely on these numbers."),
    "poor": N_("The model fits the data poorly: do not rely on these numbers."),
    "uncalibrated": N_("Values or data have changed since the calibration. Fit again under Model fit."),
    "implausible": N_("Outside the plausible range: {checks}."),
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
    found, checks = verdict(project), project.epidemic.declaration.checks
    failed = listing(mid_sentence(_(checks[name].label)) for name, check in found.checks.items() if not check.passes)
    fields = {"checks": failed, "share": percent(project.data.hiv_share or 0), "start": project.epidemic.first_fitted}
    concerns = []
    for name in (name for name in CONCERNS if name in found.concerns):
        words, regions = _(CONCERNS[name], **fields), listing(map(region_label, found.regions.get(name, ())))
        concerns.append(f"{regions} · {words}" if regions else words)
    on_data = [withdrawn(project), absent(project), borrowed(project)]
    return " ".join(filter(None, [str(study_of(project).caution), *concerns, *on_data]))


def check_rows(project: Project) -> Rows:
    found, rows = verdict(project), []
    for name, check in found.checks.items():
        declared = project.epidemic.declaration.checks[name]
        written = percent if declared.unit == SHARE else number
        plausible = span(check.low, check.high, written, 3)
        rows.append([_(declared.label), written(check.value, 2), plausible, _("yes") if check.passes else _("no")])
    return [_("The model in {year}", year=found.year), _("Value"), _("Plausible range"), _("In range?")], rows


def baseline(project: Project) -> str:
    """What the baseline assumes."""
    epidemic = project.epidemic
    if not (drift := epidemic.drift):
        return _("The baseline keeps every value as it is.")
    if outlook := drift.added and project.recipe and project.recipe.outlook(project.data):
        return _steered(epidemic, drift, *outlook)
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


def _steered(epidemic: Epidemic, drift: Drift, years: int, change: float) -> str:
    """`change` is the one aimed at, in the logarithm of the incidence rate."""
    year, trends = drift.knots[-1], epidemic.declaration.trends
    course = yearly(epidemic, year + years)
    before, after = (course["incidence"][each] / course["population"][each] for each in (year - 1, year - 1 + years))
    rates = {_(trends[name].label): rate for name, rate in epidemic.trend_rates().items() if rate}
    return _(
        "The baseline assumes that cases per 100,000 people go on changing at about {share} of their pace in the last "
        "{years} years, within limits. It is steered towards {aim} over the next {years} years, and reaches {change}. "
        "From {year}, only these trends go on, at first by this much a year: {trends}. They fade by {fading} a year. "
        "Services keep today's coverage. The population changes by {growth} in the first year.",
        share=percent(OUTLOOK_SHARE),
        years=years,
        aim=signed(float(np.expm1(change))),
        change=signed(after / before - 1),
        year=year,
        trends=listing(f"{mid_sentence(label)} {signed(float(np.expm1(rate)))}" for label, rate in rates.items()),
        fading=percent(1 - drift.damping),
        growth=signed(course["population"][year] / course["population"][year - 1] - 1),
    )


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
