/* Tracks, as trackers write them. */
#ifndef DRIFT_INPUT_TRACKS_TRACKS_H
#define DRIFT_INPUT_TRACKS_TRACKS_H

#include "input/tracks/options.h"
#include "input/tracks/record.h"

/* From the file `name`, or from its text if `contents` is not NULL. The record starts zeroed, and the caller
 * clears it, also after a failure. */
drift_code tracks_read(const char *name, const char *contents, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error);
/* The same from numbers in memory. */
drift_code tracks_take(const char *name, const drift_track_array *array, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error);
void track_record_clear(track_record *r);

#endif
