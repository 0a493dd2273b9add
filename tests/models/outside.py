"""A model that is declared outside the package: two ages, an input, a state that is not people, and its own output."""

from tbdash.models.declaration import (
    COMMON_CHECKS,
    FACTOR,
    PEOPLE_A_YEAR,
    SHARE,
    Check,
    Compartment,
    Flow,
    Input,
    Lever,
    Model,
    Output,
    Parameter,
    Spending,
)
from tbdash.models.strata import Move, Stratum, stratified

ONE_AGE = Model(
    name="two-ages",
    title="Two ages",
    compartments={
        "S": Compartment("Susceptible", infected=False, initial="size * part - E - I"),
        "E": Compartment("Latent", initial="size * part / 4"),
        "I": Compartment("Ill", counts="prevalence", initial="ill * size * part"),
        "V": Compartment("Protected", infected=False, unit=SHARE),
    },
    parameters={
        "size": Parameter("First population", "people"),
        "ill": Parameter("First prevalence", SHARE),
        "births": Parameter("Births", PEOPLE_A_YEAR),
        "beta": Parameter("Spread"),
        "k": Parameter("Reactivation"),
        "young_risk": Parameter("Risk in children", FACTOR),
        "tau": Parameter("Treatment"),
        "reported": Parameter("Reported", SHARE),
        "d": Parameter("TB deaths"),
        "mu": Parameter("Other deaths", positive=True),
    },
    inputs={"hiv": Input("People with HIV")},
    own_outputs={
        "incidence_child": Output("New cases in children", flow=True),
        "children": Output("Children", formula="child.N"),
    },
    spread=["beta"],
    definitions={"lam": "beta * over_ages(infectious * I) / N", "onset": "k * risk * (1 - V)"},
    flows=[
        Flow(None, "child.S", "births"),
        Flow("S", "E", "lam * S"),
        Flow("E", "I", "onset * E", {"incidence": "1", "incidence_child": "is_child"}),
        Flow("I", "S", "tau * I", {"notifications": "reported"}),
        Flow("I", None, "d * I", "deaths"),
        Flow(None, "V", "0.01 * (1 - V)"),
    ],
    other_deaths="mu",
    levers={"tau": Lever("Treatment", "Cure people sooner", "2 * tau", Spending("people treated", "change * I", 100))},
    default_levers=["tau"],
    checks={
        "deaths": COMMON_CHECKS["deaths"],
        "young": Check("Cases in children", "incidence_child / incidence", 0, 0.3),
    },
    analyses=("budget", "control"),
)
AGES = {
    "child": Stratum("Children", {"part": "0.4", "infectious": "0.1", "risk": "young_risk", "is_child": "1"}),
    "adult": Stratum("Adults", {"part": "0.6", "infectious": "1", "risk": "1 + 10 * hiv", "is_child": "0"}),
}
MODEL = stratified(ONE_AGE, "ages", AGES, moves=[Move("child", "adult", "1 / 15")])
VALUES = {"size": 1e6, "ill": 1e-3, "births": 4e4, "beta": 6, "k": 0.004, "young_risk": 0.5, "tau": 0.9}
VALUES |= {"reported": 0.8, "d": 0.15, "mu": 0.02, "initial.V": 0.1}
