"""Bowong and Kurths, Physics Letters A 374, 4496 (2010)."""

from dataclasses import replace

from tbdash.locale import N_
from tbdash.models import declaration as unit
from tbdash.models.catalogue.seijlr import PREVENTION
from tbdash.models.catalogue.seir import TREATMENT
from tbdash.models.declaration import Compartment, Flow, Model, ObserverForm, Parameter

COVERED = replace(unit.PROTECTED, reached="change / max(rest, 1e-300) * E")

MODEL = Model(
    name="sei",
    title=N_("SEI"),
    compartments={
        "S": Compartment(N_("Susceptible"), infected=False),
        "E": Compartment(N_("Latent")),
        "I": Compartment(N_("Infectious"), counts="prevalence"),
    },
    parameters={
        "Lambda": Parameter(N_("Births and arrivals"), unit.PEOPLE_A_YEAR, positive=True),
        "beta": Parameter(N_("Spread"), unit.RATE_PER_PERSON),
        "alpha": Parameter(N_("Reactivation")),
        "gamma": Parameter(N_("Treatment")),
        "d": Parameter(N_("TB deaths")),
        "mu": Parameter(N_("Other deaths"), positive=True),
    },
    spread=["beta"],
    definitions={},
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "E", "beta * I * S"),
        Flow("E", "I", "alpha * E", "incidence notifications"),
        Flow("I", "E", "gamma * I"),
        Flow("I", None, "d * I", "deaths"),
    ],
    other_deaths="mu",
    levers={
        "gamma": replace(TREATMENT, ceiling="2 * gamma", spending=unit.TREATED),
        "alpha": replace(PREVENTION, ceiling="alpha / 2", spending=COVERED, lowers=True),
    },
    default_levers=["gamma", "alpha"],
    # The paper's equation 4.
    observer=ObserverForm(
        measured="I",
        hidden={
            "S": "(y3 + (2 * mu + alpha + d + gamma) * y2 + (mu * (mu + d + gamma) + alpha * (mu + d)) * y1)"
            " / (beta * alpha * y1)",
            "E": "(y2 + (mu + d + gamma) * y1) / alpha",
        },
    ),
)
