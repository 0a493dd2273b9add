"""The programme model, its spending and its DALYs, written out again from their specification for SciPy to solve.

Only the fitted values, the inputs' curves and the state at a plan's start come from tbdash. As there, the inputs run
straight through each half year.
"""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

from tbdash.models.run import values_at

GROUPS, STRAINS = ("child", "adult", "hiv", "art"), ("ds", "rr")
KINDS = ["S", "P", *(f"{kind}_{strain}" for kind in "FEAJILR" for strain in STRAINS)]
STATES = [*(f"{group}.{kind}" for group in GROUPS for kind in KINDS), "V"]
EFFECTS = {
    "test_gain": 0.1,
    "support_effect": 0.4,
    "contact_yield": 0.025,
    "tpt_effect": 0.5,
    "recent_contacts": 0.3,
    "screen_yield": 0.5,
    "targeting": 4,
    "short_effect": 0.5,
    "food_effect": 0.39,
    "vaccine_effect": 0.5,
}
UNITS = {
    "first_line": (70, 90),
    "second_line": (1500, 1500),
    "short_rr": (430, 1000),
    "smear": (0.5, 2.5),
    "rapid": (10, 8),
    "support": (5, 35),
    "contact": (3, 15),
    "tpt_contacts": (14, 12),
    "tpt_hiv": (14, 4),
    "screening": (2.5, 4),
    "food": (100, 45),
    "vaccine": (5, 5),
}
RR, LIFE_LEFT = np.array([0, 1]), np.array([[60], [30], [20], [20]])
FACTORS = ("finding", "reporting", "recognition", "loss", "death", "progression")
MEMBERS = {"all": np.s_[:], "child": np.s_[0], "adult": np.s_[1:], "hiv": np.s_[2:], "rr": np.s_[:, 1]}
SCREENED_AMONG = {"adult": "adults", "child": "children", "hiv": "with_hiv", "rr": "adults"}


def unit_costs(gdp, goods):
    return {name: goods.get(name, usual) + local * (gdp / 2000) ** 0.87 for name, (usual, local) in UNITS.items()}


def by_group(*values):
    return np.array(values)[:, None]


def own_steps(services=(), baseline=None, finding=1.0):
    """Return each step's factor by group and strain, for pairs of an own service and its coverage.

    A screening gives a rate instead, for which `baseline` has the year's figures at today's coverage.
    """
    steps = {step: np.ones((4, 2)) for step in FACTORS} | {"screening": np.zeros((4, 2))}
    steps["finding"] *= finding
    for own, c in services:
        if own.step == "screening":
            group = "adult" if own.group == "all" else own.group
            share = min(baseline.get(own.people, own.people) / baseline[SCREENED_AMONG[group]], 1)
            steps["screening"][MEMBERS[group]] += (c - own.today) * share * own.effect
        elif own.step != "none":
            steps[own.step][MEMBERS[own.group]] *= (1 + (own.effect - 1) * c) / (1 + (own.effect - 1) * own.today)
    return SimpleNamespace(**steps)


def rates(y, x, c, own=None):
    """Return the derivative, and each figure a year. `x` has the values and inputs, and `c` the prices."""
    own = own or own_steps()
    people, vaccinated = y[:-1].reshape(4, 16), y[-1]
    s, p = people[:, :1], people[:, 1:2]
    f, e, a, j, i, lost, r = people[:, 2:].reshape(4, 7, 2).swapaxes(0, 1)
    child, adult, hiv, art = sizes = people.sum(axis=1)
    grown, positive, open_to = adult + hiv + art, hiv + art, 1 - x.vaccine_effect * vaccinated
    progress = by_group(x.child_risk, open_to, x.hiv_risk, x.hiv_risk * x.art_effect * open_to)
    fatal = by_group(0.5, 1, 2.5 * x.hiv_death, 1.5 * x.hiv_death)
    tested_rr = x.rr_tested * x.tests / (x.rr_tested * x.tests + 1 - x.tests)
    known = np.minimum(own.recognition * tested_rr / (1 + x.unlinked), 1)
    spreading = by_group(0.1, 1, 0.7, 1) * (0.6 * a + j + lost + 0.5 * RR * (1 - known) * i)
    force = x.beta * x.risk * np.array([1, x.fitness]) / sizes.sum() * spreading.sum(axis=0)
    finding = x.theta * x.detection * x.care * (1 + x.test_gain * x.tests) / (1 + x.test_gain * x.tests0)
    odds = x.reported * x.reporting * own.reporting
    share = (1 + x.overdiagnosis) * odds / (1 + odds)
    routine = own.finding * finding * by_group(x.child_detection, 1, 1, 1) * j
    homes = x.confirmed * (share * routine).sum()
    visited = x.contacts * x.household * homes
    screened = x.screen_yield * x.targeting * x.screening / (1 + (x.targeting - 1) * x.screening)
    found = x.contact_yield * visited / (a + j).sum() + by_group(0, 1, 1, 1) * screened + own.screening
    # What a cut cannot take from case finding, it takes from routine diagnosis, until nobody is found or notified.
    found_a, found_j = np.maximum(found, 0) * a, np.maximum(found * j, -np.minimum(share, 1) * routine)
    older, young = x.tpt_contacts * (1 - x.under5) * visited, x.tpt_under5 * x.under5 * x.household * homes
    falls_ill = 1 / (1 + x.stabilise / (x.fast * x.risk * x.child_risk))
    rate = x.tpt_effect * x.under5_risk * young / falls_ill / f[0].sum()
    protected = x.tpt_effect * x.recent_contacts * older / f.sum() + by_group(rate / np.hypot(1, rate), 0, 0, 0)
    protected = (1 - RR) * protected
    fed = x.food_effect * x.recent_contacts * x.food * x.household * homes / f.sum()
    cleared = (1 - RR) * by_group(0, 0, 0, x.tpt_effect * x.tpt_hiv)
    dying, d1 = x.death * x.mortality * fatal, np.minimum(x.treatment_death * x.died1 * fatal * x.mortality, 0.5)
    kept = own.loss * (1 - x.support_effect * x.support) / (1 - x.support_effect * x.support0)
    short = (1 - x.short_effect * x.short_rr) / (1 - x.short_effect * x.short_rr0)
    d2 = np.maximum(d1, x.missed_death * x.died2)
    failing = np.clip(x.missed_loss * x.lost2, 0.6 * (1 - d2), 1 - d2)
    without_symptoms = found_a / np.maximum(routine + found_a + found_j, 1e-300)
    died = np.where(RR, known * x.died2 * short + (1 - known) * d2, d1)
    died = np.minimum(own.death * died, np.maximum(died, 0.5)) * (1 - (1 - x.early_death) * without_symptoms)
    uncured = np.where(RR, known * x.lost2 * short * kept + (1 - known) * failing, 0.5 * x.lost1 * kept)
    uncured = np.minimum(uncured, 1 - died - (1 - RR) * x.acquisition)
    acquired, again = 2 * (1 - RR) * x.acquisition * i, x.reinfection * force
    early, late = (own.progression * x.risk * progress * each for each in (x.fast * f, x.late * e))
    back = x.delta * (1 + x.tracing * x.support) / (1 + x.tracing * x.support0) * lost
    onset, stabilised = x.onset * by_group(1, 1, 2, 1) * a, (x.stabilise + fed) * f
    f_cleared, e_cleared = (protected + cleared) * f, (x.clearance + cleared) * e
    cases = early + late + x.relapse * r
    change = np.hstack(
        [
            -force.sum() * s,
            (f_cleared + e_cleared).sum(axis=1, keepdims=True) - again.sum() * p,
            force * s + again * (p + (e + r).sum(axis=1, keepdims=True)) - early - stabilised - f_cleared,
            stabilised + x.self_cure * a + 0.2 * r - late - e_cleared - again.sum() * e,
            cases - onset - x.self_cure * a - found_a,
            onset - routine - found_j - (x.self_cure + dying) * j,
            routine + found_a + found_j + back - 2 * i,
            2 * uncured * i + acquired[:, ::-1] - back - (x.self_cure + dying) * lost,
            x.self_cure * (j + lost) + 2 * (1 - died - uncured) * i - acquired - (x.relapse + 0.2 + again.sum()) * r,
        ]
    )
    gap = 4 * (x.art * positive - art)
    caught = max(0.05 * hiv + 0.01 * art + 0.02 * positive + 2 * (x.hiv_level * x.hiv * grown - positive), 0)
    for old, new, flow in (0, 1, child / 15), (1, 2, caught), (2, 3, max(gap, 0)), (3, 2, max(-gap, 0)):
        change[[old, new]] += by_group(-1, 1) * flow * people[old] / sizes[old]
    leave = child / (15 * grown) - x.adults_growth + grown / x.adults - 1
    change -= by_group(0, leave, leave + 0.05, leave + 0.01) * people
    change[0, 0] += child / 15 + x.children_growth * child + x.children - child
    slope = np.append(change, x.vaccine * (1 - vaccinated) - (0.1 + child / (15 * grown)) * vaccinated)

    notified = share * routine + found_a + found_j
    treated, tested = notified + back, 10 * (share * routine).sum()
    second = (RR * known * treated).sum()
    regimen = x.short_rr * c["short_rr"] + (1 - x.short_rr) * c["second_line"]
    care = c["management"] * x.care + (treated.sum() - second) * c["first_line"] + tested * c["smear"]
    spending = {
        "care": care + second * regimen,
        "tests": x.tests * tested * (c["rapid"] - c["smear"]),
        "support": x.support * treated.sum() * c["support"],
        "contacts": visited * c["contact"],
        "tpt_under5": young * c["tpt_contacts"],
        "tpt_contacts": older * c["tpt_contacts"],
        "tpt_hiv": x.tpt_hiv * art * c["tpt_hiv"],
        "screening": x.screening * grown * c["screening"],
        "food": x.food * homes * c["food"],
        "vaccine": x.vaccine * (adult + art) * c["vaccine"],
    }
    deaths = dying * (j + lost) + 2 * died * i
    dalys = 0.333 * (j + i + lost) + deaths * (1 - np.exp(-0.03 * LIFE_LEFT)) / 0.03
    burdens = {
        f"{group}.{name}": each[part].sum()
        for group, part in MEMBERS.items()
        for name, each in (("cases", cases), ("deaths", deaths), ("dalys", dalys))
    }
    burdens["rr.cases"] += acquired.sum()
    counts = {"population": sizes.sum(), "adults": grown, "children": child, "with_hiv": positive, "on_art": art}
    counts |= {"tested": tested, "patients": treated.sum(), "second_line": second, "notifications": notified.sum()}
    return slope, spending | burdens | counts | {"cost": sum(spending.values())}


def solved(project, start, table, management, kept=(), finding=(), later=10, baseline=None):
    """Return each figure by year, over a plan's table and the later years at today's coverage.

    `kept` has the share of the overheads in each of the plan's years, and `finding` a factor on case finding.
    Own screenings need the `baseline`, which is this function's result for today's coverage.
    """
    epidemic, figures = project.epidemic, project.costs.figures
    goods = {name.removesuffix("_goods"): value for name, value in figures.items()}
    today, shares = epidemic.coverage(start), dict(enumerate(kept, start))
    first = dict(zip(epidemic.declaration.compartments, values_at(epidemic, start), strict=False))
    y, years = np.array([first[name] for name in STATES]), []
    for year, row in enumerate([*table, *[today.values()] * later], start):
        fixed, time = epidemic.values | dict(zip(today, row, strict=True)), np.linspace(year, year + 1, 3)
        curves = {name: each.at(time) for name, each in epidemic.inputs.items() if name not in today}
        curves |= epidemic.trends_at(time) | {"art": np.full_like(time, fixed["art_share"])}
        prices = unit_costs(figures["gdp"], goods) | {"management": management * shares.get(year, 1)}
        changed = [(each, fixed[key]) for key, each in epidemic.own_services.items() if fixed[key] != each.today]
        usual = {name: each[year - start] for name, each in (baseline or {}).items()}
        own = own_steps(changed, usual, dict(enumerate(finding, start)).get(year, 1))

        def at(t, z, fixed=fixed, time=time, curves=curves, prices=prices, own=own):
            now = {name: np.interp(t, time, each) for name, each in curves.items()}
            return rates(z[: len(STATES)], SimpleNamespace(**fixed | now), prices, own)

        def slope(t, z, at=at):
            change, totals = at(t, z)
            return np.append(change, list(totals.values()))

        names = list(at(year, y)[1])
        end = np.append(y, np.zeros(len(names)))
        for half in pairwise(time):  # the inputs bend between them
            end = solve_ivp(slope, half, end, rtol=1e-8, atol=1e-4).y[:, -1]
        y = end[: len(STATES)]
        years.append(end[len(STATES) :])
    found = dict(zip(names, np.transpose(years), strict=True))
    coverage = dict(zip(today, np.transpose([*table, *[list(today.values())] * later]), strict=True))
    spending = {
        key: coverage[key] * found.get(each.people, each.people) * each.price
        for key, each in epidemic.own_services.items()
    }
    return found | spending | {"cost": found["cost"] + sum(spending.values())}


def discounted(yearly):
    return yearly @ np.exp(-0.03 * (np.arange(len(yearly)) + 0.5))
