"""What the programme model's plans can buy: each service with its effect, its prices and the evidence to compare."""

from tbdash.locale import N_
from tbdash.models.declaration import FACTOR, SHARE, Input, Parameter
from tbdash.models.services import (
    Affected,
    Findings,
    Published,
    Ranking,
    Reallocation,
    Service,
    Shock,
    Threshold,
    Trial,
    Unit,
)

EFFECTS = {
    "test_gain": Parameter(N_("Further cases found by rapid tests"), FACTOR, plausible=(0, 0.23)),
    "support_effect": Parameter(N_("Losses to care that support prevents"), SHARE, plausible=(0.11, 0.55)),
    "tracing": Parameter(N_("Further returns to care with support"), FACTOR),
    "contact_yield": Parameter(N_("Household contacts who have TB"), SHARE, plausible=(0.012, 0.044)),
    "tpt_effect": Parameter(N_("Protection by preventive treatment"), SHARE, plausible=(0.35, 0.65)),
    "recent_contacts": Parameter(N_("Household contacts infected recently"), SHARE, plausible=(0.15, 0.45)),
    "under5_risk": Parameter(N_("Contacts under five who fall ill without a course"), SHARE),
    "screen_yield": Parameter(N_("People with TB whom screening finds"), SHARE, plausible=(0.3, 0.7)),
    "targeting": Parameter(N_("TB among those screened first, against all adults"), FACTOR, plausible=(2, 6)),
    "early_death": Parameter(N_("Deaths on treatment if found without symptoms, against with them"), FACTOR),
    "short_effect": Parameter(N_("Deaths and losses that the short regimen prevents"), SHARE, plausible=(0.25, 0.7)),
    "food_effect": Parameter(N_("Protection by food"), SHARE, plausible=(0.23, 0.52)),
    "vaccine_effect": Parameter(N_("Protection by the vaccine"), SHARE, plausible=(0.3, 0.7)),
    "waning": Parameter(N_("Loss of the vaccine's protection")),
}

UNITS = {
    "first_line": Unit(N_("First-line treatment of a patient"), 70, 90, ("first_line_drugs", "")),
    "second_line": Unit(
        N_("Long second-line treatment of a patient"), 1500, 1500, ("second_line_drugs", ""), "resistance"
    ),
    "short_rr": Unit(
        N_("Six-month second-line treatment of a patient"), 430, 1000, ("second_line_drugs", ""), "resistance"
    ),
    "smear": Unit(N_("Testing a person by smear"), 0.5, 2.5, ("laboratory", "laboratory")),
    "rapid": Unit(N_("Testing a person with a rapid test"), 10, 8, ("laboratory", "laboratory")),
    "support": Unit(N_("Supporting a patient"), 5, 35, ("support", "support")),
    "contact": Unit(N_("Evaluating a contact"), 3, 15),
    "tpt_contacts": Unit(N_("A preventive course for a contact"), 14, 12, ("preventive_drugs", "")),
    "tpt_hiv": Unit(N_("A preventive course for a person on ART"), 14, 4, ("preventive_drugs", "")),
    "screening": Unit(N_("Screening a person"), 2.5, 4),
    "food": Unit(N_("Food for a household"), 100, 45),
    "vaccine": Unit(N_("Vaccinating a person"), 5, 5),
}

# The colours are after Paul Tol's for colour-blind readers. Chromium blackens a slider's track beside a paler one.
SERVICES = {
    "care": Service(
        N_("Routine care"),
        N_("Routine diagnosis and treatment, as a share of today's."),
        most=1,
        people=N_("[treatment|treatments]"),
        reached="first_line + second_line",
        buys={
            "first_line": "first_line",
            "smear": "tested",
            "short_rr": "short_rr * second_line",
            "second_line": "(1 - short_rr) * second_line",
        },
        caution=N_("Cutting care saves little for long, since the people who are missed infect others."),
        essential=True,
        shrinks=False,
        colour="#8d959d",
    ),
    "tests": Service(
        N_("Rapid tests"),
        N_("The share of the people tested who get a rapid molecular test."),
        most=0.95,
        people=N_("[person|people] tested"),
        reached="tests * tested",
        buys={"rapid": "tests * tested", "smear": "-tests * tested"},
        effects=("test_gain",),
        if_cut=N_("Fewer cases are found. Without a rapid test, resistant TB gets no second-line treatment."),
        standard=True,
        finds_cases=True,
        colour="#332288",
    ),
    "support": Service(
        N_("Support for patients"),
        N_("The share of patients who are supported, and traced if they are lost."),
        most=0.9,
        people=N_("[patient|patients] supported"),
        reached="support * (first_line + second_line)",
        buys={"support": "support * (first_line + second_line)"},
        effects=("support_effect", "tracing"),
        if_cut=N_("More patients are lost to care, and go on spreading TB."),
        standard=True,
        colour="#1f8a8a",
    ),
    "contacts": Service(
        N_("Contact investigation"),
        N_("The share of confirmed cases' household contacts who are evaluated."),
        most=0.9,
        people=N_("[contact|contacts] evaluated"),
        reached="visited",
        buys={"contact": "visited"},
        effects=("contact_yield",),
        if_cut=N_("Contacts with TB are found later, and fewer can get preventive treatment."),
        standard=True,
        counts=("visited", "courses_contacts"),
        finds_cases=True,
        module="prevention",
        colour="#0f5c28",
    ),
    "tpt_under5": Service(
        N_("Preventive treatment, under five"),
        N_("The share of all household contacts under five who get preventive treatment."),
        most=0.9,
        people=N_("[course|courses]"),
        reached="courses_under5",
        buys={"tpt_contacts": "courses_under5"},
        effects=("tpt_effect", "under5_risk"),
        if_cut=N_("More young children fall ill."),
        needs_value="under5",
        standard=True,
        counts=("courses_under5", "courses_contacts"),
        module="prevention",
        colour="#c4501b",
    ),
    "tpt_contacts": Service(
        N_("Preventive treatment, contacts"),
        N_("The share of the contacts evaluated, aged five or more, who get preventive treatment."),
        most=0.9,
        people=N_("[course|courses]"),
        reached="courses_older",
        buys={"tpt_contacts": "courses_older"},
        effects=("tpt_effect", "recent_contacts"),
        if_cut=N_("More of the infected contacts fall ill."),
        needs="contacts",
        standard=True,
        counts=("courses_contacts",),
        module="prevention",
        colour="#7f7f1f",
    ),
    "tpt_hiv": Service(
        N_("Preventive treatment, HIV"),
        N_("The share of the people on ART who get preventive treatment each year."),
        most=0.2,
        people=N_("[course|courses]"),
        reached="courses_hiv",
        buys={"tpt_hiv": "courses_hiv"},
        effects=("tpt_effect",),
        if_cut=N_("More people with HIV fall ill."),
        standard=True,
        counts=("courses_hiv",),
        module="hiv",
        colour="#cc6677",
    ),
    "screening": Service(
        N_("Screening of adults"),
        N_("The share of adults who are screened each year, those most at risk first."),
        most=0.5,
        people=N_("[adult|adults] screened"),
        reached="screened",
        buys={"screening": "screened"},
        effects=("screen_yield", "targeting", "early_death"),
        if_cut=N_("People with TB are found later, and infect more others."),
        additional=True,
        threshold=Threshold(
            "survey_prevalence / adults * targeting / (1 + (targeting - 1) * screening)",
            0.005,
            N_(
                "WHO advises screening the general population only where {least} or more have TB. From {year}, "
                "this plan screens people among whom the model finds less."
            ),
        ),
        finds_cases=True,
        module="key_populations",
        colour="#0077bb",
    ),
    "short_rr": Service(
        N_("Short regimen, resistant TB"),
        N_("The share of second-line patients who are on a six-month regimen."),
        most=0.9,
        people=N_("[patient|patients]"),
        reached="short_rr * second_line",
        effects=("short_effect",),
        if_cut=N_("More patients with resistant TB die or are lost to care."),
        needs="tests",
        shrinks=False,
        standard=True,
        module="resistance",
        colour="#882255",
    ),
    "food": Service(
        N_("Food for households"),
        N_("The share of confirmed cases' households that are given food."),
        most=0.9,
        people=N_("[household|households]"),
        reached="households",
        buys={"food": "households"},
        effects=("food_effect",),
        if_cut=N_("More of the infected contacts fall ill."),
        additional=True,
        module="prevention",
        colour="#a8680a",
    ),
    "vaccine": Service(
        N_("Vaccine (hypothetical)"),
        N_("The share of adults who are vaccinated each year. No such vaccine is licensed."),
        most=0.15,
        people=N_("[adult|adults] vaccinated"),
        reached="vaccinated",
        buys={"vaccine": "vaccinated"},
        effects=("vaccine_effect", "waning"),
        caution=N_("The vaccine is hypothetical: none is licensed for adults."),
        hypothetical=True,
        module="prevention",
        colour="#aa4499",
    ),
}
COVERAGES = {name: Input(each.label, default=float(each.essential), in_tables=False) for name, each in SERVICES.items()}
CIRCUMSTANCES = {
    "art_share": Service(
        N_("People with HIV on ART"),
        N_("The share of people with HIV who are on ART. The TB programme does not pay for it."),
        most=0.95,
        circumstance_of="art",
        colour="#56616c",
    )
}

CHILD, ADULT, WITH_HIV = 60, 30, 20  # the years of life lost in a death
AFFECTED = {
    "all": Affected(
        N_("Everyone"),
        cases="incidence",
        deaths="deaths",
        ill="ill",
        life_left={
            CHILD: {"deaths_child": 1},
            ADULT: {"deaths_no_hiv": 1, "deaths_child": -1},
            WITH_HIV: {"deaths_hiv": 1},
        },
    ),
    "child": Affected(N_("Children"), "incidence_child", "deaths_child", "ill_child", {CHILD: {"deaths_child": 1}}),
    "hiv": Affected(N_("People with HIV"), "incidence_hiv", "deaths_hiv", "ill_hiv", {WITH_HIV: {"deaths_hiv": 1}}),
    "rr": Affected(
        N_("People with resistant TB"),
        cases="incidence_rr",
        deaths="deaths_rr",
        ill="ill_rr",
        life_left={
            CHILD: {"deaths_rr_child": 1},
            ADULT: {"deaths_rr": 1, "deaths_rr_child": -1, "deaths_rr_hiv": -1},
            WITH_HIV: {"deaths_rr_hiv": 1},
        },
    ),
}

TARGETS = {
    "notifications": N_("People notified"),
    "notifications_child": N_("Children notified"),
    "second_line": N_("Resistant cases treated"),
    "visited": N_("Contacts evaluated"),
    "courses_contacts": N_("Preventive courses for contacts"),
    "courses_under5": N_("Preventive courses for contacts under five"),
    "courses_hiv": N_("Preventive courses for people on ART"),
}

# Their sizes are our own assumptions.
SHOCKS = {
    "disruption": Shock(N_("A year with 30% less care"), factors={"care": (0.7, 1)}),
    "art": Shock(N_("ART falls by a third"), factors={"art_share": (2 / 3,)}),
    "vaccine": Shock(N_("A hypothetical new vaccine"), levels={"vaccine": 0.15}),
}

# These figures were read in abstracts, not in the full papers.
PUBLISHED = (
    Published(
        N_("Rapid tests for 95%"),
        {"tests": 0.95},
        ((52, 138, "Vassall 2011"), (959, 959, N_("Menzies 2012, with ART"))),
    ),
    Published(N_("Support for 90% of patients"), {"support": 0.9}),
    Published(
        N_("90% of contacts evaluated, and 90% of those treated"),
        {"contacts": 0.9, "tpt_under5": 0.9, "tpt_contacts": 0.9},
        ((100, 1600, N_("Jo 2021, for children")),),
    ),
    Published(N_("Preventive treatment for 20% of those on ART"), {"tpt_hiv": 0.2}, ((23, 23, "Zhu 2022"),)),
    Published(N_("Screening of 5% of adults"), {"screening": 0.05}, ((330, 330, "Yadav 2014"),)),
    Published(
        N_("Food for 90% of households"), {"food": 0.9}, ((167, 229, N_("McQuaid 2025 and Sinha 2024, in India")),)
    ),
    Published(
        N_("Everything but the vaccine"),
        {name: each.most for name, each in SERVICES.items() if not each.hypothetical},
    ),
)
FINDINGS = Findings(
    bias=N_(
        "Because of what it leaves out, the model understates food and preventive treatment, and flatters screening."
    ),
    trials=(
        Trial(
            N_("Prevalence after three yearly screenings of 80% of adults, against none"),
            {"screening": 0.8},
            3,
            "survey_prevalence",
            (0.56, 0.40, 0.78),
            N_("the ACT3 trial in Viet Nam"),
        ),
    ),
    reallocations=(
        Reallocation(
            (0.01, 0.18),
            {
                N_("short regimens"): ("short_rr",),
                N_("preventive treatment"): ("tpt_under5", "tpt_contacts", "tpt_hiv"),
            },
            N_("Bowring 2025, with Optima TB in five countries"),
        ),
    ),
    rankings=(
        Ranking(
            N_("Cost per DALY of preventive treatment under five, and for older contacts"),
            "tpt_under5",
            "tpt_contacts",
            "Ryckman 2023",
        ),
    ),
)
