/* Adaptive Dormand-Prince 5(4) steps for y' = f(t, y, p, w) and its variational equations S' = f_y S + f_p P.
 *
 * This file is appended to the C that CasADi generates for `slope` (f) and `linearise` (f, f_y, f_p), with N, the
 * number of states, and the numbers of nonzeros NY and NP defined. The vector z holds y, then S row by row.
 * A large system is compiled in halves, in each of which one of these two functions is empty.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A nonzero of f_p that P picks: it adds `weight` times f_p[from] to S'[to]. */
typedef struct {
    long long from, to;
    double weight;
} forcing;

typedef struct {
    const double *p, *w;
    long long k; /* columns of S */
    long long forcings;
    const forcing *forcing;
    const long long *column;
    const double *weight;
} problem;

/* dS = f_y S. A CasADi sparsity pattern is: rows, columns, where each column starts, the row of each nonzero. */
static void multiply(const double *restrict f_y, const double *restrict S, long long k, double *restrict dS) {
#ifdef COLUMN_PRODUCT /* column j written out, so that the sums stay in registers */
#pragma GCC ivdep
    for (long long j = 0; j < k; j++) {
        COLUMN_PRODUCT
    }
#else
    const casadi_int *start = linearise_sparsity_out(1) + 2, *row = start + N + 1;
    memset(dS, 0, N * k * sizeof *dS);
    for (int c = 0; c < N; c++)
        for (casadi_int e = start[c]; e < start[c + 1]; e++)
            for (long long j = 0; j < k; j++) dS[row[e] * k + j] += f_y[e] * S[c * k + j];
#endif
}

static void derivative(const problem *q, double t, const double *z, double *restrict dz) {
    const long long k = q->k;
#ifdef DIRECTIONAL /* the number of parameters; `directional` gives S' one column at a time */
    double direction[N + DIRECTIONAL], change[N];
    const double *arg[] = {&t, z, q->p, q->w, direction};
    slope(arg, (double *[]){dz}, 0, 0, 0);
    for (long long j = 0; j < k; j++) {
        for (int i = 0; i < N; i++) direction[i] = z[N + i * k + j];
        for (int c = 0; c < DIRECTIONAL; c++) direction[N + c] = q->column[c] == j ? q->weight[c] : 0;
        directional(arg, (double *[]){change}, 0, 0, 0);
        for (int i = 0; i < N; i++) dz[N + i * k + j] = change[i];
    }
#else
    double f_y[NY + 1], f_p[NP + 1];
    const double *arg[] = {&t, z, q->p, q->w};
    double *res[] = {dz, f_y, f_p};
    if (!k) {
        slope(arg, res, 0, 0, 0);
        return;
    }
    linearise(arg, res, 0, 0, 0);
    double *dS = dz + N;
    multiply(f_y, z + N, k, dS);
    for (const forcing *f = q->forcing; f < q->forcing + q->forcings; f++) dS[f->to] += f_p[f->from] * f->weight;
#endif
}

/* Parameter c is in column[c] of P, or in none if that is -1, with the entry weight[c]. Returns how many it found. */
static long long list_forcings(long long k, const long long *column, const double *weight, forcing *found) {
    const casadi_int *pattern = linearise_sparsity_out(2), *start = pattern + 2, *row = start + pattern[1] + 1;
    long long count = 0;
    for (casadi_int c = 0; k && c < pattern[1]; c++)
        for (casadi_int e = start[c]; column[c] >= 0 && e < start[c + 1]; e++)
            found[count++] = (forcing){e, row[e] * k + column[c], weight[c]};
    return count;
}

/* One step of length h from z, whose slope is d[0]. Leaves the result in `next` and its slope in d[6], and returns
 * the largest error estimate as a multiple of what is allowed. */
static double step(const problem *q, double t, double h, const double *z, double *restrict next, double **d,
                   double rtol, double atol) {
    const long long k = q->k, m = N * (1 + k);
    const double *a = d[0], *b = d[1], *c = d[2], *e = d[3], *f = d[4], *g = d[5], *last = d[6];
#define STAGE(s, node, sum) \
    for (long long i = 0; i < m; i++) next[i] = z[i] + h * (sum); \
    derivative(q, t + (node) * h, next, d[s]);
    STAGE(1, 0.2, 0.2 * a[i])
    STAGE(2, 0.3, 3. / 40 * a[i] + 9. / 40 * b[i])
    STAGE(3, 0.8, 44. / 45 * a[i] - 56. / 15 * b[i] + 32. / 9 * c[i])
    STAGE(4, 8. / 9, 19372. / 6561 * a[i] - 25360. / 2187 * b[i] + 64448. / 6561 * c[i] - 212. / 729 * e[i])
    STAGE(5, 1, 9017. / 3168 * a[i] - 355. / 33 * b[i] + 46732. / 5247 * c[i] + 49. / 176 * e[i] - 5103. / 18656 * f[i])
    STAGE(6, 1, 35. / 384 * a[i] + 500. / 1113 * c[i] + 125. / 192 * e[i] - 2187. / 6784 * f[i] + 11. / 84 * g[i])

    double *error = d[1], worst = 0; /* the second stage is no longer needed */
    for (long long i = 0; i < m; i++)
        error[i] = fabs(h * (71. / 57600 * a[i] - 71. / 16695 * c[i] + 71. / 1920 * e[i] - 17253. / 339200 * f[i] +
                             22. / 525 * g[i] - 1. / 40 * last[i]));
    for (int i = 0; i < N; i++) {
        const double size = fabs(z[i]) > fabs(next[i]) ? fabs(z[i]) : fabs(next[i]);
        error[i] /= atol + rtol * size;
        for (long long j = N + i * k; j < N + (i + 1) * k; j++) error[j] /= atol + rtol * (size + fabs(next[j]));
    }
    for (long long i = 0; i < m; i++) {
        if (!isfinite(error[i] + next[i])) return INFINITY;
        worst = error[i] > worst ? error[i] : worst;
    }
    return worst;
}

/* Fills `out` with z at each time, then with its slope at each time. Row i of `w` holds between times i and i + 1.
 * The first N parameters are y at the first time, and `initial`, unless it is null, is added to S there.
 * Returns 0, or 1 if `steps` did not suffice. */
int integrate(long long times, const double *time, const double *p, long long inputs, const double *w, long long k,
              const long long *column, const double *weight, const double *initial, double rtol, double atol,
              long long steps, double *out) {
    const long long m = N * (1 + k);
    double *memory = calloc(9 * m, sizeof *memory), *d[7], *swap;
    forcing *forcings = malloc((NP + 1) * sizeof *forcings);
    if (!memory || !forcings) return free(memory), free(forcings), 1;
    for (int s = 0; s < 7; s++) d[s] = memory + s * m;
    double *z = memory + 7 * m, *next = memory + 8 * m, proposal = 0.05;
    problem q = {p, w, k, list_forcings(k, column, weight, forcings), forcings, column, weight};

    memcpy(z, p, N * sizeof *z);
    for (int i = 0; k && i < N; i++)
        if (column[i] >= 0) z[N + i * k + column[i]] = weight[i];
    for (long long i = 0; initial && i < N * k; i++) z[N + i] += initial[i];

    for (long long i = 0; i < times && steps >= 0; i++) {
        const int inputs_jump = i > 0 && i < times - 1 && memcmp(q.w, w + i * inputs, inputs * sizeof *w);
        if (inputs_jump) q.w = w + i * inputs;
        if (inputs_jump || !i) derivative(&q, time[i], z, d[0]);
        memcpy(out + i * m, z, m * sizeof *z);
        memcpy(out + (times + i) * m, d[0], m * sizeof *z);

        for (double left = i < times - 1 ? time[i + 1] - time[i] : 0; left > 0 && --steps >= 0;) {
            const double h = left / ceil(left / proposal); /* equal steps, so that no sliver is left at the end */
            const double ratio = step(&q, time[i + 1] - left, h, z, next, d, rtol, atol);
            const double factor = ratio > 2e-4 ? 0.9 * pow(ratio, -0.2) : 5;
            if (factor < 5 || 5 * h > proposal) proposal = h * (factor > 0.1 ? factor : 0.1);
            if (ratio <= 1) {
                left -= h;
                swap = z, z = next, next = swap;
                swap = d[0], d[0] = d[6], d[6] = swap;
            } else if (h < 1e-13)
                steps = -1;
        }
    }
    free(memory), free(forcings);
    return steps < 0;
}
