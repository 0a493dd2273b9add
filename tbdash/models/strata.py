"""Strata divide a model's people, for instance by age. They expand into the plain compartments and flows of any model.

In a stratum's formulas, a divided compartment means that stratum's part of it, and so does each definition that uses
one. `over_NAME(formula)` adds a formula up over the strata called NAME, and `child.N` is one stratum's size.
"""

import ast
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from typing import NamedTuple

from tbdash.models.declaration import Flow, Model
from tbdash.models.formula import names_in, parse


@dataclass(frozen=True)
class Stratum:
    label: str
    definitions: dict[str, str] = field(default_factory=dict)
    """The formulas in which this stratum differs from the others."""


class Move(NamedTuple):
    """A yearly rate that takes people of every compartment alike to another stratum, or out of the model."""

    source: str
    target: str | None
    rate: str


def stratified(
    model: Model,
    name: str,
    strata: dict[str, Stratum],
    compartments: Sequence[str] = (),
    moves: Sequence[Move] = (),
    pattern: str = "{stratum}.{name}",
) -> Model:
    """Return the model with these compartments, by default all people, divided into the strata."""
    divided = list(compartments or model.people)
    expand = _Expansion(f"over_{name}", list(strata), pattern, {*divided})
    expand.varying.update(model.adjustable, *(each.definitions for each in strata.values()))
    for key in _in_order(model.definitions):  # a definition can vary through a chain of others
        if expand.varies(model.definitions[key]):
            expand.varying.add(key)

    def strata_of(*names: str | None) -> list[str]:
        return list(strata) if expand.varying.intersection(names) else [""]

    def counted(weights: dict[str, str], stratum: str) -> dict[str, str]:
        return {output: expand(weight, stratum) for output, weight in weights.items()}

    parts = {
        expand(key, stratum): replace(
            each,
            counts=counted(each.weights, stratum),
            mobility=expand(each.mobility, stratum),
            initial=each.initial and expand(each.initial, stratum),
            strata=(*each.strata, strata[stratum].label) if stratum else each.strata,
        )
        for key, each in model.compartments.items()
        for stratum in strata_of(key)
    }
    flows = []
    for flow in model.flows:
        for stratum in strata_of(flow.source, flow.target):
            source, target = (end and expand(end, stratum) for end in (flow.source, flow.target))
            flows.append(Flow(source, target, expand(flow.people_per_year, stratum), counted(flow.weights, stratum)))
    flows += [
        Flow(expand(key, source), target and expand(key, target), expand(f"({rate}) * {key}", source))
        for source, target, rate in moves
        for key in divided
    ]
    definitions = {
        pattern.format(stratum=stratum, name="N"): expand(" + ".join(divided), stratum) for stratum in strata
    }
    for stratum, each in strata.items():
        for key, formula in (model.definitions | each.definitions).items():
            definitions[expand(key, stratum)] = expand(formula, stratum)
    return replace(
        model,
        unstratified=model,
        strata={each.label: each.definitions for each in strata.values()},
        adjustable={expand(key, each): (*path, each) for key, path in model.adjustable.items() for each in strata},
        compartments=parts,
        flows=flows,
        definitions={key: definitions[key] for key in _in_order(definitions)},
        own_outputs={key: replace(each, formula=expand.total(each.formula)) for key, each in model.own_outputs.items()},
        levers={
            key: replace(each, spending=replace(each.spending, reached=expand.total(each.spending.reached)))
            for key, each in model.levers.items()
        },
        waiting=model.waiting and (model.waiting[0], expand.total(model.waiting[1])),
    )


def _in_order(definitions: dict[str, str]) -> Iterable[str]:
    """Each name comes after those that its formula uses."""
    needs = {key: sorted(names_in(formula) & definitions.keys()) for key, formula in definitions.items()}
    return TopologicalSorter(needs).static_order()


@dataclass
class _Expansion(ast.NodeTransformer):
    """Called with a formula and a stratum, it gives that stratum's version of the formula."""

    function: str
    strata: list[str]
    pattern: str
    varying: set[str]
    stratum: str = ""

    def __call__(self, formula: str, stratum: str) -> str:
        return ast.unparse(replace(self, stratum=stratum).visit(parse(formula)))

    def varies(self, formula: str) -> bool:
        return self(formula, self.strata[0]) != self(formula, "")

    def total(self, formula: str) -> str:
        return formula and self(f"{self.function}({formula})" if self.varies(formula) else formula, "")

    def visit_Name(self, node: ast.Name) -> ast.Name:
        is_own = self.stratum and node.id in self.varying
        return ast.Name(self.pattern.format(stratum=self.stratum, name=node.id)) if is_own else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if ast.unparse(node.func) != self.function:
            return self.generic_visit(node)
        return parse(" + ".join(f"({self(ast.unparse(node.args[0]), each)})" for each in self.strata)).body
