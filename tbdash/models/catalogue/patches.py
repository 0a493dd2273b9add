"""Moualeu, slides for Biomat 2013. They leave some terms undefined: these flows follow from conserving people."""

from dataclasses import replace

from tbdash.locale import N_
from tbdash.models import declaration as unit
from tbdash.models.catalogue.seijlr import CASE_FINDING, EARLY_DIAGNOSIS, PREVENTION
from tbdash.models.declaration import Compartment, Flow, Model, Parameter

EARLY = replace(unit.DIAGNOSED_EARLY, reached="change * lam * S")

MODEL = Model(
    name="patches",
    title=N_("Regions"),
    compartments={
        "S": Compartment(N_("Susceptible"), infected=False),
        "E": Compartment(N_("Latent")),
        "I": Compartment(N_("Diagnosed"), counts="prevalence", mobility="eta"),
        "J": Compartment(N_("Undiagnosed"), counts="prevalence untreated", mobility="eta"),
        "R": Compartment(N_("Recovered"), colour="#5b5ea6"),
    },
    parameters={
        "psi": Parameter(N_("Births and arrivals"), unit.PEOPLE_A_YEAR, positive=True),
        "beta_I": Parameter(N_("Spread by the diagnosed")),
        "beta_J": Parameter(N_("Spread by the undiagnosed"), unit.RATE_PER_PERSON),
        "p_I": Parameter(N_("Diagnosed fast disease"), unit.SHARE),
        "p_J": Parameter(N_("Undiagnosed fast disease"), unit.SHARE),
        "k": Parameter(N_("Reactivation")),
        "h": Parameter(N_("Diagnosis at reactivation"), unit.SHARE),
        "alpha": Parameter(N_("Preventive treatment"), unit.SHARE),
        "theta": Parameter(N_("Case finding"), up_to_one=True),  # or self-cure, ρ (1 − θ), would be negative
        "rho": Parameter(N_("Self-cure")),
        "r": Parameter(N_("Cure under treatment")),
        "gamma": Parameter(N_("Relapse")),
        "mu": Parameter(N_("Other deaths"), positive=True),
        "d_I": Parameter(N_("TB deaths when diagnosed")),
        "d_J": Parameter(N_("TB deaths when undiagnosed")),
        "eta": Parameter(N_("Travel by the sick"), unit.FACTOR),
    },
    shares=["p_I + p_J"],
    outcomes=["r", "d_I"],
    waiting=("theta", "1 / (theta + rho * (1 - theta) + d_J + mu)"),
    spread=["beta_J", "beta_I"],
    definitions={"lam": "beta_I * I / N + beta_J * J", "a": "(1 - alpha) * k"},
    flows=[
        Flow(None, "S", "psi"),
        Flow("S", "E", "(1 - p_I - p_J) * lam * S"),
        Flow("S", "I", "p_I * lam * S", "incidence notifications"),
        Flow("S", "J", "p_J * lam * S", "incidence"),
        Flow("E", "I", "h * a * E", "incidence notifications"),
        Flow("E", "J", "(1 - h) * a * E", "incidence"),
        Flow("J", "I", "theta * J", "notifications"),
        Flow("J", "E", "rho * (1 - theta) * J"),
        Flow("I", "R", "r * I"),
        Flow("R", "I", "gamma * R", "incidence notifications"),
        Flow("I", None, "d_I * I", "deaths"),
        Flow("J", None, "d_J * J", "deaths"),
    ],
    other_deaths="mu",
    levers={
        "theta": replace(CASE_FINDING, ceiling="1"),
        "p": replace(EARLY_DIAGNOSIS, spending=EARLY, moves="p_J", into="p_I"),
        "alpha": PREVENTION,
    },
    default_levers=["theta", "p"],
)
