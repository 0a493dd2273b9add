"""Calls a CasADi function on NumPy's own memory. Converting to and from its matrices costs more than most calls."""

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from tbdash.numerics.arrays import Array


def dense(name: str, arguments: list[ca.SX], results: list[ca.SX]) -> ca.Function:
    return ca.Function(name, arguments, [ca.densify(each) for each in results])


def call(function: ca.Function, *arguments: ArrayLike) -> list[Array]:
    """For a `dense` function, or a map of one. Matrices go in and out transposed, and arguments are broadcast."""
    buffer, evaluate = function.buffer()
    given = [np.empty(function.size_in(index)[::-1]) for index in range(function.n_in())]
    found = [np.empty(function.size_out(index)[::-1]) for index in range(function.n_out())]
    for index, (array, argument) in enumerate(zip(given, arguments, strict=True)):
        array[:] = argument
        buffer.set_arg(index, array.ravel().data)
    for index, array in enumerate(found):
        buffer.set_res(index, array.ravel().data)
    evaluate()
    return found
