/* The series of expansion.h for any sources of source.h, from their values on a circle. That is Cauchy's
 * integral by the trapezoidal rule: see Trefethen and Weideman, "The exponentially convergent trapezoidal
 * rule". */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_SOURCE_SERIES_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_SOURCE_SERIES_H

#include "numerics/fourier.h"
#include "streamline/flow/field/source_sums.h"
#include "streamline/flow/school/expansion.h"

/* An outer series is sampled at this many times its disc's radius, and holds only beyond that. Its terms fall
 * by this factor there, so that OUTER_TERMS reach rounding. */
#define OUTER_REACH 2.0
#define OUTER_TERMS 56
#define INNER_SAMPLES 32

typedef struct {
    source_summer *sum;
    fourier_circle outer, inner;
} series_sampler;

void series_sampler_init(series_sampler *s);
/* Sets the OUTER_TERMS of a disc that holds the sources' body. The constant far away is left out. */
void sources_to_outer(const series_sampler *s, const source *sources, int count, expansion *disc);
/* Adds the source, less `constant`, to an inner series, if the terms beyond the series' own come to no more
 * than `allowed`. It adds those too, so there must be space for INNER_SAMPLES. The source must have no
 * singular point within the disc. */
bool source_to_inner(const series_sampler *s, const source *from, cplx constant, double allowed,
                     expansion *to);
/* What the sampled terms from `first` on come to. Those beyond the samples' are smaller again. */
double inner_left_out(const cplx terms[INNER_SAMPLES], int first);

#endif
