/* The paths of particles in a steady flow, to so many digits of the size that their displacements have. */
#ifndef DRIFT_TRACER_MEASURE_PARTICLE_H
#define DRIFT_TRACER_MEASURE_PARTICLE_H

#include "job/runner.h"
#include "tracer/path/path.h"

/* Nothing is gained beyond so many. */
#define MAX_PATH_DIGITS 14

/* The least whole number of digits that reach this relative error, within the limits. */
int digits_for(double accuracy);
/* The digits of the field in which such paths are followed. */
int field_digits(int digits);

/* The path that comes from far upstream at that y and z. It passes the formation's centre at about t = 0. */
path_request whole_path(const space_flow *f, double y, double z, int digits);
/* The same for a sum of drifts, where the sideways shifts need some two digits fewer. */
path_request volume_path(const measure_job *job, double y, double z, int digits);
/* The path from a place, while the bodies go a distance, which may be negative or infinite. */
path_request path_from(const space_flow *f, vector3 place, double distance, int digits);
/* The drift of a whole path, and its sideways shifts. */
vector3 whole_shift(const space_flow *f, const path_result *r);

/* For the job's flow and engine, and without windows. It finds the flow's gaps, so call it before making
 * requests. */
drift_code context_for(const measure_job *job, int digits, path_context *context, drift_error *error);
/* How many of a batch's paths a rank or a thread should be given at once. */
size_t paths_in_block(const measure_job *job, size_t count);

#endif
