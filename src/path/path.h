/* Particle paths: a batch of requests in, their drifts out. A result depends on its own request alone. */
#ifndef DRIFT_PATH_PATH_H
#define DRIFT_PATH_PATH_H

#include "flow/flow.h"
#include "path/track.h"

#include <stdint.h>

/* A streamline is kept this many times a field's error away from the dividing heights. */
#define CLEARANCE 16

typedef enum {
    START_OFFSET, /* y_inf = dividing height of `anchor` + value 2^exponent */
    START_HEIGHT, /* y_inf = value */
    START_Y0      /* at (0, value) when t = 0 */
} path_start;

/* Requests and results have no padding: they are compared, sent and saved as bytes. */
typedef struct {
    int32_t start, anchor, exponent;
    int32_t literal; /* the drift as the integral of u, to an absolute accuracy; else of u^2 + v^2 */
    double value, accuracy;
} path_request;

typedef enum { PATH_OK, PATH_INFINITE, PATH_FAILED } path_status;

typedef struct {
    int32_t status, exponent; /* xi and error are to be multiplied by 2^exponent */
    double xi, error;
    double y_inf, offset;
    double y0, y0_twin; /* the second is that of a pair's path at dy - y_inf */
    double rise;        /* d y_inf / d y0, for START_Y0 */
    int64_t evaluations;
} path_result;

/* A path that fails is a result, not an error. With a track, which records the path, count must be 1. */
drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, track *record, drift_error *error);

/* The engines. They are given only paths whose drift may be finite, with `anchor` set for START_HEIGHT. */
drift_code adams_run(flow *f, const path_request *requests, size_t count, path_result *results, track *record,
                     drift_error *error);
drift_code fast_run(flow *f, const path_request *requests, size_t count, path_result *results, track *record,
                    drift_error *error);
const char *fast_instruction_set(void);

#endif
