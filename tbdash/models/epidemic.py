"""A model together with its numbers."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from tbdash.locale import _, number
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import SHARE, Model, evaluate
from tbdash.models.equations import DEFAULT_CEILING, Equations, equations_of
from tbdash.models.names import CEILING, INITIAL, declared, in_region, split, value_label
from tbdash.numerics.arrays import Array
from tbdash.service.errors import InputError
from tbdash.service.values import Value, require_known

LARGEST_VALUE = 1e11


class Epidemic(Value):
    model: str
    start: int
    values: dict[str, float]
    """Parameters, initial states and any ceilings that differ from the model's."""

    @property
    def declaration(self) -> Model:
        return MODELS[self.model]

    @property
    def places(self) -> tuple[str, ...]:
        return ("",)

    @property
    def equations(self) -> Equations:
        return equations_of(self.declaration, self.places)

    @property
    def estimable(self) -> dict[str, float]:
        """The parameters and initial states."""
        return {name: value for name, value in self.values.items() if not name.startswith(CEILING)}

    @property
    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in self.estimable.items() if not name.startswith(INITIAL)}

    def with_values(self, changes: Mapping[str, float | None]) -> Self:
        """None puts a ceiling back to the model's."""
        values = {name: value for name, value in {**self.values, **changes}.items() if value is not None}
        changed = self.checked({**dict(self), "values": values})
        for name in values.keys() & changes.keys():
            if name.startswith(CEILING):
                changed._check_ceiling(name)
        return changed

    def vector(self) -> Array:
        """The values in the order of the equations."""
        layout = self.equations.values
        p = np.zeros(len(layout))
        for lever in self.declaration.levers:
            p[layout[CEILING + lever]] = DEFAULT_CEILING
        for name, value in self.values.items():
            p[layout[name]] = value
        return p

    def local_values(self, region: str) -> dict[str, float]:
        """The values that hold in one region, by their plain names."""
        return {split(name)[0]: value for name, value in self.values.items() if split(name)[1] in ("", region)}

    def ceiling(self, lever: str, region: str = "") -> float:
        model, values = self.declaration, self.local_values(region)
        ceiling = values.get(CEILING + lever, evaluate(model.levers[lever].ceiling, {**values, "max": max}))
        return (min if model.levers[lever].lowers else max)(ceiling, values[model.moved_by(lever)])

    def largest(self, name: str) -> float:
        return 1.0 if declared(self.declaration, name).unit == SHARE else LARGEST_VALUE

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_known(self.model, MODELS, _("Model"))
        model = self.declaration
        needed = [*model.parameters, *(INITIAL + name for name in model.compartments)]
        allowed = needed + [CEILING + lever for lever in model.levers]
        for name, value in self.values.items():
            require_known(name, allowed, _("Parameter"))
            self._check_range(name, value)
        for region in self.places:
            values = self.local_values(region)
            if missing := [in_region(name, region) for name in needed if name not in values]:
                raise InputError(_("These need a value: {names}.", names=", ".join(missing)))
            self._check_together(values, region)
        return self

    def _check_range(self, name: str, value: float) -> None:
        largest, positive = self.largest(name), declared(self.declaration, name).positive
        if 0 <= value <= largest and (value > 0 or not positive):
            return
        if largest == 1:
            message = _("{field} is a share and must lie between 0 and 1, not {value}.")
        elif value > largest:
            message = _("{field} must be at most {largest}, not {value}.")
        elif positive:
            message = _("{field} must be above 0, not {value}.")
        else:
            message = _("{field} must be 0 or more, not {value}.")
        raise InputError(message.format(field=self.field(name), value=number(value, 6), largest=number(largest)))

    def _check_together(self, values: dict[str, float], region: str) -> None:
        model = self.declaration
        for formula in model.shares:
            if (total := evaluate(formula, values)) > 1 + 1e-12:
                message = _("{sum} is a share and must be at most 1, not {value}. Lower one of them.")
                raise InputError(message.format(sum=in_region(formula, region), value=number(total, 6)))
        if sum(values[INITIAL + name] for name in model.compartments) < 1:
            message = _("The initial states ({names}) must add up to at least one person.")
            raise InputError(message.format(names=in_region(INITIAL + "*", region)))

    def _check_ceiling(self, name: str) -> None:
        """Only as it is set: a parameter that later passes its ceiling carries the ceiling along."""
        lever, region = split(name.removeprefix(CEILING))
        if (nearest := self.ceiling(lever, region)) != self.values[name]:
            if self.declaration.levers[lever].lowers:
                message = _("{field} must be at most the parameter's own value, {value}.")
            else:
                message = _("{field} must be at least the parameter's own value, {value}.")
            raise InputError(message.format(field=self.field(name), value=number(nearest, 6)))

    def field(self, name: str) -> str:
        """How a message names a value: in words, and as it is typed."""
        return f"{value_label(self.declaration, name)} [{name}]"
