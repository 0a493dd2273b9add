"""Intervals, profiles and rival fits, in words."""

import numpy as np

from tbdash.analysis.drivers import FUTURE, Drivers
from tbdash.analysis.fitting.profile import Profile
from tbdash.analysis.fitting.starts import Starts
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import N_, _, count, listing, number, percent, span, with_semicolons
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import region_label, split, symbol, value_label
from tbdash.text.sentences import mid_sentence

MEASUREMENTS = {
    "prevalence": N_("A prevalence survey"),
    "latent": N_("A survey of latent infection"),
    "outcomes": N_("Exact records of treatment outcomes"),
    "deaths": N_("Registering causes of death"),
    "incidence": N_("A study of cases that go unnotified"),
}
NEGLIGIBLE = 0.02


def people(band: Interval) -> str:
    return span(float(band.low), float(band.high), count)


def effect(averted: Interval, best: float) -> str:
    """Write the range of what is averted, or of what is added if the `best` estimate is negative."""
    if not round(float(averted.low)) < 0 < round(float(averted.high)):
        return people(averted if best >= 0 else averted.negated)
    message = _("{added} added to {averted} averted") if best >= 0 else _("{averted} averted to {added} added")
    return message.format(added=count(-float(averted.low), 2), averted=count(float(averted.high), 2))


def changes(cut: Interval) -> str:
    """A cut, as a change with its sign."""
    return span(-float(cut.high), -float(cut.low), signed)


def signed(share: float, digits: int = 2) -> str:
    return ("+" if round(share, 4) > 0 else "") + percent(share, digits)


def likely(ends: str) -> str:
    return _("90% range: {range}", range=ends)


def profile_verdict(model: Model, found: Profile, short: bool = False) -> str:
    if found.verdict == "combination":
        partner = symbol(str(found.partner)) if short else mid_sentence(value_label(model, str(found.partner)))
        return _("only in combination with {partner}", partner=partner)
    return _("determined by the data") if found.verdict == "determined" else _("assumed")


def profile_limits(found: Profile) -> str:
    if found.low is not None and found.high is not None:
        return span(found.low, found.high)
    if found.low is not None:
        return _("above {low}", low=number(found.low, 2))
    return _("no limit") if found.high is None else _("below {high}", high=number(found.high, 2))


def outside_their_profiles(epidemic: Epidemic, found: dict[str, Profile]) -> str:
    labels = [
        mid_sentence(value_label(epidemic.declaration, name))
        for name, each in found.items()
        if not (each.low or 0) <= epidemic.value(name) <= (each.high or np.inf)
    ]
    message = _("The value in use lies outside its interval, so the data favour another value for: {parameters}.")
    return message.format(parameters=with_semicolons(labels)) if labels else ""


def stricter_than_subconditions(model: Model, found: dict[str, Profile], passed: list[str]) -> str:
    """Of the parameters that pass the test of subconditions, and fail that of their profile."""
    labels = [value_label(model, name) for name in passed if name in found and found[name].verdict != "determined"]
    message = _("A stricter test (profile likelihood) leaves a wide interval for: {parameters}.")
    return message.format(parameters=listing(map(mid_sentence, labels))) if labels else ""


def cause_label(epidemic: Epidemic, name: str) -> str:
    model = epidemic.declaration
    if name in epidemic.own_services:
        return _("{service}: its effect", service=epidemic.label(name))
    if not name.startswith(FUTURE):
        return value_label(model, name)
    trend, region = split(name.removeprefix(FUTURE))
    words = _("{trend}: its future course", trend=_(model.trends[trend].label))
    return " · ".join(filter(None, [words, region_label(region)]))


def best_measurement(found: Drivers) -> str:
    name, share = next(iter(found.narrowing.items()))
    if share < NEGLIGIBLE:
        return _("None of these would narrow the range much: the uncertainty comes from elsewhere.")
    return _(
        "{measurement} would narrow the range most, by about {share}.",
        measurement=_(MEASUREMENTS[name]),
        share=percent(share, 1),
    )


def starts(found: Starts) -> str:
    text = _("Of {tried} other starting points, {same} led to the same fit.", tried=found.tried, same=found.same)
    if found.failed:
        text += " " + _("Did not converge: {failed}.", failed=found.failed)
    if worse := sum(each.starts for each in found.others if each not in found.rivals):
        text += " " + _("Ended at a clearly worse fit: {worse}.", worse=worse)
    return text


def rival_optima(model: Model, found: Starts, estimates: dict[str, float]) -> str:
    """A warning, if there is cause."""
    if not found.rivals:
        return ""
    rival = found.rivals[0]
    name = max(
        rival.estimates.keys() & estimates.keys(), key=lambda name: abs(np.log(rival.estimates[name] / estimates[name]))
    )
    if rival.worse_by < -1:
        message = _(
            "Another starting point gave a better fit, with {parameter} at {other} instead of {value}. Start from "
            "there."
        )
    else:
        message = _(
            "Other values fit about equally well, with {parameter} at {other} instead of {value}. The intervals do not "
            "allow for them."
        )
    return message.format(
        parameter=mid_sentence(value_label(model, name)),
        other=number(rival.estimates[name]),
        value=number(estimates[name]),
    )
