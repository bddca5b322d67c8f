/* The model `full`: particles go through the record together, one interval between samples at a time.
 *
 * Summing the field's series in time costs more than using it for a batch of particles. So the fast engine's
 * steps are the interval, its halves, its quarters and so on, and all particles that take one of those take
 * it together. Each still chooses its own steps, by its own errors. */
#ifndef DRIFT_TRACER_PATH_TRACKS_TOGETHER_H
#define DRIFT_TRACER_PATH_TRACKS_TOGETHER_H

#include "tracer/path/tracks/request.h"

drift_code follow_together(const passage *p, drift_error *error);

#endif
