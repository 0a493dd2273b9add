"""Finds the slips in a model's declaration, and tells its author where they are."""

from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from tbdash.models.declaration import ANALYSES, COMMON_OUTPUTS, Model
from tbdash.models.formula import evaluate, names_in
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known

SOME_VALUE = 0.3


@cache
def require_sound(model: Model) -> None:
    try:
        _check_names(model)
        _check_formulas(model)
    except InputError as error:
        raise InputError(f"The model “{model.name}”: {error}") from None


def _check_names(model: Model) -> None:
    outputs = COMMON_OUTPUTS | model.own_outputs
    flows = [name for name, each in outputs.items() if each.flow]
    for name in model.analyses:
        require_known(name, ANALYSES, "analyses")
    for name, compartment in model.compartments.items():
        for stock in compartment.weights:
            require_known(stock, [each for each in outputs if each not in flows], f"what {name} counts")
    for flow in model.flows:
        for end in filter(None, (flow.source, flow.target)):
            require_known(end, list(model.compartments), "an end of a flow")
        for output in flow.weights:
            require_known(output, flows, f"what the flow {flow.source} → {flow.target} counts")
    for name, lever in model.levers.items():
        for parameter in filter(None, (model.moved_by(name), lever.into)):
            require_known(parameter, list(model.parameters), f"the parameter of the lever {name}")
    for name in model.default_levers:
        require_known(name, list(model.levers), "default_levers")
    for name, service in model.services.items():
        require_known(service.circumstance_of or name, list(model.inputs), "the input of a service")
        for unit in service.buys:
            require_known(unit, list(model.units), f"what the service {name} buys")
        for effect in service.effects:
            require_known(effect, list(model.parameters), f"an effect of the service {name}")
    for name in model.spread:
        require_known(name, list(model.parameters), "spread")
    if not any(map(model.infects, model.flows)):
        raise InputError("no flow infects anyone. Mark the uninfected compartments with infected=False.")


def _check_formulas(model: Model) -> None:
    names = _names(model)
    for flow in model.all_flows:
        place = f"the flow {flow.source} → {flow.target}"
        _value(flow.people_per_year, names, place)
        if flow.source and _value(flow.people_per_year, _names(model, empty=flow.source), place):
            raise InputError(f"{place} goes on when {flow.source} is empty. Make {flow.source} a factor of it.")
    for output in model.outputs:
        for term in model.terms(output):
            _value(term, names, f"the output {output}")
    initial = {name: each.initial for name, each in model.compartments.items() if each.initial}
    for name, formula in initial.items():
        _value(formula, names, f"the initial state of {name}")
    try:
        formulas = initial | model.definitions | {"N": " + ".join(model.people)}
        TopologicalSorter({name: names_in(formula) for name, formula in formulas.items()}).prepare()
    except CycleError as error:
        raise InputError(f"the initial states depend on themselves: {' → '.join(error.args[1])}.") from None
    for name, service in model.services.items():
        for formula in (service.reached, *service.buys.values()):
            _value(formula, dict.fromkeys([*model.outputs, *model.services], SOME_VALUE), f"the service {name}")
    for name, lever in model.levers.items():
        _value(lever.ceiling, {each: names[each] for each in model.parameters}, f"the ceiling of {name}")
        place = f"whom the lever {name} reaches"
        if _value(lever.spending.reached, names | {"change": 0.0, "rest": SOME_VALUE}, place):
            raise InputError(f"{place} is not zero without effort. Make `change` a factor of it.")


def _names(model: Model, empty: str = "") -> dict[str, Any]:
    given = [*model.parameters, *model.compartments, *model.inputs, "N", *("P", "G") * model.follows_population]
    names: dict[str, Any] = {name: SOME_VALUE * (name != empty) for name in given}
    for name, formula in model.definitions.items():
        names[name] = _value(formula, names, f"the definition of {name}")
    return names


def _value(formula: str, names: dict[str, Any], place: str) -> float:
    if not isinstance(formula, str):
        raise InputError(f'{place} must be a formula in quotes, such as "{formula}".')
    try:
        return evaluate(formula, names)
    except ZeroDivisionError:  # at these made-up values, which says nothing of real ones
        return 0.0
    except (NameError, SyntaxError, TypeError) as error:
        advice = "Use Python's arithmetic, with ** for a power, on: " + ", ".join(names)
        raise InputError(f"{place}, “{formula}”: {error.args[0]}. {advice}.") from None
