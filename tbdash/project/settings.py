"""The parts of a project besides its epidemic, data and costs: the settings of each analysis, and the last fit."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tbdash.locale import N_, _, language, number, percent
from tbdash.numerics.fitting.gauss_newton import Iteration
from tbdash.project.costs import require_money
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known
from tbdash.tables.frames import Frame, frame

FIT_METHODS = {
    "gauss-newton": N_("All at once (Gauss-Newton)"),
    "staged": N_("In stages, as in the 2015 paper"),
    "observer": N_("Adaptive observer"),
}
FEWEST_DRAWS, MOST_DRAWS = 10, 10_000
CONTROL_METHODS = {"sweep": N_("Pontryagin's sweep"), "direct": N_("Direct transcription")}
MOST_FUNDING = 20  # times today's cost; a larger number is probably in per cent

Points = dict[int, float]
"""Values by calendar year."""
Shares = dict[int, Annotated[float, Field(ge=0, le=1)]]
UNDATED = 0
"""In the place of a year: a coverage is then reached in the plan's third year, and a budget holds from its first."""


class Text(Value):
    en: str = ""
    fr: str = ""

    def __str__(self) -> str:
        return getattr(self, language()) or self.en


class About(Value):
    """What a project says of itself, when it is no shipped study."""

    title: Text
    source: Text


class FitSettings(Value):
    estimate: tuple[str, ...]
    precision: float = 0.01
    method: str = "gauss-newton"
    spreads: dict[str, float] = Field(default_factory=dict)
    """Of the priors, as standard deviations of logarithms. Empty: the fit has no priors."""
    centres: dict[str, float] = Field(default_factory=dict)
    """Of the priors that the data are not to suggest."""
    by_hand: tuple[str, ...] = ()
    """Initial states and trends that the user has set or stopped estimating. A calibration leaves these alone."""
    earlier: tuple[str, ...] = ()
    """The values that still stand as a fit left them, though the project no longer holds that fit."""
    gains: dict[str, float] = Field(default_factory=dict)
    """The observer's, each as a multiple of its parameter's value. A parameter without one stays."""
    added_noise: float = 0
    """The standard deviation, in people, of seeded noise on the data that the observer follows."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_known(self.method, FIT_METHODS, _("Method"))
        gains = {_("The gain [{name}]", name=name): gain for name, gain in self.gains.items()}
        for field, value in {**gains, _("The added noise"): self.added_noise}.items():
            if value < 0:
                raise InputError(_("{field} must be 0 or more, not {value}.", field=field, value=number(value, 6)))
        for name, spread in self.spreads.items():
            if not 1e-3 <= spread <= 10:
                message = _("The prior's spread [{name}] must lie between 0.001 and 10, not {value}.")
                raise InputError(message.format(name=name, value=number(spread, 6)))
        if not 0 < self.precision < 1:
            message = _("The precision ε must lie above 0 and below 1, such as 0.01, not {value}.")
            raise InputError(message.format(value=number(self.precision, 6)))
        return self


class Fit(Value):
    """What a fit found. The parameters that it held stay at their start, and have no estimate."""

    converged: bool
    used_fallback: bool
    start: dict[str, float]
    estimates: dict[str, float]
    standard_errors: dict[str, float | None]
    """None where the data set no limit."""
    intervals: dict[str, tuple[float, float] | None]
    """Of 95%, given that all other values are right."""
    held: tuple[str, ...]
    at_bound: tuple[str, ...]
    start_sum_of_squares: float
    sum_of_squares: float
    log: tuple[Iteration, ...]
    tracking_error: float | None = None
    """Of the observer, if that was the method."""

    def to_frame(self) -> Frame:
        """Return a row for each parameter. One that was held has no estimate."""
        rows = (
            {"parameter": name, "start": self.start.get(name), "estimate": self.estimates.get(name)}
            | {"standard_error": self.standard_errors.get(name), "held": name in self.held}
            | {"at_bound": name in self.at_bound}
            | dict(zip(("low", "high"), self.intervals.get(name) or (), strict=False))
            for name in dict.fromkeys([*self.start, *self.estimates, *self.held])
        )
        return frame("parameter region start estimate standard_error low high held at_bound", rows)


class Schedule(Value):
    """Efforts month by month, as a best plan gives them. Outside its years there is none."""

    start: int
    effort: dict[str, tuple[Annotated[float, Field(ge=0, le=1)], ...]]


class NamedScenario(Value):
    name: str = Field(min_length=1, max_length=80)
    half_time: dict[str, float] = Field(default_factory=dict)
    schedule: Schedule | None = None
    cover: dict[str, Points] = Field(default_factory=dict)
    lost_funder: str = ""
    overheads: Shares = Field(default_factory=dict)
    notify: Points = Field(default_factory=dict)
    notify_with: str = ""


class ScenarioSettings(Value):
    start: int
    by: int
    target: str
    """The output whose cut is reported."""
    half_time: dict[str, float] = Field(default_factory=dict)
    schedule: Schedule | None = None
    """For the levers that have no half-time."""
    cover: dict[str, Points] = Field(default_factory=dict)
    """Of services. Coverage runs straight from today's through these points, and stays level after the last.

    The points of one region, under a name such as `tests[Nairobi]`, take the place of the country's there.
    """
    lost_funder: str = ""
    """The funder whose money this scenario does without."""
    overheads: Shares = Field(default_factory=dict)
    """The share of today's overheads in each year, if the scenario comes from a smaller budget."""
    notify: Points = Field(default_factory=dict)
    """The targets for the people who are notified in a year."""
    notify_with: str = ""
    """The service whose coverage meets them. Without one, case finding rises at no price."""
    reduce: float = 0.6
    """The cut that "reach a target" aims at."""

    @property
    def has_effort(self) -> bool:
        return bool(self.half_time or self.schedule or self.cover or self.notify)

    @property
    def efforts(self) -> dict[str, Any]:
        """The fields that a named scenario keeps."""
        return {name: getattr(self, name) for name in NamedScenario.model_fields if name != "name"}

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_cut(self.reduce)
        return self


class Horizon(Value):
    """What every search for a best plan is given: its years, and the burden that it is to reduce."""

    start: int
    until: int
    minimise: str = "deaths"

    @property
    def shown_output(self) -> str:
        """Deaths stand in for DALYs, which are no output of a model."""
        return "deaths" if self.minimise == "dalys" else self.minimise


class WeightSettings(Horizon):
    """The papers' problem, in which the burden is weighed against the effort on each lever."""

    weights: dict[str, float] = Field(default_factory=dict)
    burden_weight: float = 1
    method: str = "sweep"

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        require_known(self.method, CONTROL_METHODS, _("Method"))
        return self


class AddedBudgetSettings(Horizon):
    """The problem of spending more money than today."""

    budget: float | None = None
    """In US dollars a year, on top of today's spending."""
    left_aside: tuple[str, ...] = ()
    """The levers that the budget does not pay for."""

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        require_money(self.budget or 0, _("The budget"))
        return self


class WholeBudgetSettings(Horizon):
    """The problem of dividing all of a programme's money among its services."""

    funding: Points = Field(default_factory=dict)
    total_budget: Points = Field(default_factory=dict)
    """All the money, as a share of the baseline's cost or in US dollars. Each holds until the next."""
    keep: tuple[str, ...] = ()
    """The services that never fall below today's coverage."""
    floor: dict[str, float] = Field(default_factory=dict)
    ceiling: dict[str, float] = Field(default_factory=dict)
    standard: bool = True
    """The best plan keeps the standard of care: the services that WHO recommends, and that the place gives today."""
    hold_overheads: bool = False
    """Otherwise they shrink with a smaller budget."""
    same_everywhere: bool = False
    """All regions get one coverage."""
    no_region_loses: bool = False
    """Each region keeps today's share of the money."""

    @property
    def changes_by_year(self) -> bool:
        return any(self.start < year < self.until for year in [*self.funding, *self.total_budget])

    @model_validator(mode="after")
    def _check_money(self) -> Self:
        for amount in self.total_budget.values():
            require_money(amount, _("The budget"))
        for share in self.funding.values():
            if not 0 <= share <= MOST_FUNDING:
                message = _(
                    "The funding must lie between 0% and {most} of today's cost, not {value}. Write a share such "
                    "as 80%. Give a larger budget as an amount."
                )
                raise InputError(message.format(most=percent(MOST_FUNDING), value=percent(share, 6)))
        if self.funding.keys() & self.total_budget.keys():
            raise InputError(_("A year's budget is given both as a share and as an amount. Keep one of them."))
        if self.same_everywhere and self.no_region_loses:
            message = _(
                "One coverage for all regions already decides what each of them gets. Choose one of these rules."
            )
            raise InputError(message)
        return self


class ControlSettings(WholeBudgetSettings, AddedBudgetSettings, WeightSettings):
    """The settings of all three problems, under the paths `control.*`. Each solver takes only its own."""

    form: Literal["weights", "budget", "unchosen"] = "weights"
    """Which problem is posed for levers. If unchosen: the weights on the command line, and elsewhere the budget."""
    reduce: float = 0.25
    """The cut in the burden for which the least budget is sought."""

    @property
    def is_funded(self) -> bool:
        return self.form != "weights" and bool(self.budget)

    @property
    def weighting(self) -> WeightSettings:
        return WeightSettings(**self.model_dump(include={*WeightSettings.model_fields}))

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_cut(self.reduce)
        return self


class UncertaintySettings(Value):
    draws: int = 200
    seed: int = 0
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """The plausible range of a service's effect, where an older project had another than the model's."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not FEWEST_DRAWS <= self.draws <= MOST_DRAWS:
            message = _("The number of draws must lie between {least} and {most}, not {value}.")
            raise InputError(message.format(least=FEWEST_DRAWS, most=number(MOST_DRAWS), value=number(self.draws, 9)))
        if self.seed < 0:
            raise InputError(_("{field} must be 0 or more, not {value}.", field=_("The seed"), value=self.seed))
        return self


def _check_cut(share: float) -> None:
    if not 0 < share <= 1:
        message = _("The cut to reach must be above 0 and at most 100%, not {value}. Write a share such as 80%.")
        raise InputError(message.format(value=percent(share, 6)))
