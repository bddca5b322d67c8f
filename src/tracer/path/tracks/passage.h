/* The displacements of particles among tracks. No step of the engine crosses a sample, where a spline's third
 * derivative jumps. A particle's result does not depend on the other particles. */
#ifndef DRIFT_TRACER_PATH_TRACKS_PASSAGE_H
#define DRIFT_TRACER_PATH_TRACKS_PASSAGE_H

#include "tracer/path/tracks/added.h"
#include "tracer/path/tracks/together.h"

/* Fills in its results, on the watch's threads. contacts_check must have allowed its window. */
static inline drift_code passage_follow(const passage *p, drift_error *error) {
    passage_clear_results(p);
    if (!p->count || p->ends[p->end_count - 1] == p->start) return DRIFT_OK;
    return (p->flow->interaction == INTERACTION_FULL ? follow_together : add_lone_shifts)(p, error);
}

#endif
