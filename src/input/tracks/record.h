/* What has been read from a record of tracks. */
#ifndef DRIFT_INPUT_TRACKS_RECORD_H
#define DRIFT_INPUT_TRACKS_RECORD_H

#include "base/units.h"
#include "numerics/vector3.h"

/* One body, for as long as no gap is too long to bridge. */
typedef struct {
    double id;           /* of its animal, which may have several tracks */
    size_t first, count; /* among the record's samples. It has at least two, at rising times. */
    size_t bridged;      /* lost samples between those */
    double radius;       /* from the file's sizes, or 0 if it has none or the key `radius` is given */
} track;

#define FRAME_UNIT "frame" /* of time, if there are neither times nor a frame rate */

typedef struct {
    int dimensions; /* in the plane, every z is 0 */
    track *tracks;  /* at least one, in the order of their ids and then of their times */
    size_t count;
    double *times; /* of each track's samples in turn */
    vector3 *places;
    size_t sample_count;
    unit_names units; /* that its file gives */
} track_record;

#endif
