"""Lets `stepper.c` call equations that CasADi interprets.

The compiler's time and memory grow faster than the equations do, while the stepper alone compiles at once.
It takes the sizes at run time, so one library serves all equations, also on a machine that has no compiler.
"""

import ctypes
from collections.abc import Callable

import casadi as ca
import numpy as np

CALLBACK = ctypes.CFUNCTYPE(None)

# In the place of the code that CasADi would generate. `in` holds t, y, p and w, and `out` holds f, f_y and f_p.
SOURCE = """
#include <string.h>
typedef long long casadi_int;
typedef void callback(void);
static _Thread_local struct callbacks {
    callback *slope, *linearise;
    double *in, *out;
    const casadi_int *patterns[3];
    int in_size[4], out_size[3];
} to;

void use_callbacks(callback *slope, callback *linearise, double *in, double *out,
                   casadi_int *f_y, casadi_int *f_p, int *n) {
    to = (struct callbacks){slope, linearise, in, out, {0, f_y, f_p}, {n[0], n[1], n[2], n[3]}, {n[4], n[5], n[6]}};
}

static void call_back(callback *call, const double **arg, double **res, int results) {
    const struct callbacks r = to;
    for (int i = 0, at = 0; i < 4; at += r.in_size[i++]) memcpy(r.in + at, arg[i], r.in_size[i] * sizeof(double));
    call();
    for (int i = 0, at = 0; i < results; at += r.out_size[i++])
        memcpy(res[i], r.out + at, r.out_size[i] * sizeof(double));
}

#define N to.out_size[0]
#define NY to.out_size[1]
#define NP to.out_size[2]
#define slope(arg, res, ...) call_back(to.slope, arg, res, 1)
#define linearise(arg, res, ...) call_back(to.linearise, arg, res, 3)
#define linearise_sparsity_out(i) to.patterns[i]
"""


def stepper(library: ctypes.CDLL, slope: ca.Function, linearise: ca.Function) -> Callable[..., int]:
    jacobians = map(linearise.sparsity_out, (1, 2))
    patterns = [np.array([*each.shape, *each.colind(), *each.row()], dtype=np.int64) for each in jacobians]
    sizes = np.array([*map(linearise.nnz_in, range(4)), *map(linearise.nnz_out, range(3))], dtype=np.intc)
    ends_in, ends_out = np.cumsum(sizes[:4]), np.cumsum(sizes[4:])
    library.use_callbacks.argtypes = [CALLBACK, CALLBACK, *[ctypes.c_void_p] * 5]

    def integrate(*arguments: object) -> int:
        given, found = np.empty(ends_in[-1]), np.empty(ends_out[-1])
        buffers, callbacks = [], []
        for function in (slope, linearise):
            buffer, evaluate = function.buffer()
            for index, part in enumerate(np.split(given, ends_in[:-1])):
                buffer.set_arg(index, part.data)
            for index, part in enumerate(np.split(found, ends_out[:-1])[: function.n_out()]):
                buffer.set_res(index, part.data)
            buffers.append(buffer)  # `evaluate` does not keep it alive
            # Not wrapped in Python code, where ctypes would swallow a Ctrl-C and the stepper go on with stale values.
            callbacks.append(CALLBACK(evaluate))
        library.use_callbacks(*callbacks, *(array.ctypes.data for array in (given, found, *patterns, sizes)))
        return int(library.integrate(*arguments))

    return integrate
