#include "numerics/spectrum.h"

#include <stdlib.h>
#include <string.h>

#define STEPS_PER_RADIAN 2.5   /* of J0's phase, at the cutoff */
#define SMALLEST_ARGUMENT 1e-3 /* k |Delta|, below which 1 - J0 is quadratic to 1e-7 */
#define FADED 1.3 /* in cutoffs: where the swings of J0 are down to 3e-4, and need no more resolving */
enum { MARGIN = SPECTRUM_ORDER / 2 }; /* grid points beyond either end, for the interpolation */

spectrum spectrum_grid(double cutoff, double largest_k, double largest_shift) {
    spectrum s = {cutoff, largest_k, .step = 1 / (STEPS_PER_RADIAN * cutoff),
                  .log_min = log(SMALLEST_ARGUMENT / largest_k)};
    s.count = 1 + (size_t)fmax(0, (log(largest_shift) - s.log_min) / s.step);
    return s;
}

size_t spectrum_sums_size(const spectrum *s) {
    return sizeof *s->sums + s->count * sizeof *s->sums->bins;
}

void spectrum_clear(spectrum *s) {
    free(s->sums);
    free(s->gamma);
    *s = (spectrum){0};
}

void spectrum_add(spectrum *s, double area, double shift_squared) {
    spectrum_sums *sums = s->sums;
    double place = (0.5 * log(shift_squared) - s->log_min) / s->step, term = area * shift_squared;
    sums->second_moment += place >= (double)s->count ? NAN : term;
    if (!(place >= 0 && place < (double)s->count)) {
        sums->below += term;
        return;
    }
    size_t bin = (size_t)place;
    if (shift_squared > sums->largest_squared) sums->largest_squared = shift_squared;
    double t = place - (double)bin - 0.5;
    for (int p = 0; p < SPECTRUM_ORDER; p++, term *= t) sums->bins[bin][p] += term;
}

void spectrum_merge(spectrum *s, const spectrum_sums *part) {
    spectrum_sums *sums = s->sums;
    sums->second_moment += part->second_moment;
    sums->below += part->below;
    sums->largest_squared = fmax(sums->largest_squared, part->largest_squared);
    for (size_t bin = 0; bin < s->count; bin++)
        for (int p = 0; p < SPECTRUM_ORDER; p++) sums->bins[bin][p] += part->bins[bin][p];
}

double spectrum_phase(const spectrum *s, double from, double to) {
    double change = fabs(to - from);
    return fmin(s->largest_k * change, FADED * s->cutoff * change / fmin(from, to));
}

/* Lagrange's polynomials in t, for the points t = -2.5, ..., 2.5. */
static void lagrange_polynomials(double coefficients[SPECTRUM_ORDER][SPECTRUM_ORDER]) {
    for (int i = 0; i < SPECTRUM_ORDER; i++) {
        double *c = coefficients[i];
        for (int p = 0; p < SPECTRUM_ORDER; p++) c[p] = p == 0;
        for (int j = 0; j < SPECTRUM_ORDER; j++)
            for (int p = SPECTRUM_ORDER - 1; p >= 0 && j != i; p--)
                c[p] = ((p ? c[p - 1] : 0) - (j + 0.5 - MARGIN) * c[p]) / (i - j);
    }
}

/* (1 - J(z) fade(z)) / z^2, where J is J0 in the plane and sinc in space. Both have the series
 * 1 - z^2 / 2d + z^4 / (2d 4(d + 2)) - ... in d dimensions. */
static double kernel(double z, int d, double cutoff) {
    if (z < 0.1)
        return 0.5 / d *
               (1 - z * z / (4 * (d + 2)) * (1 - z * z / (6 * (d + 4)) * (1 - z * z / (8 * (d + 6)))));
    if (z > 2 * cutoff) return 1 / (z * z);
    return (1 - (d == 2 ? j0(z) : sin(z) / z) * exp(-pow(z / cutoff, 8))) / (z * z);
}

/* Grid point m is at log |Delta| = log_min + (m + 1 - MARGIN) step. */
static void gather_on_grid(const spectrum *s, double *weights) {
    double lagrange[SPECTRUM_ORDER][SPECTRUM_ORDER];
    lagrange_polynomials(lagrange);
    for (size_t bin = 0; bin < s->count; bin++)
        for (size_t i = 0; i < SPECTRUM_ORDER; i++)
            for (int p = 0; p < SPECTRUM_ORDER; p++)
                weights[bin + i] += lagrange[i][p] * s->sums->bins[bin][p];
}

static double dot(const double *a, const double *b, size_t count) {
    double sums[8] = {0}; /* several, so that they need not wait for each other */
    size_t i = 0;
    for (; i + COUNT(sums) <= count; i += COUNT(sums))
        for (size_t k = 0; k < COUNT(sums); k++) sums[k] += a[i + k] * b[i + k];
    for (; i < count; i++) sums[0] += a[i] * b[i];
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

/* gamma[j] is at log k = log(largest_k) - (j - MARGIN) step. */
drift_code spectrum_transform(spectrum *s, int dimensions, double smallest_k, const watch *w,
                              drift_error *error) {
    while (s->count > 1 && s->sums->bins[s->count - 1][0] == 0) s->count--; /* which no fluid has reached */
    size_t points = s->count + SPECTRUM_ORDER;
    size_t count = s->gamma_count = (size_t)(log(s->largest_k / smallest_k) / s->step) + SPECTRUM_ORDER + 2;
    double *weights = calloc(2 * points + count, sizeof *weights), *table = weights ? weights + points : NULL;
    s->gamma = calloc(count, sizeof *s->gamma);
    drift_code code = weights && s->gamma ? DRIFT_OK : NO_MEMORY(error);
    if (!code) gather_on_grid(s, weights);
    /* Grid point m meets gamma[j] in table[m + count - 1 - j]. */
    for (size_t i = 0; !code && i < points + count; i++)
        table[i] =
            kernel(SMALLEST_ARGUMENT * exp(((double)i + 2 - (double)count) * s->step), dimensions, s->cutoff);
    for (size_t j = 0; !code && j < count; j++) {
        s->gamma[j] = s->sums->below / (2 * dimensions) + dot(weights, table + count - 1 - j, points);
        if (j % 256 == 0 && watch_stop(w)) code = STOPPED(error);
    }
    free(weights);
    return code;
}

double spectrum_gamma(const spectrum *s, double k) {
    double place =
        fmin(fmax(log(s->largest_k / k) / s->step, 0) + MARGIN, (double)(s->gamma_count - MARGIN - 1));
    size_t first = (size_t)place + 1 - MARGIN;
    double values[SPECTRUM_ORDER], t = place - (double)first;
    memcpy(values, s->gamma + first, sizeof values);
    for (int level = 1; level < SPECTRUM_ORDER; level++) /* Neville's scheme */
        for (int i = 0; i + level < SPECTRUM_ORDER; i++)
            values[i] += (t - i) / level * (values[i + 1] - values[i]);
    return k * k * values[0];
}
