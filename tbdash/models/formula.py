"""Formulas are Python arithmetic, in which a name may hold a dot, as in `child.S`.

They come from the package's own model files, never from a user.
"""

import ast
import math
from functools import cache
from types import CodeType
from typing import Any

FUNCTIONS = {"max": max, "min": min, "exp": math.exp}


class _DottedNames(ast.NodeTransformer):
    def visit_Attribute(self, node: ast.Attribute) -> ast.Name:
        return ast.copy_location(ast.Name(ast.unparse(node), ast.Load()), node)


def parse(formula: str) -> ast.Expression:
    return _DottedNames().visit(ast.parse(formula, mode="eval"))


def names_in(formula: str) -> set[str]:
    return {node.id for node in ast.walk(parse(formula)) if isinstance(node, ast.Name)}


def evaluate(formula: str, names: dict[str, Any]) -> Any:
    return eval(_compiled(formula), {"__builtins__": FUNCTIONS}, names)


@cache
def _compiled(formula: str) -> CodeType:
    return compile(parse(formula), formula, "eval")
