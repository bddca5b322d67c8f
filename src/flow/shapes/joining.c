#include "flow/shapes/joining.h"

#include "base/limits.h"

#include <stdlib.h>

#define SAME_POINT \
    2e-7 /* of the outline's size: so a first point that was repeated in single precision is one */
#define LEAST_AREA 1e-7 /* of the size squared */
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

typedef struct {
    cplx *points;
    long *lines;
    bool *corners;
    int count;
    const char *unit; /* "lines" or "points" */
} ring;

static int wrap(const ring *r, int i) {
    return (i % r->count + r->count) % r->count;
}

static cplx edge(const ring *r, int i) {
    return r->points[wrap(r, i + 1)] - r->points[wrap(r, i)];
}

static double turn(const ring *r, int i) {
    return carg(edge(r, i) * conj(edge(r, i - 1)));
}

static void reverse(ring *r, int from, int to) {
    for (to--; from < to; from++, to--) {
        cplx point = r->points[from];
        long line = r->lines[from];
        r->points[from] = r->points[to];
        r->lines[from] = r->lines[to];
        r->points[to] = point;
        r->lines[to] = line;
    }
}

static void start_at(ring *r, int first) {
    reverse(r, 0, first);
    reverse(r, first, r->count);
    reverse(r, 0, r->count);
}

/* Takes the points without their repeats. */
static void take_points(ring *r, const cplx *points, const long *lines, int count, double same) {
    for (int i = 0; i < count; i++) {
        if (r->count && cabs(points[i] - r->points[r->count - 1]) <= same) continue;
        r->lines[r->count] = lines ? lines[i] : i + 1;
        r->points[r->count++] = points[i];
    }
    while (r->count > 1 && cabs(r->points[r->count - 1] - r->points[0]) <= same) r->count--;
}

/* Beside a cusp, rounding can give both sides the same points. Those are left out. */
static void open_cusps(ring *r) {
    for (int i = 0; i < r->count && r->count > 4; i++) {
        if (r->points[wrap(r, i - 1)] != r->points[wrap(r, i + 1)]) continue;
        start_at(r, wrap(r, i + 2));
        r->points[r->count - 3] = r->points[r->count - 2];
        r->lines[r->count - 3] = r->lines[r->count - 2];
        r->count -= 2;
        i = -1;
    }
}

static drift_code check_ring(const ring *r, double size, drift_error *error) {
    if (r->count < 3)
        return BAD_INPUT(error, "%s %ld to %ld give only %d different point%s, and an outline needs three",
                         r->unit, r->lines[0], r->lines[r->count - 1], r->count, r->count == 1 ? "" : "s");
    double spread = 0;
    for (int i = 0; i < r->count; i++)
        spread += fabs(cross(r->points[i] - r->points[0], r->points[wrap(r, i + 1)] - r->points[0]));
    int edges[2] = {-1, -1};
    if (spread > LEAST_AREA * size * size) TRY(polygon_find_crossing(r->points, r->count, edges, error));
    if (edges[0] >= 0)
        return BAD_INPUT(error,
                         "the outline crosses or touches itself: the edge between %s %ld and %ld meets that "
                         "between %s %ld and %ld; the points must run once round the body",
                         r->unit, r->lines[edges[0]], r->lines[wrap(r, edges[0] + 1)], r->unit,
                         r->lines[edges[1]], r->lines[wrap(r, edges[1] + 1)]);
    if (fabs(polygon_area(r->points, r->count)) > LEAST_AREA * size * size) return DRIFT_OK;
    return BAD_INPUT(error, "%s %ld to %ld enclose no area", r->unit, r->lines[0], r->lines[r->count - 1]);
}

/* Anticlockwise from the rightmost point. */
static void put_in_order(ring *r) {
    if (polygon_area(r->points, r->count) < 0) reverse(r, 0, r->count);
    int first = 0;
    for (int i = 1; i < r->count; i++) {
        cplx ahead = r->points[i] - r->points[first];
        if (creal(ahead) > 0 || (creal(ahead) == 0 && cimag(ahead) > 0)) first = i;
    }
    start_at(r, first);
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

static void choose_corners(ring *r, drift_curve how) {
    int turning = 0;
    for (int i = 0; i < r->count; i++) turning += fabs(turn(r, i)) > POLYGON_TURN * (1 + 1e-6);
    if (how == DRIFT_CURVE_AUTO && 2 * turning > r->count) how = DRIFT_CURVE_POLYGON;
    for (int i = 0; i < r->count; i++)
        r->corners[i] = how == DRIFT_CURVE_POLYGON ||
                        (how == DRIFT_CURVE_AUTO ? looks_like_corner(r, i) : fabs(turn(r, i)) > REVERSAL);
}

/* Sets two segments at which the spline crosses itself though the points do not, or -1. */
static drift_code find_loop(const curve *c, const ring *r, int segments[2], drift_error *error) {
    for (int i = 0; i < r->count; i++) {
        if (!r->corners[i] || fabs(turn(r, i)) < SHARP_TURN || curve_turn(c, i) * turn(r, i) > 0) continue;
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
static drift_code join_without_loops(curve *c, ring *r, drift_error *error) {
    int segments[2] = {0};
    for (int attempt = 0; attempt < MOST_MENDINGS; attempt++) {
        TRY(curve_join(c, r->points, r->corners, r->count, error));
        TRY(find_loop(c, r, segments, error));
        if (segments[0] < 0) return DRIFT_OK;
        for (int k = 0; k < 2; k++) r->corners[segments[k]] = r->corners[wrap(r, segments[k] + 1)] = true;
    }
    return BAD_INPUT(
        error, "a smooth curve through the points crosses itself near %s %ld and %ld; use curve = polygon",
        r->unit, r->lines[segments[0]], r->lines[segments[1]]);
}

static drift_code join_ring(curve *c, ring *r, double size, drift_curve how, drift_error *error) {
    open_cusps(r);
    TRY(check_ring(r, size, error));
    put_in_order(r);
    choose_corners(r, how);
    return join_without_loops(c, r, error);
}

drift_code join_points(curve *c, const cplx *points, const long *lines, int count, drift_curve how,
                       drift_error *error) {
    if (count < 1) return BAD_INPUT(error, "there are no points, and an outline needs three");
    cplx box[2];
    polygon_bounds(points, count, box);
    double size = cabs(box[1] - box[0]);
    if (size > 0 && size < SMALLEST_RADIUS)
        return BAD_INPUT(error, "the outline's size, %g, is below the limit of %g", size, SMALLEST_RADIUS);
    size_t n = (size_t)count;
    ring r = {calloc(n, sizeof *r.points), calloc(n, sizeof *r.lines), calloc(n, sizeof *r.corners),
              .unit = lines ? "lines" : "points"};
    drift_code code = r.points && r.lines && r.corners ? DRIFT_OK : NO_MEMORY(error);
    if (!code) take_points(&r, points, lines, count, SAME_POINT * size);
    if (!code) code = join_ring(c, &r, size, how, error);
    free(r.points);
    free(r.lines);
    free(r.corners);
    return code;
}
