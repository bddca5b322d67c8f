/* The displacements of particles among tracks, each with a measured error. The flow may be chaotic, so
 * nothing is assumed of how errors grow. A particle is followed twice, the second time with two more digits
 * in its steps and its field, and again so until two results agree. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SHIFTS_H
#define DRIFT_TRACER_MEASURE_TRACKS_SHIFTS_H

#include "job/points.h"
#include "job/runner.h"
#include "tracer/flow/tracks/flow.h"

#define TRACKS_TOLERANCE 1e-4 /* if none is given */
#define TRACKS_DIGITS_STEP 2
#define MAX_TRACKS_DIGITS 14

/* The tolerance is relative to the larger of the shift and the least radius. */
typedef struct {
    vector3 shift;
    double error;
    drift_status status;
} judged_shift;

/* Particles that are placed at one time, and asked about at others, which may be in any order. */
typedef struct {
    double start;
    const double *ends;
    size_t end_count;
    const vector3 *places;
    size_t count;
    judged_shift *found; /* [end][place] */
} shift_table;

/* It checks the windows, as contacts.h does. */
drift_code track_shifts_compute(const measure_job *job, const shift_table *table, drift_error *error);
/* A measurement that calls that must list this among its tasks. */
task_function shift_among_tracks;

/* The digits of a first path, whose steps have a tenth of the tolerance. */
int track_digits_for(double tolerance);
/* What the change since a path or a field of fewer digits is multiplied by, to give an error. */
double track_change_factor(const tracks_flow *f, double decay, int digits);
/* For a result that is not done: says so if the field may be the cause. */
void track_note_gaps(const measure_job *job, double decay);
/* How many particles a sweep should give a rank at once. */
size_t track_paths_in_block(const measure_job *job);

/* As points_read. The point of --at must be in the fluid at the start. */
drift_code track_points_read(const measure_job *job, const char *name, point_grid *grid, drift_error *error);
/* For a measurement's `settle`. */
void track_settle_tolerance(settings *s, double default_tolerance);

#define WHY_TRACK_PATHS_MISS \
    "Errors grow at each close pass by a body, so a shorter duration or a looser tolerance may be met"

#endif
