"""Moualeu-Ngangue, Röblitz, Ehrig and Deuflhard, PLOS ONE 10(4) e0120607 (2015)."""

from tbdash.locale import N_
from tbdash.models import declaration as unit
from tbdash.models.declaration import Compartment, Flow, Lever, Model, Parameter, Spending

TRACED = Spending(N_("[person|people] brought back to care"), "change * L", 50)

CASE_FINDING = Lever(
    N_("Case finding"),
    N_("Find and diagnose people with undiagnosed TB"),
    "max(1, 2 * theta)",
    unit.FOUND,
    colour="#882255",
)
TRACING = Lever(
    N_("Return to care"), N_("Bring back people lost to follow-up"), "max(1, 2 * delta)", TRACED, colour="#332288"
)
EARLY_DIAGNOSIS = Lever(
    N_("Early diagnosis"),
    N_("Diagnose fast-progressing TB as it begins"),
    "0",
    unit.DIAGNOSED_EARLY,
    lowers=True,
    moves="p2",
    into="p1",
    colour="#117733",
)
PREVENTION = Lever(
    N_("Preventive treatment"),
    N_("Keep latent infection from becoming disease"),
    "0.5",
    unit.PROTECTED,
    colour="#8a6d00",
)

MODEL = Model(
    name="seijlr",
    title=N_("Six compartments"),
    compartments={
        "S": Compartment(N_("Susceptible"), infected=False),
        "E": Compartment(N_("Latent")),
        "I": Compartment(N_("Diagnosed"), counts="prevalence"),
        "J": Compartment(N_("Undiagnosed"), counts="prevalence untreated"),
        "L": Compartment(N_("Lost to follow-up"), counts="prevalence untreated"),
        "R": Compartment(N_("Recovered")),
    },
    parameters={
        "Lambda": Parameter(N_("Births and arrivals"), unit.PEOPLE_A_YEAR, positive=True),
        "beta1": Parameter(N_("Spread by the diagnosed")),
        "beta2": Parameter(N_("Spread by those lost to follow-up")),
        "beta3": Parameter(N_("Spread by the undiagnosed"), unit.RATE_PER_PERSON),
        "p1": Parameter(N_("Diagnosed fast disease"), unit.SHARE),
        "p2": Parameter(N_("Undiagnosed fast disease"), unit.SHARE),
        "sigma1": Parameter(N_("Reinfection when latent"), unit.FACTOR),
        "k": Parameter(N_("Reactivation")),
        "mu": Parameter(N_("Other deaths"), positive=True),
        "d1": Parameter(N_("TB deaths when diagnosed")),
        "d2": Parameter(N_("TB deaths when undiagnosed")),
        "d3": Parameter(N_("TB deaths when lost to follow-up")),
        "r1": Parameter(N_("Preventive treatment"), unit.SHARE),
        "h": Parameter(N_("Diagnosis at reactivation"), unit.SHARE),
        "r2": Parameter(N_("Cure under treatment")),
        "omega": Parameter(N_("Recovery when lost to follow-up")),
        "rho": Parameter(N_("Self-cure")),
        "gamma": Parameter(N_("Relapse")),
        "alpha": Parameter(N_("Loss to follow-up")),
        "delta": Parameter(N_("Return to care")),
        "theta": Parameter(N_("Case finding")),
    },
    shares=["p1 + p2"],
    outcomes=["r2", "d1", "alpha"],
    waiting=("theta", "1 / (theta + rho + d2 + mu)"),
    spread=["beta3", "beta1", "beta2"],
    definitions={
        "nu": "(beta1 * I + beta2 * L) / N + beta3 * J",
        "a": "(1 - r1) * (k + sigma1 * nu)",
        "sigma2": "0.7 * (p1 + p2)",
    },
    flows=[
        Flow(None, "S", "Lambda"),
        Flow("S", "E", "(1 - p1 - p2) * nu * S"),
        Flow("S", "I", "p1 * nu * S", "incidence notifications"),
        Flow("S", "J", "p2 * nu * S", "incidence"),
        Flow("E", "I", "h * a * E", "incidence notifications"),
        Flow("E", "J", "(1 - h) * a * E", "incidence"),
        Flow("J", "I", "theta * J", "notifications"),
        Flow("J", "E", "rho * J"),
        Flow("I", "R", "r2 * I"),
        Flow("I", "L", "alpha * I"),
        Flow("L", "I", "delta * L"),
        Flow("L", "R", "omega * L"),
        Flow("R", "I", "gamma * R", "incidence notifications"),
        Flow("R", "E", "sigma2 * nu * R"),
        Flow("I", None, "d1 * I", "deaths"),
        Flow("J", None, "d2 * J", "deaths"),
        Flow("L", None, "d3 * L", "deaths"),
    ],
    other_deaths="mu",
    levers={"theta": CASE_FINDING, "delta": TRACING, "p": EARLY_DIAGNOSIS, "r1": PREVENTION},
    default_levers=["theta", "delta", "p"],
)
