#include "streamline/flow/shapes/ring.h"

#include "base/limits.h"

#include <stdlib.h>

#define SAME_POINT 2e-7    /* of the size: so a first point that was repeated in single precision is one */
#define MIN_AREA 1e-7      /* of the size squared */
#define LONGEST_SPIKE 0.05 /* of the size: a longer one is a fin with no thickness, and is refused */
#define MAX_SPIKES 200
#define CUSP_WIDTH 1e-3 /* of the size: the rounding of a table with three decimals */
#define CUSP_TURN 0.1   /* radians */

static int wrap(const ring *r, int i) {
    return (i % r->count + r->count) % r->count;
}

static void start_at(ring *r, int first) {
    polygon_reverse(r->points, r->lines, 0, first);
    polygon_reverse(r->points, r->lines, first, r->count);
    polygon_reverse(r->points, r->lines, 0, r->count);
}

/* The middle of a range that is far from 0, and otherwise 0. By Sterbenz's lemma, the difference of two
 * numbers within a factor of 2 is exact. */
static double exact_shift(double low, double high) {
    return high - low <= fmin(fabs(low), fabs(high)) ? (low + high) / 2 : 0;
}

/* Takes the points without their repeats. */
static void take_points(ring *r, const cplx *points, const long *lines, int count) {
    double same = SAME_POINT * r->size;
    for (int i = 0; i < count; i++) {
        if (r->count && cabs(points[i] - r->centre - r->points[r->count - 1]) <= same) continue;
        r->lines[r->count] = lines ? lines[i] : i + 1;
        r->points[r->count++] = points[i] - r->centre;
    }
    while (r->count > 1 && cabs(r->points[r->count - 1] - r->points[0]) <= same) r->count--;
}

/* Whether the outline goes out to point i and back by the same point only because of rounding, so that it
 * hardly moves if that point is left out. So it is at a tip of one pixel among steps of one pixel; and at a
 * cusp, whose sides go on in its direction unless it is short. Any other such tip has no thickness. */
static bool is_rounded_cusp(const ring *r, int i) {
    cplx tip = r->points[i], shared = r->points[wrap(r, i - 1)];
    bool is_cusp = shared == r->points[wrap(r, i + 1)];
    for (int side = -2; is_cusp && side <= 2; side += 4) {
        cplx next = r->points[wrap(r, i + side)];
        double length = cabs(tip - shared), step = cabs(next - shared);
        bool is_short = length <= LONGEST_SPIKE * r->size,
             one_pixel = length < 1.5 * step && step < 1.5 * length;
        bool goes_on = fabs(carg((next - shared) * conj(shared - tip))) <= CUSP_TURN;
        bool narrow = next != tip && edge_distance(tip, next, shared) <= CUSP_WIDTH * r->size;
        is_cusp = (is_short && one_pixel) || (narrow && (is_short || goes_on));
    }
    return is_cusp;
}

static void open_cusps(ring *r) {
    for (int i = 0; i < r->count && r->count > 4; i++) {
        if (!is_rounded_cusp(r, i)) continue;
        start_at(r, wrap(r, i + 2));
        r->points[r->count - 3] = r->points[r->count - 2];
        r->lines[r->count - 3] = r->lines[r->count - 2];
        r->count -= 2;
        r->cusp_points += 2;
        i = -1;
    }
}

static bool is_on_edge(const ring *r, int point, int edge) {
    cplx from = r->points[wrap(r, edge)], to = r->points[wrap(r, edge + 1)];
    return edge_distance(from, to, r->points[wrap(r, point)]) <= SAME_POINT * r->size;
}

/* An end of one of the two edges that lies on the other, or -1. */
static int find_touch(const ring *r, const int edges[2]) {
    for (int end = 0; end < 2; end++)
        for (int k = 0; k < 2; k++)
            if (is_on_edge(r, edges[1 - k] + end, edges[k])) return wrap(r, edges[1 - k] + end);
    return -1;
}

/* Replaces the points from the end of one edge to the start of the other by one point, if all are near it. */
static bool cut_spike(ring *r, int from, int to, int touch) {
    int length = wrap(r, to - from);
    cplx point = r->points[touch];
    long line = r->lines[touch];
    for (int i = from + 1; i <= from + length; i++)
        if (cabs(r->points[wrap(r, i)] - point) > LONGEST_SPIKE * r->size) return false;
    start_at(r, wrap(r, to + 1));
    r->count -= length;
    if (point != r->points[0] && point != r->points[r->count - 1]) {
        r->points[r->count] = point;
        r->lines[r->count++] = line;
    }
    if (r->points[r->count - 1] == r->points[0]) r->count--;
    r->spikes++;
    return true;
}

/* A chain of pixels' centres goes out and back by the same points, wherever a tip is one pixel wide. */
static drift_code cut_spikes(ring *r, drift_error *error) {
    for (int edges[2]; r->count > 4 && r->spikes < MAX_SPIKES;) {
        TRY(polygon_find_crossing(r->points, r->count, edges, error));
        int touch = edges[0] < 0 ? -1 : find_touch(r, edges);
        if (touch < 0) break;
        if (!cut_spike(r, edges[0], edges[1], touch) && !cut_spike(r, edges[1], edges[0], touch)) break;
    }
    return DRIFT_OK;
}

/* A point at which the outline turns straight back, or -1. */
static int find_fold(const ring *r) {
    for (int i = 0; i < r->count; i++)
        if (is_on_edge(r, i + 1, i - 1) || is_on_edge(r, i - 1, i)) return i;
    return -1;
}

static drift_code check_ring(const ring *r, drift_error *error) {
    if (r->count < 3)
        return BAD_INPUT(error, "%s %ld to %ld give only %d different point%s, and an outline needs three",
                         r->unit, r->lines[0], r->lines[r->count - 1], r->count, r->count == 1 ? "" : "s");
    double spread = 0;
    for (int i = 0; i < r->count; i++)
        spread += fabs(cross(r->points[i] - r->points[0], r->points[wrap(r, i + 1)] - r->points[0]));
    int edges[2] = {-1, -1};
    if (spread > MIN_AREA * r->size * r->size) TRY(polygon_find_crossing(r->points, r->count, edges, error));
    int fold = edges[0] >= 0 ? find_fold(r) : -1;
    if (fold >= 0)
        return BAD_INPUT(
            error,
            "the outline touches itself: through %s %ld, %ld and %ld it goes out and back along one "
            "line, as round a fin with no thickness; remove those points, or part the fin's two sides",
            r->unit, r->lines[wrap(r, fold - 1)], r->lines[fold], r->lines[wrap(r, fold + 1)]);
    if (edges[0] >= 0)
        return BAD_INPUT(error,
                         "the outline crosses or touches itself: the edge between %s %ld and %ld meets that "
                         "between %s %ld and %ld; the points must run once round the body",
                         r->unit, r->lines[edges[0]], r->lines[wrap(r, edges[0] + 1)], r->unit,
                         r->lines[edges[1]], r->lines[wrap(r, edges[1] + 1)]);
    if (fabs(polygon_area(r->points, r->count)) > MIN_AREA * r->size * r->size) return DRIFT_OK;
    return BAD_INPUT(error, "%s %ld to %ld enclose no area", r->unit, r->lines[0], r->lines[r->count - 1]);
}

/* Anticlockwise from the rightmost point. */
static void put_in_order(ring *r) {
    if (polygon_area(r->points, r->count) < 0) polygon_reverse(r->points, r->lines, 0, r->count);
    int first = 0;
    for (int i = 1; i < r->count; i++) {
        cplx ahead = r->points[i] - r->points[first];
        if (creal(ahead) > 0 || (creal(ahead) == 0 && cimag(ahead) > 0)) first = i;
    }
    start_at(r, first);
}

drift_code ring_init(ring *r, const cplx *points, const long *lines, int count, drift_error *error) {
    if (count < 1) return BAD_INPUT(error, "there are no points, and an outline needs three");
    cplx box[2];
    polygon_bounds(points, count, box);
    *r = (ring){CMPLX(exact_shift(creal(box[0]), creal(box[1])), exact_shift(cimag(box[0]), cimag(box[1]))),
                calloc((size_t)count, sizeof *r->points), calloc((size_t)count, sizeof *r->lines),
                .size = cabs(box[1] - box[0]), .unit = lines ? "lines" : "points"};
    if (!r->points || !r->lines) return NO_MEMORY(error);
    if (r->size > 0 && r->size < SMALLEST_RADIUS)
        return BAD_INPUT(error, "the outline's size, %g, is below the limit of %g", r->size, SMALLEST_RADIUS);
    take_points(r, points, lines, count);
    open_cusps(r);
    TRY(cut_spikes(r, error));
    TRY(check_ring(r, error));
    put_in_order(r);
    return DRIFT_OK;
}

void ring_clear(ring *r) {
    free(r->points);
    free(r->lines);
}
