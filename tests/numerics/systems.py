"""Small systems of differential equations, written as Python functions."""

import casadi as ca
import numpy as np

from tbdash.numerics.ode.system import Directions, System


def system_of(slope, states, rates, inputs=0):
    """`slope` takes t, then the states, the rates and the inputs. The parameters are y(0), then the rates."""
    t, y, p, w = ca.SX.sym("t"), ca.SX.sym("y", states), ca.SX.sym("p", states + rates), ca.SX.sym("w", inputs)
    arguments = [*y.elements(), *p.elements()[states:], *w.elements()]
    return System(ca.Function("f", [t, y, p, w], [ca.vertcat(*slope(t, *arguments))]))


def by_each(parameters):
    return Directions(parameters, np.arange(parameters), np.ones(parameters))


def hare_lynx(t, hare, lynx, a, b, c, d):
    return [a * hare - b * hare * lynx, -c * lynx + d * hare * lynx]
