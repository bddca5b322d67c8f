#include "streamline/flow/field/gap.h"

#include <float.h>

#define NEGLIGIBLE 1e-17 /* a power that is this part of the first */

cplx gap_place(const gap_field *g, cplx u) {
    cplx ratio = cexp(g->first_wall + I * PI - u / g->pi_over_gamma);
    return g->foci[0] + (g->foci[0] - g->foci[1]) / (ratio - 1);
}

/* With q = exp(-iu - ends[0]) and p = exp(iu - ends[1]), W = sum (a[0][n] q^n - a[1][n] p^n) - i through u,
 * up to a constant. */
static void sum_modes(const gap_field *g, cplx u, cplx du_dw, cplx w, gap_sample *found) {
    cplx phase = CMPLX(cos(creal(u)), sin(creal(u))), sum = 0, slope = 0;
    double size = 0;
    for (int end = 0; end < 2; end++) {
        double sign = end ? -1 : 1;
        cplx first = exp(sign * cimag(u) - g->ends[end]) * (end ? phase : conj(phase)), power = first;
        double last = NEGLIGIBLE * NEGLIGIBLE * norm(first);
        for (int n = 1; n <= GAP_TERMS && norm(power) > last; n++, power = multiply(power, first)) {
            cplx term = g->a[end][n - 1] * power;
            sum += sign * term;
            slope += n * term;
            size += n * (fabs(creal(term)) + fabs(cimag(term)));
        }
    }
    cplx dW_du = -I * (slope + g->through);
    double rate = sqrt(norm(du_dw)), to_focus2 = fmin(norm(w - g->foci[0]), norm(w - g->foci[1]));
    /* The rounding of w moves the walls. */
    double roundings = 4 + fabs(cimag(u)) + rate * (fabs(creal(w)) + fabs(cimag(w))) / 2;
    *found = (gap_sample){g, multiply(dW_du, du_dw), g->through * creal(u) - cimag(sum),
                          DBL_EPSILON * roundings * (size + fabs(g->through)),
                          1 / sqrt(rate * rate * size * size / norm(dW_du) + 1 / to_focus2)};
}

bool gaps_sample(const gap_field *gaps, int count, cplx w, gap_sample *found) {
    for (const gap_field *g = gaps; g < gaps + count; g++) {
        if (!(norm(w - (g->foci[0] + g->foci[1]) / 2) < g->reach2)) continue;
        cplx first = w - g->foci[0], second = w - g->foci[1], opposite = -multiply(second, inverse(first));
        double along = -g->pi_over_gamma * carg(opposite);
        if (along > g->ends[0] - GAP_MARGIN || -along > g->ends[1] - GAP_MARGIN) continue;
        cplx u = CMPLX(g->pi_over_gamma * (g->first_wall - log(norm(opposite)) / 2), along);
        if (!(fabs(creal(u) - PI / 2) < PI)) continue; /* far within a body */
        sum_modes(g, u, g->pi_over_gamma * (g->foci[0] - g->foci[1]) * inverse(multiply(first, second)), w,
                  found);
        return true;
    }
    return false;
}
