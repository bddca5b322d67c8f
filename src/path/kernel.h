/* The vector kernel. kernel.c is compiled once for each instruction set. */
#ifndef DRIFT_PATH_KERNEL_H
#define DRIFT_PATH_KERNEL_H

#include "flow/flow.h"
#include "path/request.h"
#include "path/track.h"

/* A path from its start to infinity, forwards or backwards in time. */
typedef struct {
    cplx w;           /* where it starts; afterwards, where it ended */
    double target;    /* the height of its streamline */
    double direction; /* in time: 1 or -1 */
    double tolerance; /* of a step */
    double noise;     /* in a computed height */
    path_integrand integrand;
    size_t path;     /* which of the caller's it is a half of */
    double nearness; /* to a dividing streamline, which foretells its length */

    bool failed;
    double xi, error;
    int64_t evaluations;
} half_path;

typedef struct {
    const char *name;
    /* Follows the halves. False if the flow's watch stopped it. */
    bool (*run)(const flow *f, const double_field *field, half_path *halves, size_t count, track *recording);
    /* dW_lab/dw and -Im W at one point. */
    void (*sample)(const double_field *field, cplx w, cplx *lab_velocity, double *height);
} kernel;

extern const kernel kernel_baseline, kernel_avx2, kernel_avx512;

#endif
