/* Steps that no animal swam. A tracker makes them when it takes one animal for another. */
#ifndef DRIFT_INPUT_TRACKS_JUMPS_H
#define DRIFT_INPUT_TRACKS_JUMPS_H

#include "input/tracks/record.h"

typedef struct {
    const track *track;
    size_t sample;        /* at which it ends */
    double factor;        /* its speed over the usual one */
    const track *partner; /* with which it exchanges places, or NULL */
} jump;

typedef struct {
    size_t count, exchanges; /* an exchange is two jumps */
    jump worst;
} jump_summary;

/* `step` is the usual time from a sample to the next. */
drift_code jumps_find(const track_record *r, double step, jump_summary *summary, drift_error *error);

#endif
