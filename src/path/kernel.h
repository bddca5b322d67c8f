/* The vector kernel. kernel.c is compiled once for each instruction set. */
#ifndef DRIFT_PATH_KERNEL_H
#define DRIFT_PATH_KERNEL_H

#include "path/path.h"

/* Half a path. */
typedef struct {
    cplx w;           /* where it starts; afterwards, where it ended */
    double target;    /* the height of its streamline */
    double direction; /* in time: 1 or -1 */
    double tolerance; /* of a step */
    double noise;     /* in a computed height */
    bool literal;
    size_t path;
    double nearness; /* to a dividing streamline, which foretells its length */

    bool failed;
    double xi, error;
    int64_t evaluations;
} leg;

typedef struct {
    const char *name;
    /* False if the watch stopped it. */
    bool (*run)(const flow *f, const quick *q, leg *legs, size_t count, track *record);
    void (*sample)(const quick *q, cplx w, cplx *lab, double *height);
} kernel;

extern const kernel kernel_baseline, kernel_avx2, kernel_avx512;

/* The widest that this processor has, unless the environment's DRIFT_ISA names a narrower one. */
const kernel *kernel_choose(void);

#endif
