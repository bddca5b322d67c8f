/* One streamline's part of the moments of moments.h. With tau the time along it, that is
 *
 *     (1/L) integral of |X(tau + L) - X(tau)|^p dtau,   p = 2 and 4,
 *
 * for each finite distance L, where X is the particle's place in the laboratory: see path/dense/window.h. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_STREAMLINE_MOMENTS_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_STREAMLINE_MOMENTS_H

#include "streamline/measure/tasks.h"

enum { SECOND, FOURTH, MOMENTS };

static inline int moment_power(int moment) {
    return moment == SECOND ? 2 : 4;
}

typedef struct {
    double values[MOMENTS];              /* divided by 2^path.exponent */
    float extrapolation_errors[MOMENTS]; /* relative; 0 unless the streamline is too near a wall */
} passage_moments;

typedef struct {
    path_result path;           /* whose error is relative */
    passage_moments passages[]; /* one for each distance; zeros if that is 0 or infinite */
} streamline_moments;

static inline size_t streamline_moments_size(number_list distances) {
    return sizeof(streamline_moments) + distances.count * sizeof(passage_moments);
}

static inline bool is_finite_passage(double L) {
    return L > 0 && isfinite(L);
}

/* In a shorter passage the moments are those of the limit Delta = L (u, v) to within rounding, since their
 * relative correction goes like (L / radius)^2. So it is followed for this distance, and scaled down. */
static inline double shortest_passage(const flow *f) {
    return 1e-9 * f->shape.smallest_radius;
}

/* 0 if there is none. */
double longest_finite_passage(number_list distances);

/* The task that gives a streamline_moments for each path_request. Only INTEGRAND_PIECES gives `passages`; an
 * endless passage needs just the drift. */
task_function follow_streamlines;

#endif
