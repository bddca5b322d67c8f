/* An interval's field as the tracer engine wants it, whose time is theta. It sums the series in theta once
 * for each time that it is asked about, so all the particles of a batch must be at one time. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_FULL_FIELD_H
#define DRIFT_TRACER_FLOW_TRACKS_FULL_FIELD_H

#include "tracer/flow/tracks/slabs.h"

#define KEPT_SNAPSHOTS 12 /* as many as a step has stages */

/* Starts zeroed, and must not be moved once it is set. */
typedef struct {
    tracer_field field;
    const interval_field *series;
    snapshot_velocity *velocity;
    snapshot_surroundings *surroundings;
    row_combination *combine;
    snapshot snapshots[KEPT_SNAPSHOTS];
    double thetas[KEPT_SNAPSHOTS];
    int latest;
    double *numbers;
    size_t capacity;
} full_field;

drift_code full_field_set(full_field *f, int dimensions, const interval_field *series, drift_error *error);
void full_field_clear(full_field *f);

#endif
