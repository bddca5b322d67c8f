/* The model `none`: each track moves its own copy of every particle, and the displacements are added.
 *
 * A track's pieces are the leaves of a binary tree of stretches. Going through it in the order of time, each
 * particle takes the longest stretches that are far enough for lone_body.h's formula. The engine follows
 * those that are too near even to a single piece. */
#ifndef DRIFT_TRACER_PATH_TRACKS_ADDED_H
#define DRIFT_TRACER_PATH_TRACKS_ADDED_H

#include "tracer/path/tracks/request.h"

drift_code add_lone_shifts(const passage *p, drift_error *error);

#endif
