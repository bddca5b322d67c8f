/* The keys `start`, `duration` and `times`, which are in the user's time. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_TIMING_H
#define DRIFT_TRACER_MEASURE_TRACKS_TIMING_H

#include "tracer/flow/tracks/flow.h"

/* These are for a measurement's `settle`. They refuse any time that is outside the record. */

/* Without a value it is the record's first time, or its last if all durations are negative. */
drift_code timing_settle_start(settings *s, const flow_input *input, drift_error *error);
/* The start, and the durations. Without any, there is one that reaches the record's end. */
drift_code timing_settle_durations(settings *s, const flow_input *input, drift_error *error);
drift_code timing_check_times(const settings *s, const flow_input *input, drift_error *error);

/* From the user's time to the motion's. One that rounding has put just outside the record is brought in. */
double timing_own(const motion *m, double time);
/* The same for the key `start`, and for a window from it. Rounding does not take these past any track's end.
 */
double timing_start(const motion *m, const settings *s);
window timing_window(const motion *m, const settings *s, double duration);

#endif
