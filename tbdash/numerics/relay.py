"""Lets `stepper.c` call equations that CasADi interprets.

The compiler's time and memory grow faster than the equations do, while the stepper alone compiles at once.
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
static _Thread_local struct { callback *slope, *linearise; double *in, *out; const casadi_int *patterns[3]; } to;

void relay_to(callback *slope, callback *linearise, double *in, double *out, casadi_int *f_y, casadi_int *f_p) {
    to.slope = slope, to.linearise = linearise, to.in = in, to.out = out, to.patterns[1] = f_y, to.patterns[2] = f_p;
}

static void relay(callback *call, const double **arg, double **res, int results) {
    static const int arg_size[] = {1, N, PARAMETERS, INPUTS}, res_size[] = {N, NY, NP};
    for (int i = 0, at = 0; i < 4; at += arg_size[i++]) memcpy(to.in + at, arg[i], arg_size[i] * sizeof(double));
    call();
    for (int i = 0, at = 0; i < results; at += res_size[i++]) memcpy(res[i], to.out + at, res_size[i] * sizeof(double));
}

#define slope(arg, res, ...) relay(to.slope, arg, res, 1)
#define linearise(arg, res, ...) relay(to.linearise, arg, res, 3)
#define linearise_sparsity_out(i) to.patterns[i]
"""


def source(slope: ca.Function) -> str:
    return f"#define PARAMETERS {slope.numel_in(2)}\n#define INPUTS {slope.numel_in(3)}\n{SOURCE}"


def stepper(library: ctypes.CDLL, slope: ca.Function, linearise: ca.Function) -> Callable[..., int]:
    jacobians = map(linearise.sparsity_out, (1, 2))
    patterns = [np.array([*each.shape, *each.colind(), *each.row()], dtype=np.int64) for each in jacobians]
    ends_in = np.cumsum([linearise.nnz_in(i) for i in range(4)])
    ends_out = np.cumsum([linearise.nnz_out(i) for i in range(3)])
    library.relay_to.argtypes = [CALLBACK, CALLBACK, *[ctypes.c_void_p] * 4]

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
        library.relay_to(*callbacks, *(array.ctypes.data for array in (given, found, *patterns)))
        return int(library.integrate(*arguments))

    return integrate
