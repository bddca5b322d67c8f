/* Tracks, as trackers write them. */
#ifndef DRIFT_INPUT_TRACKS_TRACKS_H
#define DRIFT_INPUT_TRACKS_TRACKS_H

#include "input/cells/subject.h"
#include "input/tracks/record.h"

typedef struct {
    reading_keys keys; /* of which only `columns` applies */
    double frame_rate; /* 0 if it is not given */
    double bridge;     /* the most lost samples in a gap that is bridged */
    bool radius_given; /* the key `radius` takes the place of any sizes */
    int dimensions;    /* 0 if it is not given: a z that varies then makes it 3 */
} track_options;

/* From the file `name`, or from its text if `contents` is not NULL. The record starts zeroed, and the caller
 * clears it, also after a failure. */
drift_code tracks_read(const char *name, const char *contents, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error);
/* The same from numbers in memory. */
drift_code tracks_take(const char *name, const drift_track_array *array, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error);
void track_record_clear(track_record *r);

#endif
