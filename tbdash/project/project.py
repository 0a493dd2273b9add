"""One validated, immutable value that holds every input."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from tbdash.locale import _, number
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import INITIAL, TREND, group_of
from tbdash.models.services import Service
from tbdash.project import coverage, curves, own_services
from tbdash.project.aims import Aim
from tbdash.project.boundaries import Boundaries
from tbdash.project.costs import LIMITS, MANAGEMENT, Costs, priced, unused_settings
from tbdash.project.data import Data
from tbdash.project.proportion import require_in_proportion
from tbdash.project.recipes import RECIPES, Recipe
from tbdash.project.regional import RegionalTable
from tbdash.project.request import RequestSettings
from tbdash.project.settings import (
    About,
    ControlSettings,
    Fit,
    FitSettings,
    NamedScenario,
    ScenarioSettings,
    UncertaintySettings,
)
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, read_year, require_known

LONGEST_HORIZON = 200
WEIGHTS = (1e-9, 1e15)
SECTIONS: tuple[str, ...] = (
    "about",
    "epidemic",
    "data",
    "regional",
    "boundaries",
    "fit",
    "scenario",
    "scenarios",
    "control",
)
SECTIONS += ("request", "costs", "uncertainty")
MOST_SCENARIOS = 8


class EndsTooEarly(InputError):
    """Commands give a span's end as an instant, and the page gives its last calendar year."""

    def __str__(self) -> str:
        message = _(
            "The end (1 January {end:.0f}) must come after the start (1 January {start:.0f}). Choose a later end."
        )
        return message.format(start=self.args[0], end=self.args[1])

    @property
    def beside_field(self) -> str:
        message = _(
            "The end of the last year ({last}) must come after the start of the first ({first}). Change one of them."
        )
        return message.format(first=self.args[0], last=self.args[1] - 1)


class Project(Value):
    study: str
    about: About | None = None
    data: Data = Data()
    epidemic: Epidemic
    """It comes after the data, from which its inputs' curves are derived."""
    regional: RegionalTable | None = None
    """It divides the epidemic, which stays the whole country's, among regions."""
    boundaries: Boundaries | None = None
    fit: FitSettings
    fitted: Fit | None = None
    """The latest fit, until a value is changed by hand."""
    scenario: ScenarioSettings
    scenarios: dict[str, NamedScenario] = Field(default_factory=dict)
    """To compare, over the years of `scenario`. Their keys only tell them apart."""
    control: ControlSettings
    request: RequestSettings = RequestSettings()
    costs: Costs = Costs()
    uncertainty: UncertaintySettings = UncertaintySettings()

    @property
    def has_priors(self) -> bool:
        return bool(self.fit.spreads)

    @property
    def estimated(self) -> set[str]:
        """The names of the values in use that come from a fit: the latest, or an earlier one."""
        return {*self.fit.earlier, *(self.fitted.estimates if self.fitted and self.fitted.converged else ())}

    @property
    def recipe(self) -> Recipe | None:
        """The recipe by which it is calibrated to today. Without one, it is simply fitted from its values."""
        return RECIPES.get(self.epidemic.declaration.recipe) if self.has_priors else None

    @property
    def is_outdated(self) -> bool:
        """Whether it was calibrated before its model was corrected, and so still gives the earlier results."""
        return bool(self.recipe and self.recipe.holds_last_year and not self.data.held)

    @property
    def services(self) -> dict[str, Service]:
        return self.epidemic.services

    @property
    def regions(self) -> tuple[str, ...]:
        """Those of the regional table, or of an epidemic that is fitted by region. Most projects have none."""
        return tuple(self.regional.regions) if self.regional else tuple(filter(None, self.epidemic.places))

    @property
    def scenarios_by_path(self) -> dict[str, ScenarioSettings | NamedScenario]:
        """The one in use and the kept ones, each under its path for `edit`."""
        return {"scenario": self.scenario, **{f"scenarios.{key}": each for key, each in self.scenarios.items()}}

    @property
    def targets(self) -> Data:
        """The data that the model is compared with."""
        return self.data.in_use(self.epidemic.first_fitted, self.epidemic.declaration.inputs)

    @property
    def aims(self) -> tuple[Aim, ...]:
        """What a fit must meet besides the targets."""
        return self.recipe.aims(self.data, self.targets) if self.recipe else ()

    @property
    def evidence(self) -> Self:
        """The model and its data without the plans, so that what follows from those two is computed only once."""
        epidemic = self.epidemic.model_copy(update={"own_services": {}, "switched_off": ()})
        return self.for_ranges.model_copy(update={"epidemic": epidemic, "regional": None})

    @property
    def without_map(self) -> Self:
        """For a job, which must be the same one whether or not a request has brought the outlines."""
        return self.model_copy(update={"boundaries": None})

    @property
    def for_ranges(self) -> Self:
        """The same, with the user's own services and regions."""
        start = self.epidemic.start
        plans = {
            "scenario": ScenarioSettings(start=start, by=start + 1, target="deaths"),
            "control": ControlSettings(start=start, until=start + 1, weights={}),
            "request": RequestSettings(),
        }
        return self.model_copy(update={"fitted": None, "boundaries": None, "scenarios": {}, "costs": Costs(), **plans})

    @property
    def for_best_plan(self) -> Self:
        """Without the scenarios, and without what only changes how money is shown."""
        return self.for_ranges.model_copy(update={"control": self.control, "costs": self.costs.for_solving})

    @property
    def for_scenario(self) -> Self:
        """With no plan but the scenario in use, and without the costs."""
        return self.for_ranges.model_copy(update={"scenario": self.scenario})

    def edit(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these changes, each under its path: `values.NAME`, `scenario.start`, `control.weights.LEVER`.

        An entry set to None is removed. A member of a list, such as `fit.estimate.NAME`, is set to True or False.
        `datum.notifications 2020` is one value of the data. A `control.budget` that comes without a `control.form`
        also chooses the form with a budget, as scripts expect. `scenario.cover.SERVICE`, `scenario.notify`,
        `control.funding` and `control.total_budget` take a number or numbers by year, and `.2030` after them sets one
        year. `scenario.cover.SERVICE[REGION]` is the coverage in one region.
        """
        fields, changes = _Fields(self), coverage.with_points(self.scenario, self.control, changes)
        if changes.get("control.budget") is not None:
            changes = {"control.form": "budget", **changes}
        values = {path.removeprefix("values."): new for path, new in changes.items() if path.startswith("values.")}
        if values:
            fields["epidemic"] = self.epidemic.with_values(values)
        if self.recipe and (own := values.keys() & self.recipe.figures(self.data)):  # so that a calibration keeps them
            changes = {**changes, **{f"data.own_figures.{name}": values[name] for name in sorted(own)}}
        for path, new in changes.items():
            section = path.partition(".")[0]
            require_known(section, ("values", "datum", *SECTIONS), _("Setting"))
            if section == "datum":
                fields["data"] = Data.checked(fields["data"]).with_datum(path.removeprefix("datum."), new)
            elif section != "values":
                fields = _with_change(fields, path, new)
        edited = self.checked(fields)
        if series := {path.removeprefix("datum.").rpartition(" ")[0] for path in changes if path.startswith("datum.")}:
            require_in_proportion(self.epidemic.declaration, edited.data, series)
        edited = edited._following_figures(self)
        coverage.check_coverage_years(self.epidemic, self.scenario, edited.scenario)
        coverage.check_budget_years(self.control, edited.control)
        if edited.epidemic.own_services != self.epidemic.own_services:
            own_services.check_changes(self.epidemic, edited.epidemic, edited.scenario.start)
        if "data.left_out" in changes:
            edited.data.require_values(set(edited.data.left_out) - set(self.data.left_out))
        if self.recipe and "fit" not in changes:
            edited = edited._noting([*values, *(name for name in self.fit.estimate if name not in edited.fit.estimate)])
        if edited._fitted_on == self._fitted_on:
            return edited
        old, now = self.epidemic.values, edited.epidemic.values
        kept = {name for name in self.estimated if old.get(name) == now.get(name)}
        return edited._holding(None, edited.fit.earlier if "fit" in changes else kept)

    def _holding(self, fit: Fit | None, earlier: Iterable[str]) -> Self:
        settings = self.fit.model_copy(update={"earlier": tuple(sorted(earlier))})
        return self.model_copy(update={"fitted": fit, "fit": settings})

    def _following_figures(self, before: "Project") -> Self:
        """Today's coverage and the other figures take effect at once, since plans start from them."""
        if not (recipe := self.recipe) or recipe.figures(self.data) == recipe.figures(before.data):
            return self
        epidemic, given = self.epidemic, recipe.inputs(self.data)
        old, new = (recipe.measured(each.data, epidemic.knots[-1]) for each in (before, self))
        epidemic = epidemic.with_values({name: value for name, value in new.items() if value != old[name]})
        today = {name: given[name] for name in self.services if name in given}
        return self.model_copy(update={"epidemic": epidemic.model_copy(update={"inputs": epidemic.inputs | today})})

    def _noting(self, by_hand: list[str]) -> Self:
        if not (names := [name for name in by_hand if name.startswith((INITIAL, TREND))]):
            return self
        settings = self.fit.model_copy(update={"by_hand": tuple(sorted({*self.fit.by_hand, *names}))})
        return self.model_copy(update={"fit": settings})

    @property
    def _fitted_on(self) -> tuple[Any, ...]:
        """What the latest fit no longer describes, once it is changed."""
        epidemic, fit = self.epidemic, self.fit
        observer = (fit.gains, fit.added_noise) if self.fitted and self.fitted.tracking_error is not None else None
        return epidemic.estimable, epidemic.regions, epidemic.seasons, self.data, fit.spreads, fit.centres, observer

    def with_scenario(self, named: NamedScenario) -> Self:
        efforts = self.scenario.model_copy(update={name: getattr(named, name) for name in self.scenario.efforts})
        return self.model_copy(update={"scenario": efforts})

    def with_fit(self, fit: Fit) -> Self:
        """A copy that remembers the fit, and uses its estimates if it converged."""
        if not fit.converged:
            return self._holding(fit, self.estimated)
        changed = self.model_copy(update={"epidemic": self.epidemic.with_values(fit.estimates)})
        return changed._holding(fit, self.estimated - fit.estimates.keys())

    def as_stored(self) -> dict[str, Any]:
        """Return its fields as JSON values, with a mark in the place of each input's curve that the data give."""
        fields = self.model_dump(mode="json")
        fields["epidemic"]["inputs"] |= dict.fromkeys(curves.derivable(self.epidemic, self.data), curves.DERIVED)
        return fields

    @field_validator("epidemic", mode="wrap")
    @classmethod
    def _with_curves(cls, given: Any, validate: Callable[[Any], Epidemic], info: ValidationInfo) -> Epidemic:
        data = info.data.get("data", Data())
        return curves.following(validate(curves.filled_in(given, data)), data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_evidence()
        self._check_plans()
        self._check_costs()
        self._check_regions()
        return self

    def _check_evidence(self) -> None:
        epidemic, model = self.epidemic, self.epidemic.declaration
        groups = epidemic.groups
        unknowns = dict.fromkeys([*groups, *epidemic.needed])
        for name in self.fit.estimate:
            epidemic.require_name(name, unknowns, _("Parameter to estimate"))
        for name in [*self.fit.spreads, *self.fit.centres]:
            require_known(name, groups, _("Prior"))
        for name, centre in self.fit.centres.items():
            most = epidemic.largest(name)
            if not 0 < centre <= most:
                message = _("The prior's centre for {field} must be above 0 and at most {most}, not {value}.")
                raise InputError(message.format(field=epidemic.field(name), most=number(most), value=number(centre, 6)))
        if self.has_priors and not self.recipe and {*map(group_of, self.fit.estimate)} - self.fit.centres.keys():
            raise InputError(_("This model has no recipe that suggests priors. Give each estimate's prior a centre."))
        for name in self.fit.gains:
            require_known(name, model.parameters, _("Gain"))
        if len(set(self.fit.estimate)) < len(self.fit.estimate):
            raise InputError(_("Name each parameter to estimate only once."))
        for series in self.data.series:
            epidemic.require_name(series.name, dict.fromkeys([*model.outputs, *model.inputs]), _("Series"))
            check_span(epidemic.start, epidemic.start, max(series.end, epidemic.start + 1))
        for name, value in self.data.own_figures.items():
            require_known(name, self.recipe.figures(Data()) if self.recipe else {}, _("Figure"))
            if name in model.parameters:
                epidemic.with_values({name: value})
            elif name in self.services:
                coverage.require_coverage(epidemic, name, value)
        for name in self.data.read_at_start.values():
            require_known(name, [*model.compartments, *model.outputs], _("Series"))

    def _check_plans(self) -> None:
        epidemic, model, scenario, control = self.epidemic, self.epidemic.declaration, self.scenario, self.control
        check_span(self.epidemic.start, scenario.start, scenario.by)
        epidemic.require_name(scenario.target, model.outputs, _("Target"))
        if len(self.scenarios) > MOST_SCENARIOS:
            raise InputError(_("A project can keep {most} scenarios. Delete one first.", most=MOST_SCENARIOS))
        if len({each.name for each in self.scenarios.values()}) < len(self.scenarios):
            raise InputError(_("Two scenarios cannot have the same name. Choose another."))
        if scenario.half_time or control.weights:
            epidemic.require_levers()
        every = list(self.scenarios_by_path.values())
        for lever, effort in (pair for each in every if each.schedule for pair in each.schedule.effort.items()):
            epidemic.require_name(lever, model.levers, _("Lever"))
            check_span(epidemic.start, epidemic.start, epidemic.start + (len(effort) - 1) / 12)
        for lever, half_time in (pair for each in every for pair in each.half_time.items()):
            epidemic.require_name(lever, model.levers, _("Lever"))
            if half_time < 0:
                message = _("The half-time of {lever} [{name}] must be 0 years or more, not {value}.")
                raise InputError(message.format(lever=epidemic.label(lever), name=lever, value=number(half_time)))

        check_span(self.epidemic.start, control.start, control.until)
        epidemic.require_name(control.minimise, [*model.outputs, "dalys"], _("Burden to minimise"))
        _check_weight(control.burden_weight, _("The weight of the burden"))
        for lever, weight in control.weights.items():
            epidemic.require_name(lever, model.levers, _("Lever"))
            _check_weight(weight, _("The weight of {lever} [{name}]", lever=epidemic.label(lever), name=lever))
        if control.minimise.startswith("dalys["):
            raise InputError(_("DALYs are counted over all regions together."))
        for lever in [*control.left_aside, *self.costs.ceiling_range]:
            epidemic.require_name(lever, model.levers, _("Lever"))
        coverage.check(epidemic, every, control)
        self.request.require_known_in(epidemic)

    def _check_regions(self) -> None:
        if self.regional and not self.epidemic.declaration.regional:
            raise InputError(_("This study's model cannot divide a country by region. Use the programme model."))
        regions = self.regional.regions if self.regional else {}
        if self.control.same_everywhere or self.control.no_region_loses:
            coverage.require_regions(regions)
        coverage.check_regions(tuple(regions), list(self.scenarios_by_path.values()))
        for region in regions.values():
            for name, level in region.coverage.items():
                require_known(name, self.epidemic.declaration.services, _("Service"))
                coverage.require_coverage(self.epidemic, name, level)

    def _check_costs(self) -> None:
        model, costs = self.epidemic.declaration, self.costs
        overheads = [MANAGEMENT for each in self.services.values() if each.essential]
        for name in [*costs.unit, *costs.starting, *costs.cost_range]:
            require_known(name, priced(model) + overheads, _("Unit cost"))
        for name, (label, *_ends) in LIMITS.items():
            if f"costs.{name}" in unused_settings(model) and getattr(costs, name) != Costs.model_fields[name].default:
                message = _("{field} has no effect in this study's model. Leave it out.")
                raise InputError(message.format(field=f"{_(label)} [cost.{name}]"))


def end_of_run(project: Project, until: int | None) -> int:
    """By default, the scenario's end."""
    if until is None:
        return project.scenario.by
    check_span(project.epidemic.start, project.epidemic.start, end := read_year(str(until), "until"))
    return end


def check_span(first: int, start: float, end: float) -> None:
    """Of the years from `start` to `end`, in a study that begins in `first`."""
    if not first <= start <= first + LONGEST_HORIZON:
        message = _("The start year must lie between {first} and {last}, not {start:.0f}.")
        raise InputError(message.format(first=first, last=first + LONGEST_HORIZON, start=start))
    if end <= start:
        raise EndsTooEarly(start, end)
    if end - start > LONGEST_HORIZON:
        message = _("The end may be at most {most} years after the start in {start:.0f}, not {years:.0f}.")
        raise InputError(message.format(most=LONGEST_HORIZON, start=start, years=end - start))


def _check_weight(weight: float, field: str) -> None:
    if not WEIGHTS[0] <= weight <= WEIGHTS[1]:
        message = _("{field} must be above 0 (from {least} to {most}), not {value}.")
        least, most = map(number, WEIGHTS)
        raise InputError(message.format(field=field, least=least, most=most, value=number(weight, 6)))


class _Fields(dict[str, Any]):
    """Those of a value that is being changed, as against the entries of a dict."""


def _with_change(whole: Any, path: str, new: Any) -> Any:
    if isinstance(whole, Value | _Fields):
        fields = _Fields(whole)
        name, _dot, rest = path.partition(".")
        require_known(name, fields, _("Setting"))
        fields[name] = _with_change(fields[name], rest, new) if rest else new
        return fields
    if isinstance(whole, dict):
        key, _dot, rest = path.partition(".")
        if rest and isinstance(whole.get(key), Value | _Fields):
            return whole | {key: _with_change(whole[key], rest, new)}
        entry = int(path) if path.isdigit() and any(isinstance(each, int) for each in whole) else path  # a year
        return {each: value for each, value in {**whole, entry: new}.items() if value is not None}
    if isinstance(whole, tuple | list):
        return [name for name in dict.fromkeys([*whole, path]) if new or name != path]
    raise InputError(_("This study has no setting “{name}”.", name=path))
