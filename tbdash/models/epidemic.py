"""A model together with its numbers."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from tbdash.locale import _, number
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import ANALYSES, SHARE, Lever, Model
from tbdash.models.equations import DEFAULT_CEILING, Equations, Shape, equations_of, knot_names
from tbdash.models.forcing.seasons import Seasons
from tbdash.models.forcing.trends import Curve, Drift, Population
from tbdash.models.formula import evaluate
from tbdash.models.names import CEILING, INITIAL, TREND, declared, group_of, in_region, split, value_label, with_region
from tbdash.models.own_services import MOST_OWN, OwnService
from tbdash.models.regions import MIGRATION, Regions
from tbdash.models.services import Service
from tbdash.models.soundness import require_sound
from tbdash.numerics.arrays import Array
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known


class Epidemic(Value):
    model: str
    start: int = Field(ge=1800, le=2200)
    values: dict[str, float]
    """Parameters, initial states and any ceilings that differ from the model's: each shared, or by region."""
    regions: Regions | None = None
    seasons: Seasons | None = None
    population: tuple[Population, ...] = ()
    """Of each region, for a model that follows it."""
    drift: Drift | None = None
    inputs: dict[str, Curve] = Field(default_factory=dict)
    """The course of each of the model's inputs, shared or by region."""
    own_services: dict[Annotated[str, Field(pattern=r"^own[0-9]{1,4}$")], OwnService] = Field(default_factory=dict)
    """Plans name them by these keys, so that the user's name for one can be any text."""
    switched_off: tuple[str, ...] = ()
    """The built-in services that no plan may change. They stay at today's coverage."""

    @property
    def declaration(self) -> Model:
        return MODELS[self.model]

    @property
    def services(self) -> dict[str, Service]:
        """The services whose coverage a plan sets. Code outside the models looks them up here, and nowhere else."""
        return _services(self.declaration, tuple(self.own_services.items()))

    @property
    def bought(self) -> dict[str, Service]:
        """The services that cost money."""
        return {name: each for name, each in self.services.items() if not each.circumstance_of}

    @property
    def interventions(self) -> dict[str, Lever | Service]:
        """The levers or services, which are all that a plan can change."""
        return {**self.declaration.levers, **self.services}

    def label(self, intervention: str) -> str:
        """Return the words for a lever or a service, whose name may end in a region."""
        name, region = split(intervention)
        own = self.own_services.get(name)
        return with_region(own.name if own else _(self.interventions[name].label), region)

    def typed_name(self, service: str) -> str:
        """Return the name by which commands and their results know a service."""
        return own.name if (own := self.own_services.get(service)) else service

    def key_of(self, name: str) -> str:
        """Return the key of the own service that has this name. Any other name is its own key."""
        return next((key for key, each in self.own_services.items() if each.name.casefold() == name.casefold()), name)

    @property
    def places(self) -> tuple[str, ...]:
        return self.regions.names if self.regions else ("",)

    @property
    def knots(self) -> tuple[int, ...]:
        return self.drift.knots if self.drift else ()

    @property
    def first_fitted(self) -> int:
        """The first year in which it is compared with data. Before that, its initial states settle."""
        return max([self.start, *self.knots[:1]])

    @property
    def curves(self) -> tuple[Curve | Population, ...]:
        """Each input in each region, and then each region's population."""
        curves = [self.curve(name, region) for name in self.declaration.inputs for region in self.places]
        return (*curves, *self.population)

    def curve(self, name: str, region: str = "") -> Curve:
        """Return an input's course in a region: its own, else the shared one, else the model's default."""
        found = self.inputs.get(in_region(name, region)) or self.inputs.get(name)
        return found or Curve(time=(0,), value=(self.declaration.inputs[name].default,))

    @property
    def equations(self) -> Equations:
        seasons = (self.seasons.parameters, self.seasons.harmonics) if self.seasons else ((), 0)
        return equations_of(
            self.declaration, Shape(self.places, bool(self.regions and self.regions.linked), *seasons, self.knots)
        )

    @property
    def needed(self) -> list[str]:
        """The plain names of the parameters, initial states and knots."""
        model = self.declaration
        given = (INITIAL + name for name, each in model.compartments.items() if not each.initial)
        return [*model.parameters, *given, *knot_names(model, self.knots)]

    @property
    def groups(self) -> list[str]:
        """The same, with one name for each trend."""
        return list(dict.fromkeys(map(group_of, self.needed)))

    @property
    def estimable(self) -> dict[str, float]:
        """The parameters and initial states."""
        return {name: value for name, value in self.values.items() if not name.startswith(CEILING)}

    @property
    def ceilings(self) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if name.startswith(CEILING)}

    @property
    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in self.estimable.items() if not name.startswith(INITIAL)}

    def value(self, name: str) -> float:
        """In a region, its own value or else the shared one."""
        return self.values[name if name in self.values else split(name)[0]]

    def unknowns(self, names: Iterable[str]) -> list[str]:
        """The names, with each knot for a trend, and each region for a plain name that is not one shared value."""
        knots = knot_names(self.declaration, self.knots)
        names = [
            each
            for name in names
            for each in [in_region(knot, split(name)[1]) for knot in knots if group_of(knot) == split(name)[0]]
            or [name]
        ]
        regional = {split(name)[0] for name in [*names, *self.values] if split(name)[1]}
        spread = ([in_region(name, each) for each in self.places] if name in regional else [name] for name in names)
        return list(dict.fromkeys(name for group in spread for name in group))

    def require_name(self, name: str, known: Collection[str], field: str) -> None:
        base, region = split(name)
        require_known(base, known, field)
        if region and not self.regions:
            raise InputError(_("{field}: “{name}” names a region, and this study has none.", field=field, name=name))
        if region:
            require_known(region, self.places, _("Region"))

    def require_levers(self) -> None:
        if self.services:
            message = _(
                "This study's model has services instead of levers, so it takes no ramps or weights. Set a service's "
                "coverage with “scenario --cover”, or give a budget with “control --funding”."
            )
            raise InputError(message)
        if not self.declaration.levers:
            raise InputError(_("This study's model has no levers, so it has no plans. Choose another study."))

    def require_services(self) -> None:
        if not self.services:
            message = _(
                "This study's model has no services, so it has no coverage and no whole budget. Use a study of the "
                "programme model, such as cameroon-programme."
            )
            raise InputError(message)

    def coverage(self, year: int) -> dict[str, float]:
        """Return each service's coverage in that year without a plan."""
        found = {name: each.today for name, each in self.own_services.items()}
        for name, each in self.declaration.services.items():
            found[name] = float(self.curve(each.circumstance_of or name).at(np.array(year + 0.5)))
        return {name: found[name] for name in self.services}

    def require_offered(self, analysis: str, advice: str = "") -> None:
        if analysis not in self.declaration.analyses:
            words = _("This study's model does not offer {analysis}.", analysis=_(ANALYSES[analysis]))
            raise InputError(f"{words} {advice or _('Choose another analysis, or another study.')}")

    def with_values(self, changes: Mapping[str, float | None]) -> Self:
        """A plain name sets all regions. None puts a ceiling back to the model's."""
        groups: dict[str, dict[str, float | None]] = {}
        for name, given in self.values.items():
            groups.setdefault(split(name)[0], {})[name] = given
        rates, regions = {}, self.regions
        for name, value in changes.items():
            base, region = split(name)
            if base == MIGRATION and regions:
                rates[region] = value or 0.0
                continue
            group = groups.get(base, {}) if region else {}
            if base in group and self.regions:
                group = {in_region(base, each): group[base] for each in self.places}
            groups[base] = group | {name: value}
        values = {name: value for group in groups.values() for name, value in group.items() if value is not None}
        regions = regions.with_rates(rates) if regions and rates else regions
        changed = self.checked({**dict(self), "values": values, "regions": regions})
        for name in values.keys() & changes.keys():
            if name.startswith(CEILING):
                changed._check_ceiling(name)
        return changed

    def with_services_of(self, other: "Epidemic") -> Self:
        return self.model_copy(update={"own_services": other.own_services, "switched_off": other.switched_off})

    def alone(self, region: str) -> Self:
        """One region, as if there were no others."""
        population = self.population[self.places.index(region) :][:1]
        curves = {name: self.curve(name, region) for name in self.declaration.inputs}
        own = {"values": self.local_values(region), "inputs": curves}
        return self.model_copy(update=own | {"regions": None, "population": population})

    def vector(self) -> Array:
        """The values in the order of the equations."""
        layout = self.equations.values
        p = np.zeros(len(layout))
        for lever in self.declaration.levers:
            p[layout[CEILING + lever]] = DEFAULT_CEILING
        for name, value in self.values.items():
            p[layout[name]] = value
        return p

    def trend_factors(self, trend: str, region: str, value: Callable[[str], Any] | None = None) -> list[Any]:
        """At each knot but the last. `value` can give other values than the epidemic's own."""
        return [(value or self.value)(in_region(f"{TREND}{trend}.{year}", region)) for year in self.knots[:-1]]

    def trend_rates(self, value: Callable[[str], Any] | None = None) -> dict[str, Any]:
        """With which each trend, in each region, sets out after the fitted years."""
        if not (drift := self.drift):
            return {}
        pairs = [(trend, region) for trend in self.declaration.trends for region in self.places]
        return {in_region(*pair): drift.rate(pair[0], self.trend_factors(*pair, value)) for pair in pairs}

    def trends_at(self, time: Array) -> dict[str, Array]:
        """The factor of each trend, in each region, over the fitted years and after them."""
        if not (drift := self.drift):
            return {}
        return {
            name: np.interp(time, self.knots, [*self.trend_factors(*split(name)), 1])
            * drift.onward(time, rate)
            * self._later_factor(*split(name), time)
            for name, rate in self.trend_rates().items()
        }

    def _later_factor(self, trend: str, region: str, time: Array) -> Any:
        model = self.declaration
        if not (later := model.trends[trend].later):
            return 1
        inputs = {name: curve.at(time) for name, curve in self.alone(region).inputs.items()}
        return evaluate(model.definitions[later], self.local_values(region) | inputs)

    def local_values(self, region: str) -> dict[str, float]:
        """The values that hold in one region, by their plain names."""
        names = ((split(name), value) for name, value in self.values.items())
        return {base: value for (base, place), value in names if place in ("", region)}

    def ceiling(self, name: str) -> float:
        """Of a lever, which needs its region in a study with several."""
        lever, region = split(name)
        model, values = self.declaration, self.local_values(region or self.places[0])
        ceiling = values.get(CEILING + lever, evaluate(model.levers[lever].ceiling, values))
        return (min if model.levers[lever].lowers else max)(ceiling, values[model.moved_by(lever)])

    def largest(self, name: str) -> float:
        return declared(self.declaration, name).largest

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_known(self.model, MODELS, _("Model"))
        require_sound(self.declaration)
        model, needed = self.declaration, self.needed
        allowed = dict.fromkeys(needed + [CEILING + lever for lever in model.levers])
        field = _("Parameter")
        for name, value in self.values.items():
            self.require_name(name, allowed, field)
            self._check_range(name, value)
            if split(name)[1] and split(name)[0] in self.values:
                raise InputError(_("{name} has both a shared value and one by region. Keep one.", name=split(name)[0]))
            if name.startswith(INITIAL) and len(self.places) > 1 and not split(name)[1]:
                message = _("An initial state needs its region, as in {example}.")
                raise InputError(message.format(example=in_region(name, self.places[0])))
        for region in self.places:
            values = self.local_values(region)
            if missing := [in_region(name, region) for name in needed if name not in values]:
                raise InputError(_("These need a value: {names}.", names=", ".join(missing)))
            self._check_together(values, region)
        if len(self.population) != len(self.places) * model.follows_population or (self.drift and not model.trends):
            raise InputError(_("The population and the trends do not fit this model and its regions."))
        for name, curve in self.inputs.items():
            self.require_name(name, model.inputs, _("Input"))
            if model.quantity(name).unit == SHARE and max(curve.value) > 1:
                message = _("{field} is a share and must lie between 0 and 1, not {value}.")
                raise InputError(message.format(field=_(model.quantity(name).label), value=number(max(curve.value), 6)))
        for name in self.drift.carried if self.drift else ():
            require_known(name, model.trends, _("Trend"))
        for name in self.seasons.parameters if self.seasons else ():
            require_known(name, model.parameters, _("Parameter"))
        self._check_services()
        return self

    def _check_services(self) -> None:
        model = self.declaration
        if len(self.own_services) > MOST_OWN:
            raise InputError(_("A project can have {most} services of its own. Delete one first.", most=MOST_OWN))
        if self.own_services and not model.own.steps:
            raise InputError(_("This study's model takes no services of your own. Use the programme model."))
        for each in self.own_services.values():
            each.require_allowed(model.own)
        for name in self.switched_off:
            optional = [key for key, each in model.services.items() if not (each.essential or each.circumstance_of)]
            require_known(name, optional, _("Service to switch off"))

    def _check_range(self, name: str, value: float) -> None:
        parameter = declared(self.declaration, name)
        largest, positive = parameter.largest, parameter.positive
        if 0 <= value <= largest and (value > 0 or not positive):
            return
        if parameter.unit == SHARE:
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
        if sum(values.get(INITIAL + name, 1) for name in model.people) < 1:
            message = _("The initial states ({names}) must add up to at least one person.")
            raise InputError(message.format(names=in_region(INITIAL + "*", region)))

    def _check_ceiling(self, name: str) -> None:
        """Only as it is set: a parameter that later passes its ceiling carries the ceiling along."""
        lever, region = split(name.removeprefix(CEILING))
        lowers = self.declaration.levers[lever].lowers
        ceilings = [self.ceiling(in_region(lever, each)) for each in self.places if region in ("", each)]
        if (nearest := (min if lowers else max)(ceilings)) != self.values[name]:
            if lowers:
                message = _("{field} must be at most the parameter's own value, {value}.")
            else:
                message = _("{field} must be at least the parameter's own value, {value}.")
            raise InputError(message.format(field=self.field(name), value=number(nearest, 6)))

    def field(self, name: str) -> str:
        """How a message names a value: in words, and as it is typed."""
        return f"{value_label(self.declaration, name)} [{name}]"


@lru_cache(maxsize=32)
def _services(model: Model, own: tuple[tuple[str, OwnService], ...]) -> dict[str, Service]:
    """The user's come after the other services that cost money."""
    every = model.services | {key: each.as_service(key, model.own) for key, each in own}
    return dict(sorted(every.items(), key=lambda each: bool(each[1].circumstance_of)))
