"""One validated, immutable value that holds every input."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from tbdash.locale import _, number
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import lever_label
from tbdash.project.parts import ControlSettings, Data, Fit, FitSettings, ScenarioSettings
from tbdash.service.errors import InputError
from tbdash.service.values import Value, require_known

LONGEST_HORIZON = 200
WEIGHTS = (1e-9, 1e15)
SECTIONS = ("fit", "scenario", "control")


class Project(Value):
    study: str
    epidemic: Epidemic
    data: Data = Data()
    fit: FitSettings
    fitted: Fit | None = None
    """The latest fit, until a value is changed by hand."""
    scenario: ScenarioSettings
    control: ControlSettings

    def edit(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these changes, each under its path: `values.p2`, `scenario.start`, `control.weights.theta`.

        An entry set to None is removed. A member of a list, such as `fit.estimate.p2`, is set to True or False.
        """
        fields = dict(self)
        values = {path.removeprefix("values."): new for path, new in changes.items() if path.startswith("values.")}
        if values:
            epidemic = fields["epidemic"] = self.epidemic.with_values(values)
            if epidemic.estimable != self.epidemic.estimable:
                fields["fitted"] = None
        for path, new in changes.items():
            section, *keys = path.split(".", 2)
            require_known(section, ("values", *SECTIONS), _("Setting"))
            if section != "values":
                settings = fields[section] = dict(fields[section])
                require_known(keys[0] if keys else "", settings, _("Setting"))
                settings[keys[0]] = _with_entry(settings[keys[0]], keys[1], new) if keys[1:] else new
        return self.checked(fields)

    def with_fit(self, fit: Fit) -> Self:
        """A copy that remembers the fit, and uses its estimates if it converged."""
        epidemic = self.epidemic.with_values(fit.estimates) if fit.converged else self.epidemic
        return self.model_copy(update={"epidemic": epidemic, "fitted": fit})

    @model_validator(mode="after")
    def _check(self) -> Self:
        model, scenario, control = self.epidemic.declaration, self.scenario, self.control
        for name in self.fit.estimate:
            require_known(name, self.epidemic.estimable, _("Parameter to estimate"))
        if len(set(self.fit.estimate)) < len(self.fit.estimate):
            raise InputError(_("Name each parameter to estimate only once."))
        for series in self.data.series:
            require_known(series.name, model.outputs, _("Series"))
            check_span(self.epidemic.start, series.time[0], series.end)
        for name in self.data.read_at_start.values():
            require_known(name, [*model.compartments, *model.outputs], _("Series"))

        check_span(self.epidemic.start, scenario.start, scenario.by)
        require_known(scenario.target, model.outputs, _("Target"))
        for lever, half_time in scenario.half_time.items():
            require_known(lever, model.levers, _("Lever"))
            if half_time < 0:
                message = _("The half-time of {lever} [{name}] must be 0 years or more, not {value}.")
                raise InputError(message.format(lever=lever_label(model, lever), name=lever, value=number(half_time)))

        check_span(self.epidemic.start, control.start, control.until)
        require_known(control.minimise, model.outputs, _("Burden to minimise"))
        _check_weight(control.burden_weight, _("The weight of the burden"))
        for lever, weight in control.weights.items():
            require_known(lever, model.levers, _("Lever"))
            _check_weight(weight, _("The weight of {lever} [{name}]", lever=lever_label(model, lever), name=lever))
        return self


def check_span(first: int, start: float, end: float) -> None:
    """Of the years from `start` to `end`, in a study that begins in `first`."""
    if not first <= start <= first + LONGEST_HORIZON:
        message = _("The start year must lie between {first} and {last}, not {start:.0f}.")
        raise InputError(message.format(first=first, last=first + LONGEST_HORIZON, start=start))
    if end <= start:
        message = _("The end (1 January {end:.0f}) must come after the start (1 January {start:.0f}).")
        raise InputError(message.format(start=start, end=end))
    if end - start > LONGEST_HORIZON:
        message = _("The end may be at most {most} years after the start in {start:.0f}, not {years:.0f}.")
        raise InputError(message.format(most=LONGEST_HORIZON, start=start, years=end - start))


def _check_weight(weight: float, field: str) -> None:
    if not WEIGHTS[0] <= weight <= WEIGHTS[1]:
        message = _("{field} must be above 0 (from {least} to {most}), not {value}.")
        least, most = map(number, WEIGHTS)
        raise InputError(message.format(field=field, least=least, most=most, value=number(weight, 6)))


def _with_entry(collection: Any, key: str, new: Any) -> Any:
    if isinstance(collection, dict):
        return {name: value for name, value in {**collection, key: new}.items() if value is not None}
    if isinstance(collection, tuple | list):
        return [name for name in dict.fromkeys([*collection, key]) if new or name != key]
    raise InputError(_("This setting has no entry “{name}”.", name=key))
