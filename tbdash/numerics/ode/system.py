"""Solves y' = f(t, y, p, w), with exact sensitivities.

The parameters p begin with y at the first time, so that an initial state is a parameter like any other. The inputs w
are constant between two output times, and may jump at them.

Where there is a C compiler, f runs compiled under the stepper in `stepper.c`; elsewhere it runs interpreted under the
Adams method of CVODES, or as `uncompiled.py` says. A problem on which any of them needs too many steps is stiff, and
goes to the BDF method of CVODES.
"""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import chain, pairwise
from pathlib import Path

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from tbdash.locale import _
from tbdash.numerics.arrays import Array, Places
from tbdash.numerics.calls import dense
from tbdash.numerics.ode import compiler, interpreted
from tbdash.runtime import progress, settings
from tbdash.runtime.errors import SolverError

# Each method's local tolerance is set so that the global error stays well under 1e-6.
STEPPER_RTOL = 1e-7
ATOL = 1e-13
STIFF_STEPS = 20_000
CVODES = {
    "adams": {"nonlinear_solver_iteration": "functional", "max_num_steps": 1_000},
    "bdf": {"nonlinear_solver_iteration": "newton", "max_num_steps": 50_000},
}
CVODES_RTOL = 1e-11
LARGEST_COMPILED = 5_000  # operations in the linearisation of a system that is compiled whole
LARGEST_APART = 10_000  # operations in a function that is compiled apart; beyond this the compiler takes too long
SOLVES_BEFORE_COMPILING = 100  # a large system that is solved less often is not worth the wait
LIGHTLY_OPTIMISED = '#pragma GCC push_options\n#pragma GCC optimize("Og")\n{}\n#pragma GCC pop_options\n'
CSE = {"cse": True}

Stepper = Callable[..., int]

_integrating = threading.Lock()  # CasADi's CVODES corrupts memory when two threads are in it


@dataclass(frozen=True)
class Directions:
    """Says what to differentiate by. Direction `column[i]` moves parameter i at the rate `weight[i]`; -1 means none.

    `initial`, by state and direction, is added to the derivative of y at the first time.
    """

    count: int
    column: NDArray[np.int64]
    weight: Array
    initial: Array | None = None

    @property
    def seeds(self) -> Array:
        """By parameter and direction."""
        return (self.column[:, None] == np.arange(self.count)) * self.weight[:, None]

    def first(self, y: Array) -> Array:
        """Return y at the first time, followed by its derivatives there."""
        return np.append(y, self.seeds[: len(y)] + (0 if self.initial is None else self.initial))


@dataclass(frozen=True)
class Trajectory:
    """y and y' by time and state, and their derivatives by time, state and direction."""

    y: Array
    slope: Array
    dy: Array
    dslope: Array

    def at(self, rows: NDArray[np.intp]) -> "Trajectory":
        return Trajectory(self.y[rows], self.slope[rows], self.dy[rows], self.dslope[rows])


class System:
    def __init__(self, f: ca.Function, sensitivities: bool = True) -> None:
        """`f` is an SX function of (t, y, p, w). Without `sensitivities`, there is much less to compile."""
        self.f, self.sensitivities = f, sensitivities
        self.states, self.parameters, self.inputs = (f.numel_in(i) for i in (1, 2, 3))
        self._no_directions = Directions(0, np.full(self.parameters, -1), np.zeros(self.parameters))
        self._compiling = threading.Lock()
        self._steppers: dict[bool, Stepper | None] = {}  # without and with derivatives
        self._solves = {False: 0, True: 0}

    def solve(
        self,
        time: Array,
        p: Array,
        w: Array | None = None,
        directions: Directions | None = None,
        rtol: float = STEPPER_RTOL,
    ) -> Trajectory:
        """`time` increases, and `w` has a row for each interval. Slopes are those just after each time but the last."""
        directions = directions or self._no_directions
        w = np.zeros((len(time) - 1, self.inputs)) if w is None else w
        sizes = {len(p), len(directions.column), len(directions.weight)}
        if len(time) < 2 or sizes != {self.parameters} or w.shape != (len(time) - 1, self.inputs):
            raise ValueError("the times, parameters and inputs do not fit the system")
        if directions.initial is not None and directions.initial.shape != (self.states, directions.count):
            raise ValueError("the initial derivatives do not fit the system")
        if directions.count and not self.sensitivities:
            raise ValueError("the system was made without sensitivities")
        problem = (time, p, w, directions)
        stepper = self._stepper(directions.count > 0, 1)
        if stepper:
            trajectory = self._step(stepper, *problem, rtol)
        elif directions.count and _directional(*self._equations):
            trajectory = self._runge_kutta(*problem, rtol)
        else:
            trajectory = self._cvodes("adams", *problem)
        # The variational equations of a large system take gigabytes to set up, so first see that it has a solution.
        if not trajectory and (not directions.count or self._cvodes("bdf", time, p, w, self._no_directions)):
            trajectory = self._cvodes("bdf", *problem)
        if trajectory is None:
            raise SolverError(
                _("The equations cannot be solved with these values. Go back to less extreme ones, or reset them.")
            )
        return trajectory

    def solve_many(self, time: Array, p: Array, w: Array, rtol: float = STEPPER_RTOL) -> Trajectory:
        """For each row of `p` and block of `w`, on all cores. They form a last axis, with NaN where one failed."""
        time, p, w = (np.ascontiguousarray(each, dtype=float) for each in (time, p, w))
        if p.shape[1] != self.parameters or w.shape != (len(p), len(time) - 1, self.inputs):
            raise ValueError("the times, parameters and inputs do not fit the system")
        out = np.full((len(p), 2, len(time), self.states), np.nan)
        stepper, steps = self._stepper(False, len(p)), STIFF_STEPS + 4 * len(time)

        def step(rows: Places) -> list[int]:
            """Nothing but the call, since all else would hold the interpreter's lock. Gives the rows that failed."""
            at_time, at_p, at_w, at_out = (each.ctypes.data for each in (time, p, w, out))
            return [
                row
                for row in rows.tolist()
                if not stepper
                or stepper(
                    *(len(time), at_time, at_p + row * p.strides[0], self.inputs, at_w + row * w.strides[0]),
                    *(0, None, None, None, rtol, ATOL, steps, at_out + row * out.strides[0]),
                )
            ]

        own, *others = np.array_split(np.flatnonzero(np.isfinite(p).all(axis=1)), settings.cores())
        with ThreadPoolExecutor() as pool:
            helped = pool.map(step, others)
            left = list(chain(step(own), *helped))
        for row in left:
            progress.report()
            try:
                path = self.solve(time, p[row], w[row])
                out[row] = path.y, path.slope
            except SolverError:
                out[row] = np.nan
        y, slope = np.moveaxis(out, 0, -1)
        return Trajectory(y, slope, y[:, :, :0], y[:, :, :0])

    @property
    def is_compiled(self) -> bool:
        return self._stepper(False, 0) is not None

    def compile(self) -> bool:
        """Compiles now all that would be compiled in use, and says whether there is a compiled stepper."""
        return all(self._stepper(derivatives, SOLVES_BEFORE_COMPILING) for derivatives in {False, self.sensitivities})

    def _stepper(self, derivatives: bool, solves: int) -> Stepper | None:
        """Gives the stepper for so many more solves, with or without derivatives, and compiles it when that is due."""
        if not settings.may_compile():
            return None
        with self._compiling:
            self._solves[derivatives] += solves
            if derivatives not in self._steppers:
                slope, linearise = both = self._equations
                if linearise.n_instructions() <= LARGEST_COMPILED:
                    self._steppers = dict.fromkeys((False, True), _compile(*both, wanted=both))
                # Directional derivatives round differently from interpreting, so they are used from the first solve on.
                elif derivatives and (directional := _directional(*both)):
                    self._steppers = dict.fromkeys((False, True), _compile(*both, wanted=(slope, directional)))
                elif self._solves[derivatives] >= SOLVES_BEFORE_COMPILING:
                    self._steppers[derivatives] = _compile(*both, wanted=(linearise if derivatives else slope,))
            return self._steppers.get(derivatives) or self._interpreted

    @cached_property
    def _interpreted(self) -> Stepper | None:
        library = load_stepper(interpreted.SOURCE, "use_callbacks")
        return interpreted.stepper(library, *self._equations) if library else None

    @cached_property
    def _equations(self) -> tuple[ca.Function, ca.Function]:
        t, y, p, w = inputs = self.f.sx_in()
        slope = ca.densify(self.f(t, y, p, w))
        varied = slope if self.sensitivities else ca.SX(slope.numel(), 1)
        outputs = [slope, ca.jacobian(varied, y), ca.jacobian(varied, p)]
        return ca.Function("slope", inputs, [slope], CSE), ca.Function("linearise", inputs, outputs, CSE)

    def _step(
        self, stepper: Stepper, time: Array, p: Array, w: Array, directions: Directions, rtol: float
    ) -> Trajectory | None:
        times, n, k = len(time), self.states, directions.count
        out = np.empty((2, times, n * (1 + k)))
        column = directions.column.astype(np.int64, copy=False).tobytes()
        arguments = (times, _raw(time), _raw(p), self.inputs, _raw(w), k, column, _raw(directions.weight))
        initial = None if directions.initial is None else _raw(directions.initial)
        if stepper(*arguments, initial, rtol, ATOL, STIFF_STEPS + 4 * times, out.ctypes.data):
            return None
        return _unpack(out, n)

    @cached_property
    def _dense(self) -> ca.Function:
        linearise = self._equations[1]
        return dense("linearise", linearise.sx_in(), linearise.call(linearise.sx_in()))

    def _runge_kutta(self, time: Array, p: Array, w: Array, directions: Directions, rtol: float) -> Trajectory | None:
        from tbdash.numerics.ode import uncompiled  # which imports SciPy's integrators

        problem = (time, p, w, directions.seeds, directions.first(p[: self.states]))
        with np.errstate(all="ignore"):  # a step that overflows is taken again
            out = uncompiled.integrate(self._dense, *problem, (rtol, ATOL), STIFF_STEPS)
        return None if out is None else _unpack(out, self.states)

    def _cvodes(self, method: str, time: Array, p: Array, w: Array, directions: Directions) -> Trajectory | None:
        n, k = self.states, directions.count
        # CVODES would carry its history across a jump of the inputs, and lose accuracy or fail: start anew there.
        pieces = pairwise(range(len(time))) if (w != w[0]).any() else [(0, len(time) - 1)]
        column = tuple(directions.column)
        path, constants = [directions.first(p[:n])[:, None]], np.append(p, directions.weight)
        for begin, end in pieces:
            length = time[end] - time[begin]
            ends = tuple((time[begin + 1 : end + 1] - time[begin]) / length)
            given = np.concatenate([[time[begin], length], constants, w[begin]])
            try:
                with _integrating:
                    integrator = _integrator(self, method, column, k, ends)
                    path.append(integrator(x0=path[-1][:, -1], p=given)["xf"].full())
            except RuntimeError:
                return None
        z, slopes = np.hstack(path), _with_variations(self, column, k).map(len(time))
        out = np.array([z.T, slopes(time[None], z, constants, np.vstack([w, w[-1:]]).T).full().T])
        return _unpack(out, n) if np.isfinite(out).all() else None


def _unpack(out: Array, states: int) -> Trajectory:
    """`out` holds z, then z', by time; z is y followed by its derivatives, row by row."""
    derivatives = out[:, :, states:].reshape(2, out.shape[1], states, -1)
    return Trajectory(out[0, :, :states], out[1, :, :states], derivatives[0], derivatives[1])


def _raw(array: Array) -> bytes:
    return array.astype(float, copy=False).tobytes()  # much quicker to hand to C than a pointer from NumPy


@lru_cache(maxsize=4)
def _directional(slope: ca.Function, linearise: ca.Function) -> ca.Function | None:
    """Gives the slope's derivative in one direction, if the linearisation is too large and this is far shorter."""
    if not slope.n_instructions() <= LARGEST_APART < linearise.n_instructions():
        return None
    t, y, p, w = slope.sx_in()
    direction = ca.SX.sym("direction", y.numel() + p.numel())
    change = ca.densify(ca.jtimes(slope(t, y, p, w), ca.vertcat(y, p), direction))
    directional = ca.Function("directional", [t, y, p, w, direction], [change], CSE)
    return directional if 2 * directional.n_instructions() <= linearise.n_instructions() else None


def _compile(slope: ca.Function, linearise: ca.Function, wanted: tuple[ca.Function, ...]) -> Stepper | None:
    """Compiles the stepper with the `wanted` functions, unless one is too large. The others are left empty."""
    if max(each.n_instructions() for each in wanted) > LARGEST_APART:
        return None
    nothing = [ca.SX(*linearise.size_out(i)) for i in range(3)]
    functions = {name: ca.Function(name, slope.sx_in(), nothing) for name in ("slope", "linearise")}
    functions |= {each.name(): each for each in wanted}
    code = ca.CodeGenerator("system", {"force_canonical": True})
    for function in functions.values():
        code.add(function)
    f_y, f_p = map(functions["linearise"].sparsity_out, (1, 2))
    macros = f"#define N {f_y.size1()}\n#define NY {f_y.nnz()}\n#define NP {f_p.nnz()}\n"
    macros += f"#define DIRECTIONAL {f_p.size2()}\n" if "directional" in functions else ""
    macros += _column_product(f_y) if f_y.nnz() else ""  # GCC can take a minute over a product that is all zeros
    source = code.dump() if linearise.n_instructions() <= LARGEST_COMPILED else LIGHTLY_OPTIMISED.format(code.dump())
    library = load_stepper(macros + source)
    return library.integrate if library else None


def _column_product(pattern: ca.Sparsity) -> str:
    """Writes the macro for `multiply` in `stepper.c`."""
    rows: list[list[str]] = [[] for _row in range(pattern.size1())]
    for entry, (row, column) in enumerate(zip(*pattern.get_triplet(), strict=True)):
        rows[row].append(f"f_y[{entry}] * S[{column} * k + j]")
    sums = (f"dS[{row} * k + j] = {' + '.join(terms) or 0};" for row, terms in enumerate(rows))
    return f"#define COLUMN_PRODUCT {' '.join(sums)}\n"


def load_stepper(equations: str, *symbols: str) -> ctypes.CDLL | None:
    """`stepper.c` compiled with this C source, from the cache if it is there. None if it lacks a symbol."""
    library = compiler.load(equations + Path(__file__).with_name("stepper.c").read_text(), "integrate", *symbols)
    if library:
        count, array, real = ctypes.c_longlong, ctypes.c_void_p, ctypes.c_double
        library.integrate.argtypes = [count, array, array, count, array, count, *[array] * 3, real, real, count, array]
    return library


@cache
def lacks_compiler() -> bool:
    """Whether installing a compiler would help: none works here, and nothing was compiled ahead, as it is in the image.

    It tries the smallest library, since a `cc` may be only a stub, as on macOS.
    """
    return settings.may_compile() and not compiler.has_zig() and not load_stepper(interpreted.SOURCE)


@lru_cache(maxsize=16)
def _with_variations(system: System, column: tuple[int, ...], directions: int) -> ca.Function:
    """f with its variational equations."""
    t, y, p, w = system.f.sx_in()
    slope = system.f(t, y, p, w)
    sensitivity, weight = ca.SX.sym("S", directions, system.states), ca.SX.sym("weight", system.parameters)
    seeds = ca.SX(system.parameters, directions)
    for row in np.flatnonzero(np.array(column) >= 0):
        seeds[row, column[row]] = weight[row]
    variation = ca.jacobian(slope, y) @ sensitivity.T + ca.jacobian(slope, p) @ seeds
    z, constants = ca.vertcat(y, ca.vec(sensitivity)), ca.vertcat(p, weight)
    return ca.Function("f", [t, z, constants, w], [ca.densify(ca.vertcat(slope, ca.vec(variation.T)))])


@lru_cache(maxsize=16)
def _integrator(
    system: System, method: str, column: tuple[int, ...], directions: int, ends: tuple[float, ...]
) -> ca.Function:
    """Its time runs from 0 to 1, since rounding at t = 2000 would forbid the first, tiny steps."""
    f = _with_variations(system, column, directions)
    t, z, constants, w = f.sx_in()
    start, length = ca.SX.sym("start"), ca.SX.sym("length")
    ode = {
        "t": t,
        "x": z,
        "p": ca.vertcat(start, length, constants, w),
        "ode": length * f(start + length * t, z, constants, w),
    }
    quiet = {"disable_internal_warnings": True, "show_eval_warnings": False}
    options = {"linear_multistep_method": method, "reltol": CVODES_RTOL, "abstol": ATOL, **CVODES[method], **quiet}
    return ca.integrator("cvodes", "cvodes", ode, 0, list(ends), options)
