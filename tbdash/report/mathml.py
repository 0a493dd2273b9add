"""Formulas in Python's notation, as the MathML of SBML."""

import ast
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from tbdash.models.formula import parse

TIME = "time"
OPERATORS = {
    ast.Add: "plus",
    ast.Sub: "minus",
    ast.USub: "minus",
    ast.Mult: "times",
    ast.Div: "divide",
    ast.Pow: "power",
    ast.Lt: "lt",
}


def math(formula: str, ids: Mapping[str, str]) -> Element:
    """Names are replaced by their `ids`, where they have one. A function has its name in MathML, as `plus(a, b, c)`."""
    root = Element("math", xmlns="http://www.w3.org/1998/Math/MathML")
    root.append(_written(parse(formula).body, ids))
    return root


def _written(node: ast.expr, ids: Mapping[str, str]) -> Element:
    def holding(tag: str, *operands: ast.expr) -> Element:
        element = Element(tag)
        element.extend([_written(each, ids) for each in operands])
        return element

    def applied(operator: str, *operands: ast.expr) -> Element:
        element = holding("apply", *operands)
        element.insert(0, Element(operator))
        return element

    match node:
        case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
            return applied(OPERATORS[type(operator)], left, right)
        case ast.UnaryOp(sign, operand):
            return applied(OPERATORS[type(sign)], operand)
        case ast.Call(ast.Name(function), operands):
            return applied(function, *operands)
        case ast.IfExp(test, then, otherwise):
            element = Element("piecewise")
            element.extend([holding("piece", then, test), holding("otherwise", otherwise)])
            return element
        case ast.Name(name):
            clock = {"encoding": "text", "definitionURL": "http://www.sbml.org/sbml/symbols/time"}
            element = Element("csymbol", clock) if name == TIME else Element("ci")
            element.text = ids.get(name, name)
            return element
        case ast.Constant(int() | float() as value):
            element = Element("cn")
            element.text, _e, exponent = repr(value).partition("e")
            if exponent:
                element.set("type", "e-notation")
                SubElement(element, "sep").tail = str(int(exponent))
            return element
    raise ValueError(f"SBML has no form for {ast.unparse(node)}")
