/* Whether the full flow exists throughout a window. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_CONTACTS_H
#define DRIFT_TRACER_FLOW_TRACKS_CONTACTS_H

#include "tracer/flow/tracks/flow.h"

#define MAX_INTERACTING 1000 /* bodies */

/* Bodies that touch, appear or vanish are DRIFT_ERROR_OVERLAP, with the remedies. The window may be a single
 * moment. *decay gets the slowest decay of any body's multipoles in it, as multipoles.h defines that, or a
 * bound on it if all are far apart. With no interaction, all is allowed and *decay is 0. */
drift_code contacts_check(const tracks_flow *f, window w, double *decay, drift_error *error);

#endif
