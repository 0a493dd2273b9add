"""The programme model: children, HIV, resistance and eleven services.

It is our own design, and no expert has reviewed it.
The flows are written once, for one group of people and one strain. The end of the file divides them into strata.
"""

from tbdash.locale import N_
from tbdash.models.catalogue.programme import services
from tbdash.models.catalogue.programme.own_services import OWN
from tbdash.models.catalogue.programme.parameters import CARE, GROUPS, INPUTS, NATURAL_HISTORY, OF_A_COUNTRY
from tbdash.models.catalogue.programme.request import REQUEST
from tbdash.models.declaration import (
    FACTOR,
    RATE,
    SHARE,
    Check,
    Compartment,
    Flow,
    Model,
    Output,
    Overview,
    Trend,
)
from tbdash.models.regions import RegionalTerms
from tbdash.models.strata import Move, Stratum, stratified

COMPARTMENTS = {
    "S": Compartment(N_("Never infected"), infected=False, initial="size * well * (1 - latent)"),
    "P": Compartment(N_("Infection cleared"), infected=False, initial="size * well * latent"),
    "F": Compartment(N_("Infected recently"), initial="size * part * 6 * ill"),
    "E": Compartment(N_("Infected long ago"), initial="size * part * latent"),
    "A": Compartment(N_("TB without symptoms"), counts="prevalence untreated", initial="size * part * 0.5 * ill"),
    "J": Compartment(N_("Undiagnosed"), counts="prevalence untreated ill", initial="size * part * 0.6 * ill"),
    "I": Compartment(N_("On treatment"), counts="prevalence ill", initial="size * part * 0.3 * ill"),
    "L": Compartment(N_("Lost or not cured"), counts="prevalence untreated ill", initial="size * part * 0.05 * ill"),
    "R": Compartment(N_("Recently recovered"), initial="size * part * 2 * ill"),
    "V": Compartment(N_("Adults protected by a vaccine"), infected=False, unit=SHARE, initial="0"),
}

OWN_EFFECTS = {each.definition: "0" if each.screens else "1" for each in OWN.steps.values() if each.definition}

DEFINITIONS = {
    **OWN_EFFECTS,
    # The groups follow their inputs. None may be empty, since moves are rates for each person.
    "hiv_share": "hiv_level * max(hiv, 1e-5)",
    "art_share": "min(max(art, 0.01), 0.95)",
    "positive": "hiv.N + art.N",
    "grown": "adult.N + positive",
    "hiv_losses": "hiv_mortality * hiv.N + art_mortality * art.N + hiv_turnover * positive",
    "new_hiv": "max(hiv_losses + hiv_follows * (hiv_share * grown - positive), 0)",
    "gap": "art_follows * (art_share * positive - art.N)",
    "leave": "ageing * child.N / grown - adults_growth + grown / adults - 1",
    # After the data, two trends settle at the levels that keep the baseline on its course.
    "detection_now": "1 + (later_detection - 1) * detection_settled",
    "risk_now": "1 + (later_risk - 1) * risk_settled",
    # Resistance is recognised only by a rapid test. The others get first-line drugs, and go on spreading it.
    "linked": "1 / (1 + unlinked)",
    "recognised": "min(linked * rr_tested * tests / (1 + (rr_tested - 1) * tests) * own_recognition, 1)",
    "spreading": "infectious * (silent_spread * A + J + L + missed_spread * x * (1 - recognised) * I)",
    "force": "beta * risk_now * fit * over_groups(spreading) / N",
    "dying": "death * fatal",
    # Services
    "finding": "theta * detection_now * care * (1 + test_gain * tests) / (1 + test_gain * tests0)",
    "diagnosed": "finding * seeks * own_finding",
    "share": "(1 + overdiagnosis) * reported * own_reporting / (1 + reported * own_reporting)",
    "routine": "over_groups(over_strains(share * diagnosed * J))",
    "homes": "confirmed * routine",
    "visits": "contacts * household * homes",
    "by_screening": "screen_yield * targeting * screening / (1 + (targeting - 1) * screening)",
    "sought": "contact_yield * visits / over_groups(over_strains(A + J)) + (1 - is_child) * by_screening",
    # Today's own screening is part of the routine diagnosis that was fitted, so a cut in it also takes from that.
    # At 0, max() would halve the derivative. The bound lies under that, by far less than the guard in `found_early`.
    "found": "max(sought + own_screening, -1e-30)",
    "found_ill": "max(sought + own_screening, -min(share, 1) * diagnosed)",
    "recent": "over_groups(over_strains(F))",
    "older_courses": "tpt_contacts * (1 - under5) * visits",
    "protected": "tpt_effect * recent_contacts * older_courses / recent",
    # Enough infected children are cleared to prevent the cases that the courses do, at a rate that stays under 1.
    "young_courses": "tpt_under5 * under5 * household * homes",
    "early": "fast * risk_now * progress",
    "to_clear": "tpt_effect * under5_risk * young_courses * (1 + stabilise / (early + 1e-9)) / over_strains(F)",
    "young_protected": "is_child * to_clear / (1 + to_clear**2) ** 0.5",
    "fed": "food_effect * recent_contacts * food * household * homes / recent",
    "unvaccinated": "1 - vaccine_effect * V",
    # Outcomes of treatment
    "d1": "min(treatment_death * died1 * fatal, most_died)",
    "d_missed": "max(d1, missed_death * died2)",
    "still_ill": "max(missed_failure * (1 - d_missed), min(missed_loss * lost2, 1 - d_missed))",
    "found_early": "found * A / (found * A + (found_ill + diagnosed) * J + 1e-12)",
    "dies": "min(own_death * died, max(died, most_died)) * (1 - (1 - early_death) * found_early)",
    "stays_ill": "min(uncured, 1 - dies - (1 - x) * acquisition)",
    # The reported outcomes already include today's support and regimens.
    "kept": "(1 - support_effect * support) / (1 - support_effect * support0) * own_loss",
    "returning": "delta * (1 + tracing * support) / (1 + tracing * support0)",
    "short": "(1 - short_effect * short_rr) / (1 - short_effect * short_rr0)",
    # The initial states
    "ill": "initial_ill * first_incidence * (1 - 0.7 * is_child)",
    "latent": "initial_infected / (0.75 + initial_infected) * (1 - 0.75 * is_child)",
    "well": "1 - latent - 9.45 * ill",
}

FALL_ILL = {"incidence": "1", "incidence_hiv": "has_hiv", "incidence_child": "is_child", "incidence_rr": "x"}
DIE = {"deaths": "1", "deaths_hiv": "has_hiv", "deaths_no_hiv": "1 - has_hiv", "deaths_child": "is_child"}
DIE |= {"deaths_rr": "x", "deaths_rr_child": "x * is_child", "deaths_rr_hiv": "x * has_hiv"}
TREATED = {"first_line": "1 - x * recognised", "second_line": "x * recognised"}
NOTIFIED = {"notifications": "1", "notifications_child": "is_child"} | TREATED

FLOWS = [
    Flow(None, "child.S", "(ageing + children_growth - 1) * child.N + children"),
    Flow(None, "V", "vaccine * (1 - V)"),
    Flow("V", None, "(waning + ageing * child.N / grown) * V"),
    Flow("S", "F", "force * S"),
    *(Flow(each, "F", f"reinfection * force * {each}") for each in ("P", "E_ds", "E_rr", "R_ds", "R_rr")),
    Flow("F", "A", "early * own_progression * F", FALL_ILL),
    Flow("F", "E", "(stabilise + fed) * F"),
    Flow("F", "P", "(1 - x) * (protected + young_protected + cleared) * F"),
    Flow("E", "A", "late * risk_now * progress * own_progression * E", FALL_ILL),
    Flow("E", "P", "(clearance + (1 - x) * cleared) * E"),
    Flow("A", "J", "onset * quick * A"),
    Flow("A", "E", "self_cure * A"),
    Flow("A", "I", "found * A", NOTIFIED),
    Flow("J", "I", "found_ill * J", NOTIFIED),
    Flow("J", "I", "diagnosed * J", {name: f"share * ({part})" for name, part in NOTIFIED.items()}),
    Flow("J", "R", "self_cure * J"),
    Flow("J", None, "dying * J", DIE),
    Flow("I", None, "completion * dies * I", DIE),
    Flow("I", "L", "completion * stays_ill * I"),
    Flow("I_ds", "L_rr", "completion * acquisition * I_ds", "incidence_rr"),
    Flow("I", "R", "completion * (1 - dies - stays_ill - (1 - x) * acquisition) * I"),
    Flow("L", "I", "returning * L", TREATED),
    Flow("L", "R", "self_cure * L"),
    Flow("L", None, "dying * L", DIE),
    Flow("R", "A", "relapse * R", FALL_ILL),
    Flow("R", "E", "relapse_ends * R"),
]

OUTPUTS = {
    "notifications_child": Output(N_("Notified cases in children"), flow=True),
    "incidence_child": Output(N_("New TB cases in children"), flow=True),
    "incidence_hiv": Output(N_("New TB cases with HIV"), flow=True),
    "incidence_rr": Output(N_("New cases of resistant TB"), flow=True),
    "deaths_no_hiv": Output(N_("TB deaths without HIV"), flow=True),
    "deaths_hiv": Output(N_("TB deaths with HIV"), flow=True),
    "deaths_child": Output(N_("TB deaths in children"), flow=True),
    "deaths_rr": Output(N_("Deaths from resistant TB"), flow=True, in_tables=False),
    "deaths_rr_child": Output(N_("Deaths from resistant TB in children"), flow=True, in_tables=False),
    "deaths_rr_hiv": Output(N_("Deaths from resistant TB with HIV"), flow=True, in_tables=False),
    "second_line": Output(N_("Second-line treatments"), flow=True),
    "survey_prevalence": Output(N_("Adults with TB that a survey would find"), formula="surveyed * (A + J + L)"),
    "asymptomatic": Output(N_("Those of them without symptoms"), formula="surveyed * A", in_tables=False),
    "ill": Output(N_("People with symptoms or on treatment"), in_tables=False),
    "ill_child": Output(
        N_("Children with symptoms or on treatment"), formula="is_child * (J + I + L)", in_tables=False
    ),
    "ill_hiv": Output(
        N_("People with HIV who have symptoms or are on treatment"), formula="has_hiv * (J + I + L)", in_tables=False
    ),
    "ill_rr": Output(
        N_("People with resistant TB who have symptoms or are on treatment"), formula="x * (J + I + L)", in_tables=False
    ),
    "infected": Output(N_("People with latent TB"), formula="F + E + R", in_tables=False),
    "infections": Output(N_("Yearly risk of infection"), formula="force", unit=RATE, in_tables=False),
    "adults": Output(N_("Adults"), formula="grown", in_tables=False),
    "with_hiv": Output(N_("People with HIV"), formula="positive", in_tables=False),
    "on_art": Output(N_("People on ART"), formula="art.N", in_tables=False),
}
SERVED = {
    "first_line": (N_("First-line treatments"), ""),
    "tested": (N_("People tested"), "tests_per_case * routine"),
    "all_contacts": (N_("Household contacts of confirmed cases"), "household * homes"),
    "visited": (N_("Contacts evaluated"), "visits"),
    "courses_contacts": (N_("Preventive courses for contacts"), "older_courses + young_courses"),
    "courses_under5": (N_("Preventive courses for contacts under five"), "young_courses"),
    "courses_older": (N_("Preventive courses for older contacts"), "older_courses"),
    "courses_hiv": (N_("Preventive courses for people on ART"), "tpt_hiv * art.N"),
    "screened": (N_("Adults screened"), "screening * grown"),
    "households": (N_("Households given food"), "food * homes"),
    "vaccinated": (N_("Adults vaccinated"), "vaccine * (adult.N + art.N)"),
}

# These wide bounds are our own.
CHECKS = {
    "early": Check(N_("Infected adults who fall ill early"), "fast / (fast + stabilise)", 0.04, 0.15),
    "fatality": Check(N_("Deaths among the untreated"), "death / (death + self_cure)", 0.25, 0.7),
    "duration": Check(
        N_("Years that untreated TB lasts"), "(1 + onset / (death + self_cure)) / (onset + self_cure)", 1.5, 4.5, FACTOR
    ),
    "asymptomatic": Check(N_("Prevalent TB without symptoms"), "asymptomatic / survey_prevalence", 0.25, 0.8),
    "infection": Check(N_("Yearly risk of infection"), "infections", 0, 0.07),
    "overdiagnosis": Check(
        N_("Routine notifications without TB"),
        "overdiagnosis / (1 + overdiagnosis)",
        0,
        0.3,  # about the world's share (van Lieshout Titan and others, 2026)
        if_failed=N_(
            "To match the notified cases, the model needs {value} of them not to have TB. Either much TB is "
            "overdiagnosed, or incidence is higher than estimated."
        ),
    ),
    "linked": Check(N_("Resistant cases tested who get second-line drugs"), "1 / (1 + unlinked)", 0.15, 1),
}

STRAINS = {
    "ds": Stratum(
        N_("Susceptible to drugs"),
        {"x": "0", "fit": "1", "died": "d1", "uncured": "stay_ill * lost1 * kept", "part": "1 / (1 + initial_rr)"},
    ),
    "rr": Stratum(
        N_("Resistant to rifampicin"),
        {
            "x": "1",
            "fit": "fitness",
            "died": "recognised * died2 * short + (1 - recognised) * d_missed",
            "uncured": "recognised * lost2 * short * kept + (1 - recognised) * still_ill",
            "part": "initial_rr / (1 + initial_rr)",
        },
    ),
}

ADULT = {
    "size": "adults * (1 - hiv_share)",
    "progress": "unvaccinated",
    "surveyed": "confirmed",
    **dict.fromkeys(["fatal", "infectious", "quick", "seeks"], "1"),
    **dict.fromkeys(["is_child", "has_hiv", "cleared"], "0"),
}
CHILD = ADULT | {
    "size": "children",
    "progress": "child_risk",
    "surveyed": "0",
    "fatal": "child_death",
    "infectious": "child_spread",
    "seeks": "child_detection",
    "is_child": "1",
}
OFF_ART = ADULT | {
    "size": "adults * hiv_share * (1 - art_share)",
    "progress": "hiv_risk",
    "fatal": "fatal_off_art * hiv_death",
    "infectious": "hiv_spread",
    "quick": "hiv_onset",
    "has_hiv": "1",
}
ON_ART = ADULT | {
    "size": "adults * hiv_share * art_share",
    "progress": "hiv_risk * art_effect * unvaccinated",
    "fatal": "fatal_on_art * hiv_death",
    "has_hiv": "1",
    "cleared": "tpt_effect * tpt_hiv",
}
PEOPLES = {
    "child": Stratum(N_("Children under 15"), CHILD),
    "adult": Stratum(N_("Adults without HIV"), ADULT),
    "hiv": Stratum(N_("Adults with HIV, off ART"), OFF_ART),
    "art": Stratum(N_("Adults on ART"), ON_ART),
}
MOVES = [
    Move("child", "adult", "ageing"),
    Move("adult", "hiv", "new_hiv / adult.N"),
    Move("hiv", "art", "max(gap, 0) / hiv.N"),
    Move("art", "hiv", "max(-gap, 0) / art.N"),
    Move("adult", None, "leave"),  # other deaths and net emigration, so it can be negative
    Move("hiv", None, "leave + hiv_mortality"),
    Move("art", None, "leave + art_mortality"),
]

OVERVIEW = Overview(
    places={"S": (0, 0), "F": (1.1, 0), "P": (2.2, 0), "A": (0.6, 1), "E": (2.2, 1)}
    | {"J": (0, 2), "R": (1.7, 2), "I": (0.6, 3), "L": (2.2, 3)},
    groups={name: each.label for name, each in PEOPLES.items()},
    traits={
        "progress": N_("Risk of falling ill"),
        "fatal": N_("Risk of dying of TB"),
        "infectious": N_("Infectiousness"),
        "seeks": N_("Case finding"),
    },
    parts={"incidence": ("incidence_child", "incidence_hiv", "incidence_rr"), "deaths": ("deaths_child", "deaths_hiv")},
    sums={"deaths": ("deaths_no_hiv", "deaths_hiv")},
    cascade={N_("Fall ill"): ("F E R", "A"), N_("Start treatment"): ("A J", "I"), N_("Are cured"): ("I", "R")},
)

REGIONAL = RegionalTerms(
    detection="theta",
    common=(("later_detection",), ("death", "treatment_death")),
    fitted={("initial_ill", "initial_infected"): 0.7, ("beta",): 0.4, ("late",): 0.7, ("later_risk",): 0.2},
    hiv=("hiv", "hiv_level"),
    ages=("children", "adults"),
    survey="survey_prevalence",
    today={"tests": "tests0", "support": "support0", "short_rr": "short_rr0"},
)

ONE_GROUP = Model(
    name="programme",
    title=N_("Programme"),
    compartments=COMPARTMENTS,
    parameters=NATURAL_HISTORY | CARE | GROUPS | services.EFFECTS | OF_A_COUNTRY,
    spread=["beta"],
    definitions=DEFINITIONS,
    flows=FLOWS,
    other_deaths="0",
    levers={},
    default_levers=[],
    leaves_out=(
        N_("Sex, finer ages than children and adults, and HIV in children."),
        N_("The harm of a false diagnosis, and illness that lasts after cure."),
        N_("What patients pay themselves, and the effect of food on their survival."),
        N_("Chance, and differences in risk: everyone meets everyone."),
    ),
    trends={
        "detection": Trend(N_("Detection"), ("theta",), "detection_now"),
        "risk": Trend(N_("Spread and reactivation"), ("beta", "fast", "late"), "risk_now"),
        "reporting": Trend(N_("Reporting"), ("reported",)),
        "mortality": Trend(N_("TB mortality"), ("death", "treatment_death")),
    },
    own_outputs=OUTPUTS
    | {name: Output(label, flow=True, formula=formula, in_tables=False) for name, (label, formula) in SERVED.items()},
    inputs=INPUTS | services.COVERAGES,
    services=services.SERVICES | services.CIRCUMSTANCES,
    units=services.UNITS,
    affected=services.AFFECTED,
    targets=services.TARGETS,
    shocks=services.SHOCKS,
    published=services.PUBLISHED,
    findings=services.FINDINGS,
    own=OWN,
    adjustable={name: (name,) for name in OWN_EFFECTS},
    request=REQUEST,
    regional=REGIONAL,
    as_today=N_("at today's coverage"),
    baseline=N_("The baseline keeps today's coverage."),
    checks=CHECKS,
    analyses=("budget",),
    recipe="programme",
    overview=OVERVIEW,
    tolerance=1e-9,  # the solver underrates its error at the kinks of max() in the moves between groups
    fitting_tolerance=1e-4,  # its yearly totals are then right to about 0.01%, and a Jacobian takes a third of the time
    refuses_spikes=True,
    constants=(
        "died1",
        "lost1",
        "died2",
        "lost2",
        "household",
        "under5",
        "confirmed",
        "tests0",
        "support0",
        "short_rr0",
    ),
)

TWO_STRAINS = stratified(ONE_GROUP, "strains", STRAINS, list("FEAJILR"), pattern="{name}_{stratum}")
MODEL = stratified(TWO_STRAINS, "groups", PEOPLES, moves=MOVES)
