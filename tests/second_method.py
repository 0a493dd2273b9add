"""The models written out term by term for SciPy. They share no code with the package."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

COMPARTMENTS = "SEIJLR"
OUTPUTS = ("population", "prevalence", "untreated", "incidence", "notifications", "deaths")
TRENDS = {"detection": ["theta"], "risk": ["beta1", "beta2", "beta3", "k", "gamma"], "mortality": ["d1", "d2", "d3"]}
KNOTS = [2010, 2013, 2015, 2017, 2019, 2021, 2023, 2025]


def with_effort(parameters, effort, ceilings):
    x = dict(parameters)
    ceilings = {"theta": max(1, 2 * x["theta"]), "delta": max(1, 2 * x["delta"]), "r1": 0.5, **ceilings}
    for name, ceiling in ceilings.items():
        x[name] += effort.get(name, 0) * (ceiling - x[name])
    moved = effort.get("p", 0) * x["p2"]
    return x | {"p1": x["p1"] + moved, "p2": x["p2"] - moved}


def rates(y, x):
    """The slope of each compartment, then each output."""
    s, e, i, j, lost, r = y[:6]
    n = s + e + i + j + lost + r
    nu = (x["beta1"] * i + x["beta2"] * lost) / n + x["beta3"] * j
    a = (1 - x["r1"]) * (x["k"] + x["sigma1"] * nu)
    fast, mu = x["p1"] + x["p2"], x["mu"]
    sigma2 = 0.7 * fast
    diagnosed = x["p1"] * nu * s + x["h"] * a * e + x["theta"] * j + x["gamma"] * r
    return [
        x["Lambda"] - (nu + mu) * s,
        (1 - fast) * nu * s + x["rho"] * j + sigma2 * nu * r - (a + mu) * e,
        diagnosed + x["delta"] * lost - (x["r2"] + x["alpha"] + x["d1"] + mu) * i,
        x["p2"] * nu * s + (1 - x["h"]) * a * e - (x["theta"] + x["rho"] + x["d2"] + mu) * j,
        x["alpha"] * i - (x["delta"] + x["omega"] + x["d3"] + mu) * lost,
        x["r2"] * i + x["omega"] * lost - (x["gamma"] + sigma2 * nu + mu) * r,
        n,
        i + j + lost,
        j + lost,
        fast * nu * s + a * e + x["gamma"] * r,
        diagnosed,
        x["d1"] * i + x["d2"] * j + x["d3"] * lost,
    ]


def solve(parameters, initial, time, effort=lambda t: {}, ceilings=None):
    """Each compartment and output at each time, and each output's integral over the whole time."""

    def slope(t, y):
        return rates(y.tolist(), with_effort(parameters, effort(t), ceilings or {}))

    first = [initial[name] for name in COMPARTMENTS] + [0] * len(OUTPUTS)
    found = solve_ivp(slope, (time[0], time[-1]), first, "LSODA", time, rtol=1e-12, atol=1e-9)
    assert found.success, found.message
    outputs = np.transpose([slope(t, y)[6:] for t, y in zip(time, found.y.T, strict=True)])
    levels = dict(zip([*COMPARTMENTS, *OUTPUTS], [*found.y[:6], *outputs], strict=True))
    return levels, dict(zip(OUTPUTS, found.y[6:, -1], strict=True))


def state_in(year, study):
    """`study` is an entry of reference.json."""
    levels = solve(study["parameters"], study["initial"], [1994, year])[0]
    return {name: levels[name][-1] for name in COMPARTMENTS}


def r0(x):
    """The next-generation matrix has rank one: the infections that one newly infected person goes on to cause."""
    a, mu = (1 - x["r1"]) * x["k"], x["mu"]
    transitions = [  # among E, I, J, L and R
        [a + mu, 0, -x["rho"], 0, 0],
        [-x["h"] * a, x["r2"] + x["alpha"] + x["d1"] + mu, -x["theta"], -x["delta"], -x["gamma"]],
        [-(1 - x["h"]) * a, 0, x["theta"] + x["rho"] + x["d2"] + mu, 0, 0],
        [0, -x["alpha"], 0, x["delta"] + x["omega"] + x["d3"] + mu, 0],
        [0, -x["r2"], 0, -x["omega"], x["gamma"] + mu],
    ]
    years_in = np.linalg.solve(transitions, [1 - x["p1"] - x["p2"], x["p1"], x["p2"], 0, 0])
    return years_in @ [0, x["beta1"], x["beta3"] * x["Lambda"] / mu, x["beta2"], 0]


def assert_close(found, expected, rtol=1e-6):
    for name, values in found.items():
        np.testing.assert_allclose(values, expected[name], rtol=rtol, err_msg=name)


def integrate(slope, first, time):
    found = solve_ivp(slope, (time[0], time[-1]), first, "LSODA", time, rtol=1e-11, atol=1e-9)
    assert found.success, found.message
    return found.y


def seir_slope(y, x):
    s, e, i, r = y
    force = x["beta"] * i / (s + e + i + r)
    activated = (1 - x["r1"]) * (x["k"] + x["sigma"] * force) * e
    treated = x["alpha"] * (1 - x["theta"]) * i
    return [
        x["Lambda"] - (force + x["mu"]) * s,
        (1 - x["p"]) * force * s + x["theta"] * i - activated - x["mu"] * e,
        x["p"] * force * s + activated + x["gamma"] * r - treated - (x["theta"] + x["d"] + x["mu"]) * i,
        treated - (x["gamma"] + x["mu"]) * r,
    ]


def seir_endemic(x):
    """S, E, I and R of each endemic state. At a given force of infection they are linear: scan for the right one."""

    def state(force):
        a, treated, mu = (1 - x["r1"]) * (x["k"] + x["sigma"] * force), x["alpha"] * (1 - x["theta"]), x["mu"]
        leaving = [
            [force + mu, 0, 0, 0],
            [-(1 - x["p"]) * force, a + mu, -x["theta"], 0],
            [-x["p"] * force, -a, treated + x["theta"] + x["d"] + mu, -x["gamma"]],
            [0, 0, -treated, x["gamma"] + mu],
        ]
        return np.linalg.solve(leaving, [x["Lambda"], 0, 0, 0])

    def excess(force):
        return x["beta"] * state(force)[2] / state(force).sum() / force - 1

    forces = np.geomspace(1e-9, x["beta"], 4000)
    changes = np.flatnonzero(np.diff(np.sign([excess(force) for force in forces])))
    return [state(brentq(excess, *forces[index : index + 2], xtol=1e-18)) for index in changes]


def patches_slope(y, x, migration):
    """`y` has a row for each of S, E, I, J and R, and a column for each region."""
    s, e, i, j, r = y = np.reshape(y, (5, -1))
    x = {name: np.asarray(value) for name, value in x.items()}
    infected = (x["beta_I"] * i / y.sum(axis=0) + x["beta_J"] * j) * s
    activated, healed = (1 - x["alpha"]) * x["k"] * e, x["rho"] * (1 - x["theta"]) * j
    at_home = [
        x["psi"] - infected,
        (1 - x["p_I"] - x["p_J"]) * infected + healed - activated,
        x["p_I"] * infected + x["h"] * activated + x["theta"] * j + x["gamma"] * r - (x["r"] + x["d_I"]) * i,
        x["p_J"] * infected + (1 - x["h"]) * activated - healed - (x["theta"] + x["d_J"]) * j,
        x["r"] * i - x["gamma"] * r,
    ]
    mobile = np.array([s, e, x["eta"] * i, x["eta"] * j, r])
    return (at_home - x["mu"] * y + mobile @ np.transpose(migration) - mobile * np.sum(migration, axis=0)).ravel()


def cameroon_drift(project, time):
    """The `cameroon` study's population at these times, and a function that gives its parameters at any of them."""
    values, logs = project.epidemic.values, np.log(project.data.find("population").value)  # mid-2000 to mid-2024
    onward = np.median(np.diff(logs)[-5:]) * np.maximum(time - 2024.5, 0)
    people = np.exp(np.interp(time, np.arange(2000.5, 2025), logs) + onward)
    faded, courses = (1 - 0.8 ** np.maximum(time - 2025, 0)) / -np.log(0.8), {}
    for trend, carried in {"detection": 0.5, "risk": 0.5, "mortality": 0}.items():
        at_knots = [values[f"trend.{trend}.{year}"] for year in KNOTS[:-1]] + [1]
        factor = np.interp(time, KNOTS, at_knots) * np.exp(-carried * np.log(at_knots[-3]) / 4 * faded)
        courses |= {name: values[name] * factor for name in TRENDS[trend]}
    return people, lambda t: values | {name: np.interp(t, time, course) for name, course in courses.items()}
