/* What is asked of the engines, and what they answer. A result depends on its own request alone. Neither
 * struct has padding, since both are compared, sent and saved as bytes. */
#ifndef DRIFT_STREAMLINE_PATH_REQUEST_H
#define DRIFT_STREAMLINE_PATH_REQUEST_H

#include "base/base.h"

#include <stdint.h>

/* A streamline is kept this many times a field's error away from the dividing heights, so that it passes each
 * body on the side that was meant. */
#define CLEARANCE 16

typedef enum {
    START_OFFSET, /* y_inf = the body's dividing height + value 2^exponent */
    START_HEIGHT, /* y_inf = value */
    START_Y0      /* at (0, value) when t = 0 */
} path_start;

/* (u, v) is the laboratory velocity. The paper's drift xi, the integral of u over all time, equals that of
 * u^2 + v^2: along a path they differ by the rate of change of Re W_lab, which vanishes at both ends. */
typedef enum {
    INTEGRAND_SPEED_SQUARED, /* u^2 + v^2, which is positive, so that the accuracy can be relative */
    INTEGRAND_U,             /* u, as in the paper; the accuracy is then absolute, and that of each step */
    INTEGRAND_PIECES,        /* the whole path is wanted, for passages of finite length: see passage.h */
    INTEGRAND_OUTSIDE_GAPS   /* u^2 + v^2, but for the part that the windows of gap_windows.h take */
} path_integrand;

typedef struct {
    int32_t start, body, exponent;
    uint8_t integrand, fineness; /* the second is that of the field, as in flow.h */
    uint8_t engine;
    /* Whether the error estimate must hold for this path alone. Otherwise it holds for a sum over many, such
     * as a quadrature, though a rare path is itself out by more. */
    bool alone;
    double value, accuracy;
} path_request;

typedef enum { PATH_OK, PATH_INFINITE, PATH_FAILED } path_status;

typedef struct {
    int32_t status, exponent; /* xi and error are to be multiplied by 2^exponent */
    double xi, error;
    double y_inf, offset; /* the second is y_inf less the nearest dividing height */
    double y0, y0_image;  /* with a symmetry_order of 2, the second is y0 of the half-turned path */
    double dy_inf_dy0;    /* for START_Y0 */
    int64_t evaluations;  /* of the field */
} path_result;

#endif
