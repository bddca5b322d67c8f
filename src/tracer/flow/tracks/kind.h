/* The keys of tracks, and how they make a flow. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_KIND_H
#define DRIFT_TRACER_FLOW_TRACKS_KIND_H

#include "tracer/flow/tracks/flow.h"

extern const key tracks_keys[];
extern const flow_kind tracks_kind;

/* Of an input that this kind has read. */
const motion *input_motion(const flow_input *input);

#endif
