/* How much fluid is displaced by how far, and from that the function
 *
 *     Gamma(k) = integral of (1 - J0(k |Delta|)) dA.
 *
 * Both |Delta| and k are on grids with one step in their logs, so Gamma is a convolution, and J0 is needed
 * only once for each sum of two logs. Beyond k |Delta| = cutoff, the swings of J0 are faded out. That smooths
 * the result over a part 1 / cutoff of each displacement, which the samples of the fluid need then not
 * resolve. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_SPECTRUM_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_SPECTRUM_H

#include "base/base.h"

#define SPECTRUM_ORDER 6 /* of the interpolation in log |Delta| and in log k */

typedef struct {
    double cutoff, largest_k;
    double step, log_min; /* of the grid of |Delta| */
    /* For each step of the grid, the sums of area |Delta|^2 t^p, where t is the place within the step. */
    double (*bins)[SPECTRUM_ORDER];
    size_t count, capacity;
    double below;           /* the same for all smaller displacements, for which 1 - J0 is (k Delta)^2 / 4 */
    double second_moment;   /* the sum of area |Delta|^2 */
    double largest_squared; /* |Delta|^2 */
    bool short_of_memory;

    /* From spectrum_transform: Gamma / k^2, from the largest k downwards. */
    double *gamma;
    size_t gamma_count;
} spectrum;

spectrum spectrum_empty(double cutoff, double largest_k);
void spectrum_clear(spectrum *s);
void spectrum_add(spectrum *s, double area, double shift_squared);
/* The phase that J0 runs through at the largest k, as |Delta| goes from one value to another. */
double spectrum_phase(const spectrum *s, double from, double to);

/* Prepares Gamma for k from smallest_k to the largest. */
drift_code spectrum_transform(spectrum *s, double smallest_k, const watch *w, drift_error *error);
double spectrum_gamma(const spectrum *s, double k);

#endif
