"""What a service of the user's own can change in the programme model, and the templates for one."""

from tbdash.locale import N_
from tbdash.models.own_services import FINDING, Group, OwnTerms, People, Step, Template

STEPS = {
    FINDING: Step(
        N_("Finds people with symptoms sooner"),
        N_("The effect multiplies the rate of diagnosis: 1.25 is a quarter faster."),
        "care",
        "own_finding",
        finds_cases=True,
    ),
    "reporting": Step(
        N_("Gets more diagnoses notified"),
        N_("The effect multiplies the odds that a diagnosis is notified: 2 doubles them."),
        "providers",
        "own_reporting",
        finds_cases=True,
    ),
    "recognition": Step(
        N_("Recognises more resistant TB"),
        N_("The effect multiplies the share of resistant cases that are recognised: 1.25 is a quarter more."),
        "resistance",
        "own_recognition",
    ),
    "loss": Step(
        N_("Loses fewer patients"),
        N_("The effect multiplies the share of patients who are lost or not cured: 0.8 is a fifth fewer."),
        "care",
        "own_loss",
    ),
    "death": Step(
        N_("Prevents deaths on treatment"),
        N_("The effect multiplies the share of patients who die on treatment: 0.8 is a fifth fewer."),
        "care",
        "own_death",
    ),
    "progression": Step(
        N_("Keeps infected people from falling ill"),
        N_("The effect multiplies the rate at which the whole group falls ill: 0.95 is 5% lower."),
        "prevention",
        "own_progression",
    ),
    "screening": Step(
        N_("Screens people at high risk"),
        N_("The effect is their prevalence against all adults, times the test's sensitivity: 4 × 0.75 is 3."),
        "key_populations",
        "own_screening",
        finds_cases=True,
        screens=True,
        most=100,
    ),
    "none": Step(N_("Is a cost only"), N_("It has no effect in the model."), "management"),
}

CHILDREN, WITH_HIV = "notifications_child / notifications", "incidence_hiv / incidence"
GROUPS = {
    "all": Group(N_("Everyone"), screened="adult", shares={"first": "1", "second": "1"}),
    "child": Group(N_("Children"), ("child",), "population - adults", shares={"first": CHILDREN, "second": CHILDREN}),
    "adult": Group(
        N_("Adults"), ("adult", "hiv", "art"), "adults", shares=dict.fromkeys(("first", "second"), f"1 - {CHILDREN}")
    ),
    "hiv": Group(
        N_("Adults with HIV"), ("hiv", "art"), "with_hiv", module="hiv", shares={"first": WITH_HIV, "second": WITH_HIV}
    ),
    "rr": Group(
        N_("People with resistant TB"), ("rr",), "adults", module="resistance", shares={"first": "0", "second": "1"}
    ),
}

PEOPLE = {
    "population": People(N_("Everyone"), N_("[person|people]"), "population"),
    "adults": People(N_("All adults"), N_("[adult|adults]"), "adults"),
    "children": People(N_("All children"), N_("[child|children]"), "population - adults"),
    "tested": People(N_("People tested"), N_("[person|people] tested"), "tested"),
    "patients": People(N_("TB patients"), N_("[patient|patients]"), "first_line + second_line"),
    "on_art": People(N_("People on ART"), N_("[person|people] on ART"), "on_art"),
    "second_line": People(N_("Second-line patients"), N_("[patient|patients]"), "second_line"),
}


def _fields(
    step: str, group: str, effects: tuple[float, float, float], people: str | float, price: float
) -> dict[str, object]:
    ranged = dict(zip(("effect", "effect_low", "effect_high"), effects, strict=True))
    return {"step": step, "group": group, **ranged, "people": people, "price": price}


# These figures were read in abstracts, not in the full papers.
TEMPLATES = {
    "community": Template(
        N_("Community health workers"),
        N_(
            "Creswell 2014, Vo 2020, Datiko 2009 and Gomes 2022. Most of them compare notifications before and after, "
            "which is weak evidence."
        ),
        _fields(FINDING, "all", (1.25, 1.16, 1.76), "patients", 330),
    ),
    "clinics": Template(
        N_("Case finding in clinics"),
        N_("Martinson 2023, which is a single trial. The price is our assumption."),
        _fields(FINDING, "adult", (1.14, 0.94, 1.38), "tested", 20),
    ),
    "private": Template(
        N_("Private providers"),
        N_("Lönnroth 2006 and Deo 2019. The effect is our assumption, since much of their rise may be only reporting."),
        _fields(FINDING, "all", (1.1, 1, 1.36), "patients", 95),
        module="providers",
    ),
    "children": Template(
        N_("Children's diagnosis near home"),
        N_(
            "CaP-TB (Mafirakureva 2023). Two other trials found no clear rise. The price follows from about US$ 3,000 "
            "for each further child who is treated."
        ),
        _fields(FINDING, "child", (1.46, 0.8, 2.9), "children", 3000),
        price_for_each_more="notifications_child",
    ),
    "prisons": Template(
        N_("X-ray in prisons"),
        N_(
            "Baussano 2010 and Sung 2025: 23 times the risk, and a sensitivity of 75%. The price and the number of "
            "people are our assumptions."
        ),
        _fields("screening", "adult", (17, 9, 27), 0, 5),
        share_of_adults=0.002,
    ),
    "slums": Template(
        N_("X-ray in slums or mines"),
        N_("Noykhovich 2019 and Sung 2025. The effect, the price and the number of people are our assumptions."),
        _fields("screening", "adult", (2.2, 1.5, 3), 0, 5),
        share_of_adults=0.02,
    ),
    "transport": Template(
        N_("Sample transport"),
        N_("Thapa 2017, which had no control group, and Nichols 2018, for HIV samples. The effect is our assumption."),
        _fields(FINDING, "all", (1.1, 1, 1.34), "tested", 3),
    ),
    "staff": Template(
        N_("Staff, supervision or a survey"),
        N_("It is a cost only. Give your own number of posts or units, and the yearly price of each."),
        {"step": "none", "people": 1, "price": 0},
    ),
}

OWN = OwnTerms(STEPS, GROUPS, PEOPLE, TEMPLATES)
