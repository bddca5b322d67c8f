/* The keys that say how tracks are read. */
#ifndef DRIFT_INPUT_TRACKS_OPTIONS_H
#define DRIFT_INPUT_TRACKS_OPTIONS_H

#include "input/cells/subject.h"

typedef struct {
    reading_keys keys; /* of which only `columns` applies */
    double frame_rate; /* 0 if it is not given */
    double bridge;     /* the most lost samples in a gap that is bridged */
    bool radius_given; /* the key `radius` takes the place of any sizes */
    int dimensions;    /* 0 if it is not given: a z that varies then makes it 3 */
} track_options;

#endif
