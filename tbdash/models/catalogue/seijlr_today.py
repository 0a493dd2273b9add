"""The six compartments, changed so that one recipe calibrates them to any country."""

from dataclasses import replace

from tbdash.locale import N_
from tbdash.models.catalogue.seijlr import MODEL as PUBLISHED
from tbdash.models.declaration import Parameter, Trend

MODEL = replace(
    PUBLISHED,
    name="seijlr-today",
    title=N_("Six compartments, calibrated to today"),
    parameters={name: each for name, each in PUBLISHED.parameters.items() if name != "Lambda"}
    | {"beta3": Parameter(N_("Spread by the undiagnosed"))},
    # Births make up for deaths and growth, so that N follows P. Where P falls faster than people die, they leave.
    follows_population=True,
    definitions=PUBLISHED.definitions
    | {
        "nu": "(beta1 * I + beta2 * L + beta3 * J) / N",
        "Lambda": "max(G + mu * P, 0) + d1 * I + d2 * J + d3 * L",
        "epsilon": "max(-G / P - mu, 0)",
    },
    other_deaths="(mu + epsilon)",
    short_title=N_("Six compartments"),
    recipe="seijlr",
    trends={
        "detection": Trend(N_("Detection"), ("theta",)),
        "risk": Trend(N_("Spread and reactivation"), ("beta1", "beta2", "beta3", "k", "gamma")),
        "mortality": Trend(N_("TB mortality"), ("d1", "d2", "d3")),
    },
)
