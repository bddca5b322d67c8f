/* The constants here only choose among readings of the points, and the outline's note says which was chosen.
 * tests/program/test_outline_curves.py has shapes on both sides of them. */
#include "streamline/flow/shapes/corners.h"

#include <stdlib.h>

/* Corners, against the noses of coarsely tabulated airfoils. Those turn by up to 90 degrees at a point, but
 * their neighbours turn by a good part of that. */
#define POLYGON_TURN (20 * DEGREE) /* if most points turn by more, all are corners */
#define SHARP_TURN (100 * DEGREE)  /* always a corner */
#define BLUNT_TURN (45 * DEGREE)   /* a corner if it is BLUNT_RATIO times one neighbour's turn */
#define BLUNT_RATIO 8
#define LONE_TURN (8 * DEGREE) /* a corner if it is LONE_RATIO times that of both */
#define LONE_RATIO 5
#define ARCS_RATIO 2.5 /* or this many times what the circular arcs on both sides account for */
#define STEADY 0.25    /* the relative change of curvature, from knot to knot, on such an arc */

/* Straight sides, against gaps in the points of a curve. */
/* An edge is always straight if it is LONG_EDGE times as long as both its neighbours. One that is LONGER
 * times as long as the edges beyond its end is a candidate, which curve_stops_at decides on. */
#define LONG_EDGE 10
#define LONGER 1.5
#define MUCH_LONGER 2.4 /* a ratio of lengths that one missing point cannot explain */
#define FLATTER 0.15    /* an edge with less than this fraction of the curvature beyond it is a tangent */
#define OUTLIER 4       /* times the range of the lengths beyond: more than uneven spacing gives by chance */
#define WINDOW 4        /* edges beyond an end, over which that range is taken */
#define WIDE_TURN (80 * DEGREE) /* more than a gap in the points gives by chance, or a coarse arc */
#define MIN_KINK (2 * DEGREE)   /* at the end of a side: anything less is a tangent */

/* ---- Collinear knots */

/* The last knot, up to `limit`, of the row that starts at `from`: by steps that double and then halve. */
static int row_end(const knots *k, int from, int limit, double tolerance) {
    int end = from + 1, step = 1;
    for (; end + step <= limit && knots_deviation(k, from, end + step) <= tolerance; step *= 2) end += step;
    for (step /= 2; step; step /= 2)
        if (end + step <= limit && knots_deviation(k, from, end + step) <= tolerance) end += step;
    return end;
}

/* Any smooth curve falls into rows, if its points are dense. But an arc whose sagitta is s meets the next
 * such arc with turn * length = 8 s, and a true side has far more. Rounding alone can make s up to twice the
 * tolerance. A row with gentler ends than MIN_KINK / 2 needs no help to stay straight. */
static bool is_side(const knots *rows, int i, double seen, double tolerance) {
    double turn = fmin(fabs(knots_turn(rows, i)), fabs(knots_turn(rows, i + 1)));
    return turn > MIN_KINK / 2 && turn * knots_length(rows, i) > 8 * (2 * tolerance + 4 * seen);
}

drift_code merge_collinear(knots *k, double rounding, drift_error *error) {
    size_t n = (size_t)k->count;
    knots rows = {malloc(n * sizeof(knot)), 0};
    int *starts = malloc((n + 1) * sizeof *starts), first = 0;
    bool *inner = calloc(n, sizeof *inner);
    drift_code code = rows.all && starts && inner ? DRIFT_OK : NO_MEMORY(error);
    double tolerance = 2 * rounding;   /* a knot may be off one way, and the row's ends the other */
    for (int i = 0; i < k->count; i++) /* the knot that is furthest from another is within no row */
        if (norm(k->all[i].z - k->all[0].z) > norm(k->all[first].z - k->all[0].z)) first = i;
    for (int i = first; !code && i < first + k->count; i = starts[rows.count]) {
        starts[rows.count] = i;
        rows.all[rows.count++] = *knot_at(k, i);
        starts[rows.count] = row_end(k, i, first + k->count, tolerance);
    }
    for (int row = 0; row < rows.count && rows.count > 2; row++) {
        int from = starts[row], to = starts[row + 1];
        if (to == from + 1 || !is_side(&rows, row, knots_deviation(k, from, to), tolerance)) continue;
        knot_at(k, from)->straight = true;
        for (int i = from + 1; i < to; i++) inner[i % k->count] = true;
    }
    k->count = 0;
    for (size_t i = 0; !code && i < n; i++)
        if (!inner[i]) k->all[k->count++] = k->all[i];
    free(rows.all);
    free(starts);
    free(inner);
    return code;
}

/* ---- Corners */

/* Moving three knots by the jitter changes the turn at the middle one by up to this. */
static double turn_uncertainty(const knots *k, int i, double jitter) {
    return 2 * jitter * (1 / knots_length(k, i - 1) + 1 / knots_length(k, i));
}

/* The root mean square of the turn that jitter makes is a quarter of that bound. */
bool looks_like_polygon(const knots *k, double jitter) {
    int turning = 0;
    for (int i = 0; i < k->count; i++)
        turning +=
            fabs(knots_turn(k, i)) > fmax(POLYGON_TURN * (1 + 1e-6), turn_uncertainty(k, i, jitter) / 3);
    return 2 * turning > k->count;
}

static double curvature(const knots *k, int i) {
    return 2 * knots_turn(k, i) / (knots_length(k, i - 1) + knots_length(k, i));
}

/* The length of the nth edge from knot i, counted from 0, where `way` is 1 for forwards and -1 for backwards.
 */
static double length_beyond(const knots *k, int i, int way, int n) {
    return knots_length(k, way > 0 ? i + n : i - 1 - n);
}

/* The part of the turn at knot i that is due to the circular arc through it and the next two knots one way.
 */
static double arc_share(const knots *k, int i, int way) {
    return curvature(k, i + way) * length_beyond(k, i, way, 0) / 2;
}

static bool is_steady_arc(const knots *k, int i, int way) {
    double near = curvature(k, i + way), far = curvature(k, i + 2 * way);
    return fabs(near - far) <= STEADY * fabs(far);
}

static bool looks_like_corner(const knots *k, int i, double jitter) {
    double here = fabs(knots_turn(k, i)) - turn_uncertainty(k, i, jitter);
    double before = fabs(knots_turn(k, i - 1)), after = fabs(knots_turn(k, i + 1));
    if (here > SHARP_TURN || (here > BLUNT_TURN && here > BLUNT_RATIO * fmin(before, after))) return true;
    if (here <= LONE_TURN) return false;
    return here > LONE_RATIO * fmax(before, after) ||
           (is_steady_arc(k, i, -1) && is_steady_arc(k, i, 1) &&
            here > ARCS_RATIO * (fabs(arc_share(k, i, -1)) + fabs(arc_share(k, i, 1))));
}

/* ---- Sides that are given by their ends alone */

/* Whether the curve that lies one way from knot i shows the edge on its other side to be no part of it. A
 * half disc is also a circle with a gap in its points, so their spacing has to decide. */
static bool curve_stops_at(const knots *k, int i, int way) {
    double own = length_beyond(k, i, -way, 0), first = length_beyond(k, i, way, 0);
    double longest = fmax(first, length_beyond(k, i, way, 1)),
           shortest = fmin(first, length_beyond(k, i, way, 1));
    if (own < LONGER * longest || knot_at(k, i + way)->corner) return false;
    double turn = knots_turn(k, i), share = arc_share(k, i, way);
    if (fabs(turn - share) < FLATTER * fabs(share) * own / first || fabs(turn) > WIDE_TURN) return true;
    for (int n = 2; n < WINDOW && !knot_at(k, i + n * way)->corner; n++) {
        longest = fmax(longest, length_beyond(k, i, way, n));
        shortest = fmin(shortest, length_beyond(k, i, way, n));
    }
    return own > MUCH_LONGER * longest && own > longest + OUTLIER * (longest - shortest);
}

static bool is_boundary(const knots *k, int i, int way) {
    return knot_at(k, i)->corner || knot_at(k, way > 0 ? i : i - 1)->straight;
}

/* How many straight edges start at knot i. They run from a corner or the end of a curve to another, with a
 * polygon's turns between them, or as the two radii of a sector. */
static int sides_from(const knots *k, int i, double min_length) {
    bool after_curve = curve_stops_at(k, i, -1);
    if (!after_curve && !is_boundary(k, i, -1)) return 0;
    for (int n = 1; n < k->count && knots_length(k, i + n - 1) > min_length; n++) {
        if (curve_stops_at(k, i + n, 1)) return n;
        if (is_boundary(k, i + n, 1)) return after_curve ? n : 0;
        if (fabs(knots_turn(k, i + n)) < POLYGON_TURN)
            return n == 1 && after_curve && curve_stops_at(k, i + 2, 1) ? 2 : 0;
    }
    return 0;
}

static bool is_long_edge(const knots *k, int i) {
    return knots_length(k, i) > LONG_EDGE * fmax(knots_length(k, i - 1), knots_length(k, i + 1));
}

/* Where a side meets a curve, it is a tangent unless the turn is clearly not the curve's own. */
static bool side_ends_in_corner(const knots *k, int i, double jitter) {
    int way = knot_at(k, i)->straight ? -1 : 1;
    if (knot_at(k, way > 0 ? i : i - 1)->straight || is_boundary(k, i + way, way)) return true;
    double share = arc_share(k, i, way);
    return fabs(knots_turn(k, i) - share) > fabs(share) + MIN_KINK + turn_uncertainty(k, i, jitter);
}

/* Whether knot i and the one beside it may be on one arc. */
static bool bends_on(const knots *k, int i, int way) {
    return !knot_at(k, i + way)->corner && knots_turn(k, i) * knots_turn(k, i + way) > 0;
}

void find_corners_and_sides(knots *k, double median_edge, double jitter) {
    for (int i = 0; i < k->count; i++) {
        k->all[i].corner = looks_like_corner(k, i, jitter);
        k->all[i].straight |= is_long_edge(k, i);
    }
    for (int i = 0; i < k->count; i++)
        for (int n = sides_from(k, i, LONGER * median_edge); n > 0; n--)
            knot_at(k, i + n - 1)->straight = true;
    for (int i = 0; i < k->count; i++)
        if (k->all[i].straight || knot_at(k, i - 1)->straight)
            k->all[i].corner |= side_ends_in_corner(k, i, jitter);
    if (!looks_like_polygon(k, jitter)) return;
    /* What is left between rows of collinear points is coarse arcs, or more of a polygon. */
    for (int i = 0; i < k->count; i++) k->all[i].corner |= fabs(knots_turn(k, i)) > WIDE_TURN;
    for (int i = 0; i < k->count; i++) k->all[i].corner |= !bends_on(k, i, -1) && !bends_on(k, i, 1);
}
