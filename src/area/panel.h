/* A stretch of y_inf on one side of a dividing height, and the variable in which the drift is smooth there.
 */
#ifndef DRIFT_AREA_PANEL_H
#define DRIFT_AREA_PANEL_H

#include "area/rule.h"
#include "path/path.h"

/* With x in [0, 1], the distance d from the dividing height is: */
typedef enum {
    PANEL_END,  /* exp(log_scale) x / (p + (1 - x) q), from the height itself; p = 0 reaches infinity */
    PANEL_LOG,  /* exp(p + (q - p) x) */
    PANEL_DEEP, /* exp(-exp(p + (q - p) x)), for a narrow gap, where d xi goes like powers of log d */
    PANEL_CUSP, /* exp(-1 / (p + (q - p) x)), for the same all the way to a point of contact */
    PANEL_FAR   /* p / (1 - x) */
} panel_kind;

typedef struct {
    panel_kind kind;
    double p, q, log_scale;
    double from, to; /* the part of [0, 1] that is this panel's */
    int size;        /* which rule */
    int anchor, side;
    double skipped; /* the width left out between heights that count as one */
    bool blind;     /* a gap traps fluid at offsets below those that the field resolves */

    bool fresh;                                    /* its paths are still to be followed */
    size_t first;                                  /* of its results */
    double value[2], rule_error[2], path_error[2]; /* of xi, and of its square */
} panel;

typedef struct {
    panel *panels; /* in order of y_inf */
    size_t count, room;
} plan;

const rule *panel_rule(const panel *p);
/* Node i, counted from the dividing height: its request, and its weight over 2^request.exponent. */
double panel_node(const panel *p, int i, double accuracy, path_request *request);
/* The smallest rule whose error is about `tolerance` if the drift is singular at these distances. */
void panel_choose_size(panel *p, const cplx *singular, int count, double tolerance);

/* The first panels, from the geometry alone. A pair gets those of one half. `noise` is the error of a height
 * in the engine's field. */
drift_code plan_make(plan *result, const flow *f, double tolerance, double noise, drift_error *error);

#endif
