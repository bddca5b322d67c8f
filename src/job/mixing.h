/* What the measurement `mixing` of a steady flow is in any family: its keys, its outputs and its notes. */
#ifndef DRIFT_JOB_MIXING_H
#define DRIFT_JOB_MIXING_H

#include "job/measurement.h"
#include "job/suspension.h"

#define MAX_DISTANCES 1000

extern const output mixing_outputs[];

/* Each must be from 0 to infinity. */
drift_code mixing_check_distances(number_list distances, drift_error *error);
drift_code mixing_check_settings(const settings *s, drift_error *error);

/* Gives one result for each value of the key `distance`, to the relative error of `passage-tolerance`. */
typedef drift_code moments_function(const measure_job *job, drift_mixing_result *results, drift_error *error);
drift_code mixing_fill_record(const measure_job *job, formation bodies, moments_function *compute,
                              record *result, drift_error *error);

#endif
