/* The state of fit.c just after a round's solves, as a checkpoint. It holds what the bases are built from,
 * and the coefficients, but no matrix. So a later process goes on from the last whole round, with the same
 * bits. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_FIT_CHECKPOINT_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_FIT_CHECKPOINT_H

#include "streamline/flow/shapes/wall_system.h"

#define MAX_ROUNDS 60

/* What the rounds carry, beside the bodies. */
typedef struct {
    int round;
    double weights[MOTIONS];          /* by which each motion's misfits are multiplied */
    double height_errors[MAX_ROUNDS]; /* of the rounds before: lengths, and not in units of a target */
} fit_progress;

/* `label` tells apart the fits of one flow. */
void fit_checkpoint_keep(const wall_system *s, const fit_progress *progress, uint64_t label);
/* Restores the latest round that an earlier process has kept, if there is one, and sets *found. The solutions
 * then need wall_system_complete. */
drift_code fit_checkpoint_recall(wall_system *s, fit_progress *progress, uint64_t label, bool *found,
                                 drift_error *error);

#endif
