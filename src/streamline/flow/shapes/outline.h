/* What is behind the public drift_outline: a file's elements. It never changes. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_H

#include "input/cells/subject.h"
#include "streamline/flow/shapes/ring.h"
#include "streamline/flow/shapes/skeleton.h"

#include <stdatomic.h>

#define MAX_SHAPES 1000 /* bodies, if any is no circle */
#define DEFAULT_OUTLINE_TOLERANCE 1e-6

/* Its coordinates are the file's, less ring.centre. */
typedef struct {
    ring ring;
    curve curve;
    skeleton skeleton;
} element;

struct drift_outline {
    atomic_int references;
    element *elements;
    int count;
    drift_curve how;
    cplx *points; /* that it was made from */
    int *ends;
    notes description; /* what was understood */
};

typedef struct {
    drift_curve curve;
    bool mirror; /* x is negated */
    reading_keys keys;
} outline_options;

/* Both give an outline with one reference. If `contents` is not NULL, it is the text of the file. */
drift_code outline_read(const char *path, const char *contents, const outline_options *how,
                        drift_outline **result, drift_error *error);
drift_code outline_from_points(const double *x, const double *y, const size_t *ends, size_t elements,
                               drift_curve how, drift_outline **result, drift_error *error);
/* Both take NULL. The last release frees it. */
drift_outline *outline_hold(const drift_outline *outline);
void outline_release(const drift_outline *outline);

#endif
