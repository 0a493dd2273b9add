"""The technical words, and what they mean."""

import re
from functools import cache

from tbdash.locale import N_, _, speaking

TERMS = {
    N_("baseline"): N_("What the model expects if nothing is added to today's efforts."),
    N_("lever"): N_("One kind of effort, such as case finding. It moves one parameter of the model."),
    N_("ceiling"): N_(
        "The furthest that a lever can take its parameter, or the most coverage that a service may have."
    ),
    N_("outside care"): N_("Ill with TB, and either not diagnosed or lost to follow-up."),
    N_("incidence"): N_("The people who fall ill with TB in a year, whether or not they are diagnosed."),
    N_("notified"): N_("Diagnosed with TB, and reported to the programme."),
    N_("latent"): N_("Infected, but not ill and not infectious. The infection can become disease later."),
    N_("calibrated"): N_("Adjusted until the model matches the data."),
    N_("prior"): N_("What is known of a value before these data are seen: a likely value, and how far off it may be."),
    N_("typical error"): N_("How far the model usually lies from the data, as a share of the data."),
    N_("sum of squares"): N_("One score for how far the model lies from all the data. Lower is better."),
    N_("subcondition"): N_("How much an error in the data grows when one more parameter is estimated from them."),
    N_("90% range"): N_("Nine in ten of the plausible fits give a result inside it."),
    N_("plausible fits"): N_("Many versions of the model, each of which matches the data about as well as the best."),
    N_("R₀"): N_("The new infections that one infection leads to, where nobody else is infected. Above 1, TB spreads."),
    N_("equilibrium"): N_("A state that would last for ever, if nothing changed."),
    N_("fold"): N_("A tipping point: there, a stable and an unstable equilibrium meet, and both vanish."),
    N_("objective"): N_("The score that the best plan makes as low as possible. Lower is better."),
    N_("DALY"): N_("A year of healthy life, lost to an early death or to illness."),
    N_("discounted"): N_("Money and health in later years count for a little less each year."),
    N_("net cost"): N_("What a plan adds to the cost, with the change in what treatment costs."),
    N_("coverage"): N_("The share of those who could get a service who do get it."),
    N_("even plan"): N_(
        "A plan that keeps routine care, and cuts or expands the other services alike to fit the budget."
    ),
    N_("floor"): N_("The least coverage that a service may have in the best plan."),
    N_("standard of care"): N_("The services that WHO recommends, as far as the programme gives them today."),
    N_("overheads"): N_("What the programme spends beyond the modelled services, such as on staff and supervision."),
    N_("End TB"): N_("WHO's strategy, with milestones for fewer cases and deaths than in 2015."),
}


@cache
def in_language(code: str) -> tuple[re.Pattern[str], dict[str, tuple[str, str]]]:
    """A pattern that finds the words, and each with its meaning, under its lower case."""
    with speaking(code):
        terms = {_(term).lower(): (_(term), _(meaning)) for term, meaning in TERMS.items()}
    # Also with the endings of a plural, and of a French feminine.
    return re.compile(rf"(?<!\w)({'|'.join(map(re.escape, terms))})e?s?(?!\w)", re.IGNORECASE), terms
