"""What the equilibria mean for elimination."""

from tbdash.analysis.equilibria import Equilibria
from tbdash.locale import _, count, number
from tbdash.models.declaration import Model
from tbdash.models.names import value_label
from tbdash.text.sentences import mid_sentence


def sentence(model: Model, result: Equilibria) -> str:
    free, *endemic = result.equilibria
    lasting = [each.prevalence for each in endemic if each.stable]
    if not endemic and free.stable:
        return _(
            "R₀ is {r0}, and the only equilibrium has no TB: at these values, TB dies out in the long run.",
            r0=number(result.r0),
        )
    if not lasting:
        return _("R₀ is {r0}, and no stable equilibrium with TB was found.", r0=number(result.r0))
    if free.stable:
        text = _("R₀ is only {r0}, yet TB can persist: a large epidemic settles at {people} [person|people] with TB.")
    else:
        text = _("R₀ is {r0}, so TB persists, and settles at {people} [person|people] with TB.")
    if result.elimination is None:
        advice = _("A change in {parameter} alone does not eliminate it.")
    elif result.elimination < result.value:
        advice = _("Elimination needs {parameter} below {value}.")
    else:
        advice = _("Elimination needs {parameter} above {value}.")
    if result.elimination is not None and len(result.r0_alone) > 1:
        advice += " " + _("That is the average of the regions.")
    parameter = mid_sentence(value_label(model, result.vary))
    fields = {"r0": number(result.r0), "people": count(max(lasting)), "value": number(result.elimination or 0)}
    return f"{text.format(**fields)} {advice.format(parameter=parameter, **fields)}"
