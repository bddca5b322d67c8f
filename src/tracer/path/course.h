/* One path while it is followed: what both engines must decide between their steps. */
#ifndef DRIFT_TRACER_PATH_COURSE_H
#define DRIFT_TRACER_PATH_COURSE_H

#include "tracer/path/request.h"

#define LONGEST_STEP 0.7      /* of the local length */
#define LONGEST_FAR_STEP 0.25 /* in sigma, where all the bodies are far away */
#define DEEPEST 1e-3  /* in a body, in local lengths, that a leak may take a particle which is not lost */
#define FAR_AWAY 1e18 /* a place for lanes that hold no particle */

typedef struct {
    const path_request *request;
    path_result *result;
    trajectory *trajectory; /* or NULL */
    double sigma, end;
    double steps_left;
    bool is_behind; /* the particle is behind the closing plane */
} course;

static inline course course_begin(const path_request *request, path_result *result, trajectory *t) {
    *result = (path_result){.closest = 1};
    if (t) t->stretch = request->stretch;
    if (t) t->count = 0;
    return (course){request,
                    result,
                    t,
                    sigma_of_time(request->stretch, request->from),
                    sigma_of_time(request->stretch, request->to),
                    .steps_left = request->max_steps};
}

static inline void course_lose(course *c) {
    c->result->shift = (vector3){NAN, NAN, NAN};
    c->result->energy = NAN;
}

/* Before each try of a step: the longest in sigma that is safe, or 0 if the particle is lost. `pace` is the
 * distance that it goes past the bodies in a unit of sigma. */
static inline double course_longest_step(course *c, double clearance, double length, double pace) {
    double stretch = c->request->stretch, closeness = clearance / length;
    if (closeness < c->result->closest) c->result->closest = closeness;
    if (!(closeness > -DEEPEST) || --c->steps_left < 0) return 0;
    double longest = LONGEST_STEP * length / pace;
    if (stretch > 0 && (length > stretch || longest > LONGEST_FAR_STEP)) longest = LONGEST_FAR_STEP;
    return (1 - c->request->caution) * longest;
}

static inline bool course_may_close(const course *c) {
    return dot3(c->request->closing_normal, c->request->closing_normal) != 0;
}

/* After a step to sigma, where the result's shift has been set. True if the path has ended. */
static inline bool course_advance(course *c, double sigma, double frame_speed) {
    const path_request *r = c->request;
    vector3 normal = r->closing_normal;
    c->sigma = sigma;
    if (sigma == c->end) return true;
    if (!course_may_close(c)) return false;
    bool was_behind = c->is_behind;
    c->is_behind = dot3(normal, c->result->shift) <
                   normal.x * frame_speed * (time_of_sigma(r->stretch, sigma) - r->from);
    return was_behind && !c->is_behind;
}

#endif
