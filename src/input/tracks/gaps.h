/* Cuts each animal's samples into tracks, at the gaps that are too long to bridge. */
#ifndef DRIFT_INPUT_TRACKS_GAPS_H
#define DRIFT_INPUT_TRACKS_GAPS_H

#include "input/tracks/sightings.h"

typedef struct {
    double step;                     /* the median time from a sample to the next */
    size_t animals;                  /* that have a track */
    size_t bridged, unbridged;       /* gaps */
    double longest_bridged, longest; /* in lost samples */
    size_t too_short;                /* tracks of one sample */
    size_t left_out;                 /* animals that have only such tracks */
    size_t never_seen;               /* animals */
    /* Steps as long as a gap that is not bridged, which an uneven clock or an array leaves within a track: */
    size_t pauses;
    double longest_pause, pause_start; /* times */
} gap_summary;

/* The record takes over the times and the places. It may be left with no tracks. */
drift_code gaps_cut(sightings *s, double bridge, track_record *result, gap_summary *summary,
                    drift_error *error);

#endif
