#include "flow/shapes/joining.h"

#include <stdlib.h>

#define DEGREE (PI / 180)

/* What `auto` takes for a corner. The noses of coarsely tabulated airfoils turn by up to 70 degrees at a
 * point, but their neighbours turn by a good part of that. tests/program/test_outlines.py guards these. */
#define POLYGON_TURN (20 * DEGREE) /* if most points turn by more, all are corners */
#define SHARP_TURN (100 * DEGREE)  /* always a corner */
#define BLUNT_TURN (45 * DEGREE)   /* a corner if it is BLUNT_RATIO times one neighbour's turn */
#define BLUNT_RATIO 8
#define LONE_TURN (8 * DEGREE) /* a corner if it is LONE_RATIO times that of both */
#define LONE_RATIO 5
#define LONG_EDGE 10            /* an edge that is so many times as long as both its neighbours is straight */
#define REVERSAL (150 * DEGREE) /* a corner even on a curve that is to be smooth */

#define SAMPLES 4        /* of a segment, when the spline is searched for crossings */
#define MOST_MENDINGS 50 /* of those */

static int wrap(const ring *r, int i) {
    return (i % r->count + r->count) % r->count;
}

static cplx edge(const ring *r, int i) {
    return r->points[wrap(r, i + 1)] - r->points[wrap(r, i)];
}

static double turn(const ring *r, int i) {
    return carg(edge(r, i) * conj(edge(r, i - 1)));
}

static bool is_long_edge(const ring *r, int i) {
    return cabs(edge(r, i)) > LONG_EDGE * fmax(cabs(edge(r, i - 1)), cabs(edge(r, i + 1)));
}

static bool looks_like_corner(const ring *r, int i) {
    double here = fabs(turn(r, i)), before = fabs(turn(r, i - 1)), after = fabs(turn(r, i + 1));
    return here > SHARP_TURN || (here > BLUNT_TURN && here > BLUNT_RATIO * fmin(before, after)) ||
           (here > LONE_TURN && here > LONE_RATIO * fmax(before, after)) || is_long_edge(r, i - 1) ||
           is_long_edge(r, i);
}

static void choose_corners(const ring *r, bool *corners, drift_curve how) {
    int turning = 0;
    for (int i = 0; i < r->count; i++) turning += fabs(turn(r, i)) > POLYGON_TURN * (1 + 1e-6);
    if (how == DRIFT_CURVE_AUTO && 2 * turning > r->count) how = DRIFT_CURVE_POLYGON;
    for (int i = 0; i < r->count; i++)
        corners[i] = how == DRIFT_CURVE_POLYGON ||
                     (how == DRIFT_CURVE_AUTO ? looks_like_corner(r, i) : fabs(turn(r, i)) > REVERSAL);
}

/* Sets two segments at which the spline crosses itself though the points do not, or -1. */
static drift_code find_loop(const curve *c, const ring *r, int segments[2], drift_error *error) {
    for (int i = 0; i < r->count; i++) {
        if (!c->segments[i].corner || fabs(turn(r, i)) < SHARP_TURN || curve_turn(c, i) * turn(r, i) > 0)
            continue;
        segments[0] = wrap(r, i - 1); /* the two sides of a cusp have changed places */
        segments[1] = i;
        return DRIFT_OK;
    }
    cplx *samples = malloc((size_t)r->count * SAMPLES * sizeof *samples);
    if (!samples) return NO_MEMORY(error);
    for (int i = 0; i < r->count * SAMPLES; i++)
        samples[i] = segment_point(&c->segments[i / SAMPLES], (double)(i % SAMPLES) / SAMPLES);
    drift_code code = polygon_find_crossing(samples, r->count * SAMPLES, segments, error);
    free(samples);
    for (int k = 0; k < 2 && !code && segments[k] >= 0; k++) segments[k] /= SAMPLES;
    return code;
}

/* Segments that make the spline cross itself are made straight. */
static drift_code join_without_loops(curve *c, const ring *r, bool *corners, drift_error *error) {
    int segments[2] = {0};
    for (int attempt = 0; attempt < MOST_MENDINGS; attempt++) {
        TRY(curve_join(c, r->points, corners, r->count, error));
        TRY(find_loop(c, r, segments, error));
        if (segments[0] < 0) return DRIFT_OK;
        for (int k = 0; k < 2; k++) corners[segments[k]] = corners[wrap(r, segments[k] + 1)] = true;
    }
    return BAD_INPUT(
        error, "a smooth curve through the points crosses itself near %s %ld and %ld; use curve = polygon",
        r->unit, r->lines[segments[0]], r->lines[segments[1]]);
}

drift_code join_ring(curve *c, const ring *r, drift_curve how, drift_error *error) {
    bool *corners = calloc((size_t)r->count, sizeof *corners);
    if (!corners) return NO_MEMORY(error);
    choose_corners(r, corners, how);
    drift_code code = join_without_loops(c, r, corners, error);
    free(corners);
    return code;
}
