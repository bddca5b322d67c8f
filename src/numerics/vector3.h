/* Places and directions in space. */
#ifndef DRIFT_NUMERICS_VECTOR3_H
#define DRIFT_NUMERICS_VECTOR3_H

#include <math.h>

typedef struct {
    double x, y, z;
} vector3;

static inline vector3 add3(vector3 a, vector3 b) {
    return (vector3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vector3 subtract3(vector3 a, vector3 b) {
    return (vector3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vector3 scale3(double factor, vector3 a) {
    return (vector3){factor * a.x, factor * a.y, factor * a.z};
}

/* a + factor b */
static inline vector3 along3(vector3 a, double factor, vector3 b) {
    return add3(a, scale3(factor, b));
}

static inline double dot3(vector3 a, vector3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vector3 cross3(vector3 a, vector3 b) {
    return (vector3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double length3(vector3 a) {
    return sqrt(dot3(a, a));
}

/* Of each coordinate. */
static inline vector3 least3(vector3 a, vector3 b) {
    return (vector3){fmin(a.x, b.x), fmin(a.y, b.y), fmin(a.z, b.z)};
}

static inline vector3 greatest3(vector3 a, vector3 b) {
    return (vector3){fmax(a.x, b.x), fmax(a.y, b.y), fmax(a.z, b.z)};
}

/* A unit vector at right angles to a unit vector. It is in the plane z = 0. */
static inline vector3 across3(vector3 a) {
    double level = hypot(a.x, a.y);
    return level > 0 ? (vector3){-a.y / level, a.x / level, 0} : (vector3){0, 1, 0};
}

#endif
