/* Samples all the fluid into a spectrum, finely enough that J0(k |Delta|) is resolved up to its largest k:
 * along each streamline, and from one streamline to the next. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_SAMPLER_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_SAMPLER_H

#include "streamline/flow/flow.h"
#include "streamline/measure/passage/eddies.h"
#include "streamline/measure/passage/spectrum.h"
#include "streamline/measure/quadrature/plan.h"

typedef struct {
    flow *flow; /* prepared for the engine */
    drift_engine engine;
    double distance;
    double accuracy;          /* of the paths */
    double min_area;          /* of fluid that is worth resolving */
    int points;               /* of each panel's rule */
    double coarseness;        /* 1 is just enough, and less is finer */
    const eddy_table *eddies; /* or NULL */
} census;

typedef struct {
    double of_paths;    /* relative; NaN if one has failed */
    double coarse_area; /* of the fluid that was too little to be worth resolving */
} census_errors;

/* Splits the panels as far as is needed, and adds all their fluid. */
drift_code census_take(const census *job, plan *panels, spectrum *result, census_errors *errors,
                       drift_error *error);

#endif
