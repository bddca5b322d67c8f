/* The displacement of the eddies' fluid in a passage of length L. A particle on a closed streamline z(t) of
 * period T is displaced by Delta = L + z(t + L) - z(t). Some of these orbits are followed for one period
 * each, and all others, and all L, are interpolated from them. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_EDDIES_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_EDDIES_H

#include "job/runner.h"

typedef struct eddy_table eddy_table;

/* *result stays NULL if the flow has no eddies. The caller frees it, also after a failure. */
drift_code eddies_follow(const measure_job *job, double tolerance, eddy_table **result, drift_error *error);
/* Its task: the orbits of one panel. */
task_function follow_orbits;
/* The relative error that the orbits leave in an integral over the eddies. NaN if one could not be followed.
 */
double eddies_path_error(const eddy_table *table);

/* Gives the sink all the eddies' fluid, in small parts. The number of orbits is in proportion to the
 * resolution.
 */
typedef void eddy_sink(void *data, double area, double shift_squared);
drift_code eddies_sample(const eddy_table *table, double distance, double resolution, eddy_sink *sink,
                         void *data, drift_error *error);

/* (1/L) times the integrals of |Delta|^2 and |Delta|^4 over the eddies. */
typedef struct {
    double values[2], errors[2];
} eddy_moments;
drift_code eddies_integrate(const eddy_table *table, double distance, double tolerance, eddy_moments *result,
                            drift_error *error);

#endif
