"""`python -m docs.generate` writes the pages that follow from the declarations: the equations and the glossary."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tbdash.locale import _, speaking
from tbdash.models.catalogue import seijlr_today
from tbdash.models.catalogue.programme import transmission
from tbdash.models.declaration import FACTOR, SHARE, Compartment, Flow, Model
from tbdash.models.names import TREND, declared, value_label
from tbdash.models.strata import Stratum
from tbdash.project.studies import study
from tbdash.text import formulas
from tbdash.text.glossary import TERMS

FOLDER = Path(__file__).parent
NOTICE = "<!-- Do not edit this page. `python -m docs.generate` writes it from the code. -->"
CALIBRATED = "Calibrated, with a prior"


def code(text: str | None) -> str:
    return f"`{text}`" if text else ""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in [header, *rows])
    return "\n".join([head, "|---" * len(header) + "|", *body])


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, item in pairs:
        groups.setdefault(key, []).append(item)
    return groups


def counted(each: Compartment | Flow) -> str:
    shares = {name: share.removesuffix(" * (1)") for name, share in each.weights.items()}
    return ", ".join(code(name) + f" (weight {code(share)})" * (share != "1") for name, share in shares.items())


def states(model: Model) -> str:
    rows = [[code(name), each.label, counted(each)] for name, each in model.compartments.items()]
    return table(["State", "Meaning", "Counts towards"], rows)


def arrow(source: str | None, target: str | None, formula: str) -> str:
    return f"    {source or 'outside'} → {target or 'outside'}: {formula}"


def flows(model: Model) -> list[str]:
    """Those that count towards the same outputs stand together, so that the outputs are named once."""
    groups = grouped((counted(each), arrow(each.source, each.target, each.people_per_year)) for each in model.flows)
    parts = ["\n".join(groups.pop(""))]
    for outputs, lines in groups.items():
        parts += [f"{'These flows count' if lines[1:] else 'This flow counts'} towards {outputs}:", "\n".join(lines)]
    return parts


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


def parameters(study_name: str) -> list[str]:
    """By source, with the values from before the calibration."""
    own, lines = study(study_name), []
    epidemic, fit = own.project.epidemic, own.project.fit
    model = epidemic.declaration
    for name in (each for each in epidemic.needed if not each.startswith(TREND)):
        value, unit = epidemic.value(name), declared(model, name).unit
        number = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
        start = {FACTOR: number, SHARE: f"share {number}"}.get(unit, f"{number} {unit}")
        meaning = value_label(model, name).removesuffix(f" ({name})")
        lines.append(
            (CALIBRATED if name in fit.estimate else own.source_of(name), f"{code(name)} ({start}): {meaning}")
        )
    groups = grouped(lines)
    shared = {source: items for source, items in groups.items() if len(items) > 2}
    shared["From other sources"] = [
        f"{item}. *{source}*" for source, items in groups.items() if source not in shared for item in items
    ]
    return [
        f"#### {source}\n\n" + "\n".join(f"- {item}" for item in items) for source, items in shared.items() if items
    ]


def six_compartments() -> list[str]:
    model = seijlr_today.MODEL
    return [
        "## The six compartments",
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
        *parameters("cameroon"),
        "### Trends of the six compartments",
        trends(model),
    ]


def programme() -> list[str]:
    model = transmission.ONE_GROUP
    inputs = [
        f"- {code(name)} ({'share' if each.unit == SHARE else each.unit}): {each.label}"
        for name, each in model.inputs.items()
        if name not in model.services
    ]
    outputs = [
        f"- {code(name)}: {each.label}" + f", {code(each.formula)}" * bool(each.formula)
        for name, each in model.own_outputs.items()
    ]
    return [
        "## The programme model",
        states(model),
        "### Flows",
        "Each flow is a yearly amount. It holds for each strain and each group of people, unless it names one.",
        *flows(model),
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
        "\n".join(arrow(each.source, each.target, each.rate) for each in transmission.MOVES),
        "### Definitions",
        "`N` is the population, and `child.N` is the size of one group. "
        "`over_groups(…)` and `over_strains(…)` add a formula up over the groups or the strains.",
        block(model.definitions.items()),
        "The states start from these values:",
        block((f"{name}(0)", each.initial) for name, each in model.compartments.items()),
        "### Inputs",
        "An input changes with time. The name of a [service](planning.md#services) is its coverage. The others are:",
        "\n".join(inputs),
        "### Further outputs",
        "An output is its formula, added up over the strains and groups that it depends on. "
        "An output without a formula is the sum of the states or flows that count towards it.",
        "\n".join(outputs),
        "### Parameters of the programme model",
        *parameters("cameroon-programme"),
        "### Trends of the programme model",
        trends(model),
    ]


def equations() -> list[str]:
    return [
        "# Equations and parameters",
        "This page defines [the six compartments](#the-six-compartments) and "
        "[the programme model](#the-programme-model). The *Model* tab shows the equations of every study.",
        "Time is in years. Each parameter is listed under its source, with Cameroon's value before calibration. "
        "A value without a unit is a factor, and a share lies between 0 and 1. "
        "A [trend](calibration.md#the-recipe) is a factor that changes over the years.",
        *six_compartments(),
        *programme(),
    ]


def glossary() -> list[str]:
    with speaking("fr"):
        rows = [[f"**{term}**", meaning, f"**{_(term)}**", _(meaning)] for term, meaning in TERMS.items()]
    return [
        "# Glossary · Glossaire",
        "All the French was written by a language model, and no native speaker has read it.",
        "Tout le français a été écrit par un modèle de langage, et aucun locuteur natif ne l’a relu.",
        table(["English", "Meaning", "Français", "Sens"], sorted(rows, key=lambda row: row[0].lower())),
    ]


def pages() -> dict[Path, str]:
    with speaking("en"):
        parts = {"equations.md": equations(), "glossary.md": glossary()}
    return {FOLDER / name: "\n\n".join([NOTICE, *paragraphs]) + "\n" for name, paragraphs in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
