/* Where the bodies are, and the frame in which fields and paths work. It moves with the bodies, and may be
 * shifted and turned to suit the field's formulas. With z the place in the laboratory at t = 0,
 *
 *     w = (z - centre) turn,   W ~ stream w far away,   stream = -conj(turn),   W_lab = W - stream w.
 *
 * A point's "height" is -Im W. It is constant along a path, and equals y_inf less the centre's y. */
#ifndef DRIFT_STREAMLINE_FLOW_ARRANGEMENT_H
#define DRIFT_STREAMLINE_FLOW_ARRANGEMENT_H

#include "streamline/flow/circle_tree.h"

typedef struct arrangement arrangement;
struct mp_field;

struct arrangement {
    int count;
    drift_cylinder *cylinders; /* the bodies, or for other shapes a circle round each, centred within it */
    circle_tree *tree;         /* of those circles */
    cplx centre, turn;
    cplx *places;           /* their centres in w */
    cplx *place_rests;      /* and what rounding has cut from those */
    double extent;          /* all lie within this distance of the centre */
    double smallest_radius; /* of those circles */
    double area;            /* the bodies' own */
    /* 2 if there are two bodies, and the half turn w -> -w swaps them; else 1. The half turn maps each
     * streamline to another with the same drift, and removes the quadrupole from the far field. */
    int symmetry_order;

    /* If the frame above is rounded: sets that of an MPFR field to all its digits, from `exact`, and the
     * place of one body as the field's origin. NULL if the doubles are exact. */
    void (*set_exactly)(const arrangement *self, struct mp_field *field, int body);
    const void *exact;
};

/* In the laboratory's directions, about the middle of the circles, which are checked and copied. */
drift_code arrangement_init(arrangement *a, const drift_cylinder *cylinders, size_t count,
                            drift_error *error);
/* In a frame that is already set in `a`, with the centres at `places`. */
drift_code arrangement_init_in_frame(arrangement *a, const drift_cylinder *cylinders, const cplx *places,
                                     int count, drift_error *error);
void arrangement_clear(arrangement *a);

/* The point w + rest. Where bodies are far apart beside their size, w alone is too coarse to place a point
 * near one of them. */
typedef struct {
    cplx w, rest;
} frame_point;

static inline frame_point frame_point_of_sum(cplx a, cplx b) {
    return (frame_point){a + b, CMPLX(rest_of_sum(creal(a), creal(b)), rest_of_sum(cimag(a), cimag(b)))};
}

/* The point that is at z in the laboratory at t = 0. */
static inline frame_point arrangement_to_frame(const arrangement *a, cplx z) {
    frame_point from_centre = frame_point_of_sum(z, -a->centre);
    return frame_point_of_sum(multiply(from_centre.w, a->turn), multiply(from_centre.rest, a->turn));
}

/* The same for the point that is at z from a body's centre. */
static inline frame_point arrangement_beside(const arrangement *a, int body, cplx z) {
    frame_point point = frame_point_of_sum(a->places[body], multiply(z, a->turn));
    return frame_point_of_sum(point.w, point.rest + a->place_rests[body]);
}

/* Body j's centre less body k's, in w. */
static inline cplx arrangement_separation(const arrangement *a, int j, int k) {
    return (a->places[j] - a->places[k]) + (a->place_rests[j] - a->place_rests[k]);
}

#endif
