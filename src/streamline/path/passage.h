/* What the engines give for passages of finite length. */
#ifndef DRIFT_STREAMLINE_PATH_PASSAGE_H
#define DRIFT_STREAMLINE_PATH_PASSAGE_H

#include "streamline/path/dense/piece.h"
#include "streamline/path/request.h"

/* Gets each path of a batch that is PATH_OK. Its result has the drift, and an error that is relative and
 * holds for its pieces too. A path through a throat has no pieces: its particle moves with the bodies for the
 * time xi. */
typedef struct {
    double longest; /* of the passages that the pieces must serve */
    void (*take)(void *data, size_t index, const path_result *result, const piece_list *chain);
    void *data;
} piece_taker;

/* Asks where the particle that is at `start` at t = 0 has got to when the bodies have gone a distance. Like a
 * path_request it has no padding. */
typedef struct {
    cplx start;
    double distance;    /* which may be negative, or infinite */
    double accuracy;    /* relative to the larger of the shift and the smallest radius */
    double start_error; /* of the height at its start, beyond the field's noise */
    int32_t engine, fineness;
} shift_request;

typedef struct {
    cplx shift; /* NaN if the path has failed */
    double error;
} shift_result;

#endif
