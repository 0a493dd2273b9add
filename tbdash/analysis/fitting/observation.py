"""The model as the data see it, as a function of the logarithms of some of its values."""

from collections.abc import Sequence

import numpy as np

from tbdash.analysis.fitting.aims import AimResiduals
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.inputs import breaks, inputs, started
from tbdash.models.formula import evaluate
from tbdash.models.names import in_region, split
from tbdash.numerics.arrays import Array, Mask, Places
from tbdash.numerics.fitting.least_squares import Problem
from tbdash.numerics.ode.system import STEPPER_RTOL, Directions, Trajectory
from tbdash.project.aims import Aim
from tbdash.project.data import Data
from tbdash.runtime.errors import SolverError
from tbdash.tables.series import Series

TICKS = 24  # a year's instants: every period starts, ends and has its middle on one
LAST_CORRECTION = 1e-4  # of the logarithms: a fit ends when it would move no value by more than 0.01%


class Reading:
    """How one series is read off a trajectory: a flow over each period, a stock in its middle."""

    def __init__(self, model: Model, series: Series, data: Data) -> None:
        output, region = split(series.name)
        quantity = data.read_at_start.get(output)
        self.quantity = in_region(quantity or output, region)
        self.is_total = quantity is None and model.quantity(output).flow
        self.is_slope = (quantity or output) in model.outputs
        begin, length = np.rint(np.multiply(series.time, TICKS)), TICKS // series.per_year
        self.ticks = np.array([begin, begin + length] if self.is_total else [begin + (0 if quantity else length // 2)])

    def terms(self, grid: Array, places: list[int], states: int) -> tuple[Places, Array]:
        """By datum: the entries that add up to it, counted through y and then through its slope, and their signs."""
        rows = np.searchsorted(grid, self.ticks.T) + len(grid) * (self.is_slope and not self.is_total)
        entries = (states * rows[:, :, None] + places).reshape(len(rows), rows.shape[1] * len(places))
        signs = np.repeat([-1.0, 1.0] if self.is_total else [1.0], len(places))
        return entries, np.tile(signs, (len(rows), 1))


class Observation:
    """The model beside the data. Its residuals are the data's, and then those of the aims."""

    def __init__(self, epidemic: Epidemic, data: Data, names: Sequence[str] = (), aims: Sequence[Aim] = ()) -> None:
        self.epidemic, self.names = epidemic, epidemic.unknowns(names)
        self.observed = np.concatenate([series.value for series in data.series])
        self.deviation = np.concatenate([data.deviation(series) for series in data.series])
        self.weight = np.concatenate([data.emphasis(series) for series in data.series]) / self.deviation
        self._in_logarithms = data.in_logarithms
        ends = np.cumsum([len(series.value) for series in data.series])
        self.rows = {each.name: slice(end - len(each.value), end) for each, end in zip(data.series, ends, strict=True)}
        self.aims = AimResiduals(aims, data, self.rows)
        self.readings = [Reading(epidemic.declaration, series, data) for series in data.series]
        self.readings += [Reading(epidemic.declaration, series, Data()) for series in self.aims.totals]
        first = [epidemic.start * TICKS, epidemic.start * TICKS + TICKS]
        ticks = np.concatenate([first, *(reading.ticks.ravel() for reading in self.readings)])
        self._grid = np.union1d(ticks, TICKS * breaks(epidemic, epidemic.start, ticks.max() / TICKS))
        self._equations, self._p, self.time = epidemic.equations, epidemic.vector(), self._grid / TICKS
        v = inputs(epidemic, self.time)
        self._rtol = (epidemic.declaration.fitting_tolerance if names else None) or STEPPER_RTOL
        self._inputs, self._first_inputs = np.hstack([self._equations.controlled.no_effort(self.time), v]), v[0]
        self._column = np.full(len(self._p), -1)
        for column, name in enumerate(self.names):
            self._column[self._equations.values[name]] = column
        self.start = np.array([epidemic.value(name) for name in self.names])

        # Worked out once, since NumPy's overhead on small arrays would cost more than the solve.
        self._moved = np.flatnonzero(self._column >= 0)
        self._movers = self._column[self._moved]
        states, model = self._equations.states, epidemic.declaration
        terms = [each.terms(self._grid, states[each.quantity], len(states)) for each in self.readings]
        self._entries, self._signs = (np.concatenate(part, axis=None) for part in zip(*terms, strict=True))
        self._first_terms = np.cumsum([0, *(len(datum) for entries, _ in terms for datum in entries)])[:-1]
        in_shares = [name for name in model.parameters if any(name in formula for formula in model.shares)]
        self._in_shares = {name: np.array(self._equations.values[name]) for name in in_shares}

    def predict(self, values: Array, derivatives: bool = False) -> tuple[Array, Array]:
        """The model's value for each datum, and the derivatives of those by the logarithms of `values`."""
        predicted, jacobian = self._predict_all(values, derivatives)
        return predicted[: len(self.observed)], jacobian[: len(self.observed)]

    def _predict_all(self, values: Array, derivatives: bool) -> tuple[Array, Array]:
        """The same, followed by the totals that the aims need."""
        p, initial = self._equations.started(self.time[0], self._vector(values), self._first_inputs)
        if initial is not None:
            initial = (initial * p) @ (self._column[:, None] == np.arange(len(values)))
        directions = Directions(len(values), self._column, p, initial) if derivatives else None
        path = self._equations.controlled.at_rest.solve(self.time, p, self._inputs, directions, self._rtol)
        read = self._read(path.y, path.slope)
        return read, self._read(path.dy, path.dslope) if derivatives else np.empty((len(read), 0))

    def residuals(self, values: Array, derivatives: bool = False) -> tuple[Array, Array]:
        """Weighted, with their Jacobian."""
        every, slopes = self._predict_all(values, derivatives)
        predicted, jacobian = every[: len(self.observed)], slopes[: len(self.observed)]
        slope = self.weight * (self.observed + 1) / (np.abs(predicted) + 1) if self._in_logarithms else self.weight
        residuals, jacobian = self.misses(predicted) * self.weight, jacobian * slope[:, None]
        if not self.aims:
            return residuals, jacobian
        residuals = np.append(residuals, self.aims.residuals(every))
        return residuals, np.vstack([jacobian, self.aims.jacobian(every, slopes)])

    def misses(self, predicted: Array) -> Array:
        """In the data's units. In logarithms a small miss is the same, and one person more allows for a count of 0."""
        if self._in_logarithms:
            return (self.observed + 1) * np.log((np.abs(predicted) + 1) / (self.observed + 1))
        return predicted - self.observed

    def residuals_of_many(self, values: Array) -> Array:
        """For each row of values; not a number where the model does not allow them, or cannot be solved."""
        p = started(self.epidemic, np.where(self._column >= 0, values[:, self._column], self._p))
        p[~self._shares_hold(p)] = np.nan
        inputs = np.broadcast_to(self._inputs, (len(p), *self._inputs.shape))
        paths = self._equations.controlled.at_rest.solve_many(self.time, p, inputs, self._rtol)
        every = self._read(paths.y, paths.slope).T
        return np.hstack([self.misses(every[:, : len(self.observed)]) * self.weight, self.aims.residuals(every)])

    def read(self, path: Trajectory) -> Array:
        """The model's value for each datum, from its path at `time`."""
        return self._read(path.y, path.slope)[: len(self.observed)]

    def problem(self) -> Problem:
        upper = np.log([self.epidemic.largest(name) for name in self.names])
        return Problem(
            lambda x: self._trial(x, False)[0],
            lambda x: self._trial(x, True),
            upper - np.inf,
            upper,
            tolerance=LAST_CORRECTION,
        )

    def _trial(self, logarithms: Array, derivatives: bool) -> tuple[Array, Array]:
        """Not a number where the model does not allow these values, or cannot be solved with them."""
        values = np.exp(logarithms)
        try:
            if self._shares_hold(self._vector(values)):
                return self.residuals(values, derivatives)
        except SolverError:
            pass
        rows = len(self.observed) + len(self.aims)
        return np.full(rows, np.nan), np.full((rows, len(values)), np.nan)

    def _shares_hold(self, p: Array) -> Mask:
        parameters = {name: p.take(places, axis=-1) for name, places in self._in_shares.items()}
        sums = [evaluate(formula, parameters) for formula in self.epidemic.declaration.shares]
        return np.maximum.reduce(np.concatenate(sums, axis=-1), axis=-1) <= 1 if sums else np.full(p.shape[:-1], True)

    def _vector(self, values: Array) -> Array:
        p = self._p.copy()
        p[self._moved] = values[self._movers]
        return p

    def _read(self, y: Array, slope: Array) -> Array:
        """Linear in y and its slope, so it reads their derivatives too."""
        both = np.concatenate([y, slope]).reshape(2 * len(y) * y.shape[1], *y.shape[2:])
        terms = both.take(self._entries, axis=0)
        if len(terms) == len(self._first_terms):  # each datum is one entry as it is
            return terms
        return np.add.reduceat((terms.T * self._signs).T, self._first_terms)


def simulated_data(epidemic: Epidemic, outputs: list[str], until: int) -> Data:
    """What exact yearly reports from each region would say."""
    time = tuple(range(epidemic.start, until))
    names = [in_region(output, region) for output in outputs for region in epidemic.places]
    blank = Data(series=tuple(Series(name=name, per_year=1, time=time, value=(1,) * len(time)) for name in names))
    observation = Observation(epidemic, blank)
    values = np.maximum(observation.predict(observation.start)[0], 1e-9)
    rows = {name: tuple(values[rows].tolist()) for name, rows in observation.rows.items()}
    return Data(series=tuple(each.model_copy(update={"value": rows[each.name]}) for each in blank.series))
