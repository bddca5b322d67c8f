/* The geometry of the bodies in space. A sphere is a spheroid of aspect 1. */
#ifndef DRIFT_TRACER_FLOW_SPHEROID_H
#define DRIFT_TRACER_FLOW_SPHEROID_H

#include "base/base.h"
#include "numerics/vector3.h"

typedef struct {
    vector3 centre;
    double radius;      /* the semi-axis a, along the axis of symmetry */
    double aspect;      /* b / a, where b is the semi-axis across it */
    double tilt, pitch; /* that axis is (cos tilt cos pitch, sin tilt cos pitch, sin pitch) */
} spheroid;

static inline bool spheroid_is_round(const spheroid *s) {
    return s->aspect == 1;
}

/* Its least and its greatest semi-axis. */
static inline double spheroid_thickness(const spheroid *s) {
    return s->radius * fmin(s->aspect, 1);
}

static inline double spheroid_extent(const spheroid *s) {
    return s->radius * fmax(s->aspect, 1);
}

static inline double spheroid_volume(const spheroid *s) {
    return 4 * PI / 3 * s->radius * s->radius * s->radius * s->aspect * s->aspect;
}

/* Three orthogonal unit vectors, of which the last is its axis. A sphere's are x, y and z. */
void spheroid_axes(const spheroid *s, vector3 axes[3]);
/* From its centre to the point of its wall that is furthest along +x. */
vector3 spheroid_nose(const spheroid *s);
/* The factor by which both would have to grow about their centres to touch. They overlap if it is below 1. */
double spheroids_contact_factor(const spheroid *first, const spheroid *second);

typedef struct {
    size_t pairs;         /* that overlap by more than rounding */
    size_t first, second; /* the worst of them, */
    double factor;        /* and its contact factor */
} overlaps;

overlaps spheroids_find_overlaps(const spheroid *bodies, size_t count);

#endif
