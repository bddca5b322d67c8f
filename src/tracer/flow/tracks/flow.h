/* The flow of circles or spheres that follow their tracks. It has two models:
 *
 *     full    the potential flow at each moment, in which no fluid crosses any wall: multipoles.h
 *     none    each body as if it were alone, and their displacements added: lone_body.h
 *
 * It has no views. Particles gain by going together, so a task takes many and shares out its work itself. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_FLOW_H
#define DRIFT_TRACER_FLOW_TRACKS_FLOW_H

#include "job/kind.h"
#include "tracer/flow/tracks/motion.h"

extern const solver_family tracks_family;

typedef enum { INTERACTION_FULL, INTERACTION_NONE } interaction;

/* What is worked out once, and kept with a flow. */
typedef struct {
    void *data;
    void (*free)(void *data);
} kept_result;

typedef struct {
    const motion *motion;
    int dimensions;
    interaction interaction;
    double radius; /* of the bodies that have none of their own */
    double least_radius;
    const watch *watch;
    kept_result fields, sampler; /* of slabs.h, and of the measurement `mixing` */
} tracks_flow;

static inline double track_radius(const tracks_flow *f, const track *t) {
    return t->radius > 0 ? t->radius : f->radius;
}

static inline void kept_result_clear(kept_result *kept) {
    if (kept->data) kept->free(kept->data);
    kept->data = NULL;
}

/* A wall belongs to the fluid. */
static inline bool is_within_ball(vector3 place, ball body) {
    vector3 r = subtract3(place, body.centre);
    double rounding = 4 * DBL_EPSILON * (body.radius + fabs(place.x) + fabs(place.y) + fabs(place.z));
    return body.radius > rounding && dot3(r, r) < (body.radius - rounding) * (body.radius - rounding);
}

/* The bodies that are present at one time. */
typedef struct {
    size_t count;
    ball *bodies;
    const track **tracks;
} scene;

drift_code scene_at(const tracks_flow *f, double time, scene *result, drift_error *error);
void scene_clear(scene *s);
/* The track of a body that holds the place, or NULL. */
const track *scene_locate(const scene *s, vector3 place);

#endif
