/* Where the cylinders are, and the frame in which fields and paths work:
 *
 *     w = (z - centre) turn,   W ~ stream w far away,   stream = -conj(turn).
 *
 * For a pair that frame puts cylinder 0 at r/2 and cylinder 1 at -r/2. A "height" in it is -Im W, which is
 * y_inf less the centre's y. */
#ifndef DRIFT_FLOW_ARRANGEMENT_H
#define DRIFT_FLOW_ARRANGEMENT_H

#include "base/base.h"

#define LARGEST_LENGTH 1e12
#define SMALLEST_RADIUS 1e-12

/* Two unit cylinders. */
typedef struct {
    bool polar;      /* given[] is (separation, angle), not (dx, dy) */
    double given[2]; /* exact; all below is rounded */
    double r, b, s;  /* b = acosh(r/2), s = sinh b; both are 0 at contact */
    double cosine, sine;
} pair;

typedef struct {
    int count;
    drift_cylinder *cylinders;
    bool is_pair; /* and the frame is the pair's */
    pair pair;
    cplx centre, turn;
    cplx *places;  /* the cylinders' centres in w */
    double extent; /* all lie within this distance of the centre */
    double smallest_radius;
    double area; /* their own */
} arrangement;

drift_code arrangement_pair(arrangement *a, double dx, double dy, drift_error *error);
drift_code arrangement_polar(arrangement *a, double separation, double angle, drift_error *error);
drift_code arrangement_table(arrangement *a, const drift_cylinder *cylinders, size_t count,
                             drift_error *error);
void arrangement_clear(arrangement *a);

drift_code cylinder_check(drift_cylinder cylinder, drift_error *error);
/* Finds two cylinders that overlap, or touch if that is not allowed. */
bool cylinders_clash(const drift_cylinder *cylinders, int count, bool may_touch, int which[2]);

/* Walls j and k in their own bipolar coordinates. */
typedef struct {
    double modulus; /* the paper's gamma: the log of the ratio of radii of the equivalent annulus */
    double focus;   /* half the distance between the foci */
} bipolar;
bipolar arrangement_bipolar(const arrangement *a, int j, int k);
/* The log of the flux of the eddy-like flow in the gap between j and k: -infinity at contact. */
double arrangement_log_gap_flux(const arrangement *a, int j, int k);

/* The distance from cylinder k's centre, in its radii, at which the images of cylinder j gather. */
double arrangement_image_ratio(const arrangement *a, int k, int j);
/* The factor by which the terms of a Laurent series about cylinder k fall, and the neighbour that sets it. */
double arrangement_convergence(const arrangement *a, int k, int *neighbour);

/* The cylinder that holds the point, or -1. A point within rounding of a wall is outside, and *on_wall is
 * then that cylinder (else -1). */
int arrangement_locate(const arrangement *a, double x, double y, int *on_wall);

static inline cplx arrangement_to_frame(const arrangement *a, double x, double y) {
    return (CMPLX(x, y) - a->centre) * a->turn;
}

/* Whether an angle is a multiple of pi/2 as nearly as a double can be; then its exact cosine and sine. */
bool angle_is_square(double angle, int *cosine, int *sine);

#endif
