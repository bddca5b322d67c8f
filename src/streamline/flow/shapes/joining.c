#include "streamline/flow/shapes/joining.h"

#include "streamline/flow/shapes/corners.h"
#include "streamline/flow/shapes/grid.h"
#include "streamline/flow/shapes/smoothing.h"

#include <stdlib.h>

#define REVERSAL (150 * DEGREE) /* a corner even on a curve that is to be smooth */
#define MAX_REPAIRS 50          /* of a spline that crosses itself */

/* Points jitter if they are many, and so close that rounding turns an edge by this fraction of the mean turn,
 * 2 pi / count. A spline through them would wiggle. Airfoil tables of 160 points and four decimals do not. */
#define JITTER_SHARE 0.25
#define JITTER_POINTS 32

/* A smoothed curve may be this many times as far from the points as the true outline can be, so that it need
 * not follow their scatter. */
#define SCATTER_MARGIN 1.3

#define SINGLE_PRECISION 1e-6 /* of the size: points so near a line are on it, whatever their decimals */
#define DEVIATION_SAMPLES 8   /* of a long edge */

/* Segments that make the spline cross itself are made straight. */
static drift_code join_without_loops(curve *c, knots *k, const char *unit, drift_error *error) {
    int loop[2] = {0};
    for (int attempt = 0; attempt < MAX_REPAIRS; attempt++) {
        TRY(curve_join(c, k, error));
        TRY(curve_find_loop(c, loop, error));
        if (loop[0] < 0) return DRIFT_OK;
        for (int j = 0; j < 2; j++) k->all[loop[j]].corner = knot_at(k, loop[j] + 1)->corner = true;
    }
    return BAD_INPUT(
        error, "a smooth curve through the points crosses itself near %s %ld and %ld; use curve = polygon",
        unit, k->all[loop[0]].line, k->all[loop[1]].line);
}

/* The middle of a pixel's edge is within half a pixel of the true outline. Blurring an image of two colours
 * about halves that scatter. */
static drift_code try_tracing(curve *c, const knots *k, double size, bool *found, drift_error *error) {
    knots middles = {0};
    double pixel = 0;
    drift_code code = grid_find_staircase(k, size, &pixel, &middles, error);
    double scatter = pixel > 0 ? pixel / 2 : grid_find_contour(k, size) / 4;
    if (!code && scatter > 0)
        code = smooth_points(c, pixel > 0 ? &middles : k, SCATTER_MARGIN * scatter, found, error);
    free(middles.all);
    return code;
}

/* Sets the median length of the edges, and the knots' jitter, which is their rounding or 0. */
static drift_code measure_spacing(const knots *k, double rounding, double *median, double *jitter,
                                  drift_error *error) {
    double *lengths = malloc((size_t)k->count * sizeof *lengths);
    if (!lengths) return NO_MEMORY(error);
    for (int i = 0; i < k->count; i++) lengths[i] = knots_length(k, i);
    qsort(lengths, (size_t)k->count, sizeof *lengths, compare_doubles);
    *median = lengths[(k->count - 1) / 2];
    *jitter =
        k->count >= JITTER_POINTS && rounding / *median > JITTER_SHARE * 2 * PI / k->count ? rounding : 0;
    free(lengths);
    return DRIFT_OK;
}

/* At each point, the middle of each edge, and more places on edges that are long beside the segments. */
static joining measure_deviation(const curve *c, const ring *r, const char *smoothed) {
    joining report = {.smoothed = smoothed};
    for (int i = 0; i < r->count; i++) {
        cplx edge = r->points[(i + 1) % r->count] - r->points[i];
        int parts = 2 * (int)ceil(DEVIATION_SAMPLES / 2.0 * fmin(1, cabs(edge) * c->count / c->length));
        for (int j = 0; j < parts; j++) {
            cplx z = r->points[i] + edge * j / parts;
            double distance = fabs(curve_clearance(c, z, NULL));
            if (distance > report.deviation) report = (joining){smoothed, distance, z};
        }
    }
    /* Where the curve bulges, its own points may be further from the polygon. */
    for (int i = 0; !smoothed && i < c->count; i++)
        for (int j = 1; j < DEVIATION_SAMPLES; j++) {
            const segment *g = &c->segments[i];
            cplx z = segment_point(g, (double)j / DEVIATION_SAMPLES);
            double distance = edge_distance(g->c[0], segment_point(g, 1), z);
            if (distance > report.deviation) report = (joining){NULL, distance, z};
        }
    return report;
}

static void choose_corners(knots *k, drift_curve how, double median_edge, double jitter) {
    if (how == DRIFT_CURVE_AUTO) find_corners_and_sides(k, median_edge, jitter);
    for (int i = 0; how != DRIFT_CURVE_AUTO && i < k->count; i++)
        k->all[i].corner = how == DRIFT_CURVE_POLYGON || fabs(knots_turn(k, i)) > REVERSAL;
}

/* Replaces the curve by a smoothed one, if that has under half the knots and does not bulge more. */
static drift_code try_smoothing(curve *c, const knots *k, const ring *r, double jitter, joining *report,
                                drift_error *error) {
    curve other = {0};
    bool found = false;
    drift_code code = smooth_points(&other, k, SCATTER_MARGIN * jitter, &found, error);
    if (found && 2 * other.count < c->count) {
        joining smoothed = measure_deviation(&other, r, "the scatter from rounding is smoothed, so ");
        if (smoothed.deviation < report->deviation + 2 * SCATTER_MARGIN * jitter) {
            curve_clear(c);
            *c = other;
            *report = smoothed;
            return DRIFT_OK;
        }
    }
    curve_clear(&other);
    return code;
}

static drift_code join_knots(curve *c, knots *k, const ring *r, drift_curve how, joining *report,
                             drift_error *error) {
    bool smoothed = false;
    if (how != DRIFT_CURVE_POLYGON) TRY(try_tracing(c, k, r->size, &smoothed, error));
    if (smoothed) {
        *report = measure_deviation(c, r, "the steps of an image's pixels are smoothed, so ");
        return DRIFT_OK;
    }
    double rounding = grid_rounding(r), median_edge, jitter;
    TRY(measure_spacing(k, rounding, &median_edge, &jitter, error));
    if (how == DRIFT_CURVE_AUTO && looks_like_polygon(k, jitter)) how = DRIFT_CURVE_POLYGON;
    if (how == DRIFT_CURVE_AUTO) {
        TRY(merge_collinear(k, fmax(rounding, SINGLE_PRECISION * r->size), error));
        TRY(measure_spacing(k, rounding, &median_edge, &jitter, error));
    }
    choose_corners(k, how, median_edge, 0);
    TRY(join_without_loops(c, k, r->unit, error));
    *report = measure_deviation(c, r, NULL);
    if (jitter == 0 || how == DRIFT_CURVE_POLYGON) return DRIFT_OK;
    choose_corners(k, how, median_edge, jitter);
    return try_smoothing(c, k, r, jitter, report, error);
}

drift_code join_ring(curve *c, const ring *r, drift_curve how, joining *report, drift_error *error) {
    knots k = {malloc((size_t)r->count * sizeof(knot)), r->count};
    if (!k.all) return NO_MEMORY(error);
    for (int i = 0; i < r->count; i++) k.all[i] = (knot){r->points[i], .line = r->lines[i]};
    drift_code code = join_knots(c, &k, r, how, report, error);
    free(k.all);
    return code;
}
