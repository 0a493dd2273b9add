"""`python -m docs.generate` writes the pages that follow from the declarations: the equations and the glossary."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tbdash.locale import _, speaking
from tbdash.models.catalogue import seijlr_today
from tbdash.models.catalogue.programme import transmission
from tbdash.models.declaration import Compartment, Flow, Model
from tbdash.models.names import TREND, declared, value_label
from tbdash.models.strata import Stratum
from tbdash.project.studies import study
from tbdash.text import formulas
from tbdash.text.glossary import TERMS

FOLDER = Path(__file__).parent
NOTICE = "<!-- Do not edit this page. `python -m docs.generate` writes it from the code. -->"


def code(text: str | None) -> str:
    return f"`{text}`" if text else ""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in [header, *rows])
    return "\n".join([head, "|---" * len(header) + "|", *body])


def counted(each: Compartment | Flow) -> str:
    shares = {name: share.removesuffix(" * (1)") for name, share in each.weights.items()}
    return ", ".join(code(name) + f" (weight {code(share)})" * (share != "1") for name, share in shares.items())


def states(model: Model) -> str:
    rows = [[code(name), each.label, counted(each)] for name, each in model.compartments.items()]
    return table(["State", "Meaning", "Counts towards"], rows)


def flows(model: Model) -> str:
    rows = [[code(each.source), code(each.target), code(each.people_per_year), counted(each)] for each in model.flows]
    return table(["From", "To", "Each year", "Counts towards"], rows)


def trends(model: Model) -> str:
    rows = [
        [code(TREND + name), each.label, ", ".join(map(code, each.parameters))] for name, each in model.trends.items()
    ]
    return table(["Trend", "Meaning", "It multiplies"], rows)


def strata(parts: dict[str, Stratum]) -> str:
    names = next(iter(parts.values())).definitions
    rows = [[code(name), *(code(each.definitions[name]) for each in parts.values())] for name in names]
    return table(["Name", *(f"{each.label} ({code(key)})" for key, each in parts.items())], rows)


def block(sides: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"    {left} = {right}".replace("\N{THIN SPACE}", " ") for left, right in sides)


def parameters(study_name: str) -> str:
    """With the values from before the calibration."""
    own, rows = study(study_name), []
    epidemic, fit = own.project.epidemic, own.project.fit
    model = epidemic.declaration
    for name in (each for each in epidemic.needed if not each.startswith(TREND)):
        value, meaning = epidemic.value(name), value_label(model, name).removesuffix(f" ({name})")
        source = "Calibrated, with a prior" if name in fit.estimate else own.source_of(name)
        start = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
        rows.append([code(name), meaning, declared(model, name).unit, start, source])
    return table(["Name", "Meaning", "Unit", "Starting value", "Source"], rows)


def six_compartments() -> list[str]:
    model = seijlr_today.MODEL
    return [
        "## The six compartments",
        "This is the model of `cameroon`, of `who:KEN` and of every other `who:` study. "
        "[Calibration](calibration.md) explains how it is fitted.",
        states(model),
        "### Equations",
        "A prime (′) is the change per year. P is the population in the data, and G is its yearly growth in people. "
        "ν is the force of infection. Λ is births and arrivals. ε is emigration, where the population falls fast.",
        block(formulas.equations(model, migration=False)),
        "These flows make up the yearly outputs:",
        block(
            (name, formulas.written(" + ".join(model.terms(name)))) for name in model.outputs if model.series[name].flow
        ),
        "### Parameters of the six compartments",
        parameters("cameroon"),
        trends(model),
    ]


def programme() -> list[str]:
    model = transmission.ONE_GROUP
    moves = [[code(each.source), code(each.target), code(each.rate)] for each in transmission.MOVES]
    outputs = [[code(name), each.label, code(each.formula)] for name, each in model.own_outputs.items()]
    return [
        "## The programme model",
        "This is the model of `cameroon-programme`, of `programme:KEN` and of every other `programme:` study. "
        "It is our own design, and no expert has reviewed it. [Its page](programme.md) explains it in words.",
        states(model),
        "### Flows",
        "The flows are written once. They hold for each strain and for each group of people, unless they name one. "
        "A state changes by the flows into it, less the flows out of it. "
        "An empty “From” is an entry into the model, and an empty “To” is an exit.",
        flows(model),
        "### Strains",
        "The states from `F` to `R` exist once for each strain, as in `J_ds` and `J_rr`. "
        "These names have another value for each strain:",
        strata(transmission.STRAINS),
        "### Groups",
        "Every state except `V` exists once for each group, as in `child.S` and `adult.J_ds`. "
        "These names have another value for each group:",
        strata(transmission.PEOPLES),
        "People in every state move between the groups at these yearly rates. "
        "`leave` is other deaths and net emigration, so it can be negative.",
        table(["From", "To", "Rate"], moves),
        "### Definitions",
        "`N` is the population, and `child.N` is the size of one group. "
        "`over_groups(…)` and `over_strains(…)` add a formula up over the groups or the strains.",
        block(model.definitions.items()),
        "The states start from these values:",
        block((f"{name}(0)", each.initial) for name, each in model.compartments.items()),
        "### Inputs",
        "An input changes with time. It comes from the data, or it is the coverage of a [service](planning.md).",
        table(
            ["Input", "Meaning", "Unit"], [[code(name), each.label, each.unit] for name, each in model.inputs.items()]
        ),
        "### Further outputs",
        "An output is its formula, added up over the strains and groups that it depends on. "
        "An output without a formula is the sum of the states or flows that count towards it.",
        table(["Output", "Meaning", "Formula"], outputs),
        "### Parameters of the programme model",
        "The published values were read in abstracts or in other models' parameter files, not in the full papers.",
        parameters("cameroon-programme"),
        trends(model),
    ]


def equations() -> list[str]:
    return [
        "# Equations and parameters",
        "This page defines the two models that can be calibrated to any country: "
        "[the six compartments](#the-six-compartments) and [the programme model](#the-programme-model). "
        "The Model tab shows the equations and values of every study.",
        "Time is in years. The starting values are those of Cameroon before its calibration. "
        "The calibration changes the values that are marked as estimated, and also estimates the trends. "
        "A trend is a factor on some parameters. It changes over the years, and is 1 at the end of the data. "
        "To change a parameter, give its name to [`--set`](commands.md#names-for---set).",
        *six_compartments(),
        *programme(),
    ]


def glossary() -> list[str]:
    with speaking("fr"):
        rows = [[f"**{term}**", meaning, f"**{_(term)}**", _(meaning)] for term, meaning in TERMS.items()]
    return [
        "# Glossary · Glossaire",
        "The dashboard explains its technical words in the same way. "
        "The French was written by a language model, and no native speaker has read it.",
        "Le tableau de bord explique ses termes techniques de la même façon. "
        "Le français a été écrit par un modèle de langage, et aucun locuteur natif ne l’a relu.",
        table(["English", "Meaning", "Français", "Sens"], sorted(rows, key=lambda row: row[0].lower())),
    ]


def pages() -> dict[Path, str]:
    with speaking("en"):
        parts = {"equations.md": equations(), "glossary.md": glossary()}
    return {FOLDER / name: "\n\n".join([NOTICE, *paragraphs]) + "\n" for name, paragraphs in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
