/* How much fluid is displaced by how far, and from that the function
 *
 *     Gamma(k) = integral of (1 - J0(k |Delta|)) dA.
 *
 * In space, read sinc for J0, and volume for area.
 *
 * Both |Delta| and k are on grids with one step in their logs, so Gamma is a convolution, and J0 is needed
 * only once for each sum of two logs. Beyond k |Delta| = cutoff, the swings of J0 are faded out. That smooths
 * the result over a part 1 / cutoff of each displacement, which the samples of the fluid need then not
 * resolve. */
#ifndef DRIFT_NUMERICS_SPECTRUM_H
#define DRIFT_NUMERICS_SPECTRUM_H

#include "base/base.h"

#define SPECTRUM_ORDER 6 /* of the interpolation in log |Delta| and in log k */

/* What is known of some fluid. The sums of two parts of the fluid can be added. */
typedef struct {
    double second_moment;   /* the sum of area |Delta|^2. It is NaN if a displacement was beyond the bins. */
    double below;           /* the same below the bins, where 1 - J0 is quadratic */
    double largest_squared; /* |Delta|^2 */
    /* For each step of the grid, the sums of area |Delta|^2 t^p, where t is the place within the step. */
    double bins[][SPECTRUM_ORDER];
} spectrum_sums;

typedef struct {
    double cutoff, largest_k;
    double step, log_min; /* of the grid of |Delta| */
    size_t count;         /* of its steps */
    spectrum_sums *sums;

    /* From spectrum_transform: Gamma / k^2, from the largest k downwards. */
    double *gamma;
    size_t gamma_count;
} spectrum;

/* With a grid that reaches that displacement, and no sums yet. */
spectrum spectrum_grid(double cutoff, double largest_k, double largest_shift);
size_t spectrum_sums_size(const spectrum *s);
void spectrum_clear(spectrum *s);
void spectrum_add(spectrum *s, double area, double shift_squared);
/* Adds sums that were made on the same grid. */
void spectrum_merge(spectrum *s, const spectrum_sums *part);
/* The phase that J0 runs through at the largest k, as |Delta| goes from one value to another. */
double spectrum_phase(const spectrum *s, double from, double to);

/* Prepares Gamma for k from smallest_k to the largest. */
drift_code spectrum_transform(spectrum *s, int dimensions, double smallest_k, const watch *w,
                              drift_error *error);
double spectrum_gamma(const spectrum *s, double k);

#endif
