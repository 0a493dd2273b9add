"""Bowong and Tewa, slides for COMMISCO 2010."""

from dataclasses import replace

from tbdash.locale import N_
from tbdash.models import declaration as unit
from tbdash.models.catalogue.seijlr import PREVENTION
from tbdash.models.declaration import Compartment, Flow, Lever, Model, Parameter

CURED = replace(unit.TREATED, reached="change * (1 - theta) * I")
TREATMENT = Lever(N_("Treatment"), N_("Cure people sooner"), "2 * alpha", CURED, colour="#1f6fa3")

MODEL = Model(
    name="seir",
    title=N_("SEIR with reinfection"),
    compartments={
        "S": Compartment(N_("Susceptible"), infected=False),
        "E": Compartment(N_("Latent")),
        "I": Compartment(N_("Infectious"), counts="prevalence"),
        "R": Compartment(N_("Recovered"), colour="#5b5ea6"),
    },
    parameters={
        "Lambda": Parameter(N_("Births and arrivals"), unit.PEOPLE_A_YEAR, positive=True),
        "beta": Parameter(N_("Spread")),
        "p": Parameter(N_("Fast disease"), unit.SHARE),
        "sigma": Parameter(N_("Reinfection when latent"), unit.FACTOR),
        "k": Parameter(N_("Reactivation")),
        "mu": Parameter(N_("Other deaths"), positive=True),
        "d": Parameter(N_("TB deaths")),
        "r1": Parameter(N_("Preventive treatment"), unit.SHARE),
        "alpha": Parameter(N_("Treatment")),
        "theta": Parameter(N_("Self-cure"), up_to_one=True),
        "gamma": Parameter(N_("Relapse")),
    },
    spread=["beta"],
    definitions={"lam": "beta * I / N", "a": "(1 - r1) * (k + sigma * lam)"},
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "E", "(1 - p) * lam * S"),
        Flow("S", "I", "p * lam * S", "incidence notifications"),
        Flow("E", "I", "a * E", "incidence notifications"),
        Flow("I", "E", "theta * I"),
        Flow("I", "R", "alpha * (1 - theta) * I"),
        Flow("R", "I", "gamma * R", "incidence"),
        Flow("I", None, "d * I", "deaths"),
    ],
    other_deaths="mu",
    levers={"r1": PREVENTION, "alpha": TREATMENT},
    default_levers=["r1", "alpha"],
)
