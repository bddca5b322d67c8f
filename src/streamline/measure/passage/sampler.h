/* Samples all the fluid into a spectrum, finely enough that J0(k |Delta|) is resolved up to its largest k:
 * along each streamline, and from one streamline to the next. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_SAMPLER_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_SAMPLER_H

#include "job/distribution.h"
#include "streamline/measure/passage/eddies.h"
#include "streamline/measure/quadrature/plan.h"

/* What the tasks need to know. It has no padding. */
typedef struct {
    double distance;
    double cutoff, largest_k; /* of the spectrum */
    double coarseness;        /* 1 is just enough for a tolerance of 1e-6, and less is finer */
    double largest_shift;     /* which sample_fluid sets */
} sampling;

typedef struct {
    const measure_job *job; /* whose flow is prepared for its engine */
    sampling how;
    double accuracy;          /* of the paths */
    double min_area;          /* of fluid that is worth resolving */
    int points;               /* of each panel's rule */
    const eddy_table *eddies; /* or NULL */
    double eddy_resolution;   /* as eddies_sample has it */
} sampler;

/* Splits the panels as far as is needed, and makes the spectrum of all their fluid. The caller clears that,
 * also after a failure. */
drift_code sample_fluid(sampler *s, plan *panels, spectrum *result, sampling_errors *errors,
                        drift_error *error);
/* Its task: the spectrum of each panel, and how far the fluid of each of its streamlines is displaced. */
task_function sample_panels;

#endif
