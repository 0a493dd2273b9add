"""A model's formulas as a reader would write them."""

import ast
import re

from tbdash.models.declaration import Flow, Model
from tbdash.models.names import symbol


def written(formula: str, times: str = "\N{THIN SPACE}") -> str:
    plain = re.sub(r"[A-Za-z]\w*", lambda name: symbol(name[0]), formula)
    return plain.replace(" * ", times).replace("**", "^").replace("-", "−").replace(" / ", "/")


def equations(model: Model, migration: bool) -> list[tuple[str, str]]:
    """The two sides of each compartment's equation, and of each definition."""
    rows, flows = [], model.flows if model.other_deaths == "0" else model.all_flows
    for name, compartment in model.compartments.items():
        gains = [written(flow.people_per_year) for flow in model.flows if flow.target == name]
        losses = [_term(flow.people_per_year) for flow in flows if flow.source == name]
        right = " − ".join([" + ".join(gains), *losses]).strip()
        if migration and name in model.people:
            mobility = "" if compartment.mobility == "1" else written(compartment.mobility) + "\N{THIN SPACE}"
            right += f" + {mobility}Σⱼ (mᵢⱼ {name}ⱼ − mⱼᵢ {name}ᵢ)"
        rows.append((f"{name}′", right))
    rows.append(("N", " + ".join(model.people)))
    rows += [(f"{name}(0)", written(each.initial)) for name, each in model.compartments.items() if each.initial]
    return rows + [(symbol(name), written(formula)) for name, formula in model.definitions.items()]


def rate(flow: Flow) -> str:
    """For each person in the flow's source."""
    return written(flow.people_per_year.removesuffix(f" * {flow.source}"))


def _term(formula: str) -> str:
    top = ast.parse(formula, mode="eval").body
    is_sum = isinstance(top, ast.BinOp) and isinstance(top.op, ast.Add | ast.Sub)
    return f"({written(formula)})" if is_sum else written(formula)
