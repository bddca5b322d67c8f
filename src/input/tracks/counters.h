/* A detector numbers the bodies that it finds in each frame, and such a column is often called id. It is the
 * animal only if a tracker has linked the frames. */
#ifndef DRIFT_INPUT_TRACKS_COUNTERS_H
#define DRIFT_INPUT_TRACKS_COUNTERS_H

#include "input/tracks/samples.h"

typedef struct {
    bool counts_rows;   /* in each frame the ids rise by 1 from the same start */
    bool frames_differ; /* in their numbers of rows */
    bool shuffles; /* many bodies are nearer to where another just was than to where they were themselves */
} counter_signs;

/* The samples are still in the order of the rows. */
counter_signs counters_look(const sample_list *list);

#endif
